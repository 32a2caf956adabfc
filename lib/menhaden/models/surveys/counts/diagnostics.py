"""Standard errors, coefficients and covariate effects of a fit."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts.family import UNBOUNDED, Estimate, Family
from menhaden.models.surveys.counts.objective import covariance

# A prediction whose logarithm has this standard error could be anything.
UNDETERMINED = 10.0
_NUDGE = 1e-6
_CURVE_POINTS = 41
_FARTHEST = 40.0  # from a typical year's effect, on the scale of a link


def log_error(function: Callable[[Estimate], Array], estimate: Estimate) -> Array:
    """The delta-method standard error of ln(function); zero where the function is zero."""
    with np.errstate(all="ignore"):
        centre = function(estimate)
        nudged = estimate.parameters + _NUDGE * np.eye(len(estimate.parameters))
        values = np.array([function(estimate._replace(parameters=row)) for row in nudged])
        slopes = np.where(centre > 0, np.log(values / centre), 0.0) / _NUDGE
        return np.asarray(np.sqrt(np.sum(slopes * (covariance(estimate.information) @ slopes), 0)))


def highest_unseen(family: Family, estimate: Estimate, year: int, chance: float) -> float:
    """For a year with no catch, the index at which all its tows are empty with this ``chance``.

    The year is otherwise like the median year. If its tows could all be empty at any abundance,
    the bound is infinite. ``year`` is a position among the survey's years.
    """
    layout, typical = family.layout, estimate.parameters.copy()
    for part in np.flatnonzero(layout.by_year).tolist():
        effects = typical[layout.years[part]]
        known = estimate.caught & np.isfinite(family.year_effects(estimate, part))
        effects[year] = np.median(effects[known]) if known.any() else -_FARTHEST / 2
    part, sign = family.scarcity
    place = layout.years[part].start + year if layout.by_year[part] else layout.slopes[part].start
    this_year = np.arange(len(estimate.caught)) == year

    def moved(step: float) -> Estimate:
        parameters = typical.copy()
        parameters[place] += sign * step
        return estimate._replace(parameters=parameters, caught=this_year)

    def excess(step: float) -> float:
        caught = family.chance_of_catch(moved(step))[family.survey.year == year]
        return float(np.prod(1 - caught) - chance)

    if not excess(-_FARTHEST) > 0 > excess(_FARTHEST):
        return np.inf
    return float(family.index(moved(brentq(excess, -_FARTHEST, _FARTHEST)))[year])


def coefficients(family: Family, estimate: Estimate) -> pd.DataFrame:
    """Each part's coefficients in the covariates' own units, with standard errors.

    An effect that is infinite, or that the tows do not determine, has an infinite error.
    """
    layout, spread, frames = family.layout, covariance(estimate.information), {}
    for number, part in enumerate(family.parts):
        places, years = layout.of(number), len(family.survey.years) * part.by_year
        # Undo the standardising: intercepts absorb the centres, and slopes are divided by scales.
        unscale = np.diag(np.r_[np.ones(years), 1 / part.scale])
        unscale[: years or 1, years:] -= part.centre / part.scale
        values = unscale @ estimate.parameters[places]
        errors = np.sqrt((unscale @ spread[np.ix_(places, places)] @ unscale.T).diagonal())
        errors[spread.diagonal()[places] > UNBOUNDED**2] = np.inf
        if years:
            values[:years][np.isinf(family.year_effects(estimate, number))] = -np.inf
        if years and number:
            values[:years][~estimate.caught] = np.nan
        names = [f"year[{year}]" for year in family.survey.years[:years]] + list(part.names)
        frames[("count", "zero")[number]] = pd.DataFrame({"estimate": values, "se": errors}, names)
    return pd.concat(frames, names=["part", "term"])


def covariate_effect(family: Family, estimate: Estimate, name: str, level: float) -> pd.DataFrame:
    """The index averaged over years, as one covariate varies and the others stay standard."""
    survey = family.survey
    if name not in survey.standard:
        known = ", ".join(survey.standard.columns) or "none"
        raise ModelError(f"'{name}' is not a covariate of this model. Its covariates: {known}.")
    if name in survey.levels:
        values = pd.Index(survey.levels[name], name=name)
        values = values.sort_values(key=lambda x: x.astype(str) if x.dtype == object else x)
    else:
        column = survey.tows[name]
        values = pd.Index(np.linspace(column.min(), column.max(), _CURVE_POINTS), name=name)
    others, shares = _without(survey.standard, survey.shares, name)
    columns = family.columns_at(values.to_frame(index=False).merge(others, how="cross"))

    def curve(fit: Estimate) -> Array:
        return np.asarray(family.table(fit, columns).mean(axis=0).reshape(len(values), -1) @ shares)

    effect, error = curve(estimate), log_error(curve, estimate)
    effect[np.isinf(effect)] = np.nan
    factor = np.exp(ndtri((1 + level) / 2) * np.where(error < UNDETERMINED, error, np.nan))
    return pd.DataFrame(
        {"catch": effect, "lower": effect / factor, "upper": effect * factor}, values
    )


def _without(standard: pd.DataFrame, shares: Array, name: str) -> tuple[pd.DataFrame, Array]:
    """The standard conditions of the other covariates, with repeats merged."""
    others = standard.drop(columns=name)
    if others.columns.empty:
        return pd.DataFrame(index=[0]), np.ones(1)
    merged = pd.Series(shares).groupby([others[column] for column in others], observed=True).sum()
    return merged.index.to_frame(index=False), merged.to_numpy()
