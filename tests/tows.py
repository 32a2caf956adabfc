"""Simulated survey tows with a known truth."""

import numpy as np
import pandas as pd
from scipy.special import expit

FORMULA = "count ~ year + temp + region"
FAMILIES = ["negative_binomial", "zinb", "delta_lognormal"]
REGIONS = {"bay": 0.0, "river": 0.5, "sea": -0.6}


def year_effects(years):
    """The true log abundance in each year."""
    return 1.5 + 0.7 * np.sin(np.arange(years))


def simulate(family, years=6, per_year=80, seed=0, theta=1.2, effort=False):
    """Tows whose catch follows ``FORMULA``, with a zero part in temperature, in random order."""
    rng, n = np.random.default_rng([seed, 99]), years * per_year
    year = rng.permutation(np.arange(n) % years)
    temp = rng.normal(18, 4, n)
    region = rng.choice(3, n, p=[0.5, 0.3, 0.2])
    minutes = rng.uniform(5, 35, n) if effort else np.full(n, 20.0)
    by_region = np.array(list(REGIONS.values()))[region]
    mean = np.exp(year_effects(years)[year] + 0.08 * (temp - 18) + by_region) * minutes / 20
    if family == "delta_lognormal":
        count = mean * rng.lognormal(0, 0.8, n)
    else:
        count = rng.negative_binomial(theta, theta / (theta + mean)).astype(float)
    if family != "negative_binomial":
        count *= rng.uniform(size=n) > expit(-0.5 - 0.25 * (temp - 18))
    columns = {"year": 2000 + year, "temp": temp, "region": np.array(list(REGIONS))[region]}
    return pd.DataFrame({**columns, "minutes": minutes, "count": count})


def zero_formula(family):
    """The zero part that the tests give each family."""
    return "temp" if family == "zinb" else None
