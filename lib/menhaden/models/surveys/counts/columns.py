"""A predictor's columns, stored so that a factor of many levels stays small in a large survey."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from menhaden.models.numerics.arguments import Array

# Up to this many values, columns are held as one array of floats, which is the fastest to use.
MOST_UNPACKED = 4_000_000


class Columns:
    """Stands for the array ``x[column, tow]``. A column of 0 and 1 may come as booleans."""

    def __init__(self, columns: Sequence[Array | NDArray[np.bool_]], tows: int) -> None:
        self.tows = tows
        self._whole: Array | None = None
        self._each = list(columns)
        if len(columns) * tows <= MOST_UNPACKED:
            self._whole = np.array(columns, dtype=float).reshape(len(columns), tows)
            self._each = list(self._whole)

    def __len__(self) -> int:
        return len(self._each)

    def take(self, tows: NDArray[np.intp], out: Array) -> Array:
        """Fill ``out`` with every column's values for some of the tows."""
        if self._whole is not None:
            out[:] = self._whole.take(tows, axis=1)
        else:
            for row, column in enumerate(self._each):
                out[row] = column.take(tows)
        return out

    def only(self, chosen: NDArray[np.bool_]) -> "Columns":
        """The chosen columns."""
        return Columns([self._each[row] for row in np.flatnonzero(chosen)], self.tows)

    def array(self) -> Array:
        """All the values, as floats."""
        return np.array(self._each, dtype=float).reshape(len(self), self.tows)

    def times(self, slopes: Array) -> Array:
        """For each tow, the sum of its values times ``slopes``."""
        if self._whole is not None:
            return np.asarray(slopes.dot(self._whole))
        total = np.zeros(self.tows)
        for slope, column in zip(slopes, self._each, strict=True):
            total += slope * column
        return total

    def dot(self, values: Array) -> Array:
        """For each column, the sum over the tows of its values times ``values``."""
        if self._whole is not None:
            return np.asarray(self._whole.dot(values))
        return np.array([values.dot(column) for column in self._each])

    def products(self) -> Array:
        """The sum over the tows of the product of each pair of columns."""
        total, step = np.zeros((len(self), len(self))), MOST_UNPACKED // max(len(self), 1)
        for start in range(0, self.tows, step):
            tows = np.arange(start, min(start + step, self.tows))
            x = self.take(tows, np.empty((len(self), len(tows))))
            total += x @ x.T
        return total

    def sums(self, group: NDArray[np.intp]) -> Array:
        """Each column's sum within each group of tows, as (columns, groups)."""
        return np.array([np.bincount(group, column) for column in self._each])

    def never_zero(self) -> NDArray[np.bool_]:
        """Which columns have no zero, as an intercept has none."""
        return np.array([column.all() for column in self._each], dtype=bool)
