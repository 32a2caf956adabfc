"""Look for the best production fit from many starts, and record what else fits nearly as well."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.batch_least_squares import Solutions
from menhaden.models.production.arguments import is_positive
from menhaden.models.production.dynamics import run_forward
from menhaden.models.production.problem import PARAMETERS, Problem

JITTER = 0.2  # standard deviation of each log parameter about the best fit
# MSY is held at these log distances from its estimate: closely near it, and out to tenfold.
_OUTWARD = np.log(10) * np.array([0.015, 0.04, 0.08, 0.15, 0.25, 0.4, 0.65, 1])
_OFFSETS = np.concatenate([-_OUTWARD[::-1], _OUTWARD])
_JITTERED = 20
_DRAWS_PER_START = 10
_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Search:
    """The best point, as a column, and the fits from ``scattered`` and from ``jittered`` starts.

    ``profile`` is the best fit at each of a range of MSYs, the estimate among them: its ``sse``,
    infinite where there is none, and its last ``f_ratio`` and ``b_ratio``.
    """

    point: Array
    sse: float
    scattered: Solutions
    jittered: Solutions
    profile: pd.DataFrame


def search(problem: Problem, starts: int, guess: Mapping[str, float], seed: int) -> Search:
    """Fit from scattered starts, then from around the best, moving on while a better one shows."""
    rng = np.random.default_rng(seed)
    scattered = problem.solve(_scatter(problem, starts, guess, rng), 1e-8, iterations=60)
    if np.isinf(scattered.sse).all():
        raise ModelError(
            f"No stock within the bounds can supply the catch with F below {problem.max_f:g}. "
            "Widen the bounds on MSY and K, or free B1/K."
        )
    leader = scattered[[scattered.sse.argmin()]]
    for _ in range(3):
        polished = problem.solve(leader.point, _TOLERANCE, iterations=200)
        best = polished if np.isfinite(polished.sse[0]) else leader
        near, sse = _probe(problem, best.point, rng), float(best.sse[0])
        inside = (near.point[0] >= problem.lower[0]) & (near.point[0] <= problem.upper[0])
        rivals = np.where(inside, near.sse, np.inf)
        if rivals.min() >= sse - 1e-4 * problem.variance(sse):
            break
        leader = near[[rivals.argmin()]]
    profile = _profile(problem, best, near[_JITTERED:])
    return Search(best.point, sse, scattered, near[:_JITTERED], profile)


def _profile(problem: Problem, best: Solutions, held: Solutions) -> pd.DataFrame:
    count = len(_OFFSETS)
    lowest = count * held.sse.reshape(-1, count).argmin(axis=0) + np.arange(count)
    sse = np.append(held.sse[lowest], best.sse)
    fitted = np.isfinite(sse)
    points = np.hstack([held.point[:, lowest], best.point])[:, fitted]
    msy = pd.Index(np.exp(best.point[0, 0] + np.append(_OFFSETS, 0)), name="msy")
    ratios = pd.DataFrame(problem.quantities(points), msy[fitted]).drop(columns="msy")
    return pd.DataFrame({"sse": sse}, msy).join(ratios).sort_index()


def _scatter(
    problem: Problem, starts: int, guess: Mapping[str, float], rng: np.random.Generator
) -> Array:
    """Half the starts are stocks that survive the catch, and half follow the index's shape."""
    if not isinstance(starts, int | np.integer) or not 1 <= starts <= 1000:
        raise ModelError(f"starts must be a whole number from 1 to 1,000, not {starts!r}.")
    if not (set(guess) <= set(PARAMETERS) and all(map(is_positive, guess.values()))):
        raise ModelError(f"guess takes msy, k and b1_over_k, each above zero, not {guess!r}.")
    count = _DRAWS_PER_START * starts
    msy = rng.uniform(np.log(0.3 * problem.catch.mean()), np.log(3 * problem.catch.max()), count)
    r = rng.uniform(np.log(0.05), np.log(4), count)
    theta = np.array([msy, msy + np.log(4) - r, rng.uniform(np.log(0.1), np.log(1.5), count)])
    for name, value in guess.items():
        theta[list(PARAMETERS).index(name), 0] = np.log(value)
    theta[:, -1] = problem.upper  # the stock most able to supply the catch, should no other do
    theta = np.clip(theta, *problem.bounds(1))
    run = run_forward(theta, problem.catch, problem.max_f)
    surviving = run[:, np.isfinite(run[-1])][:, : (starts + 1) // 2]
    shaped = _follow_index(problem, theta[:, : starts - surviving.shape[1]])
    return np.hstack([surviving, shaped])


def _follow_index(problem: Problem, theta: Array) -> Array:
    """Points whose biomass is the smoothed index, and always enough to supply the catch."""
    years = np.arange(len(problem.catch) + 1)
    weights = np.exp(-np.abs(years[:, None] - np.flatnonzero(problem.seen)).clip(max=500) / 1.5)
    shape = (weights @ problem.log_index / weights.sum(axis=1))[:, None]
    level = theta[2] - shape[0] if problem.q is None else -np.log(problem.q) - theta[1]
    least = np.log(1.5 * np.append(problem.catch, 0).clip(min=1e-300))[:, None] - theta[1]
    return np.vstack([theta, np.maximum(shape + level, least)])


def _probe(problem: Problem, point: Array, rng: np.random.Generator) -> Solutions:
    """Refit from jittered starts, and then from three starts at each held MSY."""
    jittered = np.tile(point, _JITTERED)
    jittered[:3] += rng.normal(0, JITTER, (3, _JITTERED))
    # Another MSY can come with the same path in B/K, the same path in weight, or a path of its own.
    same_share = np.tile(point, len(_OFFSETS))
    same_share[0] += _OFFSETS
    same_share[1] += np.abs(_OFFSETS)
    same_weight = same_share.copy()
    same_weight[2:] -= np.abs(_OFFSETS)
    theta = np.vstack([same_share[0], np.clip(same_share[:3], *problem.bounds(1))[1:]])
    own = run_forward(theta, problem.catch, problem.max_f)
    starts = np.hstack([jittered, same_share, same_weight, own])
    bounds = problem.bounds(starts.shape[1])
    bounds[:, 0, _JITTERED:] = starts[0, _JITTERED:]
    return problem.solve(starts, 1e-7, bounds=bounds, iterations=40)
