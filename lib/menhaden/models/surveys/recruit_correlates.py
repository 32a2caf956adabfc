"""Surveys and environmental series against the strength of year classes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.biology.population import Population
from menhaden.models.result import Check, Result
from menhaden.models.surveys.juvenile_indices import correlations_with, standard_scores


@dataclass(frozen=True, eq=False)
class Correlates(Result):
    """Series against recruits.

    Attributes:
        normalised: Each series in standard deviations from its mean, by year.
        recruits: The recruits, likewise.
        levels: By series, the ``years`` in common, Pearson's ``r`` and its two-sided ``p``.
        differences: The same for changes from one year to the next.
    """

    normalised: pd.DataFrame
    recruits: pd.Series
    levels: pd.DataFrame
    differences: pd.DataFrame
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """Both sets of correlations."""
        return pd.concat({"Levels": self.levels, "Changes": self.differences}, axis="columns")


def juveniles(population: Population, *, age: float, m: float) -> pd.Series:
    """Each year class's numbers at ``age`` years, raised from its first age in the VPA by ``m``."""
    first = int(population.numbers.columns[0])
    recruits = population.numbers[first]
    return (recruits * np.exp(m * (first - age))).set_axis(recruits.index - first)


def correlate_with_recruits(recruits: pd.Series, series: pd.DataFrame) -> Correlates:
    """Correlate each column with ``recruits``, as levels and as first differences.

    Both are indexed by year class, and only the recruits' years are used. A difference never
    spans a gap. With under five years in common, or no variation, ``r`` and ``p`` are NaN.
    """
    years = pd.RangeIndex(recruits.index.min(), recruits.index.max() + 1, name="year")
    recruits, series = recruits.reindex(years), series.reindex(years).astype(float)
    return Correlates(
        normalised=series.apply(standard_scores),
        recruits=standard_scores(recruits),
        levels=correlations_with(series, recruits),
        differences=correlations_with(series.diff(), recruits.diff()),
        checks=(),
    )
