"""The one reader of data tables: typed, checked columns, or every problem at once.

A file passes through ``sheet`` (bytes to a header and rows of text), ``margins`` (titles, totals
and notes set aside) and ``cells`` (text to values). This module matches headings to columns and
checks the rows against each other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.cells import MISSING, Column, number_style, read_column
from menhaden.inputs.files.headings import (
    conversion,
    has_unit_after,
    names_of,
    other_unit,
    plain_heading,
    split_heading,
    stems_of,
    wanted_unit,
    without_brackets,
)
from menhaden.inputs.files.margins import data_rows, hollow_rows, lines_around
from menhaden.inputs.files.numerals import UNSETTLED, is_numeral
from menhaden.inputs.files.sheet import MOST_LISTED, Sheet, read_sheet
from menhaden.inputs.files.totals import TOTAL, misses_sum
from menhaden.inputs.hints import nearest, quoted
from menhaden.words import listing

__all__ = ["Column", "plain_heading", "read_table", "typed_table"]

_SLIP = 0.88  # Headings this alike differ by about one letter in eight.


def read_table(
    path: str | Path,
    columns: Sequence[Column],
    *,
    key: str | Sequence[str] = (),
    consecutive: str | None = None,
    extra: Column | None = None,
    label: str | None = None,
    numbered: bool = False,
) -> pd.DataFrame:
    """Read and check a table.

    Args:
        path: A CSV or TSV file, gzipped or not, a workbook, or an .rds data frame.
        columns: What to read. An optional column that is absent is absent from the frame.
        key: Columns that together identify a row. Rows are sorted by them and may not repeat.
        consecutive: A column of whole numbers or dates, such as the year, that may have no gaps.
        extra: How to read the columns that are not listed; None drops them. One that is headed
            as a total, and is the sum of the others, is dropped.
        label: How messages name the file; by default, its path.
        numbered: Index the rows by their numbers in the file. ``attrs["unused"]`` then has each
            heading that was not read, and whether there are numbers under it.

    Returns:
        The columns in their own units. ``attrs["converted"]`` says so if the file had others.

    Raises:
        InputError: With every problem found, each naming the file, row, column and remedy.
    """
    wanted = {name for column in columns for name in names_of(column)}
    stems = {name for column in columns for name in stems_of(column)}

    def score(row: Sequence[str]) -> int:
        with_unit = {name for name, unit in map(split_heading, row) if unit} & stems
        return len(with_unit | wanted.intersection(map(plain_heading, row)))

    sheet = read_sheet(path, label, score, max(sum(column.required for column in columns), 1))
    return typed_table(
        sheet, columns, key=key, consecutive=consecutive, extra=extra, numbered=numbered
    )


def typed_table(
    sheet: Sheet,
    columns: Sequence[Column],
    *,
    key: str | Sequence[str] = (),
    consecutive: str | None = None,
    extra: Column | None = None,
    numbered: bool = False,
) -> pd.DataFrame:
    """``read_table`` for a sheet already read, where the header decides the columns."""
    found, problems = _match_columns(sheet, columns, extra)
    whole, (sheet, faults) = sheet, data_rows(sheet, found)
    factors, doubts = _factors(sheet, found, lines_around(whole, sheet))
    problems += faults + doubts + (_unheaded(sheet) if extra else [])
    frame, faults = _values(sheet, found, factors)
    if len(faults) > 1 and len(hollow := hollow_rows(sheet, found, frame)):
        problems.append(_hollow_message(sheet, hollow))
        frame, faults = _values(replace(sheet, body=sheet.body.drop(hollow)), found, factors)
    problems += faults
    optional = {column.name for column in columns if not column.required}
    keys = [key] if isinstance(key, str) else list(key)
    keys = [name for name in keys if name in frame or name not in optional]
    repeats = []
    if keys and all(name in frame for name in keys):
        blank = {column.name for column in columns if column.blank}
        repeats = _repeats(sheet, frame[keys].dropna(subset=[k for k in keys if k not in blank]))
    problems += repeats
    # A year that is mistyped as another also leaves a gap, which is no second mistake.
    if consecutive in frame and not (len(repeats) == 1 and _one_short(frame[consecutive])):
        problems += _gaps(sheet, frame[consecutive])
    if problems:
        raise InputError(*problems)
    if extra is not None and extra.kind in ("number", "integer"):
        frame = _without_total(frame, frame.columns.difference([c.name for c in columns]))
    frame = frame.sort_values(keys) if keys else frame
    if numbered:
        frame.attrs["unused"] = {
            heading: any(is_numeral(text.strip()) for text in sheet.body[at])
            for at, heading in sheet.header.items()
            if heading and at not in found
        }
    else:
        frame = frame.reset_index(drop=True)
    if converted := [
        f"converted from {split_heading(sheet.header[at])[1]} to {wanted_unit(found[at])}"
        for at, factor in factors.items()
        if factor != 1
    ]:
        frame.attrs["converted"] = "; ".join(dict.fromkeys(converted))
    return frame


def _values(
    sheet: Sheet, found: Mapping[int, Column], factors: Mapping[int, Fraction | None]
) -> tuple[pd.DataFrame, list[str]]:
    style, values, problems = number_style(sheet, found), {}, []
    for position, column in found.items():
        if factor := factors[position]:
            values[column.name], faults = read_column(sheet, position, column, style, factor)
            problems += faults
    # A decimal mark that is in doubt is one matter for the whole file.
    doubts = [problem for problem in problems if UNSETTLED in problem]
    problems = [problem for problem in problems if problem not in doubts[1:]]
    return pd.DataFrame(values, index=sheet.body.index), problems


def _hollow_message(sheet: Sheet, rows: pd.Index) -> str:
    line = ", ".join(filter(None, map(str.strip, sheet.body.loc[rows[0]])))
    return (
        f"{sheet.place(rows)}: {quoted(line)} lacks the values that the table needs. Fill them "
        "in, or remove it. A note belongs below the table, after a blank row."
    )


def _without_total(frame: pd.DataFrame, extras: pd.Index) -> pd.DataFrame:
    totals = [name for name in extras if TOTAL.fullmatch(name)]
    parts = frame[extras.difference(totals)]
    if parts.shape[1] < 2:
        return frame
    return frame.drop(columns=[name for name in totals if not misses_sum(parts, frame[name]).any()])


def _match_columns(
    sheet: Sheet, columns: Sequence[Column], extra: Column | None
) -> tuple[dict[int, Column], list[str]]:
    """The position of each column to read, and what is wrong with the header."""
    plain = {at: plain_heading(text) for at, text in sheet.header.items()}
    listed = {name for column in columns for name in names_of(column)}
    free = {at: text for at, text in sheet.header.items() if plain[at] not in listed}

    def positions_of(column: Column) -> list[int]:
        names = names_of(column)
        exact = [at for at, heading in plain.items() if heading in names]
        return exact or [at for at, text in free.items() if has_unit_after(text, column)]

    wanted = [(column, positions_of(column)) for column in columns]
    taken = {at for _, positions in wanted for at in positions}
    others = {plain[at]: text for at, text in free.items() if at not in taken}
    if extra is not None:
        names = (without_brackets(text) if extra.unit else text for text in others.values() if text)
        further = [replace(extra, name=name, aliases=()) for name in dict.fromkeys(names)]
        wanted += [(column, positions_of(column)) for column in further]
    found, problems = {}, []
    for column, positions in wanted:
        if len(positions) == 1:
            found[positions[0]] = column
        elif positions:
            numbers = listing([position + 1 for position in positions], most=8)
            place = sheet.place([sheet.header_row])
            problems.append(f"{place}: columns {numbers} each give '{column.name}'. Keep only one.")
        elif column.required or extra is None:
            problems += _absent(sheet, column, list(others.values()))
    return found, problems


def _factors(
    sheet: Sheet, found: Mapping[int, Column], margins: Sequence[str]
) -> tuple[dict[int, Fraction | None], list[str]]:
    """What converts each column to its unit; None, with the reason, where that is in doubt."""
    factors: dict[int, Fraction | None] = dict.fromkeys(found, Fraction(1))
    problems: dict[str, str] = {}  # One for each unit, however many columns have it.
    headings = [sheet.header[at] for at in found]
    for at, column in found.items():
        if plain_heading(sheet.header[at]) not in names_of(column):
            factor = conversion(sheet.header[at], column)
            if factor == Fraction(1, 100) and _are_shares(sheet.body[at], column):
                factor = (
                    "no value is above 1, so they may be shares that are shown as percentages. "
                    f"Give them as shares, and head them '{column.name}'."
                )
            factors[at] = None if isinstance(factor, str) else factor
            if isinstance(factor, str):
                said = split_heading(sheet.header[at])[1]
                problems.setdefault(said, f"{sheet.place(column=sheet.header[at])}: {factor}")
        elif not split_heading(sheet.header[at])[1]:
            for line in margins:
                if other := other_unit(line, column, headings):
                    factors[at] = None
                    problems.setdefault(
                        other,
                        f"{sheet.label}: {quoted(line)} says {quoted(other)}, but '{column.name}' "
                        f"is read in {column.unit}. Put the true unit in each heading, as in "
                        f"'{column.name} ({other})', and it will be converted.",
                    )
    return factors, list(problems.values())


def _are_shares(texts: pd.Series, column: Column) -> bool:
    """A workbook holds 0.35 in a cell that shows 35%."""
    small = texts.str.fullmatch(r"\s*(?:0?[.,]\d+|0|1(?:[.,]0*)?)\s*") | texts.isin(MISSING)
    return wanted_unit(column) == "proportion" and bool(small.all())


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
    unread = np.append(unread, sheet.body.index.difference(values.index))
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


def _one_short(values: pd.Series) -> bool:
    return bool(values.dtype.kind != "M" and values.max() - values.min() == values.nunique())


def _shown(value: Any) -> str:
    if pd.isna(value):
        return "blank"
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return quoted(value) if isinstance(value, str) else f"{value:.15g}"
