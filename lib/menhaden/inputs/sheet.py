"""From a grid of cells to a header and a body. Only this module knows where a table lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError
from menhaden.inputs.grid import Grid, read_grid
from menhaden.inputs.hints import some

MOST_LISTED = 25


@dataclass(frozen=True)
class Sheet:
    """A table of text.

    Attributes:
        label: How messages name the file.
        header: Each column's heading, by its position in ``body``.
        header_row: The row number of the header.
        body: The rows of data, indexed by their row numbers in the file.
        problems: What is wrong with the layout.
        broken_rows: Rows left out of ``body`` because their cells do not line up with the header.
    """

    label: str
    header: dict[int, str]
    header_row: int
    body: pd.DataFrame
    problems: tuple[str, ...] = ()
    broken_rows: tuple[int, ...] = ()

    def place(self, rows: Sequence[int] = (), column: str | None = None) -> str:
        """'file, row 3, column 'x'', to begin a message."""
        parts = [self.label]
        if len(rows):
            parts.append(f"{'row' if len(rows) == 1 else 'rows'} {some(rows)}")
        if column is not None:
            parts.append(f"column '{column}'")
        return ", ".join(parts)


def read_sheet(path: str | Path, label: str | None = None) -> Sheet:
    """Read the table in a file. Messages name it as ``label``, or else by its path."""
    return find_table(read_grid(Path(path), label or str(path)))


def find_table(grid: Grid) -> Sheet:
    """The first row with anything in it is the header, and the other such rows are the body."""
    filled = _filled_rows(grid.cells)
    if len(filled) < 2:
        what = "has a header but no rows of data" if len(filled) else "is empty"
        raise InputError(f"{grid.label}: the file {what}. Add the data, or remove the file.")
    top, rest = filled[0], filled[1:]
    width = int(grid.widths[top])
    header = {position: grid.cells.iat[top, position].strip() for position in range(width)}
    if width == 1 and any(mark in header[0] for mark in ";\t|"):
        raise InputError(
            f"{grid.label}, row {grid.cells.index[top]}: the columns are not separated by commas. "
            "Save it as comma-separated CSV, with points for decimals."
        )
    fits = grid.widths[rest] == width
    broken = rest[~fits]
    return Sheet(
        label=grid.label,
        header=header,
        header_row=int(grid.cells.index[top]),
        body=grid.cells.iloc[rest[fits], :width],
        problems=tuple(_ragged(grid, broken, width)),
        broken_rows=tuple(grid.cells.index[broken]),
    )


def _filled_rows(cells: pd.DataFrame) -> NDArray[np.intp]:
    """Positions of the rows with any text. Each column is read only for rows still in doubt."""
    empty = np.arange(len(cells))
    for position in cells.columns:
        texts = cells[position].to_numpy()[empty]
        empty = empty[np.array([not text.strip() for text in texts], dtype=bool)]
    return np.delete(np.arange(len(cells)), empty)


def _ragged(grid: Grid, broken: NDArray[np.intp], width: int) -> list[str]:
    """A missing or extra comma moves values into the wrong columns, so neither is forgiven."""
    problems = []
    for position in broken[:MOST_LISTED]:
        count = grid.widths[position]
        remedy = (
            "Remove any comma inside a number, and put text that holds a comma in quotes."
            if count > width
            else "Give it a cell for every column, even if blank."
        )
        problems.append(
            f"{grid.label}, row {grid.cells.index[position]}: has {count} "
            f"{'cell' if count == 1 else 'cells'}, but the header has {width}. {remedy}"
        )
    if len(broken) > MOST_LISTED:
        rows = some(grid.cells.index[broken[MOST_LISTED:]])
        problems.append(f"{grid.label}: more rows do not have {width} cells: {rows}.")
    return problems
