"""A file's cells as text, whatever its format, and where among them the header is."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError

SUFFIXES = (
    *(".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".txt.gz"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".rds", ".dat"),
)
MOST_ROWS = 5_000_000
MOST_COLUMNS = 16_384
MOST_CELLS = 50_000_000
TOP_ROWS = 200  # The header is looked for among this many.

_THOUSANDS_OR_DECIMAL = re.compile(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")

# How many of a row's cells are headings that the reader is looking for.
HeaderScore = Callable[[Sequence[str]], int]


@dataclass(frozen=True)
class Grid:
    """A file's cells, uninterpreted.

    Attributes:
        label: How messages name the file.
        cells: Text, with "" for an empty cell. The index is the row number that a spreadsheet
            shows, from 1; columns count from 0.
        widths: How many cells each row really had, before short rows were padded.
        separator: What stood between the cells; None in a workbook.
        points_are_decimal: Whether the format rules out that 1.234 means thousands.
    """

    label: str
    cells: pd.DataFrame
    widths: NDArray[np.int64]
    separator: str | None
    points_are_decimal: bool


def grid_of(blocks: Iterable[NDArray[Any]], label: str) -> Grid:
    """The grid of values that already have types, as in a workbook, given in blocks of rows."""
    frames, in_doubt = [], False
    for block in blocks:
        texts = {}
        for at, column in enumerate(block.T):
            texts[at], doubtful = _texts(column)
            in_doubt |= doubtful
        frames.append(pd.DataFrame(texts, dtype=object, copy=False))
    cells = pd.concat(frames, ignore_index=True)
    cells.index += 1
    widths = np.full(len(cells), cells.shape[1])
    return Grid(label, cells, widths, separator=None, points_are_decimal=not in_doubt)


def _texts(column: NDArray[Any]) -> tuple[NDArray[np.object_], bool]:
    """And whether any was typed as text such as 1.234, where the point could mark thousands."""
    codes, values = pd.factorize(column)
    whole, digits = _whole_numbers(values)
    written, others = np.full(len(values) + 1, "", dtype=object), values[~whole]
    written[:-1][whole], written[:-1][~whole] = digits, list(map(_text, others))
    texts = written[codes]  # -1 is for missing.
    for code in np.flatnonzero((values == 0) | (values == 1)):  # Python has True equal to 1.
        rows = np.flatnonzero(codes == code)
        if bool in set(map(type, column[rows])):
            texts[rows] = list(map(_text, column[rows]))
    return texts, any(_THOUSANDS_OR_DECIMAL.fullmatch(x) for x in others if isinstance(x, str))


def _whole_numbers(values: NDArray[Any]) -> tuple[NDArray[np.bool_], list[str]]:
    """Which they are, and ``_text`` of each, found all at once for a million tow numbers."""
    numbers = np.array([x if type(x) is float else np.nan for x in values.tolist()])
    whole = (numbers == np.trunc(numbers)) & (np.abs(numbers) < 1e16)
    return whole, list(map(repr, numbers[whole].astype(np.int64).tolist()))


def _text(value: object) -> str:
    if isinstance(value, float):
        return "#NUM!" if math.isinf(value) else str(value + 0.0).removesuffix(".0")
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).upper() if isinstance(value, bool) else str(value)


def check_shape(rows: int, columns: int, label: str) -> None:
    """Refuse a table that is past a limit."""
    limits = {
        "rows": (rows, MOST_ROWS),
        "columns": (columns, MOST_COLUMNS),
        "cells": (rows * columns, MOST_CELLS),
    }
    for what, (count, most) in limits.items():
        if count > most:
            raise InputError(
                f"{label}: has more than the limit of {most:,} {what}. "
                "Remove the rows or columns that are not needed, even if they look empty."
            )


def find_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, list[str]]:
    """Which of a file's top rows is the header, and its headings.

    It is the row with the most of the wanted headings, or else the first that is nearly full.
    """
    rows = [[text.strip() for text in row] for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    scores = [score(row) for row in rows]
    if not any(scores):
        top = next(at for at, count in enumerate(filled) if 2 * count > max(filled))
        return top, list(rows[top])
    top = max(range(len(rows)), key=lambda at: (scores[at], filled[at]))
    # A heading such as 'Year' may be merged over two rows, beside 'Age' above the ages.
    for upper in range(max(top - 1, 0), min(top + 1, len(rows) - 1)):
        lower = rows[upper + 1]
        over = [*rows[upper], *[""] * len(lower)]
        merged = [text or over[at] for at, text in enumerate(lower)]
        if score(merged) > scores[top]:
            return upper + 1, merged
    return top, list(rows[top])
