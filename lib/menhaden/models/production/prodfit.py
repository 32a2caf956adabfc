"""The Pella-Tomlinson production model, fitted by Fox's (1975) averaging of effort (PRODFIT)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, Values
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.production.arguments import FEWEST_INDEX_YEARS, catch_and_series, is_positive
from menhaden.models.production.checks import LARGEST_GRADIENT, NO_ADVICE, WIDEST_INTERVAL
from menhaden.models.result import Check, Result

_SHAPES = (0.05, 8.0)  # bounds on m
_REACH = 20.0  # MSY and its effort may be this many times above or below the largest seen
_ACTION = "Fix the shape m at 2 (Schaefer) or 1 (Fox), or use years with a wider range of effort."


@dataclass(frozen=True, eq=False)
class ProdfitFit(Result):
    """An equilibrium curve of catch against effort, in the units of the data.

    Attributes:
        standard_errors: Of ``msy``, ``effort_msy`` and ``m``, by linear approximation.
        points: By year: ``catch``, ``effort``, ``averaged_effort``, ``cpue``, ``fitted`` CPUE,
            and the ``residual`` as a share of that.
    """

    msy: float
    effort_msy: float
    m: float
    standard_errors: pd.Series = field(repr=False)
    sse: float
    points: pd.DataFrame = field(repr=False)
    checks: tuple[Check, ...] = field(repr=False)

    @property
    def a(self) -> float:
        """A in U = (A + B f)^(1 / (m - 1))."""
        return float(self.m * (self.msy / self.effort_msy) ** (self.m - 1))

    @property
    def b(self) -> float:
        """B in the same equation."""
        return self.a * (1 - self.m) / (self.m * self.effort_msy)

    def curve(self, up_to: float | None = None) -> pd.Series:
        """Equilibrium catch by effort, by default to a little past the most effort seen."""
        most = up_to or 1.25 * self.points["effort"].max()
        effort = np.linspace(0, most, 201)
        catch = effort * _cpue(effort, self.msy, self.effort_msy, self.m)
        return pd.Series(catch, pd.Index(effort, name="effort"), name="equilibrium_catch")

    def summary(self) -> pd.DataFrame:
        """MSY, its effort and the shape, with standard errors."""
        return pd.DataFrame(
            {"Estimate": [self.msy, self.effort_msy, self.m], "SE": list(self.standard_errors)},
            ["MSY", "Effort at MSY", "Shape m"],
        )


def average_effort(effort: pd.Series, year_classes: int) -> pd.Series:
    """Effort weighted k, k - 1, ... 1 on this year and those before; NaN until there are k."""
    weights = np.arange(1, year_classes + 1)
    return effort.rolling(year_classes).apply(lambda past: past @ weights / weights.sum(), raw=True)


def fit_prodfit(
    catch: Values, effort: Values, *, year_classes: int = 2, m: float | None = None
) -> ProdfitFit:
    """Fit U = (A + B f)^(1 / (m - 1)), for catch per unit of effort U and averaged effort f.

    The sum of squares is of residuals divided by the predicted U. Averaging only approximates
    equilibrium, and effort is on both sides of the equation, so this is a cross-check on
    ``fit_production`` and not a basis for advice.

    Args:
        catch: Weight caught in every year, as a Series by year.
        effort: Effort that is proportional to F. Years may be absent or NaN.
        year_classes: How many make up most of the catch; effort is averaged over so many years.
        m: Fixes the shape, at 2 for Schaefer's curve or 1 for Fox's. None estimates it.
    """
    if not isinstance(year_classes, int | np.integer) or year_classes < 1:
        raise ModelError(f"year_classes must be a whole number from 1 up, not {year_classes!r}.")
    if m is not None and not is_positive(m):
        raise ModelError(f"m must be a number above zero, not {m!r}.")
    caught, fished = catch_and_series(catch, "effort", effort)
    columns = {"effort": fished, "averaged_effort": average_effort(fished, year_classes)}
    points = pd.DataFrame({"catch": caught, **columns, "cpue": caught / fished}).dropna()
    if len(points) < FEWEST_INDEX_YEARS:
        raise ModelError(
            f"PRODFIT needs averaged effort in at least {FEWEST_INDEX_YEARS} years, "
            f"and has {len(points)}."
        )
    runs, limits = _fit(points, m)
    best = runs[0]
    msy, effort_msy, shape = (float(x) for x in np.exp([*best.x, np.log(m or 1)])[:3])
    points["fitted"] = _cpue(points["averaged_effort"].to_numpy(), msy, effort_msy, shape)
    points["residual"] = best.fun
    variance = max(2 * best.cost / (len(points) - len(best.x)), 1e-8)
    errors = _log_errors(best.jac, variance)
    by_name = pd.Series([*errors, np.nan][:3], ["msy", "effort_msy", "m"])
    return ProdfitFit(
        msy=msy,
        effort_msy=effort_msy,
        m=shape,
        standard_errors=by_name * [msy, effort_msy, shape],
        sse=2 * float(best.cost),
        points=points,
        checks=(
            *_check_optimum(runs, limits, variance),
            *_check_curve(errors, effort_msy, points["averaged_effort"]),
            runs_test(points["residual"]),
        ),
    )


def _cpue(effort: Array, msy: float, effort_msy: float, m: float) -> Array:
    """The same curve in terms of MSY and its effort, which passes smoothly through m = 1."""
    spare = 1 - effort / effort_msy
    with np.errstate(divide="ignore"):
        power = spare if m == 1 else np.log1p(np.maximum((m - 1) * spare, -1)) / (m - 1)
    return np.asarray(msy / effort_msy * np.exp(power))


def _fit(points: pd.DataFrame, m: float | None) -> tuple[list[OptimizeResult], Array]:
    """Fits of log MSY, log effort at MSY and log m from several starts, best first; and bounds."""
    effort, cpue = points["averaged_effort"].to_numpy(), points["cpue"].to_numpy()
    size = 2 if m else 3

    def residuals(x: Array) -> Array:
        fitted = _cpue(effort, np.exp(x[0]), np.exp(x[1]), m or np.exp(x[2]))
        return np.asarray(cpue / np.maximum(fitted, 1e-9 * cpue.max()) - 1)

    most = np.array([points["catch"].max(), effort.max()])
    limits = np.log([[*most / _REACH, _SHAPES[0]], [*most * _REACH, _SHAPES[1]]])[:, :size]
    starts = [
        np.log([most[0] * level, most[1] * reach, shape])[:size]
        for level, reach in ((0.7, 1.0), (1.0, 2.0))
        for shape in (0.6, 1.2, 2.0)
    ]
    tight = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-13, "max_nfev": 200}
    runs = [least_squares(residuals, x, "3-point", limits, **tight) for x in starts]
    return sorted(runs, key=lambda run: run.cost), limits


def _log_errors(jacobian: Array, variance: float) -> Array:
    """Standard errors of the log parameters, or NaN where J'J is singular."""
    if np.linalg.cond(jacobian) > 1e6:
        return np.full(jacobian.shape[1], np.nan)
    return np.asarray(np.sqrt(variance * np.diag(np.linalg.inv(jacobian.T @ jacobian))))


def _check_optimum(runs: list[OptimizeResult], limits: Array, variance: float) -> list[Check]:
    best = runs[0]
    stuck = np.abs(best.x - limits).min(axis=0) < 1e-3
    names = np.array(["MSY", "Effort at MSY", "The shape m"])[: len(stuck)][stuck]
    scale = np.sqrt(np.maximum((best.jac**2).sum(axis=0), 1e-12) * variance)
    gradient = np.abs(best.grad / scale)[~stuck].max(initial=0)
    agreeing = sum(2 * (run.cost - best.cost) < 0.01 * variance for run in runs)
    converged = gradient < LARGEST_GRADIENT and 2 * agreeing > len(runs)
    return [
        Check(
            "The fit converged",
            converged,
            f"{agreeing} of {len(runs)} starts reached the best fit, whose largest gradient is "
            f"below {LARGEST_GRADIENT:g} per standard error."
            if converged
            else f"Searches from {len(runs)} starts did not settle on one best fit.",
            NO_ADVICE,
            action=_ACTION,
            id="converged",
        ),
        Check(
            "No estimate is on a bound",
            not stuck.any(),
            " ".join(f"{name} is on a bound." for name in names)
            or "Every estimate is inside its bounds.",
            NO_ADVICE,
            action=_ACTION,
            id="bounds",
        ),
    ]


def _check_curve(errors: Array, effort_msy: float, effort: pd.Series) -> list[Check]:
    span = 2 * 1.96 * errors[:2].max()
    factor = f"{np.exp(span):.1f}" if span < np.log(1000) else "over 1,000"
    above = int((effort > effort_msy).sum())
    return [
        Check(
            "The data determine MSY and its effort",
            span <= np.log(WIDEST_INTERVAL),
            f"The wider of their 95% intervals spans a factor of {factor}, against a limit of "
            f"{WIDEST_INTERVAL:g}.",
            NO_ADVICE,
            action=_ACTION,
            id="msy_determined",
        ),
        Check(
            "Effort has been on both sides of the peak",
            0 < above < len(effort),
            f"Averaged effort was above the effort at MSY in {above} of {len(effort)} years.",
            "MSY is an extrapolation, and depends on the shape of the curve more than on the data.",
            id="effort_contrast",
        ),
    ]
