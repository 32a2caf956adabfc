"""Lowestoft tuning files, which hold the surveys of an ICES assessment.

A title and 100 plus the number of surveys come first. Each survey then has a name; its first and
last year; two codes, and when in the year it starts and ends; its first and last age; and for each
year a row of the effort and the catch at each age.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.formats.imported import MOST_AGES, MOST_SOURCES, MOST_YEARS
from menhaden.inputs.hints import quoted

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?|NA")
_SHAPE = re.compile(
    r".*\n\s*(?:\"?[12][0-9][0-9]\b.*\n\s*|.*\n\s*(?=\"?[^\W\d]))\S.*\n[\s\"]*"
    r"[0-9]{4}[ \t\xa0,;\"]+[0-9]{4}\b"
)


@dataclass(frozen=True)
class Survey:
    """One survey.

    Attributes:
        index: Catch per effort, years by ages, NaN where missing. Age -1 is an index of biomass.
        spare_columns: Those past the last age, which the ICES programs also pass over.
    """

    name: str
    start: float
    end: float
    index: pd.DataFrame
    spare_columns: int


def fields_of(line: str) -> list[str]:
    """What comes before any comment, however a program or a spreadsheet has parted it."""
    return re.sub(r'[,;"]', " ", re.split(r"[#!]", line, maxsplit=1)[0]).split()


def has_decimal_comma(line: str) -> bool:
    """Whether a comma stands within a number, in a line whose numbers are parted otherwise."""
    data = re.split(r"[#!]", line, maxsplit=1)[0]
    return bool(re.search(r"[0-9],[0-9]", data) and re.search(r'[0-9][\s;"][\s;",]*[-0-9]', data))


def is_tuning(text: str) -> bool:
    """Whether a text begins as a tuning file does."""
    return _SHAPE.match(text[:2000]) is not None


def read_tuning(text: str, label: str) -> list[Survey]:
    """Every survey of a file."""
    lines, surveys = _Lines(text, label), list[Survey]()
    stated = re.match(r".*\n\s*1([0-9][0-9])\b", text)
    while lines.next_name():
        if len(surveys) == MOST_SOURCES:
            raise lines.refusal(f"this is past the limit of {MOST_SOURCES} surveys")
        surveys.append(_survey(lines))
    if not surveys:
        raise InputError(f"{label}: holds no survey. It may be cut short.")
    if stated and len(surveys) < (count := int(stated[1])):
        raise InputError(
            f"{label}, line 2: calls for {count} surveys, and the file has {len(surveys)}. It may "
            f"be cut short. If not, write {100 + len(surveys)} here."
        )
    return surveys


def _survey(lines: "_Lines") -> Survey:
    name = " ".join(lines.line.strip("#,;\"' \t").split())
    first, last = lines.numbers(2, f"the first and last year of {name}")[:2]
    if not (first in range(1000, 9000) and last - first in range(MOST_YEARS)):
        raise lines.refusal(f"give the first and then the last year of {name}, in four digits")
    start, end = lines.numbers(4, f"two codes, and when {name} starts and ends")[2:4]
    if not 0 <= start <= end <= 1:
        raise lines.refusal(f"give when {name} starts and ends as shares of the year, from 0 to 1")
    youngest, oldest = lines.numbers(2, f"the first and last age of {name}")[:2]
    if youngest < 0:
        youngest = oldest = -1
    elif not (youngest in range(MOST_AGES) and oldest in range(int(youngest), MOST_AGES)):
        raise lines.refusal(f"give the first and then the last age of {name}, or -1 for biomass")
    years, ages = range(int(first), int(last) + 1), range(int(youngest), int(oldest) + 1)
    rows = np.array([*_rows(lines, name, years, 1 + len(ages))])
    if rows.shape[1] > 1 + len(ages) and len(years) > 1 and (rows[:, 0] == years).all():
        rows = rows[:, 1:]
    effort, catch = rows[:, :1], rows[:, 1 : 1 + len(ages)]
    index = np.where(catch >= 0, catch, np.nan) / np.where(effort > 0, effort, np.nan)
    spare = rows.shape[1] - 1 - len(ages) - int((rows[:, -1] == years).all())
    return Survey(name, start, end, pd.DataFrame(index, years, ages), max(spare, 0))


def _rows(lines: "_Lines", name: str, years: range, least: int) -> Iterator[list[float]]:
    width = 0
    for year in years:
        row = lines.numbers(least, f"the effort and catch at each age of {name} in {year}")
        if width and len(row) != width:
            raise lines.refusal(
                f"has {len(row)} numbers, and the rows above have {width}. Write -1 for a missing "
                "value, and no thousands separators"
            )
        width = len(row)
        yield row


class _Lines:
    """The lines after the first two that are not empty."""

    def __init__(self, text: str, label: str) -> None:
        numbered = enumerate(text.split("\n")[2:], start=3)
        self._rest = ((at, line) for at, line in numbered if re.search(r'[^\s,;"]', line))
        self._label, self._at, self.line = label, 2, ""

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self._label}, line {self._at}: {problem}.")

    def next_name(self) -> bool:
        self._at, self.line = next(self._rest, (self._at, ""))
        words = fields_of(self.line)
        if words and all(map(_NUMBER.fullmatch, words)):
            raise self.refusal(
                "has numbers where a survey's name should be. Correct the last year of the survey "
                "above, or remove the row"
            )
        return bool(self.line)

    def numbers(self, least: int, what: str) -> list[float]:
        """The numbers that start the next line. Words may follow them."""
        self._at, self.line = next(self._rest, (self._at, ""))
        while self.line and not fields_of(self.line):  # A comment, where no name is due.
            self._at, self.line = next(self._rest, (self._at, ""))
        if not self.line:
            raise self.refusal(f"the file ends before {what}. It may be cut short")
        if has_decimal_comma(self.line):
            raise self.refusal("has a comma in a number. Use decimal points and no separators")
        words = fields_of(self.line)
        count = next((at for at, x in enumerate(words) if not _NUMBER.fullmatch(x)), len(words))
        if count < least:
            raise self.refusal(f"needs {least} numbers for {what}, not {quoted(self.line.strip())}")
        return [np.nan if x == "NA" else float(x) for x in words[:count]]
