"""From an .xlsx, .xls or .ods workbook to a grid."""

import io
import re
from collections.abc import Iterator, Mapping
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineSheet, PasswordError, SheetVisibleEnum, load_workbook

from menhaden.errors import InputError
from menhaden.inputs.files.failed_cells import OLD_EXCEL, ZIP, with_failures_shown
from menhaden.inputs.files.grid import TOP_ROWS, Grid, HeaderScore, check_shape, grid_of
from menhaden.inputs.files.sideways import best_score
from menhaden.inputs.files.text_file import SAVE_AGAIN
from menhaden.inputs.hints import quoted
from menhaden.words import listing

_LONGEST_TITLE = 31  # That Excel allows a sheet.
_BLOCK_ROWS = 50_000


def is_workbook(raw: bytes) -> bool:
    """Whether a file begins as a workbook does, whatever it is called."""
    return raw.startswith((ZIP, OLD_EXCEL))


def read_workbook(raw: bytes, label: str, name: str, score: HeaderScore, needed: int) -> Grid:
    """The cells of the sheet that holds a table with ``needed`` headings or more.

    Where several might, it is the one called ``name``. A formula gives its saved value or, if it
    has none, its own text.
    """
    sheets, several = _visible_sheets(raw, label)
    if not sheets:
        raise InputError(f"{label}: the file is empty. Give it a header row and rows of data.")
    title = next(iter(sheets))
    if len(sheets) > 1:
        scores = {title: best_score(_top(sheet), score) for title, sheet in sheets.items()}
        title = _choose(scores, label, name[:_LONGEST_TITLE], needed)
    label = f"{label}, sheet {quoted(title)}" if several else label
    return grid_of(_blocks(sheets[title]), label)


def _visible_sheets(raw: bytes, label: str) -> tuple[dict[str, CalamineSheet], bool]:
    """Those that are not empty, by title, and whether the workbook has more than one sheet."""
    try:
        book = load_workbook(io.BytesIO(with_failures_shown(raw, label)))
        titles = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets = {title: book.get_sheet_by_name(title) for title in titles}
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise InputError(f"{label}: has a password. Save a copy without one.") from error
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError(
            f"{label}: this is not a workbook, or it is damaged or cut short, or has a password. "
            f"Copy it again. {SAVE_AGAIN}"
        ) from error
    filled = {title: sheet for title, sheet in sheets.items() if sheet.end}
    for sheet in filled.values():
        check_shape(sheet.total_height + 1, sheet.total_width + 1, label)
    return filled, len(book.sheet_names) > 1


def _blocks(sheet: CalamineSheet) -> Iterator[NDArray[np.object_]]:
    """From A1 on. Each block's values are let go before the next are made, which saves time."""
    rows, height, width = sheet.iter_rows(), sheet.total_height + 1, sheet.total_width + 1
    for start in range(0, height, _BLOCK_ROWS):
        cells = np.fromiter(chain.from_iterable(islice(rows, _BLOCK_ROWS)), object)
        cells = cells.reshape(min(_BLOCK_ROWS, height - start), -1)
        yield np.hstack([np.full((len(cells), width - cells.shape[1]), "", dtype=object), cells])


def _top(sheet: CalamineSheet) -> list[list[str]]:
    cells = grid_of([np.array(sheet.to_python(nrows=TOP_ROWS), object)], "").cells
    return [row for row in cells.to_numpy().tolist() if any(map(str.strip, row))]


def _choose(scores: Mapping[str, int], label: str, name: str, needed: int) -> str:
    """Another version of the table may lack optional columns, or have a heading mistyped."""
    best = max(scores.values())
    likely = [title for title, score in scores.items() if score >= needed or 2 * score > best]
    named = [
        t for t, score in scores.items() if _letters(t) == _letters(name) and score >= bool(best)
    ]
    if len(titles := named or likely or list(scores)) > 1:
        raise InputError(
            f"{label}: the table could be on sheet {listing(map(quoted, titles), 'or', most=8)}. "
            f"Name the right sheet '{name}', or remove the others."
        )
    return titles[0]


def _letters(title: str) -> str:
    return re.sub(r"[\s_-]+", "", title).casefold()
