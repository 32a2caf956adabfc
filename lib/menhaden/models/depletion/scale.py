"""Whether a season's data fix the size of the stock: the profile of q, and the checks on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from menhaden.models.depletion.season import Q, Season, day_name
from menhaden.models.depletion.solver import solve
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check
from menhaden.words import p_value

LEVEL = 0.95
LEAST_VARIANCE = 1e-12  # stands in for the zero variance of a perfect fit


@dataclass(frozen=True, eq=False)
class Profile:
    """The best fit at each value of q.

    Attributes:
        curve: By q, the ``misfit`` and the ``exploitable_biomass``.
        limit: The misfit that bounds a 95% interval.
        interval: That interval for q. It starts at 0 if biomass has no upper bound, and ends at
            infinity if the curve never comes back above the limit.
    """

    curve: pd.DataFrame
    limit: float
    interval: tuple[float, float]


def misfit(season: Season, squares: Array, least: float) -> Array:
    """The rise in the sum of squares over the residual variance: an F statistic."""
    variance = max(least / season.degrees_of_freedom, LEAST_VARIANCE)
    return np.asarray((squares - least).clip(min=0) / variance)


def misfit_limit(season: Season) -> float:
    """The largest misfit inside a 95% profile interval."""
    return float(special.fdtri(1, season.degrees_of_freedom, LEVEL))


def profile_q(season: Season, q: float, least: float, points: int = 121) -> Profile:
    """Refit with q held at values from zero to well past its estimate ``q``."""
    limit = misfit_limit(season)
    level = np.exp(season.log_observed[0])
    ladder = (q or level / (season.catch.sum() or level) / 100) * 1.25 ** np.arange(1, 40)
    rejected = misfit(season, solve(season, fixed_q=ladder).sum_of_squares, least) > 3 * limit
    grid = np.linspace(0, ladder[rejected.argmax()], points)
    grid = np.union1d(grid[~np.isclose(grid, q, rtol=1e-9, atol=0)], [q])  # q appears once.
    solved = solve(season, fixed_q=grid)
    rise = misfit(season, solved.sum_of_squares, least)
    columns = {"misfit": rise, "exploitable_biomass": season.exploitable(solved.parameters)}
    inside = np.flatnonzero(rise <= limit)

    def crossing(within: int, beyond: int) -> float:
        pair = [within, beyond]
        return float(np.interp(np.sqrt(limit), np.sqrt(rise[pair]), grid[pair]))

    low = 0.0 if inside[0] == 0 else crossing(inside[0], inside[0] - 1)
    high = np.inf if inside[-1] == len(grid) - 1 else crossing(inside[-1], inside[-1] + 1)
    return Profile(pd.DataFrame(columns, pd.Index(grid, name="q")), limit, (low, high))


def scale_checks(
    season: Season, parameters: Array, least: float, converged: bool
) -> tuple[Check, ...]:
    """What must hold before a biomass or a cap is taken from a fit. No detail gives a catch."""
    left = season.expected_index(parameters[None])[0] - parameters[Q] * season.catch
    empty = season.days[left < 0]
    return (
        Check(
            "The fit converged",
            converged,
            "The best fit was found." if converged else "The model found no best fit to the data.",
            action="Look for a mistyped record or window.",
            id="converged",
        ),
        _depletion_check(season, float(parameters[Q]), least),
        Check(
            "The fitted stock covers each day's catch",
            empty.empty,
            f"The fitted stock runs out on {day_name(empty[0])}, so the model does not describe "
            "this season."
            if len(empty)
            else "It does on every day.",
            action="Look for missed immigration, or too long an emigration window.",
            id="covers_catch",
        ),
    )


def _depletion_check(season: Season, q: float, least: float) -> Check:
    name = "The data fix the size of the stock"
    action = "Observe more often while fishing goes on, review the windows, or give a prior on q."
    if season.prior_sd is not None:
        return Check(
            name,
            True,
            "The prior on q sets a scale, whatever the catch shows.",
            action=action,
            id="scale_determined",
        )
    rise = misfit(season, solve(season, fixed_q=np.zeros(1)).sum_of_squares, least)[0]
    p = special.fdtrc(1, season.degrees_of_freedom, rise)
    passed = bool(rise > misfit_limit(season))
    if passed:
        detail = f"The index falls with the catch: q is above zero ({p_value(p)})."
    elif not season.catch[: season.day.max()].any():
        detail = "There is no depletion signal: nothing was landed before the last observation."
    elif q == 0:
        detail = (
            "There is no depletion signal: the index does not fall as fish are landed, so the "
            "stock could be of any size (q runs to zero)."
        )
    else:
        detail = (
            "The depletion signal is too weak: the fall in the index could be chance "
            f"({p_value(p)}), so the stock could be of any size."
        )
    return Check(name, passed, detail, action=action, id="scale_determined")
