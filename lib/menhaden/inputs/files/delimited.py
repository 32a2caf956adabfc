"""From text with commas, semicolons, tabs or bars between its cells to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError
from menhaden.inputs.files.grid import TOP_ROWS, Grid, HeaderScore, check_shape
from menhaden.inputs.files.text_file import SAVE_AGAIN

_SEPARATORS = "\t;,|"  # In a tie the earlier wins, as commas also occur within numbers.
_DECLARED = re.compile(rb'"?sep=([\t;,|])"?[\t;,|]*(?=\n)', re.IGNORECASE)


def split_text(text: bytes, label: str, score: HeaderScore) -> Grid:
    """The cells of UTF-8 text."""
    check_shape(text.count(b"\n"), 1, label)
    if declared := _DECLARED.match(text):
        separator, text = declared[1].decode(), text[declared.end() :]
    else:
        separator = _separator(text, score)
    # pandas is quick and shares repeated strings, but pads short rows and forgives stray quotes
    # without a word, so the standard reader measures the rows first.
    widths = _row_widths(text, separator, label)
    width = int(widths.max(initial=1))
    check_shape(len(widths), width, label)
    # A full-width first row, dropped below, tells pandas how many columns to expect.
    ruler = separator.join("x" * width).encode() + b"\n"
    try:
        cells = pd.read_csv(
            io.BytesIO(ruler + text),
            sep=separator,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise InputError(f"{label}: this is not valid CSV. {SAVE_AGAIN}") from error
    return Grid(label, cells.iloc[1:], widths, separator, points_are_decimal=separator == ",")


def _rows(text: bytes, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: bytes, score: HeaderScore) -> str:
    """The one that shows the most wanted headings, and then the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, bool]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(filter(any, _rows(text, separator, strict=False)), TOP_ROWS))
        even = max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
        return max(map(score, rows), default=0), even, not even and separator == ","

    return max(_SEPARATORS, key=merit)


def _row_widths(text: bytes, separator: str, label: str) -> NDArray[np.int64]:
    widths: list[int] = []
    try:
        widths.extend(map(len, _rows(text, separator, strict=True)))
    except csv.Error as error:
        raise InputError(
            f"{label}, row {len(widths) + 1}: this is not valid CSV ({error}). "
            "Look for a quotation mark that is not closed, or has text after it."
        ) from error
    return np.array(widths, dtype=np.int64)
