"""Lowestoft VPA files, the text format of the ICES assessment programs.

Five lines come first: a title; the sex and the kind of file; the first and last year; the first
and last age; and the layout of the numbers that follow. -1 or NA is a missing value.
SAM passes over the second line, so it may hold anything.
"""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.numerals import NumberStyle
from menhaden.inputs.files.text_file import read_text
from menhaden.inputs.formats.lowestoft_tuning import fields_of, has_decimal_comma, is_tuning
from menhaden.inputs.hints import quoted
from menhaden.words import listing

MISSING = -1
_MOST_LISTED = 25
_OLDEST = 200
_LAYOUTS = {
    1: "a row for each year",
    2: "one row for all years",
    3: "one number for all years and ages",
    5: "one number for each year",
}
_HEAD = (
    (2, "the first and last year, such as '1955 2000'"),
    (2, "the first and last age, such as '0 6'"),
    (1, "the layout, such as '1'"),
)
_PLUS_GROUP = re.compile(r"\(?\b(?:with|no) plus[- ]?group\)?", re.IGNORECASE)
_SHAPE = re.compile(
    r"[0-9]{4} [0-9]{4}\b.*\n[0-9]{1,3} [0-9]{1,3}\b.*\n[0-9](?: [^0-9].*)?\n",
)
_NOT_KNOWN = ("NA", "NaN")


def is_lowestoft(text: str) -> bool:
    """Whether a text begins as a Lowestoft file does."""
    head = islice(_numbered(text[:5000].split("\n")), 3)
    return _SHAPE.match("".join(" ".join(fields_of(x)) + "\n" for _, x in head)) is not None


def kind_of(text: str) -> int | None:
    """The kind of file, if its second line gives one."""
    found = re.match(r"[0-9]+ ([0-9]{1,4})\b", " ".join(fields_of([*text.split("\n", 2), ""][1])))
    return int(found[1]) if found else None


def read_lowestoft(path: str | Path, *, label: str | None = None) -> pd.DataFrame:
    """Read a Lowestoft VPA file of catch, weight, maturity or mortality at age, or of landings.

    Args:
        path: The file, gzipped or not.
        label: How messages name the file; by default, its path.

    Returns:
        Floats in the file's units, NaN where it has -1 or NA, with index ``year`` and integer
        columns named ``age``. A row or number given once is repeated. A file of one number a year
        has the one column ``"all"``. ``attrs`` holds the ``title``, and any ``kind`` from line 2.

    Raises:
        InputError: With every problem found, each naming the file, line and remedy.
    """
    label = label or str(path)
    return parse_lowestoft(read_text(Path(path), label), label)


def parse_lowestoft(text: str, label: str, *, loosely: bool = False) -> pd.DataFrame:
    """``loosely`` reads as SAM and FLR do: any number below zero is missing, and the rows may run
    past the last age. ``attrs["spare"]`` then says by how many columns."""
    if is_tuning(text):
        raise InputError(
            f"{label}: is a tuning file, which holds surveys. Read it with the rest of its folder: "
            "menhaden import FOLDER --name NAME"
        )
    lines = [*_numbered(text.split("\n"))]
    years, ages, layout = _head(lines, label)
    columns = ["all"] if layout == 5 else list(ages)
    shape = (len(years) if layout in (1, 5) else 1, len(ages) if layout in (1, 2) else 1)
    widths = {len(fields_of(line)) for _, line in lines[3:]}
    spare = max(widths.pop() - shape[1], 0) if loosely and len(widths) == 1 else 0
    values = _values(lines[3:], (shape[0], shape[1] + spare), label, loosely)
    if spare and np.array_equal(values[:, 0], years):
        values, spare = values[:, 1:], spare - 1
    table = pd.DataFrame(
        np.broadcast_to(values[:, : shape[1]], (len(years), len(columns))).copy(),
        index=pd.Index(list(years), name="year"),
        columns=pd.Index(columns, name="age"),
    )
    title = text.partition("\n")[0].strip(" \t,;")
    table.attrs.update(title=title, kind=kind_of(text), **({"spare": spare} if spare else {}))
    return table


def write_lowestoft(
    table: pd.DataFrame,
    path: str | Path,
    *,
    title: str | None = None,
    units: str | None = None,
    kind: int | None = None,
) -> None:
    """Write a table of years by ages as a Lowestoft VPA file, replacing any file at ``path``.

    Numbers are written as they are, at full precision, and NaN as -1.

    Args:
        table: As ``read_catch_at_age`` or ``read_lowestoft`` gives it.
        path: Where to write.
        title: The first line; by default the table's own title, or else the file's name.
        units: Such as "millions", added to the title so that a reader need not guess them.
        kind: The second number of line 2, such as 2 for catch at age or 3 for its weights; by
            default the table's own, or else 2.

    Raises:
        InputError: If the years or ages have gaps, or a value is negative or infinite.
    """
    by_year = list(table.columns) == ["all"]
    years = _span(table.index, "years", range(1000, 10_000))
    ages = "0 0" if by_year else _span(table.columns, "ages", range(_OLDEST + 1))
    try:
        values = table.sort_index().sort_index(axis="columns").to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"table must hold only numbers ({error}).") from error
    if (values < 0).any() or np.isinf(values).any():
        raise InputError("table has a negative or infinite value. Use NaN for a missing one.")
    title = title or table.attrs.get("title") or Path(path).stem
    if units:
        title = re.sub(r"\(units\s*:[^)]*\)", "", title) + f" (units : {units})"
    if (plus := table.attrs.get("plus_group")) is not None:
        title = _PLUS_GROUP.sub("", title) + f" ({'with' if plus else 'no'} plus group)"
    head = [" ".join(title.split()), f"1 {kind or table.attrs.get('kind') or 2}", years, ages]
    rows = [
        " ".join(repr(value).removesuffix(".0") for value in row)
        for row in np.where(np.isnan(values), MISSING, values).tolist()
    ]
    text = "\n".join([*head, "5" if by_year else "1", *rows, ""])
    Path(path).write_text(text, encoding="utf-8")


def has_plus_group(description: str) -> bool:
    """The format has no field for it. By custom the oldest age is a group, unless this says not."""
    return re.search(r"\bno plus[- ]?group", description, re.IGNORECASE) is None


def _span(labels: pd.Index, what: str, allowed: range) -> str:
    whole = len(labels) > 0 and all(label in allowed for label in labels)
    if not whole or sorted(labels) != list(range(int(min(labels)), int(max(labels)) + 1)):
        raise InputError(
            f"table's {what} must be whole numbers from {allowed[0]} to {allowed[-1]} with no gap "
            f"or repeat, not {listing(map(repr, labels), most=8)}."
        )
    return f"{int(min(labels))} {int(max(labels))}"


def _numbered(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines after the first two that hold more than a comment, each with its number."""
    return ((at, line) for at, line in enumerate(lines[2:], start=3) if fields_of(line))


def _head(lines: list[tuple[int, str]], label: str) -> tuple[range, range, int]:
    numbers: list[int] = []
    for at, (count, meaning) in enumerate(_HEAD):
        number, line = lines[at] if at < len(lines) else (at + 3, "")
        fields = fields_of(line)[:count]
        if len(fields) < count or not all(re.fullmatch(r"[0-9]{1,4}", text) for text in fields):
            raise InputError(
                f"{label}, line {number}: a Lowestoft file gives {meaning} here, "
                f"not {quoted(line.strip())}. Correct it."
            )
        numbers += map(int, fields)
    first_year, last_year, youngest, oldest, layout = numbers
    layouts = listing([f"{code} ({meaning})" for code, meaning in _LAYOUTS.items()], "or")
    rules = {
        "line 3: give the first and then the last year, in four digits.": (
            1000 <= first_year <= last_year
        ),
        f"line 4: give the first and then the last age, up to {_OLDEST}.": (
            youngest <= oldest <= _OLDEST
        ),
        f"line 5: the layout must be {layouts}, not {layout}.": layout in _LAYOUTS,
    }
    if problems := [f"{label}, {fault}" for fault, holds in rules.items() if not holds]:
        raise InputError(*problems)
    return range(first_year, last_year + 1), range(youngest, oldest + 1), layout


def _values(
    lines: list[tuple[int, str]], shape: tuple[int, int], label: str, loosely: bool
) -> np.ndarray:
    """The rows of numbers. Each starts a line, and may run on over several."""
    rows: list[list[float]] = []
    problems = []
    start = 0
    for number, line in lines:
        if loosely and has_decimal_comma(line):
            raise InputError(
                f"{label}, line {number}: has a comma in a number. Use decimal points."
            )
        fields = [str(MISSING) if x in _NOT_KNOWN else x for x in fields_of(line)]
        if not rows or len(rows[-1]) == shape[1]:
            rows.append([])
            start = number
        values = NumberStyle().read(fields)
        values[(values < 0) & loosely] = MISSING
        problems += [
            f"{label}, line {number}, column {at + 1}: {quoted(fields[at])} is not a number of "
            f"zero or more. Correct it, or write {MISSING} if it is not known."
            for at in np.flatnonzero(~np.isfinite(values) | ((values < 0) & (values != MISSING)))
        ]
        if len(rows) > shape[0] or len(rows[-1]) + len(values) > shape[1]:
            rows[-1] = rows[-1] or list(values)
            break
        rows[-1] += list(values)
    if len(rows) > shape[0]:
        problems.append(
            f"{label}, line {start}: this is past the {shape[0]} rows that lines 3 and 5 call for. "
            "Correct the last year in line 3, or remove the line."
        )
    elif rows and len(rows[-1]) != shape[1]:
        problems.append(
            f"{label}, line {start}: has {len(rows[-1])} numbers, where lines 4 and 5 call for "
            f"{shape[1]}. Give one for each age, with decimal points and no thousands separators."
        )
    elif len(rows) < shape[0]:
        problems.append(
            f"{label}: has {len(rows)} rows of numbers, where lines 3 and 5 call for {shape[0]}. "
            "The file may be cut short. Add the rows, or correct the years in line 3."
        )
    if problems:
        raise InputError(*problems[:-1][:_MOST_LISTED], problems[-1])
    return np.where(np.equal(rows, MISSING), np.nan, rows)
