"""A simulated two-fleet fishery with a known truth, and the Atlantic fleets, for tests."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from menhaden.inputs.loading import load_report
from menhaden.models.biology.stock import Biology, mortality_at_age
from menhaden.models.biology.weights import derive_weights
from menhaden.models.catch_at_age.paper_data import Fleet
from stocks import simulate
from support import ROOT

M = 0.4


def fishery(seed, *, years=25, sample_size=200, cv=0.05, index_cv=0.25, plus_group=True):
    """The second fleet starts in the eleventh year. Nothing here calls the model."""
    rng, ages = np.random.default_rng(seed), np.arange(6)

    def f_at_age(mean, a50, slope):
        level = mean * np.exp(rng.normal(0, 0.4, (years, 1)))
        return level / (1 + np.exp(-slope * (ages - rng.normal(a50, 0.2, (years, 1)))))

    parts = {"Main": f_at_age(0.7, 1.5, 2.5), "Late": f_at_age(0.2, 3.0, 2.0)}
    parts["Late"][:10] = 0
    f = sum(parts.values())
    recruits = 5000 * np.exp(rng.normal(0, 0.6, years))
    numbers, catch = simulate(f, M, recruits, 5000 * np.exp(-0.8 * ages), plus_group)
    weight = numbers * 0 + 600 * (1 - np.exp(-0.4 * (ages + 1))) ** 3
    fleets = {}
    for name, part in parts.items():
        true = (catch * part / f)[part.any(axis=1)]
        shares = rng.multinomial(sample_size, true.div(true.sum(axis=1), axis=0)) / sample_size
        grams = weight.loc[true.index]
        landings = (true * grams).sum(axis=1) / 1000 * rng.normal(1, cv, len(true))
        seen = (true * 0 + shares).mul(1000 * landings / (shares * grams).sum(axis=1), axis=0)
        seen.attrs["plus_group"] = plus_group
        fleets[name] = Fleet(seen, landings, cv, sample_size)
    full = (catch * f).loc[:, 2:].sum(axis=1) / catch.loc[:, 2:].sum(axis=1)
    biology = Biology(weight, weight, pd.Series(ages >= 2, ages, float), 0.5)
    return SimpleNamespace(
        fleets=fleets,
        weight=weight,
        biology=biology,
        index=1e-3 * numbers[0] * np.exp(rng.normal(0, index_cv, years)),
        truth=pd.DataFrame(
            {
                "full_f": full,
                "recruits": numbers[1] / 1000,
                "ssb": (numbers * weight).loc[:, 2:].sum(axis=1) / 2000,
            }
        ),
    )


def atlantic_fleets(year=2000, folder=ROOT / "data"):
    """The report's own data and settings."""
    loaded = load_report("atlantic", year, folder, ROOT / "params")
    data, p = loaded.data, loaded.params.age_structured
    weight = data.midyear_weight
    if weight is None:
        landed = data.landings["reduction_kt"]
        weight = derive_weights(data.reduction, landed, first_age_duration=0.5).midyear
    fleets = {
        "Reduction": Fleet(data.reduction, data.landings["reduction_kt"], **dict(p.reduction))
    }
    if data.bait is not None:
        fleets["Bait"] = Fleet(data.bait, data.landings["bait_kt"], **dict(p.bait))
    m = mortality_at_age(0.45, data.reduction.columns, first_age_duration=0.5)
    return SimpleNamespace(fleets=fleets, m=m, weight=weight, indices=data.juvenile_indices)
