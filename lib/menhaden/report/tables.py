"""A frame as a table to read, and as a CSV file to compute with."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import groupby
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import MenhadenError
from menhaden.report.csv_file import csv_text
from menhaden.words import decimals_for, fixed, is_defined, number

Digits = int | Mapping[Any, int] | None
Formats = Mapping[Any, Callable[[Any], str]]

MOST_ROWS = 400  # on the page; the CSV has them all
_ENDINGS = {"low": "low end", "high": "high end", "beside": "in the other result"}


@dataclass(frozen=True)
class Column:
    """One column as text. ``style`` is "number", "text" or, for sentences, "long"."""

    heading: str
    cells: list[str]
    style: str
    group: str = ""

    @property
    def name_and_unit(self) -> tuple[str, str]:
        """The heading split before a short unit in brackets, which must stay on one line."""
        match = re.fullmatch(r"(.* )(\([^()]{1,14}\))", self.heading)
        return (match[1], match[2]) if match else (self.heading, "")


@dataclass(frozen=True)
class Grid:
    """A table as text: the columns that label its rows, then the rest."""

    stubs: list[Column]
    columns: list[Column]
    shown: int
    total: int

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The headings that span several columns, each with its width."""
        names = [column.group for column in self.columns]
        return [(name, len(list(run))) for name, run in groupby(names)] if any(names) else []


def as_frame(table: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A frame as it is, or a series as a frame of one column."""
    if isinstance(table, pd.Series):
        return table.to_frame("value" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise MenhadenError(f"A table needs a DataFrame or a Series, not {type(table).__name__}.")
    return table


def frame_csv(frame: pd.DataFrame) -> str:
    """A frame as CSV at full precision, led by its index unless that only counts the rows."""
    header = [level.name or "label" for level in _levels(frame)]
    header += [" ".join(map(str, c)).strip() if isinstance(c, tuple) else c for c in frame.columns]
    columns = [*_levels(frame), *(column for _, column in frame.items())]
    return csv_text([header, *zip(*map(_values, columns), strict=True)])


def grid(
    frame: pd.DataFrame,
    digits: Digits = None,
    formats: Formats | None = None,
    labels: Mapping[Any, str] | None = None,
    missing: str = "–",
) -> Grid:
    """Format a frame. See ``Report.table`` for the arguments."""
    formats, labels, head = formats or {}, labels or {}, frame.head(MOST_ROWS)

    def cells(name: Hashable, values: list[Any], default: Callable[[Any], str]) -> list[str]:
        write = formats.get(name, default)
        return [missing if _is_missing(value) else str(write(value)) for value in values]

    stubs = []
    for level in _levels(head):
        heading = labels.get(level.name, _axis_name(level.name))
        texts = cells(level.name, _values(level), _label)
        stubs.append(Column(heading, texts, _text_style(texts)))
    # Rows named in words may each hold a different quantity, so they share no decimals.
    series_like = pd.api.types.infer_dtype(head.index.get_level_values(-1)) != "string"
    columns = []
    for name, series in head.items():
        values = _values(series)
        decimals = digits.get(name) if isinstance(digits, Mapping) else digits
        texts = cells(name, values, _writer(name, values, decimals, series_like))
        *groups, last = name if isinstance(name, tuple) else (_axis_name(frame.columns.name), name)
        style = "number" if _is_numeric(values, texts, missing) else _text_style(texts)
        label = heading_of(name, labels)
        heading = _label(last) if label is None else label
        columns.append(Column(heading, texts, style, ", ".join(map(_label, groups))))
    return Grid(stubs, columns, len(head), len(frame))


def heading_of(name: Hashable, labels: Mapping[Any, str]) -> str | None:
    """A column's label, if it has one. ``ssb_low`` and its like take theirs from ``ssb``."""
    stem, _, end = str(name).rpartition("_")
    if name not in labels and stem in labels and end in _ENDINGS:
        return f"{labels[stem]}, {_ENDINGS[end]}"
    return labels.get(name)


def cell(value: Any) -> str:
    """One value on its own: three significant digits, and a year without a comma."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, int | float):
        return str(value) if isinstance(value, int) and _is_year(value) else number(value)
    return str(value)


def _levels(frame: pd.DataFrame) -> list[pd.Index]:
    index = frame.index
    if index.names == [None] and _counts_rows(index):
        return []
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _counts_rows(index: pd.Index) -> bool:
    """Whether an unnamed index is row numbers, perhaps filtered or sorted, rather than years."""
    whole = pd.api.types.is_integer_dtype(index)
    return bool(index.empty or (whole and not all(map(_is_year, index))))


def _values(column: pd.Series | pd.Index) -> list[Any]:
    return [
        None if absent else _native(value)
        for value, absent in zip(column.tolist(), pd.isna(column).tolist(), strict=True)
    ]


def _native(value: Any) -> Any:
    if isinstance(value, datetime) and value.time() == time():
        return value.date()
    return value.item() if isinstance(value, np.generic) else value


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not is_defined(value))


def _is_number(value: Any) -> bool:
    return is_defined(value) and not isinstance(value, bool)


def _is_year(value: float) -> bool:
    return 1800 <= value <= 2200


def _is_numeric(values: list[Any], texts: list[str], missing: str) -> bool:
    """Whether to align right: numbers, or mostly short text such as "12%" and "1.2–3.4"."""
    if all(value is None or _is_number(value) for value in values):
        return True
    filled = [text for text in texts if text and text != missing]
    figures = sum(text.lstrip("−-+<>( ")[:1].isdigit() for text in filled)
    return 2 * figures > len(filled) and max(map(len, filled)) <= 24


def _text_style(texts: Sequence[str]) -> str:
    return "long" if max(map(len, texts), default=0) > 22 else "text"


def _axis_name(name: Hashable) -> str:
    text = "" if name is None else str(name).replace("_", " ")
    return text.capitalize() if len(text) > 2 and text.islower() else text


def _label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _writer(
    name: Hashable, values: list[Any], decimals: int | None, series_like: bool
) -> Callable[[Any], str]:
    numbers = [value for value in values if _is_number(value)]
    whole = all(value == int(value) for value in numbers)
    if whole and all(map(_is_year, numbers)) and "year" in str(name).lower():
        return lambda value: f"{value:.0f}" if _is_number(value) else cell(value)
    if numbers and all(isinstance(value, int) for value in numbers):
        if all(map(_is_year, numbers)):
            return cell
        decimals = 0
    elif decimals is None:
        decimals = 0 if whole else _shared_decimals(numbers) if series_like else None
    if decimals is None:
        return cell
    return lambda value: fixed(value, decimals) if _is_number(value) else cell(value)


def _shared_decimals(numbers: list[float]) -> int | None:
    """Decimals that line a series up: three digits for its median, two for its smallest."""
    sizes = [abs(value) for value in numbers if value]
    if max(sizes) > 1000 * min(sizes) or min(sizes) < 1e-4:
        return None
    return max(decimals_for(median(sizes), 3), decimals_for(min(sizes), 2), 0)
