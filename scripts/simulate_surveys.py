"""Write the four simulated surveys of data/surveys, and the abundance that they were drawn from.

Usage: python scripts/simulate_surveys.py [FOLDER]
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from simulate_stock import adults, example

SEED = 2014
YEARS = range(1982, 2014)


def wandering(rng, spread, memory=0.5):
    """Log abundance by year: each year keeps some of the last one's departure from the mean."""
    level, levels = 0.0, []
    for _ in YEARS:
        level = memory * level + rng.normal(0, spread)
        levels.append(level)
    return pd.Series(levels, YEARS)


def grid(**levels):
    """One row for each combination of the levels."""
    return pd.DataFrame(product(*levels.values()), columns=list(levels))


def dates(rng, tows):
    return pd.to_datetime(tows[["year", "month"]].assign(day=rng.integers(1, 29, len(tows))))


def negative_binomial(rng, mean, theta):
    return rng.negative_binomial(theta, theta / (theta + mean))


def measure(rng, tows, young, old, most):
    """Fork lengths of up to ``most`` fish a tow, by its row. The two ages do not overlap."""
    rows = []
    for tow, month, n_young, n_old in zip(tows.index, tows["month"], young, old, strict=True):
        measured = min(most, n_young + n_old)
        small = rng.hypergeometric(n_young, n_old, measured) if measured else 0
        lengths = [
            *rng.uniform(-20, 20, small) + 60 + 12 * (month - 6),
            *rng.uniform(160, 220, measured - small),
        ]
        rows += [(tow, length) for length in lengths]
    return pd.DataFrame(rows, columns=["row", "length"]).set_index("row")["length"]


def seine(rng, abundance):
    """Delta-lognormal catches in three tables. Few fish have arrived by June."""
    hauls = grid(year=YEARS, month=[6, 7, 8, 9], station=range(1, 9))
    hauls = hauls[(hauls["month"] > 6) | (hauls["station"] % 4 == 1)]
    hauls["date"] = dates(rng, hauls)
    hauls["area"] = np.where(hauls["station"] <= 4, "Upper", "Lower")
    hauls["temperature"] = rng.normal(24, 2, len(hauls)).round(1)
    season = hauls["month"].map({6: -1.5, 7: 0.3, 8: 0.2, 9: -0.3})
    present = rng.random(len(hauls)) < expit(0.7 + season)
    size = 2.6 + hauls["year"].map(abundance) + season + 0.5 * (hauls["area"] == "Upper")
    young = present * np.ceil(rng.lognormal(size, 0.8)).astype(int)
    old = rng.poisson(3, len(hauls)) * (rng.random(len(hauls)) < 0.15)
    key = hauls[["date", "station"]]
    other = rng.poisson(20, len(hauls)) * (rng.random(len(hauls)) < 0.2)
    catches = pd.concat(
        [
            key.assign(species="menhaden", count=young + old),
            key.assign(species="silverside", count=other),
        ]
    )
    lengths = measure(rng, hauls, young, old, most=6).round().astype(int)
    return {
        "example_seine": hauls[["date", "station", "area", "temperature"]],
        "example_seine_catches": catches[catches["count"] > 0].sort_index(kind="stable"),
        "example_seine_lengths": key.join(lengths, how="inner").assign(species="menhaden"),
    }


def trawl(rng, abundance):
    """Negative binomial catches under an agency's headings, with a barren station and a school."""
    tows = grid(YR=YEARS[6:], MO=[7, 8, 9, 10], STA=range(1, 10))
    tows["DEPTH_M"] = (3 + tows["STA"] + rng.uniform(-2, 2, len(tows))).round(1)
    tows["BSAL"] = rng.normal(22, 3, len(tows)).round(1)
    mean = np.exp(2 + tows["YR"].map(abundance) - 0.2 * (tows["DEPTH_M"] - 8))
    tows["MENHADEN"] = negative_binomial(rng, mean.mask(tows["STA"] == 9, 0.02), 0.9)
    tows.loc[tows.query("YR == 1993 and STA == 1").index[0], "MENHADEN"] = 5200
    tows.loc[rng.random(len(tows)) < 0.02, "BSAL"] = -99
    return {"example_trawl": tows}


def electrofishing(rng, abundance):
    """Zero-inflated catches, with standard lengths. The gear fails more often in salt water."""
    tows = grid(year=YEARS[14:], month=[6, 7], site=range(20))
    tows["transect"] = tows.index + 1
    tows["date"] = dates(rng, tows)
    tows["salinity"] = rng.uniform(0, 13, len(tows)).round(1)
    tows["temperature"] = rng.normal(26, 2, len(tows)).round(1)
    mean = np.exp(2.5 + tows["year"].map(abundance) + 0.15 * (tows["temperature"] - 26))
    works = rng.random(len(tows)) > expit(-2 + 0.3 * tows["salinity"])
    young = works * negative_binomial(rng, mean, 1.5)
    old = works * rng.poisson(0.3, len(tows))
    tows["count"] = young + old
    standard = ((measure(rng, tows, young, old, most=8) - 0.2121) / 1.0919).round().astype(int)
    lengths = tows[["transect"]].join(standard.rename("standard_length_mm"), how="inner")
    return {
        "example_electrofishing": tows[["transect", "date", "salinity", "temperature", "count"]],
        "example_electrofishing_lengths": lengths,
    }


def gill_net(rng, abundance):
    """Negative binomial catches. Nets soak ever longer, which flatters the mean catch."""
    sets = grid(
        year=YEARS[10:], month=[2, 3, 4, 5], river=["East", "Middle", "West"], net=[1, 2, 3]
    )
    sets["hours"] = ((8 + 0.8 * (sets["year"] - 1992)) * rng.uniform(0.7, 1.3, len(sets))).round(1)
    river = sets["river"].map({"East": 0.4, "Middle": 0, "West": -0.4})
    rate = np.exp(sets["year"].map(abundance) + river - 3 * (sets["month"] == 2))
    sets["count"] = negative_binomial(rng, rate * sets["hours"], 2)
    return {"example_gill_net": sets.drop(columns="net")}


def regions(rng):
    """Log abundance of age-0 fish in the north and the south."""
    coast = wandering(rng, 0.55)
    return [coast + wandering(rng, 0.2) for _ in range(2)]


def simulate(seed=SEED):
    """Every table, by the stem of its file."""
    rng = np.random.default_rng(seed)
    north, south = regions(rng)
    rng.normal(size=len(YEARS))  # Skipped, so that the age-0 tows stay those of every workspace.
    older = np.log(adults(example(north)).sum(axis="columns"))
    older -= older.mean()
    tables, truth = {}, {}
    for draw, abundance in (
        (seine, north),
        (trawl, north),
        (electrofishing, south),
        (gill_net, older),
    ):
        tables |= draw(rng, abundance)
        truth[f"example_{draw.__name__}"] = np.exp(abundance).round(4)
    truth = pd.concat(truth, names=["survey", "year"]).rename("abundance").reset_index()
    return tables | {"true_abundance": truth}


def write(folder, seed=SEED):
    for stem, table in simulate(seed).items():
        table.to_csv(Path(folder) / f"{stem}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "data" / "surveys")
