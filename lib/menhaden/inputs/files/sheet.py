"""From a file to a header and the rows of text beneath it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError
from menhaden.inputs.files.delimited import split_text
from menhaden.inputs.files.grid import TOP_ROWS, Grid, HeaderScore, find_header
from menhaden.inputs.files.r_frame import read_r_frame
from menhaden.inputs.files.sideways import Sideways, sideways
from menhaden.inputs.files.text_file import as_utf8, read_bytes
from menhaden.inputs.files.workbook import is_workbook, read_workbook
from menhaden.inputs.formats.lowestoft import is_lowestoft
from menhaden.words import listing

MOST_LISTED = 25


@dataclass(frozen=True)
class Sheet:
    """A table of text. Its frames are indexed by row number in the file, and have no blank rows.

    Attributes:
        label: How messages name the file.
        header: Each column's heading, by its position in ``body``.
        header_row: The row number of the header.
        above: The rows above the header.
        body: The rows below it, with any totals and notes.
        misfits: How many cells each row has, of those that do not line up with the header.
        separator: What stood between the cells; None in a workbook.
        points_are_decimal: Whether the format rules out that 1.234 means thousands.
        turned: Whether the file has it on its side, so that these rows are the file's columns.
    """

    label: str
    header: dict[int, str]
    header_row: int
    above: pd.DataFrame
    body: pd.DataFrame
    misfits: pd.Series
    separator: str | None
    points_are_decimal: bool
    turned: bool = False

    def place(self, rows: Sequence[int] = (), column: str | None = None) -> str:
        """'file, row 3, column 'x'', to begin a message."""
        parts = [self.label]
        down, across = ("column", "row") if self.turned else ("row", "column")
        if len(rows):
            parts.append(f"{down}{'s' * (len(rows) > 1)} {listing(rows, most=8)}")
        if column is not None:
            parts.append(f"{across} '{' '.join(column.split())}'")
        return ", ".join(parts)


def read_sheet(path: str | Path, label: str | None, score: HeaderScore, needed: int = 2) -> Sheet:
    """Read the table in a file. Messages name it as ``label``, or else by its path.

    Any sheet of a workbook with a ``score`` of ``needed`` could be the table.
    """
    grid = _read_grid(Path(path), label or str(path), score, needed)
    filled = np.flatnonzero(first_cells(grid.cells)[0] >= 0)
    if not len(filled):
        raise InputError(f"{grid.label}: the file is empty. Give it a header row and rows of data.")
    padded = grid.cells.iloc[filled[:TOP_ROWS]].to_numpy().tolist()
    top_rows = [row[: grid.widths[at]] for row, at in zip(padded, filled, strict=False)]
    if len(filled) <= TOP_ROWS and (turned := sideways(top_rows, score)):
        return _upright(grid, filled, turned)
    top, headings = find_header(top_rows, score)
    if all(heading in ("NA", "") for heading in headings):
        raise InputError(f"{grid.label}: has NA in place of its headings. Export the table again.")
    below = filled[top + 1 :]
    body = grid.cells.iloc[below]
    return Sheet(
        label=grid.label,
        header=dict(enumerate(headings)),
        header_row=int(grid.cells.index[filled[top]]),
        above=grid.cells.iloc[filled[:top]],
        body=body,
        misfits=_misfits(body, pd.Series(grid.widths[below], body.index), headings, grid.separator),
        separator=grid.separator,
        points_are_decimal=grid.points_are_decimal,
    )


def first_cells(cells: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The position and text of each row's first filled cell: -1 and "" in a blank row."""
    positions, firsts = np.full(len(cells), -1), np.full(len(cells), "", dtype=object)
    empty = np.arange(len(cells))  # Each column is read only for the rows still in doubt.
    for position in cells.columns:
        if not len(empty):
            break
        texts = np.array([text.strip() for text in cells[position].to_numpy()[empty]], dtype=object)
        filled = texts != ""
        positions[empty[filled]], firsts[empty[filled]] = position, texts[filled]
        empty = empty[~filled]
    return pd.Series(positions, cells.index), pd.Series(firsts, cells.index, dtype=object)


def _upright(grid: Grid, filled: NDArray[np.intp], table: Sideways) -> Sheet:
    """The sheet of a table on its side. Its titles, notes and corner all count as titles."""
    cells, widths = grid.cells.iloc[filled[table.rows]], grid.widths[filled[table.rows]]
    if len(uneven := np.flatnonzero(widths != widths[0])):
        raise InputError(
            f"{grid.label}, row {cells.index[uneven[0]]}: has {widths[uneven[0]]} cells, but row "
            f"{cells.index[0]} has {widths[0]}. Give each a cell for every column, even if blank."
        )
    around = grid.cells.iloc[np.delete(filled, table.rows)].to_numpy()
    titles = [", ".join(filter(None, row)) for row in around] + [cells.iloc[0, table.left]]
    body = pd.DataFrame(cells.to_numpy().T, index=cells.columns + 1, dtype=object)
    body = body.iloc[table.left + 1 :]
    return Sheet(
        label=f"{grid.label} (read on its side)",
        header=dict(enumerate(table.headings)),
        header_row=table.left + 1,
        above=pd.DataFrame(titles, dtype=object),
        body=body[first_cells(body)[0] >= 0],
        misfits=pd.Series([], index=pd.Index([], dtype=int), dtype=int),
        separator=grid.separator,
        points_are_decimal=grid.points_are_decimal,
        turned=True,
    )


def _read_grid(path: Path, label: str, score: HeaderScore, needed: int) -> Grid:
    raw = read_bytes(path, label)
    if path.suffix.casefold() == ".rds":
        return read_r_frame(raw, label)
    if is_workbook(raw):
        return read_workbook(raw, label, path.stem, score, needed)
    raw = as_utf8(raw, label)
    if is_lowestoft(raw[:4096].decode(errors="ignore")):
        raise InputError(
            f"{label}: this is a Lowestoft file, which can stand only for catch at age. "
            "Save it as a table with a header row."
        )
    return split_text(raw, label, score)


def _misfits(
    body: pd.DataFrame, widths: pd.Series, headings: list[str], separator: str | None
) -> pd.Series:
    """A missing or extra separator moves values into the wrong columns, so neither is forgiven.

    Empty cells after the last heading do no harm where the header or most rows have them too.
    """
    if body.empty:
        return widths
    named = max(at for at, heading in enumerate(headings) if heading) + 1
    position, text = first_cells(body.iloc[:, named:])
    fits = widths == len(headings)
    if separator == "," and named < len(headings):
        # Digits just past the last heading are the end of a number that a comma has split.
        split = (position == named) & text.str.isdigit()
        fits, widths = fits & ~split, widths.mask(split, named + 1)
    padded = widths.between(named, len(headings)) | (widths == max(widths.mode()[0], named))
    return widths[~(fits | (padded & (position < 0)))]
