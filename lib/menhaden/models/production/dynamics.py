"""The logistic stock in continuous time, for every year and many parameter sets at once.

With F constant within a year, dB/dt = (r - F) B - r B^2 / K has an exact solution (Prager 1994).
Writing a = r - F and L = log(1 + r (B / K) (e^a - 1) / a), the year's mean biomass is K L / r
and the next year starts at B e^(a - L). F is whatever makes F x mean biomass equal the catch.

Below BMSY, a stock with given catches is unstable: over decades, a change in the eighth digit of
MSY can decide between collapse and recovery, and no optimiser can follow so thin a valley. So a
*point* holds log MSY, log K and log B1/K, and then log B/K at the start of every year and after
the last. Each year runs from its own start, and Newton's method closes the gaps between years
(multiple shooting). Once they are closed, the result is that of one run from B1.
"""

from dataclasses import dataclass

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.batch_least_squares import Flags

_UNSTABLE = np.log(1e4)  # growth of an error in biomass, from the first year on
_NEWTON_STEPS = 25
_LAST_STEP = 1e-6  # Newton's method squares the error, so what is left after this is rounding.


@dataclass(frozen=True, eq=False)
class Years:
    """Years by points, NaN where the stock cannot supply the catch.

    ``log_end`` and ``log_mean`` are shares of K. Their slopes are with respect to log MSY, log K
    and the year's own log start.
    """

    f: Array
    log_end: Array
    log_mean: Array
    end_slopes: tuple[Array, Array, Array]
    mean_slopes: tuple[Array, Array, Array]


def run_years(theta: Array, log_start: Array, catch: Array, max_f: float) -> Years:
    """Take each year from its own start (log B/K) through its catch."""
    with np.errstate(all="ignore"):
        r = 4 * np.exp(theta[0] - theta[1])
        target = catch[:, None] * (r * np.exp(-theta[1]))
        f, level, share, bend = _solve_year(r, np.exp(log_start), target, max_f)
        # Differentiate log L, with F moving to keep F L = catch x r / K.
        by_b = share / (level - f * share * bend)
        by_target = -f * bend * by_b
        by_r = (1 + bend * r) * by_b + by_target
        spare = f - level
        end_by_r = r - f + spare * by_r
        return Years(
            f=f,
            log_end=log_start + r - f - level,
            log_mean=np.log(level / r),
            end_slopes=(end_by_r, f - spare * by_target - end_by_r, 1 + spare * by_b),
            mean_slopes=(by_r - 1, 1 - by_r - by_target, by_b),
        )


def run_forward(theta: Array, catch: Array, max_f: float) -> Array:
    """The points that these parameters give when run from B1, NaN after a collapse."""
    starts = [theta[2:3]]
    for caught in catch[:, None]:
        starts.append(run_years(theta, starts[-1], caught, max_f).log_end)
    return np.vstack([theta, *starts])


def join_years(point: Array, years: Years, first_is_free: Flags) -> Array:
    """Each start's slopes in MSY, K and one year's biomass; fourth, the shift that closes gaps.

    That year is the first, unless errors would grow so much after it that rounding takes over.
    Then, if B1/K is free to follow, it is the year where they peak, since they shrink both ways.
    """
    by_msy, by_k, carried = years.end_slopes
    added = np.stack([by_msy, by_k, np.zeros_like(carried), years.log_end - point[4:]], axis=1)
    growth = np.log(np.abs(carried)).cumsum(axis=0)
    anchor = np.where(
        first_is_free & (growth.max(axis=0) > _UNSTABLE), growth.argmax(axis=0) + 1, 0
    )
    joined = np.zeros((len(carried) + 1, 4, point.shape[1]))
    earlier = np.arange(len(carried))[:, None] < anchor
    joined[1:] = added * ~earlier[:, None]
    joined[anchor, 2, np.arange(point.shape[1])] = 1
    joined[0, 3] = (point[2] - point[3]) * (anchor == 0)
    for year, share in enumerate(carried):
        joined[year + 1] += share * joined[year]
    for year in reversed(range(anchor.max())):
        joined[year] += (joined[year + 1] - added[year]) * (earlier[year] / carried[year])
    return joined.transpose(1, 0, 2)


def _solve_year(r: Array, b: Array, target: Array, max_f: float) -> tuple[Array, ...]:
    """F with F L = ``target``, then L, 1 - e^-L, and the slope of log((e^a - 1) / a).

    Yield rises with F and then falls a little, so there can be two roots. Newton's method on
    F - target / L climbs from zero to the lower one, and turns back only where there is none.
    """
    f, rb = np.zeros_like(b), r * b
    for _ in range(_NEWTON_STEPS):
        a = r - f
        a[np.abs(a) < 1e-9] = 1e-9
        grown = np.expm1(a)
        x = rb * grown / a
        level, share, bend = np.log1p(x), x / (1 + x), 1 + 1 / grown - 1 / a
        needed, fall = target / level, share * bend
        slope = 1 - needed * fall / level
        step = (needed - f) / slope
        f += step
        f[(slope <= 0) | (f > max_f)] = np.nan
        moving = np.abs(step) > _LAST_STEP
        if not moving.any():
            break
    else:
        f[moving] = np.nan
    return f, level - fall * step + 0 * f, share, bend
