"""The logistic stock in continuous time, run through its catches for many parameter sets at once.

With F constant within a year, dB/dt = (r - F) B - r B^2 / K has an exact solution (Prager 1994).
Writing a = r - F and L = log(1 + r (B / K) (e^a - 1) / a), the year's mean biomass is K L / r
and the next year starts at B e^(a - L). F is whatever makes F x mean biomass equal the catch.
"""

from dataclasses import dataclass

import numpy as np

from menhaden.models.arguments import Array

# How log r, log K and log B1/K change with each parameter: log MSY, log K and log B1/K.
_D_R = np.array([[1.0], [-1.0], [0.0]])
_D_K = np.array([[0.0], [1.0], [0.0]])
_D_FIRST = np.array([[0.0], [0.0], [1.0]])

_NEWTON_STEPS = 25
_LAST_STEP = 1e-7  # Newton's method squares the error, so what is left after this is rounding.


@dataclass(frozen=True, eq=False)
class Stocks:
    """Years by parameter sets. A set is NaN from the year whose catch it cannot supply.

    ``log_start`` has one more year than the catch. ``slopes`` is years by parameters by sets:
    the derivatives of ``log_mean`` or of ``log_start``, whichever was asked for.
    """

    f: Array
    log_start: Array
    log_mean: Array
    slopes: Array


def run_stocks(theta: Array, catch: Array, max_f: float, *, of_start: bool = False) -> Stocks:
    """Run one stock for each row of ``theta``: log MSY, log K and log B1/K."""
    log_msy, log_k, log_b = theta.T
    r = 4 * np.exp(log_msy - log_k)
    per_catch = r * np.exp(-log_k)
    f, log_mean = np.empty((2, len(catch), len(theta)))
    log_start = np.empty((len(catch) + 1, len(theta)))
    slopes = np.empty((len(catch), 3, len(theta)))
    d_log_b, d_r = _D_FIRST * np.ones(len(theta)), _D_R * r
    with np.errstate(all="ignore"):
        for year, caught in enumerate(catch):
            log_start[year] = log_b
            f[year], level, share, bend = _solve_year(r, np.exp(log_b), caught * per_catch, max_f)
            # Differentiate L, and the catch equation F L = catch x r / K that F must go on meeting.
            at_same_f = share * (_D_R + d_log_b + bend * d_r)
            fall = share * bend
            d_f = (level * (_D_R - _D_K) - at_same_f) * (f[year] / (level - f[year] * fall))
            d_level = at_same_f - fall * d_f
            slopes[year] = d_log_b + _D_K if of_start else d_level / level + (_D_K - _D_R)
            log_mean[year] = np.log(level / per_catch)
            log_b = log_b + (r - f[year] - level)
            d_log_b = d_log_b + d_r - d_f - d_level
    log_start[-1] = log_b
    return Stocks(f, log_start + log_k, log_mean, slopes)


def _solve_year(r: Array, b: Array, target: Array, max_f: float) -> tuple[Array, ...]:
    """F with F L = ``target``, then L, 1 - e^-L, and the slope of log((e^a - 1) / a).

    Yield rises with F and then falls a little, so there can be two roots. Newton's method on
    F - target / L climbs from zero to the lower one, and turns back only where there is none.
    """
    f, rb = np.zeros_like(r), r * b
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
