"""The Baranov catch equation and its one solver.

Over an interval with fishing and natural mortality F and M (Z = F + M), N fish at the start give

    catch = N (F / Z) (1 - exp(-Z))        survivors = N exp(-Z)

Rates are totals for the interval, so an interval of any length is solved alike. Every function
broadcasts over arrays.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from menhaden.models.numerics.arguments import Array


def exploitation(f: ArrayLike, m: ArrayLike) -> Array:
    """The share of the fish alive at the start that are caught: u = F (1 - exp(-Z)) / Z."""
    f = np.asarray(f, dtype=float)
    return np.asarray(f * exprel(-(f + np.asarray(m, dtype=float))))


def next_year(survivors: Array, recruits: ArrayLike, plus_group: bool) -> Array:
    """Numbers at the start of a year, from last year's ``survivors``. Ages are on the last axis."""
    numbers = np.empty_like(survivors)
    numbers[..., 0], numbers[..., 1:] = recruits, survivors[..., :-1]
    numbers[..., -1] += plus_group * survivors[..., -1]
    return numbers


def solve_f(catch: ArrayLike, numbers: ArrayLike, m: ArrayLike, *, backward: bool) -> Array:
    """The F that takes ``catch``, exact to rounding (Murphy 1965).

    ``numbers`` are the survivors at the end of the interval if ``backward``, and otherwise the
    fish alive at its start. A zero catch gives F = 0. A catch that no F can take (there are no
    survivors to work back from, or it is the whole stock or more) gives NaN.
    """
    catch, numbers, m = np.broadcast_arrays(*(np.asarray(x, float) for x in (catch, numbers, m)))
    f = np.where(catch == 0, 0.0, np.nan)
    solvable = (catch > 0) & (numbers > (0 if backward else catch))
    f[solvable] = _newton(catch[solvable] / numbers[solvable], m[solvable], 1 if backward else -1)
    return f


def _newton(ratio: Array, m: Array, sign: int) -> Array:
    """Solve ratio = F (exp(sign Z) - 1) / (sign Z) by Newton steps in ln F.

    The start is the root for M = 0. On the log scale the equation is convex going backward and
    concave going forward, so the steps approach the root from one side and cannot diverge.
    """
    f: Array = sign * np.log1p(sign * ratio)
    for _ in range(100):
        z = f + m
        error = np.log(f * exprel(sign * z) / ratio)
        if (np.abs(error) < 1e-14).all():
            break
        slope = m / z + f / (z * exprel(-sign * z))
        f = f * np.exp(-error / slope)
    return f
