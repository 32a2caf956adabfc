"""A file's cells as text, whatever its format, and where among them the header is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".txt.gz", ".xlsx", ".xlsm", ".dat")
MOST_ROWS = 5_000_000
MOST_COLUMNS = 16_384
MOST_CELLS = 50_000_000
TOP_ROWS = 200  # The header is looked for among this many.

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
