"""Telling a total by its label and by its sum."""

import re

import pandas as pd

# With one year or day in it, as in 'Total 2001', a label may stand for that year's data.
TOTAL = re.compile(
    r"(?:(?:grand|season|annual|overall|row|column|sub)[-_ ]?)?(?:totals?|sum)"
    r"(?:[_ ]\(?(?:all[_ ])?(?:years|ages|days|tows|catch|landings|\d{4} ?[-–] ?\d{2,4})\)?)?:?",
    re.IGNORECASE,
)
_SLACK = 0.01


def misses_sum(parts: pd.DataFrame, total: pd.Series) -> pd.Series:
    """For each row, whether ``total`` is further from the sum of ``parts`` than rounding allows."""
    sums = parts.sum(axis="columns")
    rounding = _rounding(parts.stack()) * parts.shape[1] + _rounding(total)
    return (total - sums).abs() > _SLACK * sums.abs() + rounding


def _rounding(values: pd.Series) -> float:
    """Half of the last decimal place that the values show."""
    values = values.dropna()
    places = next((n for n in range(6) if values.round(n).equals(values)), 6)
    return 0.5 / 10.0**places
