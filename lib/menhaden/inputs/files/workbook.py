"""From an .xlsx workbook to a grid."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from itertools import islice, repeat
from sys import intern
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.grid import TOP_ROWS, Grid, HeaderScore, check_shape
from menhaden.inputs.files.text_file import SAVE_AGAIN, check_size
from menhaden.inputs.hints import quoted
from menhaden.words import listing

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"[<:]f[ >/]")
_THOUSANDS_OR_DECIMAL = re.compile(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def is_workbook(raw: bytes) -> bool:
    """Whether a file begins as a workbook does, whatever it is called."""
    return raw.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(raw: bytes, label: str, name: str, score: HeaderScore) -> Grid:
    """The cells of the sheet that holds the table.

    Where several might, it is the one called ``name``. A formula gives its saved value or, if it
    has none, its own text.
    """
    if raw.startswith(_OLD_EXCEL):
        raise InputError(f"{label}: this is an old .xls workbook, or has a password. {SAVE_AGAIN}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and charts, which are not read.
            return _read(raw, label, name, score)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part happens to raise.
        raise InputError(
            f"{label}: this is not an .xlsx workbook, or it is damaged or cut short. "
            "Copy it again, or open it and save it as .xlsx."
        ) from error


def _read(raw: bytes, label: str, name: str, score: HeaderScore) -> Grid:
    from openpyxl import load_workbook  # Slow to import, and most files are text.

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        # zipfile gives no more of a part than the size that is declared for it.
        check_size(sum(part.file_size for part in archive.infolist()), label, " once unzipped")
        has_formulas = _holds(archive, "xl/worksheets/", _FORMULA)
        zeros_stand_in = has_formulas and _holds(archive, "xl/workbook.xml", _NOT_CALCULATED)

    def opened(*, values: bool) -> Any:
        return load_workbook(io.BytesIO(raw), read_only=True, data_only=values, keep_links=False)

    book = opened(values=True)
    formulas = opened(values=False) if has_formulas else None
    in_doubt = set()  # Sheets where a number such as 1.234 is stored as text.

    def rows(title: str) -> Iterator[list[str]]:
        written = _cells(formulas[title]) if formulas else repeat(())
        width = 0
        for count, (row, own) in enumerate(zip(_cells(book[title]), written, strict=False), 1):
            texts = [_text(cell.value) for cell in row]
            if any(_THOUSANDS_OR_DECIMAL.fullmatch(c.value) for c in row if type(c.value) is str):
                in_doubt.add(title)
            for at, cell in enumerate(own):
                if cell.data_type == "f" and _is_unsaved(row[at], zeros_stand_in):
                    texts[at] = cell.value if isinstance(cell.value, str) else "=..."
            while texts and not texts[-1]:
                texts.pop()
            width = max(width, len(texts))
            check_shape(count, width, label)
            yield texts

    titles = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tops = {title: list(islice(filter(None, rows(title)), TOP_ROWS)) for title in titles}
    title = _choose({title: top for title, top in tops.items() if top}, label, name, score)
    cells = pd.DataFrame(list(rows(title)), dtype=object).fillna("")
    cells.index += 1
    if len(book.worksheets) > 1:
        label = f"{label}, sheet {quoted(title)}"
    widths = np.full(len(cells), cells.shape[1])
    return Grid(label, cells, widths, separator=None, points_are_decimal=title not in in_doubt)


def _choose(tops: dict[str, list[list[str]]], label: str, name: str, score: HeaderScore) -> str:
    if not tops:
        raise InputError(f"{label}: the file is empty. Give it a header row and rows of data.")
    likely = [title for title, top in tops.items() if any(map(score, top))] or list(tops)
    named = [title for title in likely if title.strip().casefold() == name[:31].casefold()]
    if len(likely) > 1 and not named:
        raise InputError(
            f"{label}: the table could be on sheet {listing(map(quoted, likely), 'or', most=8)}. "
            f"Name the right sheet '{name[:31]}', or remove the others."
        )
    return (named or likely)[0]


def _holds(archive: zipfile.ZipFile, prefix: str, pattern: re.Pattern[bytes]) -> bool:
    for part in archive.namelist():
        if part.startswith(prefix):
            with archive.open(part) as stream:
                tail = b""
                while piece := stream.read(2**20):
                    if pattern.search(tail + piece):
                        return True
                    tail = piece[-32:]
    return False


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the table.
    yield from sheet.iter_rows()


def _is_unsaved(cell: Any, zeros_stand_in: bool) -> bool:
    """Programs that cannot calculate save nothing for a formula, or 0 and a flag on the file."""
    return cell.data_type == "n" and (cell.value is None or (zeros_stand_in and cell.value == 0))


def _text(value: object) -> str:
    if isinstance(value, datetime):
        value = str(value).removesuffix(" 00:00:00")
    elif isinstance(value, bool):
        value = str(value).upper()
    elif isinstance(value, float):
        value = str(value).removesuffix(".0")
    return "" if value is None else intern(str(value))
