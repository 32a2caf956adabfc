"""Reading numbers with a decimal point or comma, and with separators between thousands.

No single cell says whether 1,234 is more than a thousand, so the file decides as a whole.
"""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

UNSETTLED = "no other number settles it"
_SPACES = " \u00a0\u2009\u202f'\u2019"
_VOTERS = 2000  # From each column.
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands}{_SPACES}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    number = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+\u2212]?(?:{number})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_NOT_PLAIN = {mark: re.compile(rf"[^-+0-9eE{mark}]") for mark in _PATTERNS}


@dataclass(frozen=True)
class NumberStyle:
    """How a file writes its numbers.

    Attributes:
        mark: The decimal mark; None if nothing in the file shows which it is.
        points_are_decimal: Whether 1.234 cannot be thousands, as between commas.
    """

    mark: str | None = "."
    points_are_decimal: bool = True

    @classmethod
    def of(cls, columns: Iterable[Iterable[str]], *, points_are_decimal: bool) -> "NumberStyle":
        """The style that most of these columns' numbers show."""
        undecided = cls(None, points_are_decimal)
        votes = dict.fromkeys(_PATTERNS, 0)
        for column in columns:
            for text in islice((text for text in column if "." in text or "," in text), _VOTERS):
                marks = list(undecided._readings(text.strip()))
                if len(marks) == 1 or (marks and points_are_decimal):
                    votes[marks[0]] += 1
        if not any(votes.values()):
            return cls() if points_are_decimal else undecided
        return cls(max(votes, key=votes.__getitem__), points_are_decimal)

    def read(self, texts: Sequence[str]) -> NDArray[np.float64]:
        """The value of each text; NaN where it is not certainly a number."""
        values = self._plain(texts) or [self._value(text) for text in texts]
        return np.array(values, dtype=float)

    def fault(self, text: str) -> str:
        """Why a text was not read, and the remedy."""
        readings = self._readings(text)
        if not readings or not all(map(math.isfinite, readings.values())):
            if re.fullmatch(r"[-+]?[0-9.,]*[0-9][0-9.,]*", text):
                return "is not a number. Write it with one decimal mark, and no other separator."
            return "is not a number. Enter the number alone, with no unit or note."
        if self.mark is None:
            either = " or ".join(f"{value:.12g}" for value in sorted(readings.values()))
            return (
                f"could be {either}, and {UNSETTLED}. Save the file as CSV with "
                "commas between cells and no thousands separators, or as .xlsx with no numbers "
                "stored as text."
            )
        return (
            f"does not fit the file's other numbers, which have a decimal {_NAMES[self.mark]}. "
            "Write them all the same way."
        )

    def _plain(self, texts: Sequence[str]) -> list[float] | None:
        """The quick way, for a column with nothing but numbers and no separators."""
        if self.mark and not _NOT_PLAIN[self.mark].search("".join(texts)):
            with suppress(ValueError):
                return [float(text.replace(",", ".")) for text in texts]
        return None

    def _value(self, text: str) -> float:
        if self.mark:
            return self._reading(text, self.mark)
        values = set(self._readings(text).values())
        return values.pop() if len(values) == 1 else math.nan

    def _readings(self, text: str) -> dict[str, float]:
        values = {mark: self._reading(text, mark) for mark in _PATTERNS}
        return {mark: value for mark, value in values.items() if not math.isnan(value)}

    def _reading(self, text: str, mark: str) -> float:
        match = _PATTERNS[mark].fullmatch(text)
        if match is None:
            return math.nan
        if gap := match["gap"]:
            if gap == "." and self.points_are_decimal and "," not in text:
                return math.nan
            text = text.replace(gap, "")
        return float(text.replace(",", ".").replace("\u2212", "-"))


def is_numeral(text: str) -> bool:
    """Whether a text is a number in any style."""
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())
