"""Write the simulated stock of data/stocks/example, with the truth that it was drawn from.

Its recruits are those that the simulated seine and trawl sample, and the simulated gill net samples
its older fish.

Usage: python scripts/simulate_stock.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

import menhaden as mh

SEED = 2020
AGES = np.arange(7)
M = np.array([0.9, 0.6, 0.5, 0.45, 0.45, 0.45, 0.45])
GRAMS = (600 * (1 - np.exp(-0.4 * (AGES + 1))) ** 3).round()
MATURITY = np.array([0, 0.1, 0.6, 0.95, 1, 1, 1])
FLAT = expit(2.5 * (AGES - 1.5))
DOME = FLAT * expit(-1.2 * (AGES - 4.5)) / (FLAT * expit(-1.2 * (AGES - 4.5))).max()
SURVEY, SURVEY_TIME = expit(2 * (AGES - 1.2)) * (AGES > 0), 0.3
BIOLOGY = pd.DataFrame({"m": M, "weight": GRAMS, "maturity": MATURITY}, AGES)


def population(recruits, fleets, m=M, **options):
    return mh.simulate_stock(recruits, fleets, BIOLOGY.assign(m=m), burn_in=30, **options)


def adults(truth):
    """What a survey of the older fish meets."""
    return truth.surveyed(SURVEY, SURVEY_TIME)


def rounded(tables):
    """Landings to the tonne, and the truth to three decimals."""
    return tables | {"landings": tables["landings"].round(), "results": tables["results"].round(3)}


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
    truth = example(north)
    return rounded(truth.sample(aged={"Gill net": adults(truth).loc[1992:]}, seed=SEED))


if __name__ == "__main__":
    default = Path(__file__).parents[1] / "data" / "stocks" / "example"
    write(sys.argv[1] if len(sys.argv) > 1 else default, example_tables())
