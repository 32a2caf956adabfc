"""Write the catchability report's simulated example: python scripts/simulate_catchability.py [DIR]

Each age in each year is fished week by week at

    F = k x effort x availability x noise x (N / N at the start)^-B

with k set so that the weekly Fs sum to the F of the annual Atlantic VPA, and the numbers at the
start so that the weekly catches sum to the real annual catch. Effort and availability are invented.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from menhaden import murphy_vpa, read_catch_at_age
from menhaden.models.biology.catch_equation import exploitation

ROOT = Path(__file__).resolve().parents[1]
SEED = 1986
YEARS = range(1968, 1983)
WEEKS = np.arange(1, 54)
M = 0.45
B = 0.3  # the density dependence within each season
WEEKLY_SD = 0.35  # of log catchability
ANNUAL_F_SD = 0.2  # of the log of the annual F that the analyst is given
# The chance that an age is found in a week's samples. Old fish are rare.
FOUND = (0.95, 1.0, 1.0, 0.95, 0.85, 0.6, 0.15)


def simulate_effort(rng):
    """Vessel-weeks: a summer fishery, a lull in November, and a fall fishery into January."""
    opens, lull, closes = rng.integers(6, 10), rng.integers(35, 37), rng.integers(44, 48)
    summer = expit((WEEKS - opens - 2) / 1.5) * expit((lull - 1 - WEEKS) / 1.5)
    fall = 0.55 * np.exp(-0.5 * ((WEEKS - 41) / 4.5) ** 2)
    effort = rng.uniform(38, 50) * (summer + fall) * rng.lognormal(0, 0.12, len(WEEKS))
    in_port = np.isin(WEEKS, range(lull, lull + rng.integers(2, 4)))
    return np.where(np.isin(WEEKS, range(opens, closes + 1)) & ~in_port, np.ceil(effort), 0)


def availability(age):
    """Age 0 is fished in the fall alone. Others have a spring peak, a plateau and a fall run."""
    fall = np.exp(-0.5 * ((WEEKS - 41) / 2) ** 2)
    if age == 0:
        return np.where(WEEKS >= 32, 0.15 + fall, 0)
    spring = np.exp(-0.5 * ((WEEKS - 8) / 2) ** 2)
    return 1 + {1: 1.2, 2: 1.0, 3: 0.3}.get(age, -0.7) * spring + 0.8 * fall


def fish(pressure):
    """Catch and F by week, for one fish alive at the start."""
    alive, catch, f = 1.0, np.zeros(len(WEEKS)), np.zeros(len(WEEKS))
    for week in range(len(WEEKS)):
        f[week] = min(pressure[week] * alive**-B, 2.0)
        catch[week] = alive * exploitation(f[week], M / 52)
        alive *= np.exp(-f[week] - M / 52)
    return catch, f


def simulate_season(rng, age, total, annual_f, effort):
    """Weekly catches, in whole fish, that sum to ``total`` million and to ``annual_f``."""
    found = (rng.random(len(WEEKS)) < FOUND[age]) & (effort > 0)
    pressure = effort * availability(age) * found * rng.lognormal(0, WEEKLY_SD, len(WEEKS))
    pressure *= annual_f / pressure.sum()
    k = brentq(lambda k: fish(k * pressure)[1].sum() - annual_f, 0, 2, xtol=1e-14)
    catch = fish(k * pressure)[0]
    return np.diff(np.round(1e6 * total * catch.cumsum() / catch.sum()), prepend=0) / 1e6


def simulate():
    """The weekly table, the annual F with its error, and the true annual F."""
    rng = np.random.default_rng(SEED)
    annual = read_catch_at_age(ROOT / "data/atlantic/reduction_catch_at_age.csv")
    m = [M / 2 if age == 0 else M for age in annual]
    true_f = murphy_vpa(annual, m, full_age=2).f.where(annual > 0).loc[list(YEARS)]
    seasons = {}
    for year in YEARS:
        effort = simulate_effort(rng)
        season = pd.DataFrame(0.0, pd.Index(WEEKS, name="week"), annual.columns)
        for age, f in true_f.loc[year].dropna().items():
            season[age] = simulate_season(rng, age, annual.loc[year, age], f, effort)
        season.insert(0, "effort", effort.astype(int))
        seasons[year] = season
    given_f = true_f * rng.lognormal(0, ANNUAL_F_SD, true_f.shape)
    return pd.concat(seasons, names=["year"]), given_f, true_f


def write(folder):
    weekly, annual_f, _ = simulate()
    oldest = annual_f.columns[-1]
    folder.mkdir(parents=True, exist_ok=True)
    for name, table, digits in (("weekly_catch", weekly, ".9g"), ("annual_f", annual_f, ".3g")):
        table.rename(columns={oldest: f"{oldest}+"}).to_csv(
            folder / f"{name}.csv", float_format=f"%{digits}", lineterminator="\n"
        )
    truth = pd.DataFrame({"age": annual_f.columns, "b": B})
    truth.to_csv(folder / "simulated_truth.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write the simulated weekly example.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "data/catchability")
    write(parser.parse_args().folder)
