"""Simulated stocks for the tests and benchmarks, with the biology of the bundled example."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from menhaden.inputs.loading import load_report
from simulate_stock import AGES as AGES
from simulate_stock import DOME as DOME
from simulate_stock import FLAT as FLAT
from simulate_stock import GRAMS, M, adults, population, rounded, write
from simulate_stock import MATURITY as MATURITY

M_CV = 0.15  # of a trial stock's true M, about the M that is written down
YEARS, RECRUITS, RECRUITS_SD = pd.RangeIndex(1981, 2011), 2000, 0.6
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
    rng = np.random.default_rng(seed)
    recruits = pd.Series(RECRUITS * rng.lognormal(0, RECRUITS_SD, len(YEARS)), YEARS)
    level = _fishing(rng)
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
    return truth, _sampled(truth, rng)


def _fishing(rng):
    level = np.interp(YEARS, [1981, 1991, 2001, 2010], rng.uniform(0.15, 1.1, 4))
    return level * rng.lognormal(0, 0.15, len(YEARS))


def _sampled(truth, rng, age_sd=0.0):
    surveyed, recruits = adults(truth), truth.history["recruits"]
    indices = {"Recruits": (recruits, 0.4), "Adults": (surveyed.sum(axis="columns"), 0.25)}
    tables = rounded(truth.sample(indices, {"Adults": surveyed}, age_sd=age_sd, seed=rng))
    tables["biology"]["m"] = M
    return tables


@dataclass(frozen=True)
class Nature:
    """The ways in which a stock departs from the catch-at-age model.

    Attributes:
        steepness: Of a Beverton-Holt curve. At 1, recruits do not depend on their parents.
        age_sd: Overdisperses the ages, as in ``SimulatedStock.sample``.
        drift: The yearly step, in years of age, of a random walk in the fleet's selectivity.
        m_sd: Of ln M by year and age. All ages share half its variance, and 0.6 of it lasts a year.
        lately: Multiplies the recruits of the last ten years, and those to come.
    """

    steepness: float = 1.0
    age_sd: float = 0.0
    drift: float = 0.0
    m_sd: float = 0.0
    lately: float = 1.0


class LivingStock:
    """A trial stock of some ``Nature``: its ``truth``, its ``tables``, and what may come next.

    The fleet's selectivity is domed for an odd seed, and M is ``m_times`` what is written down, or
    else drawn. The years to come share no code with the library's projections or limits.
    """

    def __init__(self, seed, nature, m_times=None, years=3, futures=500):
        rng, self.nature, self.domed = np.random.default_rng(seed), nature, seed % 2
        self.m, past = M * (m_times or rng.lognormal(0, M_CV)), len(YEARS)
        self._unfished = RECRUITS * np.exp(RECRUITS_SD**2 / 2) * self.per_recruit(0 * FLAT)

        later = np.random.default_rng([seed, 1])

        def normal(*shape):
            """Years by futures by ``shape``. Every future has the same past."""
            before = rng.standard_normal((past, 1, *shape)).repeat(futures, axis=1)
            return np.concatenate([before, later.standard_normal((years + 1, futures, *shape))])

        level, born = _fishing(rng), RECRUITS * np.exp(RECRUITS_SD * normal())
        born[past - 10 :] *= nature.lately
        shift = nature.drift * normal(1).cumsum(axis=0)
        errors = (normal(1) + normal(len(AGES))) / np.sqrt(2)
        for year in range(1, len(errors)):
            errors[year] = 0.6 * errors[year - 1] + 0.8 * errors[year]
        times = np.exp(nature.m_sd * errors - nature.m_sd**2 / 2)
        self.truth = population(
            pd.Series(born[:past, 0], YEARS),
            {"Fleet": level[:, None] * self._selectivity(shift[:past, 0])},
            self.m,
            m_times=times[:past, 0],
            stock_recruit=self.stock_recruit,
        )
        self.tables = _sampled(self.truth, rng, nature.age_sd)
        self.born, self.m_times = born[past:], times[past:]
        self.selectivity = self._selectivity(shift[past:])

    def _selectivity(self, shift):
        ages = AGES - shift
        curve = expit(2.5 * (ages - 1.5)) * expit(-1.2 * (ages - 4.5)) ** self.domed
        return curve / curve.max(axis=-1, keepdims=True)

    def stock_recruit(self, ssb):
        """Recruits, as a share of an unfished stock's."""
        h, share = self.nature.steepness, ssb / self._unfished
        return 4 * h * share / (1 - h + (5 * h - 1) * share)

    def per_recruit(self, f):
        """Spawners per recruit, at this F by age and the stock's mean M."""
        z = f + self.m
        alive = np.exp(z - z.cumsum(axis=-1))
        alive[..., -1] /= 1 - np.exp(-z[..., -1])
        return alive @ (MATURITY * GRAMS)

    def carried(self, catches):
        """Under each year's catch, the F at age of those years and the SSB of the next."""
        alive = (self.truth.numbers * np.exp(-self.truth.z)).to_numpy()[-1]
        alive, fs, ssb = np.tile(alive, (self.born.shape[1], 1)), [], []
        for year, catch in enumerate([*catches, 0]):
            fish = np.c_[0 * alive[:, 0], alive[:, :-2], alive[:, -2:].sum(axis=1)]
            ssb.append(fish @ (MATURITY * GRAMS))
            fish[:, 0] = self.born[year] * self.stock_recruit(ssb[-1])
            m, low, step = self.m * self.m_times[year], np.zeros((len(fish), 1)), 4.0
            for _ in range(16 * bool(catch)):  # bisection, up to an F of 8
                f = (low + step) * self.selectivity[year]
                landed = fish * f / (f + m) * (1 - np.exp(-f - m)) @ GRAMS
                low, step = low + step * (landed < catch)[:, None], step / 2
            fs.append(low * self.selectivity[year])
            alive = fish * np.exp(-fs[-1] - m)
        return np.array(fs[:-1]), np.array(ssb[1:])

    def risks(self, catches):
        """The true chance of passing each default limit in some year, named as in a decision table.

        F is past F30% if, at that year's selectivity, it leaves under 30% of spawners per recruit.
        """
        (f, ssb), unfished = self.carried(catches), self.per_recruit(0 * FLAT)
        spr = self.per_recruit(f) / unfished
        least = 0.5 * 0.3 * unfished * self.truth.history["recruits"].mean()
        past = {"overfishing": spr < 0.3, "above_target": spr < 0.4, "depleted": ssb < least}
        return {name: x.any(axis=0).mean() for name, x in past.items()}


def without(tables, surveys, ages):
    """The tables, less the last two years of these ``surveys`` and, if ``ages``, of all ages."""
    indices, samples = tables["indices"], tables["ages"]
    return tables | {
        "indices": indices[(indices["year"] < YEARS[-2]) | ~indices["survey"].isin(surveys)],
        "ages": samples[samples["year"] < YEARS[-2]] if ages else samples,
    }


def loaded(tables):
    """A trial stock's parameters and data, as a notebook gets them."""
    with tempfile.TemporaryDirectory() as folder:
        return load_report("trial", 2100, *write_workspace(Path(folder), "trial", tables))


def write_workspace(root, name, tables):
    """Write a trial stock with its parameters. Returns the data and parameter folders."""
    write(root / "data" / "stocks" / name, tables)
    (root / "params" / "stocks").mkdir(parents=True, exist_ok=True)
    (root / "params" / "stocks" / f"{name}.yml").write_text(TRIAL_PARAMS, encoding="utf-8")
    return root / "data", root / "params"
