"""Telling a table that lies on its side, with its headings down the first column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from menhaden.inputs.files.grid import HeaderScore
from menhaden.inputs.files.numerals import is_numeral
from menhaden.inputs.files.totals import TOTAL

_YEAR = re.compile(r"(?:1[89]|2[01])\d\d")

_Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Sideways:
    """Where such a table is among a file's rows.

    Attributes:
        rows: Its rows. The others are titles and notes.
        left: The column that has its headings.
        headings: One for each of its rows.
    """

    rows: range
    left: int
    headings: list[str]


def best_score(rows: _Rows, score: HeaderScore) -> int:
    """How many of the wanted headings a table has, either way up. Words alone are no table."""
    if not any(is_numeral(text.strip()) for row in rows for text in row):
        return min(max(map(score, rows), default=0), 1)
    turned = sideways(rows, score)
    return score(turned.headings) if turned else max(map(score, rows))


def sideways(rows: _Rows, score: HeaderScore) -> Sideways | None:
    """The table in these rows, none blank, if its headings leave no doubt that it is turned."""
    rows = [[text.strip() for text in row] for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    top = next(at for at, count in enumerate(filled) if 2 * count > max(filled))
    years = _has_years_across(rows[top])
    left = min(next(at for at, text in enumerate(row) if text) for row in rows[top : top + 2])
    firsts = [row[left] if left < len(row) else "" for row in rows]
    end = len(rows)
    while end > top + 1 and _is_note(firsts[end - 1], filled[end - 1], max(filled), score):
        end -= 1
    headings = firsts[top:end]
    if len(headings) < 2 or any(map(_YEAR.fullmatch, headings)):
        return None
    if years and score(["year"]) and not score(headings[:1]):
        headings[0] = "year"  # The corner may be blank, or name what runs down, such as 'age'.
    across = max(map(score, rows[:top] + rows[top + 1 :])) if years else max(1, *map(score, rows))
    if score(headings) <= across:
        return None
    # In a list of what each column means, words stand beside the headings.
    beside = [text for row in rows[top:end] for text in row[left + 1 :] if text]
    has_figures = 4 * sum(text[0].isdigit() and " " not in text for text in beside) > len(beside)
    return Sideways(range(top, end), left, headings) if has_figures else None


def _has_years_across(row: Sequence[str]) -> bool:
    texts = [text for text in row if text and not TOTAL.fullmatch(text)]
    texts = texts[1:] if texts and not is_numeral(texts[0]) else texts
    return len(texts) > 1 and all(map(_YEAR.fullmatch, texts))


def _is_note(first: str, filled: int, most: int, score: HeaderScore) -> bool:
    prose = ":" in first or len(first.split()) > 2
    is_heading = score(["year", first]) > score(["year"])
    return bool(first) and not is_heading and (filled == 1 or (prose and 2 * filled <= most))
