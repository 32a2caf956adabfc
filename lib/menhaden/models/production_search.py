"""Look for the best production fit from many starts, and record what else fits nearly as well."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from menhaden.errors import ModelError
from menhaden.models.arguments import Array
from menhaden.models.batch_least_squares import Solutions
from menhaden.models.production_problem import PARAMETERS, Problem, is_positive

JITTER = 0.2  # standard deviation of each log parameter about the best fit
MSY_FACTOR = 3.0  # MSY is held this far above and below its estimate, to see if the data object
_JITTERED, _HELD = 20, 6
_DRAWS_PER_START = 25
_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Search:
    """The best parameters, and the fits from ``scattered`` and from ``jittered`` starts.

    ``held_sse`` is the least sum of squares with MSY held far below, and far above, its estimate.
    """

    theta: Array
    sse: float
    scattered: Solutions
    jittered: Solutions
    held_sse: Array


def search(problem: Problem, starts: int, guess: Mapping[str, float], seed: int) -> Search:
    """Fit from scattered starts, then from around the best, moving on while a better one shows."""
    rng = np.random.default_rng(seed)
    scattered = problem.solve(_scatter(problem, starts, guess, rng), tolerance=_TOLERANCE)
    best = int(scattered.sse.argmin())
    theta, sse = scattered.theta[best], float(scattered.sse[best])
    for _ in range(3):
        near = _probe(problem, theta, rng)
        inside = (near.theta[:, 0] >= problem.lower[0]) & (near.theta[:, 0] <= problem.upper[0])
        best = int(np.where(inside, near.sse, np.inf).argmin())
        if not inside[best] or near.sse[best] >= sse - 1e-4 * problem.variance(sse):
            break
        polished = problem.solve(near.theta[[best]], tolerance=_TOLERANCE)
        theta, sse = polished.theta[0], float(polished.sse[0])
    jittered = Solutions(near.theta[:_JITTERED], near.sse[:_JITTERED], near.converged[:_JITTERED])
    return Search(theta, sse, scattered, jittered, near.sse[_JITTERED:].reshape(2, -1).min(axis=1))


def _scatter(
    problem: Problem, starts: int, guess: Mapping[str, float], rng: np.random.Generator
) -> Array:
    """Starts that can supply the catch: half that fit best as drawn, and half taken at random."""
    if not isinstance(starts, int | np.integer) or not 1 <= starts <= 1000:
        raise ModelError(f"starts must be a whole number from 1 to 1,000, not {starts!r}.")
    if not (set(guess) <= set(PARAMETERS) and all(map(is_positive, guess.values()))):
        raise ModelError(f"guess takes msy, k and b1_over_k, each above zero, not {guess!r}.")
    count = _DRAWS_PER_START * max(starts, 10)
    msy = rng.uniform(np.log(0.3 * problem.catch.mean()), np.log(3 * problem.catch.max()), count)
    r = rng.uniform(np.log(0.05), np.log(4), count)
    first = rng.uniform(np.log(0.1), np.log(1.5), count)
    draws = np.column_stack([msy, msy + np.log(4) - r, first])
    for name, value in guess.items():
        draws[0, list(PARAMETERS).index(name)] = np.log(value)
    draws[-1] = problem.upper  # the stock most able to supply the catch, should no other do
    draws = np.clip(draws, problem.lower, problem.upper)
    sse = problem.evaluate(draws)[0]
    possible = np.flatnonzero(np.isfinite(sse))
    if not possible.size:
        raise ModelError(
            f"No stock within the bounds can supply the catch with F below {problem.max_f:g}. "
            "Widen the bounds on MSY and K, or free B1/K."
        )
    closest = possible[np.argsort(sse[possible])[: starts // 2]]
    return draws[list(dict.fromkeys([*closest, *possible]))[:starts]]


def _probe(problem: Problem, theta: Array, rng: np.random.Generator) -> Solutions:
    """Refit from jittered starts, and then with MSY held low and held high."""
    draws = theta + rng.normal(0, JITTER, (_JITTERED * _DRAWS_PER_START, 3))
    draws = np.clip(draws, problem.lower, problem.upper)
    possible_first = np.argsort(~np.isfinite(problem.evaluate(draws)[0]), kind="stable")
    held = np.tile(theta, (2 * _HELD, 1))
    held[:, 0] += np.repeat([-1, 1], _HELD) * np.log(MSY_FACTOR)
    held[:, 1] += np.tile(np.log(np.geomspace(0.5, 30, _HELD)), 2)
    if problem.free[2]:
        held[_HELD::2, 2] -= np.log(MSY_FACTOR)  # a far more productive stock is often a low one
    starts = np.vstack([draws[possible_first[:_JITTERED]], held])
    lower, upper = (np.tile(bound, (len(starts), 1)) for bound in (problem.lower, problem.upper))
    lower[_JITTERED:, 0] = upper[_JITTERED:, 0] = held[:, 0]
    return problem.solve(starts, lower=lower, upper=upper, tolerance=1e-8, iterations=60)
