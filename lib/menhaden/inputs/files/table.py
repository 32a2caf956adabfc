"""The one reader of data tables: typed, checked columns, or every problem at once.

A file passes through ``sheet`` (bytes to a header and rows of text), ``margins`` (titles, totals
and notes set aside) and ``cells`` (text to values). This module matches headings to columns and
checks the rows against each other.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.cells import Column, number_style, read_column
from menhaden.inputs.files.margins import data_rows
from menhaden.inputs.files.sheet import MOST_LISTED, Sheet, read_sheet
from menhaden.inputs.files.totals import TOTAL, misses_sum
from menhaden.inputs.hints import nearest, quoted
from menhaden.words import listing

__all__ = ["Column", "read_table", "typed_table"]

_SLIP = 0.88  # Headings this alike differ by about one letter in eight.


def read_table(
    path: str | Path,
    columns: Sequence[Column],
    *,
    key: str | Sequence[str] = (),
    consecutive: str | None = None,
    extra: Column | None = None,
    label: str | None = None,
) -> pd.DataFrame:
    """Read and check a table.

    Args:
        path: A CSV or TSV file, gzipped or not, or an .xlsx workbook.
        columns: What to read. An optional column that is absent is absent from the frame.
        key: Columns that together identify a row. Rows are sorted by them and may not repeat.
        consecutive: A column of whole numbers or dates, such as the year, that may have no gaps.
        extra: How to read the columns that are not listed; None drops them. One that is headed
            as a total, and is the sum of the others, is dropped.
        label: How messages name the file; by default, its path.

    Raises:
        InputError: With every problem found, each naming the file, row, column and remedy.
    """
    wanted = _headings(columns)
    sheet = read_sheet(path, label, lambda row: len(wanted.intersection(map(plain_heading, row))))
    return typed_table(sheet, columns, key=key, consecutive=consecutive, extra=extra)


def typed_table(
    sheet: Sheet,
    columns: Sequence[Column],
    *,
    key: str | Sequence[str] = (),
    consecutive: str | None = None,
    extra: Column | None = None,
) -> pd.DataFrame:
    """``read_table`` for a sheet already read, where the header decides the columns."""
    found, problems = _match_columns(sheet, columns, extra)
    sheet, faults = data_rows(sheet, found)
    problems += faults + (_unheaded(sheet) if extra else [])
    style = number_style(sheet, found)
    values = {}
    for position, column in found.items():
        values[column.name], faults = read_column(sheet, position, column, style)
        problems += faults
    frame = pd.DataFrame(values, index=sheet.body.index)
    optional = {column.name for column in columns if not column.required}
    keys = [key] if isinstance(key, str) else list(key)
    keys = [name for name in keys if name in frame or name not in optional]
    if keys and all(name in frame for name in keys):
        blank = {column.name for column in columns if column.blank}
        problems += _repeats(sheet, frame[keys].dropna(subset=[k for k in keys if k not in blank]))
    if consecutive is not None and consecutive in frame:
        problems += _gaps(sheet, frame[consecutive])
    if problems:
        raise InputError(*problems)
    if extra is not None and extra.kind in ("number", "integer"):
        frame = _without_total(frame, frame.columns.difference([c.name for c in columns]))
    return (frame.sort_values(keys) if keys else frame).reset_index(drop=True)


def plain_heading(heading: str) -> str:
    """A heading without the differences of case and spacing that carry no meaning."""
    heading = unicodedata.normalize("NFKC", heading).replace("\u200b", "")
    return re.sub(r"[\s_]+", "_", heading.strip()).casefold()


def _without_total(frame: pd.DataFrame, extras: pd.Index) -> pd.DataFrame:
    totals = [name for name in extras if TOTAL.fullmatch(name)]
    parts = frame[extras.difference(totals)]
    if parts.shape[1] < 2:
        return frame
    return frame.drop(columns=[name for name in totals if not misses_sum(parts, frame[name]).any()])


def _headings(columns: Sequence[Column]) -> set[str]:
    return {plain_heading(name) for column in columns for name in (column.name, *column.aliases)}


def _match_columns(
    sheet: Sheet, columns: Sequence[Column], extra: Column | None
) -> tuple[dict[int, Column], list[str]]:
    """The position of each column to read, and what is wrong with the header."""
    headings = {position: plain_heading(text) for position, text in sheet.header.items()}
    listed = _headings(columns)
    others = {headings[at]: text for at, text in sheet.header.items() if headings[at] not in listed}
    wanted, found, problems = list(columns), {}, []
    if extra is not None:
        wanted += [replace(extra, name=text, aliases=()) for text in others.values() if text]
    for column in wanted:
        names = _headings([column])
        positions = [position for position, heading in headings.items() if heading in names]
        if len(positions) == 1:
            found[positions[0]] = column
        elif positions:
            numbers = listing([position + 1 for position in positions], most=8)
            place = sheet.place([sheet.header_row])
            problems.append(f"{place}: columns {numbers} each give '{column.name}'. Keep only one.")
        elif column.required or extra is None:
            problems += _absent(sheet, column, list(others.values()))
    return found, problems


def _unheaded(sheet: Sheet) -> list[str]:
    return [
        f"{sheet.place([sheet.header_row])}: column {position + 1} has values but no heading. "
        "Give it one, or remove the column."
        for position, heading in sheet.header.items()
        if not heading and any(text.strip() for text in sheet.body[position])
        if position > 0 or not _numbers_the_rows(sheet.body[position])
    ]


def _numbers_the_rows(texts: pd.Series) -> bool:
    """R and pandas write row numbers as a first column with no heading."""
    return bool(texts.is_unique and texts.str.isdigit().all())


def _absent(sheet: Sheet, column: Column, others: list[str]) -> list[str]:
    """An optional column may be absent, but a misspelt one must not pass for absent."""
    place = sheet.place([sheet.header_row])
    match = nearest(column.name, others, cutoff=0.6 if column.required else _SLIP)
    if column.required:
        headings = listing([quoted(text) for text in sheet.header.values() if text], most=20)
        remedy = f"If {quoted(match)} is that column, rename it." if match else "Add it."
        return [f"{place}: there is no column '{column.name}' among {headings}. {remedy}"]
    if match:
        return [
            f"{place}: column {quoted(match)} would be ignored, but looks like '{column.name}'. "
            "Rename it to that if it is the same thing in the same units, or else to something "
            "less alike."
        ]
    return []


def _repeats(sheet: Sheet, keys: pd.DataFrame) -> list[str]:
    repeated = keys[keys.duplicated(keep=False)]
    groups = repeated.groupby(list(keys.columns), sort=False, dropna=False).ngroup()
    problems = []
    for group in range(min(groups.nunique(), MOST_LISTED)):
        rows = repeated[groups == group]
        what = ", ".join(f"{name} {_shown(rows[name].iloc[0])}" for name in keys.columns)
        place = sheet.place(rows.index, keys.columns[0] if keys.shape[1] == 1 else None)
        problems.append(f"{place}: {what} appears {len(rows)} times. Keep one row, or correct it.")
    if len(rest := repeated.index[groups >= MOST_LISTED]):
        problems.append(f"{sheet.place(rest)}: also repeat the {listing(keys.columns)}.")
    return problems


def _gaps(sheet: Sheet, values: pd.Series) -> list[str]:
    unread = np.array([*values.index[values.isna()], *sheet.misfits.index])
    known = values.dropna().drop_duplicates().sort_values()
    step = pd.Timedelta(days=1) if values.dtype.kind == "M" else 1
    problems = []
    for after in np.flatnonzero(known.diff() > step)[:MOST_LISTED]:
        rows = sorted(known.index[after - 1 : after + 1])
        first, last = known.iloc[after - 1] + step, known.iloc[after] - step
        # Rows between that could not be read are reported already, and may well fill the gap.
        if (last - first) / step < ((unread > rows[0]) & (unread < rows[1])).sum():
            continue
        span = f"{_shown(first)} is" if first == last else f"{_shown(first)} to {_shown(last)} are"
        problems.append(
            f"{sheet.place(rows, str(values.name))}: {span} missing between these rows. "
            f"Every {values.name} from the first to the last needs a row."
        )
    return problems


def _shown(value: Any) -> str:
    if pd.isna(value):
        return "blank"
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return quoted(value) if isinstance(value, str) else f"{value:.15g}"
