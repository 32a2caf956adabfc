"""Write the simulated stock of data/stocks/example, with the truth that it was drawn from.

Its recruits are those that the simulated seine and trawl sample, and the simulated gill net samples
its older fish. The tests and benchmarks draw other stocks from here. No code is the library's.

Usage: python scripts/simulate_stock.py [FOLDER]
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

SEED = 2020
AGES = np.arange(7)
M = np.array([0.9, 0.6, 0.5, 0.45, 0.45, 0.45, 0.45])
M_CV = 0.15  # of a trial stock's true M, about the M that is written down
GRAMS = (600 * (1 - np.exp(-0.4 * (AGES + 1))) ** 3).round()
MATURITY = np.array([0, 0.1, 0.6, 0.95, 1, 1, 1])
FLAT = expit(2.5 * (AGES - 1.5))
DOME = FLAT * expit(-1.2 * (AGES - 4.5)) / (FLAT * expit(-1.2 * (AGES - 4.5))).max()
SURVEY, SURVEY_TIME = expit(2 * (AGES - 1.2)) * (AGES > 0), 0.3
TRIAL_PARAMS = """\
title: Trial stock
units: {landings: t, weight: g, numbers: millions}
comparison: the truth
fleets: {Fleet: {}}
indices:
  Recruits: {ages: 0, timing: 0}
  Adults: {ages: [1, 6], timing: 0.3, selectivity: {form: logistic}}
"""


@dataclass
class Truth:
    """Millions of fish at the start of each year, and each fleet's F, by year and age."""

    numbers: pd.DataFrame
    fleets: dict
    m: np.ndarray

    @property
    def f(self):
        return sum(self.fleets.values())

    @property
    def surveyed(self):
        """What a survey of the older fish meets."""
        return self.numbers * np.exp(-SURVEY_TIME * (self.f + self.m)) * SURVEY

    @property
    def history(self):
        """SSB in t, the highest F at any age, and recruits."""
        ssb = self.numbers @ (MATURITY * GRAMS)
        return pd.DataFrame({"ssb": ssb, "f": self.f.max(axis=1), "recruits": self.numbers[0]})

    def catch(self, fleet):
        z = self.f + self.m
        return self.numbers * self.fleets[fleet] / z * (1 - np.exp(-z))


def population(recruits, fleets, m=M):
    """Follow the recruits of each year, from a stock that was long fished as in the first."""
    z = sum(fleets.values()) + m
    alive, rows = np.zeros(len(AGES)), []
    mean = np.exp(np.log(recruits).mean())
    for born, deaths in [(mean, z[0])] * 30 + list(zip(recruits, z, strict=True)):
        alive = np.array([born, *alive[:-2], alive[-2:].sum()])
        rows.append(alive)
        alive = alive * np.exp(-deaths)
    return Truth(pd.DataFrame(rows[30:], recruits.index.rename("year")), fleets, m)


def sample(rng, truth, survey, fish=100, first_survey_year=0):
    """The stock's tables, less its indices. ``survey`` names the one whose fish are aged."""
    landings, ages = {}, {survey: truth.surveyed.loc[first_survey_year:]}
    for name in truth.fleets:
        catch = truth.catch(name)
        ages[name] = catch[catch.any(axis=1)]
        landings[name] = (ages[name] @ GRAMS * rng.lognormal(0, 0.05, len(ages[name]))).round()
    ages = pd.concat(ages, names=["source"])
    ages[:] = rng.multinomial(fish, ages.div(ages.sum(axis=1), axis=0))
    ages.insert(0, "sample_size", fish)
    return {
        "landings": pd.concat(landings, names=["fleet"]).rename("landings").reset_index(),
        "ages": ages.astype(int).reset_index(),
        "biology": pd.DataFrame({"age": AGES, "m": M, "weight": GRAMS, "maturity": MATURITY}),
        "results": truth.history.round(3).reset_index(),
    }


def example(log_recruits):
    """A purse seine that takes the middle ages and grows, and a later net that takes the old."""
    rng, years = np.random.default_rng(SEED), log_recruits.index.to_numpy()

    def effort(knots):
        level = np.interp(years, list(knots), list(knots.values()), left=0)
        return (level * rng.lognormal(0, 0.15, len(years)))[:, None]

    fleets = {
        "Purse seine": effort({1982: 0.25, 1994: 0.9, 2001: 0.35, 2013: 0.3}) * DOME,
        "Pound net": effort({1990: 0.05, 2013: 0.15}) * expit(2 * (AGES - 2.5)),
    }
    return population(2000 * np.exp(log_recruits), fleets)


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
    indices = {"Recruits": (recruits, 0.4), "Adults": (truth.surveyed.sum(axis="columns"), 0.25)}
    indices = {
        name: pd.DataFrame({"index": true * rng.lognormal(0, cv, len(years)), "cv": cv})
        for name, (true, cv) in indices.items()
    }
    indices = pd.concat(indices, names=["survey", "year"]).reset_index()
    return truth, sample(rng, truth, "Adults") | {"indices": indices}


def write_workspace(root, name, tables):
    """Write a trial stock with its parameters. Returns the data and parameter folders."""
    write(root / "data" / "stocks" / name, tables)
    (root / "params" / "stocks").mkdir(parents=True, exist_ok=True)
    (root / "params" / "stocks" / f"{name}.yml").write_text(TRIAL_PARAMS, encoding="utf-8")
    return root / "data", root / "params"


def write(folder, tables):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for stem, table in tables.items():
        table.to_csv(Path(folder) / f"{stem}.csv", index=False, lineterminator="\n")
    entry = "{}.csv:\n  citation: Drawn by simulate_stock.py.\n  kind: simulated\n"
    (Path(folder) / "sources.yml").write_bytes("".join(map(entry.format, tables)).encode())


def example_tables():
    from simulate_surveys import SEED as SURVEY_SEED
    from simulate_surveys import regions

    north, _ = regions(np.random.default_rng(SURVEY_SEED))
    return sample(np.random.default_rng(SEED), example(north), "Gill net", first_survey_year=1992)


if __name__ == "__main__":
    default = Path(__file__).parents[1] / "data" / "stocks" / "example"
    write(sys.argv[1] if len(sys.argv) > 1 else default, example_tables())
