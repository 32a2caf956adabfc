"""A file's bytes, unzipped and within the limit, and its text in whatever encoding it was saved."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from io import BufferedIOBase, BufferedReader
from pathlib import Path

from menhaden.errors import InputError

MOST_BYTES = 500_000_000
SAVE_AGAIN = "Save it as 'CSV UTF-8' or as an .xlsx workbook."

# No Western word has such a run, so it is another alphabet, or a byte that Windows-1252 lacks.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_PIECE = 2**24
# UTF-32 comes first, as its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, label: str) -> str:
    """The text of a file, with "\\n" for every line end."""
    return as_utf8(read_bytes(path, label), label).decode()


def read_bytes(path: Path, label: str, most: int | None = None) -> bytes:
    """What a file holds, once any compression is undone. Reading stops once past ``most``."""
    pieces: list[bytes] = []
    try:
        check_size(path.stat().st_size, label)
        with path.open("rb") as file:
            stream = _unzipping(file)
            while piece := stream.read(_PIECE):
                pieces.append(piece)
                check_size(sum(map(len, pieces)), label, " once unzipped")
                if most and sum(map(len, pieces)) > most:
                    break
    except FileNotFoundError as error:
        raise InputError(f"{label}: there is no such file. Check the name and folder.") from error
    except (gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{label}: the compressed file is damaged or cut short. Copy or compress it again."
        ) from error
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror or error}).") from error
    return b"".join(pieces)


def _unzipping(file: BufferedReader) -> BufferedIOBase:
    """R may compress a file in any of these ways."""
    start = file.peek(10)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(file)
    return bz2.BZ2File(file) if re.match(rb"BZh\d1AY&SY", start) else file


def check_size(size: int, label: str, state: str = "") -> None:
    """Refuse a file of more than ``MOST_BYTES``."""
    if size > MOST_BYTES:
        raise InputError(
            f"{label}: holds more than the limit of {MOST_BYTES // 10**6} MB{state}. "
            "Remove the rows or columns that are not needed."
        )


def as_utf8(raw: bytes, label: str) -> bytes:
    """UTF-8 with no byte-order mark and one kind of line end."""
    if encoding := _wide_encoding(raw):
        try:
            raw = raw.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(
                f"{label}: this {encoding.upper()} text is damaged or cut short. {SAVE_AGAIN}"
            ) from error
    if b"\0" in raw:
        raise InputError(f"{label}: this is not a text file, or it is damaged. {SAVE_AGAIN}")
    # Files that were joined have a mark inside, and DOS programs end a file with Ctrl-Z.
    raw = raw.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    for line_end in (b"\r\r\n", b"\r\n", b"\r"):
        raw = raw.replace(line_end, b"\n")
    return raw if raw.isascii() else _from_code_page(raw, label)


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = raw[0:200:2], raw[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


def _from_code_page(raw: bytes, label: str) -> bytes:
    """UTF-8 as it is, and anything else as Windows-1252."""
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
    else:
        return raw
    # Read as either, a mix of the two would turn one place name into two.
    if not raw.decode(errors="ignore").isascii():
        raise InputError(
            f"{label}, row {row}: this row is not UTF-8, as other text in the file is. "
            f"Retype its accented letters. {SAVE_AGAIN}"
        )
    if foreign := _NOT_WESTERN.search(raw):
        row = raw.count(b"\n", 0, foreign.start()) + 1
        raise InputError(
            f"{label}, row {row}: this is not UTF-8, UTF-16 or Windows-1252 text. {SAVE_AGAIN}"
        )
    return raw.decode("cp1252").encode()
