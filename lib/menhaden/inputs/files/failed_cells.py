"""Keeping a workbook's failed cells in sight.

calamine gives a blank for an error such as #REF!, and for a formula with no saved value. A blank
may mean "not known", so these cells are first rewritten as text, which the table's checks refuse.
"""

import io
import math
import re
import struct
import zipfile
from collections.abc import Iterator
from itertools import chain

from menhaden.errors import InputError
from menhaden.inputs.files.grid import MOST_CELLS, check_shape
from menhaden.inputs.files.text_file import SAVE_AGAIN, check_size

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLOCK_BYTES = 2**16

# Office Open XML (ECMA-376, part 1, section 18.3).
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_PREFIX = re.compile(rb"<(\w+:)sheetData")
_FORMULA = re.compile(
    rb"<c(?P<cell>(?: [^<>]*)?)>\s*<f(?: [^<>]*)?(?:/>|>(?P<formula>[^<]*)</f>)\s*"
    rb"(?:<v\s*/>|<v>(?P<value>0?)</v>)?\s*</c>"
)
_FORMULA_TAG = re.compile(rb"(?:^|[<:])f")  # Its < may have ended the block before.
_TYPE = re.compile(rb""" t=["'](\w+)["']""")
_DECLARED = re.compile(rb'<dimension ref="\w+:([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'<c (?:[^<>]* )?r="([A-Z]+)(\d+)"[^<>]*(?<!/)>(?!</c>)')
# OpenDocument.
_ODS_ERROR = re.compile(
    rb' (?:office:string-value=""|calcext:value-type="error")(?=[^<>]*><text:p>)'
)
_ODS_UNSAVED = re.compile(
    rb"<table:table-cell(?![^<>]*office:value-type)([^<>]* table:formula=[^<>]*?)"
    rb"(?:/>|></table:table-cell>)"
)
# The Formula and BoolErr records of [MS-XLS], with any error but #N/A.
_XLS_FORMULA = re.compile(rb"(\x06\x00.{8})\x02.[\x00\x07\x0f\x17\x1d\x24].{3}\xff\xff", re.DOTALL)
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})[\x00\x07\x0f\x17\x1d\x24]\x01", re.DOTALL)


def with_failures_shown(raw: bytes, label: str) -> bytes:
    """The workbook, within the limits of size, with text in place of each failed cell."""
    if raw.startswith(OLD_EXCEL):
        # Its records cannot grow, so an error becomes infinity or TRUE, which no column takes.
        raw = _XLS_FORMULA.sub(lambda match: match[1] + struct.pack("<d", math.inf), raw)
        return _XLS_ERROR.sub(lambda match: match[1] + b"\x01\x00", raw)
    with zipfile.ZipFile(io.BytesIO(raw)) as source:
        parts, changed = _parts(source, label), {}
        if "xl/workbook.bin" in parts:
            raise InputError(f"{label}: this is a binary .xlsb workbook. {SAVE_AGAIN}")
        zeros_stand_in = bool(_NOT_CALCULATED.search(parts.get("xl/workbook.xml", b"")))
        for name, part in parts.items():
            if name == "content.xml":
                changed[name] = _ods(part)
            elif name.startswith("xl/") and b"sheetData" in part:
                changed[name] = _xlsx(part, label, zeros_stand_in=zeros_stand_in)
        if changed.items() <= parts.items():
            return raw
        unzipped = io.BytesIO()
        with zipfile.ZipFile(unzipped, "w") as copy:
            for name in dict.fromkeys(source.namelist()):
                copy.writestr(name, changed.get(name) or source.read(name))
    return unzipped.getvalue()


def _parts(source: zipfile.ZipFile, label: str) -> dict[str, bytes]:
    """All but the sheets that need no change, which may be large and are not kept."""
    check_size(sum(part.file_size for part in source.infolist()), label, " once unzipped")
    parts = {}
    for part in source.infolist():
        part.file_size += 1  # zipfile stops at the declared size, where calamine would read on.
        if not _is_sound_sheet(_blocks(source, part)):
            whole = io.BytesIO()
            whole.writelines(_blocks(source, part))  # ``join`` would take twice the memory.
            parts[part.filename] = whole.getvalue()
    return parts


def _blocks(source: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    with source.open(part) as zipped:
        yield from iter(lambda: zipped.read(_BLOCK_BYTES), b"")
        if zipped.tell() == part.file_size:
            raise zipfile.BadZipFile(f"{part.filename} is longer than it declares.")


def _is_sound_sheet(blocks: Iterator[bytes]) -> bool:
    """Every error has a # and every formula an f, and one byte is found far sooner than several."""
    top = next(blocks, b"")
    return _declares_its_extent(top) and not any(
        b"#" in block or (b"f" in block and _FORMULA_TAG.search(block))
        for block in chain([top], blocks)
    )


def _ods(xml: bytes) -> bytes:
    unsaved = rb'<table:table-cell\1 office:value-type="string" office:string-value="=..."/>'
    return _ODS_UNSAVED.sub(unsaved, _ODS_ERROR.sub(b"", xml))


def _xlsx(xml: bytes, label: str, *, zeros_stand_in: bool) -> bytes:
    """Programs that cannot calculate save nothing for a formula, or 0 and a flag on the file."""

    def shown(match: re.Match[bytes]) -> bytes:
        if _TYPE.findall(match["cell"]) not in ([], [b"n"]) or (
            match["value"] and not zeros_stand_in
        ):
            return match[0]
        cell = _TYPE.sub(b"", match["cell"])
        return b'<c%s t="str"><v>=%s</v></c>' % (cell, match["formula"] or b"...")

    if prefix := _PREFIX.search(xml, 0, xml.find(b"sheetData") + len(b"sheetData")):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if not _declares_its_extent(xml):
        _check_extent(xml, label)
    xml = xml.replace(b" t='e'", b' t="e"').replace(b' t="e"', b' t="str"')
    return _FORMULA.sub(shown, xml) if b"<f" in xml else xml


def _declares_its_extent(xml: bytes) -> bool:
    """And one within the limit."""
    declared = _DECLARED.search(xml, 0, 4096)
    return declared is not None and _column_number(declared[1]) * int(declared[2]) <= MOST_CELLS


def _check_extent(xml: bytes, label: str) -> None:
    """calamine takes memory for every cell up to the furthest that has a value."""
    rows, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    check_shape(rows, max(map(_column_number, letters), default=0), label)


def _column_number(letters: bytes) -> int:
    return sum(26**place * (letter - 64) for place, letter in enumerate(reversed(letters)))
