"""Whether a production fit can be trusted. Each threshold is explained in the methods page."""

import numpy as np
import pandas as pd
from scipy.special import fdtri

from menhaden.models.arguments import Array
from menhaden.models.batch_least_squares import held
from menhaden.models.production_problem import PARAMETERS, Problem
from menhaden.models.production_search import MSY_FACTOR, Search
from menhaden.models.result import Check

LARGEST_GRADIENT = 1e-3  # in log-likelihood per standard error
WIDEST_INTERVAL = 10.0  # upper over lower end of a 95% interval
_SAME_FIT = 0.01  # sums of squares this close, in error variances, are one optimum
_SAME_ANSWER = 0.1  # on a log scale
_NAMES = {"msy": "MSY", "f_ratio": "F/FMSY", "b_ratio": "B/BMSY"}
_MORE = "Fix B1/K or q from outside knowledge, or use a longer index with more contrast."


def check_fit(problem: Problem, found: Search, optima: pd.DataFrame) -> tuple[Check, ...]:
    """The checks on the optimum itself; the residuals are tested apart."""
    hessian = _hessian(problem, found)
    return (
        _gradient(problem, found),
        _curvature(hessian),
        _bounds(problem, found.theta),
        _agreement(problem, found),
        _rivals(optima),
        _determined(problem, found, hessian),
    )


def list_optima(problem: Problem, found: Search) -> pd.DataFrame:
    """The distinct optima that the starts reached, best first.

    ``plausible`` marks those that the data cannot tell from the best at the 5% level.
    """
    runs = (found.scattered, found.jittered)
    theta = np.vstack([found.theta, *(run.theta[run.converged] for run in runs)])
    sse = np.concatenate([[found.sse], *(run.sse[run.converged] for run in runs)])
    ends = pd.DataFrame({"sse": sse, **problem.quantities(theta)})
    ends[["k", "b1_over_k"]] = np.exp(theta[:, 1:])
    ends["starts"] = (ends.index > 0).astype(int)
    ends = ends.iloc[np.argsort(np.r_[-1, sse[1:]], kind="stable")]
    apart = (ends["sse"].diff() > _SAME_FIT * problem.variance(found.sse)).cumsum()
    optima = ends.groupby(apart.to_numpy()).agg(dict.fromkeys(ends, "first") | {"starts": "sum"})
    return optima.assign(plausible=optima["sse"] <= plausible_sse(problem, found.sse))


def plausible_sse(problem: Problem, sse: float) -> float:
    """The largest sum of squares that an F test at 5% does not tell from the best."""
    return sse + problem.variance(sse) * float(fdtri(1, problem.degrees_of_freedom, 0.95))


def _gradient(problem: Problem, found: Search) -> Check:
    _, gradient, curvature = (part[0] for part in problem.evaluate(found.theta[None]))
    scale = np.sqrt(np.maximum(np.diag(curvature), 1e-12) * problem.variance(found.sse))
    moving = ~held(found.theta, gradient, problem.lower, problem.upper)
    largest = np.abs(gradient / scale)[moving].max(initial=0)
    size = "below 0.000001" if largest < 1e-6 else f"{largest:.2g}"
    return Check(
        "The fit converged",
        largest < LARGEST_GRADIENT,
        f"The largest gradient of the log-likelihood is {size} per standard error, "
        f"against a limit of {LARGEST_GRADIENT:g}.",
        f"The stock may be barely able to supply some year's catch. {_MORE}",
    )


def _nudged(problem: Problem, theta: Array, step: float) -> Array:
    nudges = step * np.eye(3)[problem.free]
    return np.vstack([theta + nudges, theta - nudges])


def _hessian(problem: Problem, found: Search, step: float = 1e-6) -> Array:
    """Of the negative log-likelihood in the free log parameters, from exact gradients."""
    up, down = np.split(problem.evaluate(_nudged(problem, found.theta, step))[1], 2)
    hessian = (up - down)[:, problem.free] / (2 * step * problem.variance(found.sse))
    return np.asarray((hessian + hessian.T) / 2)


def _is_definite(hessian: Array) -> bool:
    """Whether every eigenvalue is above zero by more than differencing can blur."""
    if not np.isfinite(hessian).all():
        return False
    values = np.linalg.eigvalsh(hessian)
    return bool((values > 1e-9 * values.max(initial=1)).all())


def _curvature(hessian: Array) -> Check:
    definite = _is_definite(hessian)
    return Check(
        "The Hessian is positive definite",
        definite,
        "The fit worsens in every direction from the estimates."
        if definite
        else "Some change to the estimates does not worsen the fit.",
        _MORE,
    )


def _bounds(problem: Problem, theta: Array) -> Check:
    sides = np.where(theta - problem.lower < problem.upper - theta, "lower", "upper")
    stuck = [
        f"{name} is on its {side} bound."
        for name, side, on in zip(PARAMETERS.values(), sides, problem.on_bound(theta), strict=True)
        if on
    ]
    return Check(
        "No estimate is on a bound",
        not stuck,
        " ".join(stuck) or "Every estimate is inside its bounds.",
        f"The bound, not the data, sets the result. Widen it if it is too tight. {_MORE}",
    )


def _agreement(problem: Problem, found: Search) -> Check:
    sse = found.jittered.sse[np.isfinite(found.jittered.sse)]
    back = int((np.abs(sse - found.sse) < _SAME_FIT * problem.variance(found.sse)).sum())
    return Check(
        "Jittered starts agree",
        2 * back > len(sse),
        f"{back} of {len(sse)} jittered starts came back to the best fit; more than half should.",
        f"The best fit is hard to find, so a better one may exist. Use more starts. {_MORE}",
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
    return Check("No rival fit gives another answer", gaps.max() <= _SAME_ANSWER, detail, _MORE)


def _determined(problem: Problem, found: Search, hessian: Array) -> Check:
    """Curvature at the optimum can hide a long flat ridge, so MSY is also tried far from it."""
    name = "The data determine MSY and status"
    fits = (found.held_sse <= plausible_sse(problem, found.sse)) & problem.free[0]
    if fits.any():
        side = "high" if fits[1] else "low"
        return Check(
            name, False, f"An MSY {MSY_FACTOR:g} times as {side} fits about as well.", _MORE
        )
    if not _is_definite(hessian):
        return Check(name, False, "The estimates have no standard errors.", _MORE)
    step, spans = 1e-6, {}
    for key, values in problem.quantities(_nudged(problem, found.theta, step)).items():
        up, down = np.split(np.log(np.maximum(values, 1e-300)), 2)
        slope = (up - down) / (2 * step)
        spans[key] = 2 * 1.96 * np.sqrt(slope @ np.linalg.solve(hessian, slope))
    widest = max(spans, key=spans.__getitem__)
    factor = f"{np.exp(spans[widest]):.1f}" if spans[widest] < np.log(1000) else "over 1,000"
    return Check(
        name,
        spans[widest] <= np.log(WIDEST_INTERVAL),
        f"The widest 95% interval, that of {_NAMES[widest]}, spans a factor of {factor}, "
        f"against a limit of {WIDEST_INTERVAL:g}.",
        _MORE,
    )
