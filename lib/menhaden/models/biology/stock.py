"""From numbers at age to the series that managers watch: recruits, SSB and static SPR."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.population import Population
from menhaden.models.numerics.arguments import Array, Values, aligned, values_like
from menhaden.models.reference_points.per_recruit import survivorship

_HISTORY = pd.Index(["full_f", "recruits", "ssb", "biomass", "spr"])


@dataclass(frozen=True, eq=False)
class Biology:
    """Weights in grams (years by ages), and maturity and eggs per mature female by age."""

    midyear_weight: pd.DataFrame
    spawning_weight: pd.DataFrame
    maturity: pd.Series
    female_fraction: float
    fecundity: pd.Series | None = None

    @cached_property
    def spawner_weight(self) -> pd.DataFrame:
        """Grams of mature female per fish alive."""
        return self.spawning_weight * self.maturity * self.female_fraction

    @cached_property
    def spawning_output(self) -> pd.DataFrame:
        """What static SPR counts per fish: eggs if fecundity is known, and otherwise weight."""
        if self.fecundity is None:
            return self.spawner_weight
        eggs = self.fecundity * self.maturity * self.female_fraction
        return self.spawning_weight * 0 + eggs


def mortality_at_age(m: Values, ages: pd.Index, *, first_age_duration: float = 1.0) -> pd.Series:
    """Each age's M over its time in the fishery, which for the first age may be part of a year."""
    rates = pd.Series(aligned("m", m, list(ages)), ages, copy=True)
    rates.iloc[0] *= first_age_duration
    return rates


def stock_history(population: Population, biology: Biology, *, recruit_age: int) -> pd.DataFrame:
    """By year, from numbers in millions.

    Columns are ``full_f``, ``recruits`` (billions at ``recruit_age``), ``ssb`` and ``biomass``
    (1,000 t at the start of the year), and ``spr``: the share of unfished spawning output that
    a recruit would leave if that year's F at age held all its life.
    """
    numbers = population.numbers
    if recruit_age not in numbers.columns:
        raise ModelError(f"recruit_age is {recruit_age}, an age that the catch does not have.")
    alive = numbers.to_numpy()
    recruits = alive[:, numbers.columns.get_loc(recruit_age)] / 1000
    ssb = (alive * values_like(biology.spawner_weight, numbers)).sum(axis=1) / 1000
    biomass = (alive * values_like(biology.spawning_weight, numbers)).sum(axis=1) / 1000
    spr = _static_spr(population, biology.spawning_output, recruit_age)
    columns = np.column_stack([population.full_f.to_numpy(), recruits, ssb, biomass, spr])
    return pd.DataFrame(columns, numbers.index, _HISTORY)


def static_spr(
    population: Population, spawning_output: pd.DataFrame, *, first_age: int
) -> pd.Series:
    """Each year's spawning potential ratio, counting F from ``first_age``."""
    return pd.Series(_static_spr(population, spawning_output, first_age), population.f.index)


def share_of_spawning(population: Population, spawning_output: pd.DataFrame, age: int) -> pd.Series:
    """The share of each year's spawning output that comes from one age."""
    output = population.numbers * spawning_output.reindex_like(population.numbers)
    return output[age] / output.sum(axis="columns")


def year_classes(history: pd.DataFrame, *, recruit_age: int) -> pd.DataFrame:
    """Each year's ``ssb`` beside the ``recruits`` it produced, indexed by year class."""
    recruits = history["recruits"].shift(-recruit_age)
    return pd.DataFrame({"ssb": history["ssb"], "recruits": recruits}).dropna()


def _static_spr(population: Population, spawning_output: pd.DataFrame, first_age: int) -> Array:
    ages = population.f.columns.to_numpy() >= first_age
    output, m = values_like(spawning_output, population.f)[:, ages], population.m.to_numpy()[ages]
    fished = survivorship(population.f_schedule_array()[:, ages] + m, population.plus_group)
    unfished = survivorship(m, population.plus_group)
    return np.asarray((fished * output).sum(axis=1) / (output @ unfished))
