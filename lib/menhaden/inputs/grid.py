"""From a file's bytes to a grid of text cells. Only this module knows about file formats."""

import csv
import gzip
import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import InputError

SUFFIXES = (".csv", ".csv.gz")
MOST_BYTES = 500_000_000
MOST_CELLS = 100_000_000


@dataclass(frozen=True)
class Grid:
    """A file's cells, uninterpreted.

    Attributes:
        label: How messages name the file.
        cells: Text, with "" for an empty cell. The index is the row number that a spreadsheet
            shows, from 1; columns count from 0.
        widths: How many cells each row really had, before short rows were padded.
    """

    label: str
    cells: pd.DataFrame
    widths: NDArray[np.int64]


def read_grid(path: Path, label: str) -> Grid:
    """Read a CSV file, gzipped or not."""
    return _split(_as_utf8(_read_bytes(path, label), label), label)


def _read_bytes(path: Path, label: str) -> bytes:
    try:
        with path.open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            raw = (gzip.GzipFile(fileobj=file) if zipped else file).read(MOST_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError(f"{label}: there is no such file. Check the name and folder.") from error
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(
            f"{label}: the gzip file is damaged. Copy or compress it again."
        ) from error
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}).") from error
    if len(raw) > MOST_BYTES:
        raise InputError(
            f"{label}: holds more than the limit of {MOST_BYTES // 10**6} MB. "
            "Remove the rows or columns that are not needed."
        )
    return raw


def _as_utf8(raw: bytes, label: str) -> bytes:
    """UTF-8 with no byte-order mark and one kind of line end."""
    remedy = "Save it as 'CSV UTF-8'."
    if b"\0" in raw:
        raise InputError(f"{label}: this is not a UTF-8 text file. {remedy}")
    raw = raw.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label}, row {row}: this is not UTF-8 text. {remedy}") from error
    return raw


def _split(text: bytes, label: str) -> Grid:
    # pandas is quick and shares repeated strings, but pads short rows and forgives stray quotes
    # without a word, so the standard reader measures the rows first.
    widths = _row_widths(text, label)
    if not widths.any():
        raise InputError(f"{label}: the file is empty. Give it a header row and rows of data.")
    if len(widths) * widths.max() > MOST_CELLS:
        raise InputError(
            f"{label}: has {len(widths):,} rows of up to {widths.max():,} cells, more than the "
            f"limit of {MOST_CELLS:,} cells. Remove the rows or columns that are not needed."
        )
    # A full-width first row, dropped below, tells pandas how many columns to expect.
    ruler = b",".join([b"x"] * int(widths.max())) + b"\n"
    try:
        cells = pd.read_csv(
            io.BytesIO(ruler + text),
            header=None,
            names=range(widths.max()),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        )
    except pd.errors.ParserError as error:
        raise InputError(f"{label}: this is not valid CSV. Save it as 'CSV UTF-8'.") from error
    return Grid(label, cells.iloc[1:], widths)


def _row_widths(text: bytes, label: str) -> NDArray[np.int64]:
    rows = csv.reader(io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline=""), strict=True)
    widths: list[int] = []
    try:
        widths.extend(map(len, rows))
    except csv.Error as error:
        raise InputError(
            f"{label}, row {len(widths) + 1}: this is not valid CSV ({error}). "
            "Look for a quotation mark that is not closed, or has text after it."
        ) from error
    return np.array(widths, dtype=np.int64)
