"""The order of a page, which need not be its notebook's.

A tag on a Markdown cell moves the section that its first heading opens: ``decision`` to the front,
``status`` next, and ``appendix`` to the back. Long tables and lines for the analyst go to the
appendix by themselves.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from menhaden.report.caption import Caption
from menhaden.report.templating import part

APPENDIX = "appendix"
_OPENING = "opening"  # whatever comes before the first section
PLACES = (_OPENING, "decision", "status", "", APPENDIX)
# The roles that end the appendix, in order, each with its heading.
_GATHERED = {"long-table": "Long tables", "absent": "Not shown, for want of data", "closing": ""}
_HEADING = re.compile(r"<h([1-3])>")


@dataclass(eq=False)
class Piece:
    """A cell's "prose" or "code", or one of its outputs under the role that it was shown with.

    A figure or a table has its ``caption``.
    """

    html: str
    role: str = ""
    place: str = ""
    caption: Caption | None = None


def arrange(pieces: Iterable[Piece]) -> list[Piece]:
    """Put pieces in the page's order, and number figures and tables in that order."""
    ordered = sorted(_placed(pieces), key=lambda piece: PLACES.index(piece.place))
    page, back = [], {role: list[Piece]() for role in _GATHERED}
    pointers: dict[Piece, Piece] = {}
    for piece in ordered:
        if piece.role == "long-table" and piece.place == APPENDIX:
            page.append(piece)
        elif piece.role in back:
            if piece.role == "long-table":
                page.append(pointers.setdefault(piece, Piece("", place=piece.place)))
            piece.place = APPENDIX
            back[piece.role].append(piece)
        else:
            page.append(piece)
    for role, heading in _GATHERED.items():
        if heading and back[role]:
            page.append(Piece(f"<h2>{heading}</h2>", place=APPENDIX))
        page += back[role]
    for heading_alone in _bare_headings(page):
        page.remove(heading_alone)
    _number(page)
    for table, pointer in pointers.items():
        pointer.html = part("pointer", caption=table.caption)
    return page


def _placed(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Give each piece its section's place. A subsection that is moved becomes a section."""
    of_section = of_subsection = _OPENING
    for piece in pieces:
        tag = piece.place
        # An output is wrapped in one element, so it can only move whole.
        for html in (
            re.split(r"(?=<h[1-3]>)", piece.html) if piece.role == "prose" else [piece.html]
        ):
            if (level := _level(Piece(html, piece.role))) and (level, of_section) != (1, _OPENING):
                if level < 3:
                    of_section = tag
                of_subsection, tag = tag or of_section, ""
                if of_subsection != of_section:
                    html = html.replace("h3>", "h2>", 2)
            if html.strip():
                yield replace(piece, html=html, place=of_subsection)


def _level(piece: Piece) -> int:
    """That of a piece's first heading, or 0."""
    heading = piece.role != "code" and _HEADING.search(piece.html)
    return int(heading[1]) if heading else 0


def _bare_headings(page: list[Piece]) -> list[Piece]:
    """Headings with nothing under them, as when a section's only line went to the appendix."""
    shown = [piece for piece in page if piece.role != "code"]
    return [
        piece
        for piece, after in pairwise(shown)
        if re.fullmatch(r"<h([23])>.*</h\1>\s*", piece.html) and 0 < _level(after) <= _level(piece)
    ]


def _number(page: list[Piece]) -> None:
    counts = Counter[tuple[str, str]]()
    for piece in page:
        if old := piece.caption:
            prefix = "A" * (piece.place == APPENDIX)
            counts[old.kind, prefix] += 1
            piece.caption = new = replace(old, number=f"{prefix}{counts[old.kind, prefix]}")
            piece.html = piece.html.replace(part("label", caption=old), part("label", caption=new))
