"""Whether a production fit can be trusted. Each threshold is explained in the methods page."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtri

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.batch_least_squares import possible_gain
from menhaden.models.production.problem import PARAMETERS, Problem
from menhaden.models.production.search import Search
from menhaden.models.result import Check

LARGEST_GRADIENT = 1e-3  # in log-likelihood per standard error
WIDEST_INTERVAL = 10.0  # upper over lower end of a 95% interval
_STEP = 0.003  # of the differences behind the Hessian, in standard errors
_SAME_FIT = 0.01  # sums of squares this close, in error variances, are one optimum
_SAME_ANSWER = 0.1  # on a log scale
_NAMES = {"msy": "MSY", "f_ratio": "F/FMSY", "b_ratio": "B/BMSY"}
NO_ADVICE = "No advice can rest on this fit."
_MORE = "Fix B1/K or q from outside knowledge, or use a longer index with more contrast."


def check_fit(problem: Problem, found: Search, optima: pd.DataFrame) -> tuple[Check, ...]:
    """The checks on the optimum itself; the residuals are tested apart."""
    hessian, slopes = _second_order(problem, found)
    return (
        _gradient(problem, found),
        _curvature(hessian),
        _bounds(problem, found.point),
        _agreement(problem, found),
        _rivals(optima),
        _determined(problem, found, hessian, slopes),
    )


def list_optima(problem: Problem, found: Search) -> pd.DataFrame:
    """The distinct optima that the starts reached, best first.

    ``plausible`` marks those that the data cannot tell from the best at the 5% level.
    """
    runs = (found.scattered, found.jittered)
    points = np.hstack([found.point, *(run.point[:, run.converged] for run in runs)])
    sse = np.concatenate([[found.sse], *(run.sse[run.converged] for run in runs)])
    ends = pd.DataFrame({"sse": sse, **problem.quantities(points)})
    ends[["k", "b1_over_k"]] = np.exp(points[1:3].T)
    ends["starts"] = (ends.index > 0).astype(int)
    ends = ends.iloc[np.argsort(np.r_[-1, sse[1:]], kind="stable")]
    apart = (ends["sse"].diff() > _SAME_FIT * problem.variance(found.sse)).cumsum()
    optima = ends.groupby(apart.to_numpy()).agg(dict.fromkeys(ends, "first") | {"starts": "sum"})
    return optima.assign(plausible=optima["sse"] <= plausible_sse(problem, found.sse))


def plausible_sse(problem: Problem, sse: float) -> float:
    """The largest sum of squares that an F test at 5% does not tell from the best."""
    return sse + problem.variance(sse) * float(fdtri(1, problem.degrees_of_freedom, 0.95))


def msy_range(problem: Problem, found: Search) -> tuple[float, float]:
    """The 95% profile interval of MSY. An end beyond tenfold is zero or infinity."""
    if not problem.free[0]:
        return (float(np.exp(found.point[0, 0])),) * 2
    # The root of the rise in the sum of squares is close to a straight line in log MSY.
    rise = np.sqrt((found.profile["sse"].to_numpy() - found.sse).clip(0, 1e12))
    limit, log_msy = (
        np.sqrt(plausible_sse(problem, found.sse) - found.sse),
        np.log(found.profile.index),
    )
    first, last = np.flatnonzero(rise <= limit)[[0, -1]]

    def end(inner: int, outer: int) -> float:
        if np.isinf(found.profile["sse"].iloc[outer]):  # no fit, so nothing nearer is ruled out
            return float(found.profile.index[outer])
        return float(np.exp(np.interp(limit, rise[[inner, outer]], log_msy[[inner, outer]])))

    return (
        end(first, first - 1) if first else 0.0,
        end(last, last + 1) if last + 1 < len(rise) else np.inf,
    )


def ratio_ranges(problem: Problem, found: Search) -> pd.DataFrame:
    """The ``low`` and ``high`` of ``f_ratio`` and ``b_ratio`` as MSY crosses its interval."""
    fits, (low, high) = found.profile.drop(columns="sse").dropna(), msy_range(problem, found)
    known = np.log(fits.index.to_numpy())
    within = np.log(np.clip(fits.index.to_numpy(), low, high))
    along = pd.DataFrame({name: np.interp(within, known, fits[name]) for name in fits})
    return pd.DataFrame({"low": along.min(), "high": along.max()})


def _gradient(problem: Problem, found: Search) -> Check:
    """The gradient along the steepest direction, with each measured in its own standard errors."""
    theta, (lower, upper) = found.point[:3], problem.bounds(1)
    gain = possible_gain(problem.linearise(found.point).factor, theta <= lower, theta >= upper)
    largest = np.sqrt(max(gain[0], 0) / problem.variance(found.sse))
    size = "below 0.000001" if largest < 1e-6 else f"{largest:.2g}"
    detail = (
        f"The largest gradient of the log-likelihood is {size} per standard error, "
        f"against a limit of {LARGEST_GRADIENT:g}."
    )
    return Check(
        "The fit converged",
        largest < LARGEST_GRADIENT,
        detail if largest < LARGEST_GRADIENT else "The search stopped short of a best fit.",
        f"The stock may be barely able to supply some year's catch. {NO_ADVICE}",
        action=_MORE,
        id="converged",
    )


def _second_order(problem: Problem, found: Search) -> tuple[Array, dict[str, Array]]:
    """The negative log-likelihood's Hessian, and each log quantity's slopes, by differences.

    Both are along axes one standard error long (or one log unit, if that is less), so that the
    Hessian of a well-determined fit is near the identity. A parameter on a bound stays there.
    """
    at, variance = problem.linearise(found.point), problem.variance(found.sse)
    inside = problem.free & ~problem.on_bound(found.point)[:, 0]
    size = int(inside.sum())
    if not size:
        return np.zeros((0, 0)), dict.fromkeys(_NAMES, np.zeros(0))
    jacobian = at.factor[:3][inside, :, 0].T / np.sqrt(variance)
    axes = np.linalg.inv(np.linalg.qr(np.vstack([jacobian, np.eye(size)]), mode="r"))
    moves = _STEP * at.tangent[inside, :, 0].T @ axes
    corners = [a * moves[:, :, None] + b * moves[:, None] for a in (1, -1) for b in (1, -1)]
    near = problem.linearise(found.point + np.stack(corners, axis=1).reshape(len(moves), -1))
    with np.errstate(invalid="ignore"):
        sse = (near.sse - near.doubt).reshape(4, size, size)
        hessian = (sse[0] - sse[1] - sse[2] + sse[3]) / (8 * _STEP**2 * variance)
    logs = {
        name: np.log(np.maximum(values, 1e-300)).reshape(4, size, size)
        for name, values in problem.quantities(near.point).items()
    }
    return hessian, {name: np.diag(x[0] - x[3]) / (4 * _STEP) for name, x in logs.items()}


def _is_definite(hessian: Array) -> bool:
    """Whether every eigenvalue is above zero by more than differencing can blur."""
    return bool(np.isfinite(hessian).all() and (np.linalg.eigvalsh(hessian) > 1e-4).all())


def _curvature(hessian: Array) -> Check:
    definite = _is_definite(hessian)
    return Check(
        "The Hessian is positive definite",
        definite,
        "The fit worsens in every direction from the estimates."
        if definite
        else "Some change to the estimates does not worsen the fit.",
        NO_ADVICE,
        action=_MORE,
        id="hessian",
    )


def _bounds(problem: Problem, point: Array) -> Check:
    theta, on_bound = point[:3, 0], problem.on_bound(point)[:, 0]
    sides = np.where(theta - problem.lower < problem.upper - theta, "lower", "upper")
    stuck = [
        f"{name} is on its {side} bound."
        for name, side, on in zip(PARAMETERS.values(), sides, on_bound, strict=True)
        if on
    ]
    return Check(
        "No estimate is on a bound",
        not stuck,
        " ".join(stuck) or "Every estimate is inside its bounds.",
        f"The bound, not the data, sets the result. {NO_ADVICE}",
        action=f"Widen it if it is too tight. {_MORE}",
        id="bounds",
    )


def _agreement(problem: Problem, found: Search) -> Check:
    sse = found.jittered.sse[np.isfinite(found.jittered.sse)]
    back = int((np.abs(sse - found.sse) < _SAME_FIT * problem.variance(found.sse)).sum())
    return Check(
        "Jittered starts agree",
        2 * back > len(sse),
        f"{back} of {len(sse)} jittered starts came back to the best fit; more than half should.",
        f"The best fit is hard to find, so a better one may exist. {NO_ADVICE}",
        action=f"Use more starts. {_MORE}",
        id="jitter",
    )


def _rivals(optima: pd.DataFrame) -> Check:
    answers = optima.loc[optima["plausible"], list(_NAMES)]
    gaps = np.log((answers / answers.iloc[0]).fillna(1)).abs().max(axis="columns")
    detail = "No other optimum that was found fits about as well and changes the answer."
    if gaps.max() > _SAME_ANSWER:
        best, rival = answers.iloc[0], answers.loc[gaps.idxmax()]
        detail = (
            f"Another optimum fits about as well, with {rival['msy'] / best['msy']:.2f} times the "
            f"MSY, F/FMSY of {rival['f_ratio']:.2f} and B/BMSY of {rival['b_ratio']:.2f}."
        )
    return Check(
        "No rival fit gives another answer",
        gaps.max() <= _SAME_ANSWER,
        detail,
        NO_ADVICE,
        action=_MORE,
        id="no_rival_fit",
    )


def _determined(problem: Problem, found: Search, hessian: Array, slopes: dict[str, Array]) -> Check:
    """Curvature at the optimum can hide a long flat ridge, so the profile of MSY counts too."""
    name = f"The data determine MSY and status to a factor of {WIDEST_INTERVAL:g}"
    check = partial(Check, name, remedy=NO_ADVICE, action=_MORE, id="msy_determined")
    low, high = msy_range(problem, found)
    if low == 0 or np.isinf(high):
        far = "ten times" if np.isinf(high) else "a tenth of"
        return check(False, f"An MSY {far} the estimate fits about as well.")
    if not _is_definite(hessian):
        return check(False, "The estimates have no standard errors.")
    spans = {
        key: 2 * 1.96 * np.sqrt(slope @ np.linalg.solve(hessian, slope))
        for key, slope in slopes.items()
    }
    spans["msy"] = np.log(high / low)
    for key, (least, most) in ratio_ranges(problem, found).iterrows():
        if least > 0:  # F is zero in a year with no catch.
            spans[key] = max(spans[key], np.log(most / least))
    widest = max(spans, key=spans.__getitem__)
    factor = f"{np.exp(spans[widest]):.1f}" if spans[widest] < np.log(1000) else "over 1,000"
    return check(
        spans[widest] <= np.log(WIDEST_INTERVAL),
        f"The widest 95% interval, that of {_NAMES[widest]}, spans a factor of {factor}.",
    )
