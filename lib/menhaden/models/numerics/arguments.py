"""Turn what callers pass to a model into checked arrays, aligned by label."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import ModelError

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = "float | Sequence[float] | Array | Mapping[int, float] | pd.Series"


def aligned(name: str, values: Values, labels: Sequence[Any], *, what: str = "age") -> Array:
    """One finite, non-negative number per label.

    A number is repeated, a series or mapping is matched by label, and a list is taken in order.
    """
    if isinstance(values, pd.Series) and values.index.tolist() == list(labels):
        values = values.to_numpy()
    elif isinstance(values, Mapping | pd.Series):
        missing = [label for label in labels if label not in values]
        if missing:
            raise ModelError(f"{name} has no value for {what} {missing[0]}.")
        values = [values[label] for label in labels]
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be a number, or one number per {what}.") from None
    if array.ndim == 0:
        array = np.full(len(labels), float(array))
    if array.shape != (len(labels),):
        raise ModelError(
            f"{name} has {array.size} values, but needs {len(labels)}: one per {what}."
        )
    bad = np.flatnonzero(~np.isfinite(array) | (array < 0))
    if bad.size:
        raise ModelError(
            f"{name} must be zero or more, but is {array[bad[0]]:g} at {what} {labels[bad[0]]}."
        )
    return array


def values_like(frame: pd.DataFrame, other: pd.DataFrame) -> Array:
    """The values of ``frame`` at the years and ages of ``other``; NaN where it has none."""
    same = frame.index.equals(other.index) and frame.columns.equals(other.columns)
    return np.asarray((frame if same else frame.reindex_like(other)).to_numpy(dtype=float))


def catch_matrix(catch: pd.DataFrame) -> pd.DataFrame:
    """``catch`` as floats in year and age order, refused if it has gaps or impossible values."""
    if not isinstance(catch, pd.DataFrame):
        raise ModelError("catch must be a DataFrame with years as rows and ages as columns.")
    for what, labels in (("year", catch.index), ("age", catch.columns)):
        if len(labels) < 2 or not pd.api.types.is_integer_dtype(labels.infer_objects()):
            raise ModelError(f"catch needs at least two {what}s, labelled by whole numbers.")
        if (np.diff(np.sort(labels.to_numpy(dtype=int))) != 1).any():
            raise ModelError(f"catch must hold each {what} once, with none missing.")
    if not (catch.index.is_monotonic_increasing and catch.columns.is_monotonic_increasing):
        catch = catch.sort_index().sort_index(axis="columns")
    catch = catch.astype(float)
    bad = np.argwhere(~np.isfinite(catch.to_numpy()) | (catch.to_numpy() < 0))
    if bad.size:
        row, column = bad[0]
        raise ModelError(
            f"catch must be zero or more, but is {catch.iat[row, column]:g} "
            f"in {catch.index[row]} at age {catch.columns[column]}."
        )
    return catch


def log_sd(cv: Any) -> Array:
    """The standard deviation of the logarithm of a lognormal with this CV."""
    return np.asarray(np.sqrt(np.log1p(np.square(cv))))
