"""Simulated stocks for the tests and benchmarks, with the biology of the bundled example."""

import numpy as np
import pandas as pd

from simulate_stock import AGES as AGES
from simulate_stock import DOME as DOME
from simulate_stock import FLAT as FLAT
from simulate_stock import GRAMS, M, adults, population, rounded, write
from simulate_stock import MATURITY as MATURITY

M_CV = 0.15  # of a trial stock's true M, about the M that is written down
TRIAL_PARAMS = """\
title: Trial stock
units: {landings: t, weight: g, numbers: millions}
comparison: the truth
fleets: {Fleet: {}}
indices:
  Recruits: {ages: 0, timing: 0}
  Adults: {ages: [1, 6], timing: 0.3, selectivity: {form: logistic}}
"""


def trial(seed, selectivity, collapse=False):
    """A stock for testing, as its truth and its tables. Its F wanders on both sides of F30%.

    In a collapse the last four year classes are a fifth of their size, and the fleet fishes harder
    to keep its landings.
    """
    rng, years = np.random.default_rng(seed), pd.RangeIndex(1981, 2011)
    recruits = pd.Series(2000 * rng.lognormal(0, 0.6, len(years)), years)
    level = np.interp(years, [1981, 1991, 2001, 2010], rng.uniform(0.15, 1.1, 4))
    level *= rng.lognormal(0, 0.15, len(years))
    m = M * rng.lognormal(0, M_CV)

    def stock():
        return population(recruits, {"Fleet": level[:, None] * selectivity}, m)

    if collapse:
        landed = (stock().catch("Fleet") @ GRAMS).to_numpy()
        recruits.iloc[-4:] *= 0.2
        for _ in range(20):
            level *= landed / (stock().catch("Fleet") @ GRAMS).to_numpy()
            level = np.minimum(level, 2.5)
    truth = stock()
    surveyed = adults(truth)
    indices = {"Recruits": (recruits, 0.4), "Adults": (surveyed.sum(axis="columns"), 0.25)}
    tables = rounded(truth.sample(indices, {"Adults": surveyed}, seed=rng))
    tables["biology"]["m"] = M
    return truth, tables


def write_workspace(root, name, tables):
    """Write a trial stock with its parameters. Returns the data and parameter folders."""
    write(root / "data" / "stocks" / name, tables)
    (root / "params" / "stocks").mkdir(parents=True, exist_ok=True)
    (root / "params" / "stocks" / f"{name}.yml").write_text(TRIAL_PARAMS, encoding="utf-8")
    return root / "data", root / "params"
