"""Turn the daily series that a caller passes into checked arrays on one run of days."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.depletion.season import day_name
from menhaden.models.numerics.arguments import Array

Daily: TypeAlias = "Sequence[float] | Array | pd.Series"
_MOST_DAYS = 1000


@dataclass(frozen=True, eq=False)
class FurtherIndex:
    """Another index, expected to be its own catchability times biomass to ``exponent``."""

    values: Daily
    weight: float = 1.0
    exponent: float = 1.0


@dataclass(frozen=True)
class Calendar:
    """Every day of a season, as dates or as whole numbers."""

    days: pd.Index

    @classmethod
    def covering(cls, catch: Daily, movement: Daily) -> "Calendar":
        """From the first to the last day of the catch and the movement."""
        named = {"catch": catch, "movement": movement}
        labels = [_labels(name, x) for name, x in named.items() if isinstance(x, pd.Series)]
        labels = [each for each in labels if len(each)] or [pd.RangeIndex(np.size(catch))]
        if len({isinstance(each, pd.DatetimeIndex) for each in labels}) > 1:
            raise ModelError("catch and movement must both be labelled by date, or both by number.")
        if labels[0].empty:
            raise ModelError("catch is empty: it needs a value for each day.")
        first, last = min(each.min() for each in labels), max(each.max() for each in labels)
        dated = isinstance(first, pd.Timestamp)
        days = pd.date_range(first, last) if dated else pd.RangeIndex(first, last + 1)
        if len(days) > _MOST_DAYS:
            raise ModelError(
                f"{day_name(first)} to {day_name(last)} is too long for one season. Check the days."
            )
        return cls(days.rename("date" if dated else "day"))

    def values(self, name: str, daily: Daily, absent: float) -> Array:
        """One number a day. A series is matched by label, and its absent days are ``absent``."""
        if isinstance(daily, pd.Series):
            daily = daily.set_axis(_labels(name, daily))
            outside = daily.index[~daily.index.isin(self.days) & daily.notna()]
            if len(outside):
                raise ModelError(
                    f"{name} has a value for {day_name(outside[0])}, outside the season of the "
                    f"catch and movement: {day_name(self.days[0])} to {day_name(self.days[-1])}."
                )
            daily = daily.astype(object).reindex(self.days, fill_value=absent)
            daily = daily.where(daily.notna(), np.nan)
        try:
            array = np.array(daily, dtype=float)
        except (TypeError, ValueError):
            raise ModelError(f"{name} must hold numbers, one for each day.") from None
        if array.shape != (len(self.days),):
            raise ModelError(
                f"{name} has {array.size} values, but needs {len(self.days)}: one per day."
            )
        return array

    def amounts(self, name: str, daily: Daily, absent: float) -> Array:
        """``values`` that are zero or more. They may be missing only if absent days are."""
        array = self.values(name, daily, absent)
        allowed = (np.isfinite(array) & (array >= 0)) | (np.isnan(array) & np.isnan(absent))
        self.require(name, array, allowed, "zero or more")
        return array

    def require(self, name: str, array: Array, allowed: "np.typing.ArrayLike", rule: str) -> None:
        """Refuse the first day that is not allowed."""
        if (bad := np.flatnonzero(~np.asarray(allowed))).size:
            raise ModelError(
                f"{name} must be {rule}, but is {array[bad[0]]:g} on {day_name(self.days[bad[0]])}."
            )


def _labels(name: str, series: pd.Series) -> pd.Index:
    labels = series.index
    if not (labels.empty or pd.api.types.is_integer_dtype(labels)):
        try:
            if pd.api.types.is_numeric_dtype(labels):
                raise TypeError
            labels = labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels
            labels = pd.to_datetime(labels, format="ISO8601").normalize()
        except (TypeError, ValueError):
            raise ModelError(f"{name} must be labelled by dates or by day numbers.") from None
    if labels.has_duplicates:
        repeated = day_name(labels[labels.duplicated()][0])
        raise ModelError(f"{name} has more than one value for {repeated}. Give one a day.")
    return labels
