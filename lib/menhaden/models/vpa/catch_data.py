"""Descriptions of a catch matrix that need no population model."""

import pandas as pd


def cohort_coherence(catch: pd.DataFrame, *, minimum_cohorts: int = 5) -> pd.DataFrame:
    """Pearson correlations between the catches of the same cohorts at each pair of ages."""
    cohorts = pd.DataFrame({age: catch[age].set_axis(catch.index - age) for age in catch.columns})
    return cohorts.corr(min_periods=minimum_cohorts)


def sampling_intensity(landings: pd.Series, fish_sampled: pd.Series) -> pd.Series:
    """Tonnes landed per 100 fish measured, from landings in 1,000 t."""
    return 1000 * landings / (fish_sampled.where(fish_sampled > 0) / 100)


def add_fleets(*catches: pd.DataFrame) -> pd.DataFrame:
    """The summed catch at age. A fleet catches nothing at the years and ages that it lacks."""
    total = pd.concat(catches).groupby(level=0).sum().sort_index(axis="columns")
    total.attrs = dict(catches[0].attrs)
    return total


def age_composition(catch: pd.DataFrame, *, pooled_from: int) -> pd.DataFrame:
    """Each age's share of the year's catch, with ages from ``pooled_from`` up added together."""
    pooled = catch.T.groupby(lambda age: min(age, pooled_from)).sum().T
    return pooled.div(pooled.sum(axis="columns"), axis="index")


def relative_error(estimate: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """``estimate`` / ``reference`` - 1, at the years and ages that both have."""
    estimate, reference = estimate.align(reference, join="inner")
    return estimate / reference.where(reference > 0) - 1


def mean_age(catch: pd.DataFrame) -> pd.Series:
    """The mean age of each year's catch, with a plus group counted at its first age."""
    return catch.mul(catch.columns.to_numpy()).sum(axis="columns") / catch.sum(axis="columns")
