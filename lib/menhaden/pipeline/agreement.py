"""Whether a table and its rebuild agree, at the precision that fitted numbers really have."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import zip_longest
from math import isclose, isfinite, nan
from pathlib import Path

# Another processor or library moves the last digits, and an optimiser magnifies that: by up to
# 4 parts in a million in the bundled reports, and by 1e-8 in residuals near zero.
_RELATIVE, _NEAR_ZERO, _ROUNDING = 2e-5, 1e-7, 1e-9
TOLERANCE = f"1 part in {1 / _RELATIVE:,.0f} ({_NEAR_ZERO:.7f} near zero)"
_SENTENCE = re.compile(r"\S+ .*\.", re.DOTALL)
_FIGURES = re.compile(r"[-−]?\d+(?:[.,]\d+)*")


def gaps(old: Path, new: Path, other_release: bool = False) -> Iterator[str]:
    """The place and both values of each cell that differs.

    Another release may add columns and last rows, and reword a sentence around the same figures.
    It may word its checks anew, but as many must fail.
    """
    before, after = (list(csv.reader(io.StringIO(p.read_text("utf-8")))) for p in (old, new))
    if old.name == "report_parameters.csv":  # A later release lists more keys, at their defaults.
        by_key = {row[0]: row for row in after if row}
        after = [by_key.get(row[0], row) if row else row for row in before]
    if other_release and old.name == "report_checks.csv":
        before, after = (
            [["Failed checks", str(sum("✗ Failed" in row for row in x))]] for x in (before, after)
        )
    elif other_release and before and after and len(before[0]) == len({*before[0]} & {*after[0]}):
        kept = [after[0].index(name) for name in before[0]]
        after = [[row[at] for at in kept] for row in after[: len(before)]]
    floors = [_floor(column) for column in zip_longest(*before[1:], fillvalue="")]
    rows: Iterator[tuple[list[str], list[str]]] = zip_longest(before, after, fillvalue=[])
    for line, cells in enumerate(rows, start=1):
        for at, (was, now) in enumerate(zip_longest(*cells, fillvalue="")):
            if other_release and _reworded(was, now):
                continue
            if not _agree(was, now, floors[at] if at < len(floors) else 0):
                yield f"row {line}, column {at + 1} ({was or 'blank'}, now {now or 'blank'})"


def _agree(was: str, now: str, floor: float) -> bool:
    if was == now or (was.lstrip("-").isdigit() and now.lstrip("-").isdigit()):
        return was == now  # Counts are exact.
    return isclose(_number(was), _number(now), rel_tol=_RELATIVE, abs_tol=floor)


def _reworded(was: str, now: str) -> bool:
    sentences = all(map(_SENTENCE.fullmatch, (was, now)))
    return sentences and _FIGURES.findall(was) == _FIGURES.findall(now)


def _floor(column: tuple[str, ...]) -> float:
    """The gap that counts for nothing. A column of small numbers is judged on its own scale."""
    largest = max((abs(x) for x in map(_number, column) if isfinite(x)), default=0)
    return min(max(_RELATIVE * largest, _ROUNDING), _NEAR_ZERO)


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return nan
