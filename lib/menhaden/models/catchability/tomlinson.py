"""Murphy's VPA for intervals of any length and any run of zero catches.

This is Tomlinson's (1970) generalization, as extended by Atran (1986, Appendix B). Over an interval
of length t, with Z = F + M,

    C(i) = N(i) (F / Z) (1 - exp(-t Z))        N(i + 1) = N(i) exp(-t Z)

An interval with no catch has F = 0 and loses fish to M alone. Intervals lie along the last axis;
any axes before it (cohorts, simulations) are solved together. Rates are per unit of ``durations``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation, solve_f
from menhaden.models.numerics.arguments import Array


class Solution(NamedTuple):
    """Numbers at the start of each interval, and F. Both are NaN outside a cohort's catches."""

    numbers: Array
    f: Array


def solve_backward(
    catch: ArrayLike, m: ArrayLike, last_f: ArrayLike, durations: ArrayLike = 1.0
) -> Solution:
    """Work back from ``last_f``, the F of each cohort's last interval with a catch."""
    catch, deaths, t = _intervals(catch, m, durations)
    last = _last(catch)
    f = _positive("last_f", last_f, catch) * _at(t, last)
    m_last = _at(deaths, last)
    survivors = _at(catch, last) / exploitation(f, m_last) * np.exp(-f - m_last)
    return _trimmed(catch, *_work_back(catch, deaths, survivors), t)


def solve_total(
    catch: ArrayLike, m: ArrayLike, total_f: ArrayLike, durations: ArrayLike = 1.0
) -> Solution:
    """The backward solution in which F times duration, over all intervals, sums to ``total_f``."""
    catch, deaths, t = _intervals(catch, m, durations)
    wanted = np.expm1(_positive("total_f", total_f, catch))
    survivors = catch.sum(axis=-1) / wanted
    for _ in range(200):
        # Survivors times (exp(total F) - 1) is the catch if M is zero, and near it otherwise.
        numbers, f = _work_back(catch, deaths, survivors)
        ratio = np.where(survivors > 0, np.expm1(f.sum(axis=-1)) / wanted, 1.0)
        if (np.abs(ratio - 1) < 1e-10).all():
            return _trimmed(catch, numbers, f, t)
        survivors = survivors * ratio
    raise ModelError("No solution has F that sums to total_f. Check total_f and m.")


def solve_forward(
    catch: ArrayLike, m: ArrayLike, first_f: ArrayLike, durations: ArrayLike = 1.0
) -> Solution:
    """Work forward from ``first_f``, the F of each cohort's first interval with a catch.

    Raises:
        ModelError: If the fish run out, as they do when ``first_f`` is too high.
    """
    catch, deaths, t = _intervals(catch, m, durations)
    first = np.asarray(np.argmax(catch > 0, axis=-1))
    f_first = _positive("first_f", first_f, catch) * _at(t, first)
    start = _at(catch, first) / exploitation(f_first, _at(deaths, first))
    numbers, f, alive = np.zeros(catch.shape), np.zeros(catch.shape), np.zeros_like(start)
    for i in range(catch.shape[-1]):
        numbers[..., i] = alive = np.where(first == i, start, alive)
        f[..., i] = solve_f(catch[..., i], alive, deaths[..., i], backward=False)
        if np.isnan(f[..., i]).any():
            cohort = tuple(np.argwhere(np.isnan(f[..., i]))[0])
            which = f" of cohort {', '.join(str(n + 1) for n in cohort)}" if cohort else ""
            raise ModelError(
                f"The forward solution runs out of fish in interval {i + 1}{which}: the catch is "
                f"{catch[..., i][cohort]:.4g}, but only {alive[cohort]:.4g} are left. "
                "Lower first_f, or solve backward."
            )
        alive = alive * np.exp(-f[..., i] - deaths[..., i])
    return _trimmed(catch, numbers, f, t)


def in_season(catch: Array) -> NDArray[np.bool_]:
    """Whether each interval lies between its cohort's first and last catch, both included."""
    begun = np.logical_or.accumulate(catch > 0, axis=-1)
    return np.asarray(begun & np.logical_or.accumulate(catch[..., ::-1] > 0, axis=-1)[..., ::-1])


def _work_back(catch: Array, deaths: Array, survivors: Array) -> tuple[Array, Array]:
    """Numbers, and F for the whole of each interval, from the survivors of the last catch."""
    last = _last(catch)
    numbers, f, alive = np.zeros(catch.shape), np.zeros(catch.shape), np.zeros_like(survivors)
    for i in reversed(range(catch.shape[-1])):
        alive = np.where(last == i, survivors, alive)
        f[..., i] = taken = solve_f(catch[..., i], alive, deaths[..., i], backward=True)
        numbers[..., i] = alive = alive * np.exp(taken + deaths[..., i])
    return numbers, f


def _intervals(catch: ArrayLike, m: ArrayLike, durations: ArrayLike) -> tuple[Array, Array, Array]:
    """Catch, M for the whole of each interval, and durations, all of one shape."""
    catch, m, t = (np.asarray(x, dtype=float) for x in (catch, m, durations))
    if catch.ndim == 0 or catch.shape[-1] == 0:
        raise ModelError("catch needs one value for each interval.")
    for name, values in (("catch", catch), ("m", m)):
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ModelError(f"{name} must be zero or more in every interval.")
    if not (np.isfinite(t) & (t > 0)).all():
        raise ModelError("durations must all be above zero.")
    try:
        return catch, np.broadcast_to(m * t, catch.shape), np.broadcast_to(t, catch.shape)
    except ValueError:
        raise ModelError("m and durations must each be a number, or one per interval.") from None


def _positive(name: str, f: ArrayLike, catch: Array) -> Array:
    """One F per cohort. A cohort that was never caught needs none."""
    try:
        each = np.broadcast_to(np.asarray(f, dtype=float), catch.shape[:-1])
    except ValueError:
        raise ModelError(f"{name} must be a number, or one number per cohort.") from None
    each = np.where(catch.any(axis=-1), each, 1.0)
    if not (np.isfinite(each) & (each > 0)).all():
        raise ModelError(f"{name} must be above zero for every cohort with a catch.")
    return each


def _last(catch: Array) -> NDArray[np.intp]:
    return np.asarray(catch.shape[-1] - 1 - np.argmax(catch[..., ::-1] > 0, axis=-1))


def _at(values: Array, interval: NDArray[np.intp]) -> Array:
    return np.take_along_axis(values, interval[..., None], axis=-1)[..., 0]


def _trimmed(catch: Array, numbers: Array, f: Array, t: Array) -> Solution:
    inside = in_season(catch)
    return Solution(np.where(inside, numbers, np.nan), np.where(inside, f / t, np.nan))
