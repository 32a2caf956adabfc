"""Fishing mortality from the decline of log catch with age."""

import numpy as np

from menhaden.models.numerics.arguments import Array


def catch_curve_f(
    catch: Array, m: Array, *, minimum_points: int = 2, fished: Array | None = None
) -> Array:
    """F from the least-squares slope of ln catch on age, less M.

    The last axis of ``catch`` and ``m`` runs over fully recruited ages. Zero and missing catches
    are left out, and a curve with fewer than ``minimum_points`` gives NaN. ``fished`` is shaped
    like ``catch``, and is 0 where a cohort met a year with no fishing, and so lost only M.
    """
    used = np.nan_to_num(catch) > 0
    points = used.sum(axis=-1)
    log_catch = np.log(np.where(used, catch, 1.0)) + np.cumsum(m, axis=-1) - m
    age = np.arange(catch.shape[-1]) - (0 if fished is None else np.cumsum(fished == 0, axis=-1))
    centred = used * (age - ((used * age).sum(axis=-1) / np.maximum(points, 1))[..., None])
    spread = np.where(points >= max(minimum_points, 2), (centred**2).sum(axis=-1), np.nan)
    return np.asarray(-(centred * log_catch).sum(axis=-1) / spread)


def fished_by_cohort(catch: Array) -> Array:
    """``by_cohort`` of 1 in each year with a catch, and 0 in each without."""
    return by_cohort(np.broadcast_to(catch.any(axis=1, keepdims=True), catch.shape))


def by_cohort(matrix: Array) -> Array:
    """Row y follows the cohort that reaches the oldest age in year y; NaN before the first year."""
    years, ages = matrix.shape
    year = np.arange(years)[:, None] - np.arange(ages)[::-1]
    return np.where(year >= 0, matrix[np.maximum(year, 0), np.arange(ages)], np.nan)
