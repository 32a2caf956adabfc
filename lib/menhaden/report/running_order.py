"""The order of a page, which need not be its notebook's.

A tag on a Markdown cell moves the section that its first heading opens: ``decision`` to the front,
``status`` next, and ``appendix`` to the back. Long tables and lines for the analyst go to the
appendix by themselves.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from menhaden.report.templating import part

APPENDIX = "appendix"
PLACES = ("decision", "status", "", APPENDIX)
# The roles that end the appendix, in order, each with its heading.
_GATHERED = {"long-table": "Long tables", "absent": "Not shown, for want of data", "closing": ""}
_HEADING = re.compile(r"<h([1-3])>")
_LABEL = re.compile(r'(<b>|"CSV of |<summary>Show )(Figure|Table) \d+')
_CAPTION = re.compile(r'<span id="(.+?)-caption"><b>(.+?)\.</b>(.*?)</span>\s*<[a/]', re.DOTALL)


@dataclass(eq=False)
class Piece:
    """A cell's prose, its code (whose role is "code") or one of its outputs."""

    html: str
    role: str = ""
    place: str = ""


def arrange(pieces: Iterable[Piece]) -> list[Piece]:
    """Put pieces in the page's order, and number figures and tables in that order."""
    ordered = sorted(_placed(pieces), key=lambda piece: PLACES.index(piece.place))
    page, back, pointers = [], {role: list[Piece]() for role in _GATHERED}, {}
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
    _number(page)
    for table, pointer in pointers.items():
        if caption := _CAPTION.search(table.html):
            pointer.html = part("pointer", id=caption[1], label=caption[2], html=caption[3])
    return page


def _placed(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Give each piece its section's place. A subsection that is moved becomes a section."""
    of_section = of_subsection = ""
    for piece in pieces:
        tag = piece.place
        for html in re.split(r"(?=<h[1-3]>)", piece.html) if piece.role != "code" else [piece.html]:
            if piece.role != "code" and (heading := _HEADING.match(html)):
                if heading[1] != "3":
                    of_section = tag
                of_subsection, tag = tag or of_section, ""
                if of_subsection != of_section:
                    html = html.replace("h3>", "h2>", 2)
            if html.strip():
                yield Piece(html, piece.role, of_subsection)


def _number(page: list[Piece]) -> None:
    counts = Counter[str]()
    for piece in page:
        if (
            piece.role != "code"
            and (label := _LABEL.search(piece.html))
            and "<figure" in piece.html
        ):
            series = f"{label[2]} {'A' * (piece.place == APPENDIX)}"
            counts[series] += 1
            piece.html = _LABEL.sub(rf"\g<1>{series}{counts[series]}", piece.html)
