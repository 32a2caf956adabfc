"""A reconstructed stock's total biomass, as a production model needs it."""

from typing import Literal

import pandas as pd
from scipy.special import exprel

from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology


def total_biomass(
    population: Population, biology: Biology, timing: Literal["start", "mean"]
) -> pd.Series:
    """All ages, in 1,000 t, at the start of each year or on average over it."""
    numbers, weight = population.numbers, biology.spawning_weight
    if timing == "mean":
        numbers, weight = numbers * exprel(-(population.f + population.m)), biology.midyear_weight
    return (numbers * weight.reindex_like(numbers)).sum(axis="columns") / 1000
