"""From a column of text to typed, checked values.

Each distinct text is read once, which keeps a million rows quick.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.inputs.files.dates import read_dates
from menhaden.inputs.files.numerals import NumberStyle
from menhaden.inputs.files.sheet import Sheet
from menhaden.inputs.hints import quoted, suggest
from menhaden.words import listing

MISSING = frozenset(
    {"", ".", "-", "--", "–", "—", "#N/A", "<NA>"}
    | {"NA", "N/A", "n/a", "na", "n.a.", "NaN", "nan", "NULL", "null"}
)

_FAILED_FORMULA = re.compile(r"=[^=]|#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|##+)")
_MOST_APART = 5  # More bad values of one kind in a column are likely to be one mistake.
_LARGEST_INTEGER = 2**53 - 1


@dataclass(frozen=True)
class Column:
    """What one column of a table must hold.

    Attributes:
        name: Its heading, in any letter case, and its name in the frame.
        kind: Gives float64, int64 (float64 if ``blank``), text or datetime64.
        required: Whether the file must have the column.
        blank: Whether a cell may be blank or NA, for a value that is not known.
        minimum: The least value allowed.
        maximum: The greatest value allowed.
        positive: Whether values must be above zero.
        aliases: Other headings that mean the same.
        choices: The only values allowed. Text matches in any case and takes the spelling here.
        missing: Further marks for a value that is not known, such as -99.
        unit: What the values must be in, such as a key of ``units.MASS`` or ``units.COUNT``. A
            heading that gives another is converted or refused. By default it is taken from the
            name, as in ``landings_kt``.
    """

    name: str
    kind: Literal["number", "integer", "text", "date"] = "number"
    required: bool = True
    blank: bool = False
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    aliases: tuple[str, ...] = ()
    choices: tuple[str | float, ...] = ()
    missing: tuple[str | float, ...] = ()
    unit: str | None = None


# Which of a column's distinct texts break a rule, and what to say of one that does.
_Rule = tuple[NDArray[np.bool_], Callable[[str], str]]
_Parsed = tuple[NDArray[Any], list[_Rule]]


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or holds a mark for a value that is not known."""
    return text in MISSING


def number_style(sheet: Sheet, columns: Mapping[int, Column]) -> NumberStyle:
    """How the numbers in these columns, by position, are written."""
    numeric = [at for at, column in columns.items() if column.kind in ("number", "integer")]
    return NumberStyle.of(
        (sheet.body[at].to_numpy() for at in numeric),
        points_are_decimal=sheet.points_are_decimal,
    )


def read_column(
    sheet: Sheet, position: int, column: Column, style: NumberStyle, factor: Fraction = Fraction(1)
) -> tuple[pd.Series, list[str]]:
    """A column's values by row number, times ``factor``, missing where bad; and what is wrong."""
    codes, distinct = pd.factorize(sheet.body[position].to_numpy())
    texts = [text.strip() for text in distinct]
    markers = MISSING.union(map(str, column.missing)).difference(column.choices)
    missing = np.array([text in markers for text in texts], dtype=bool)
    if column.kind == "text":
        values, rules = _texts(texts, column)
    elif column.kind == "date":
        values, rules = _dates(texts)
    else:
        values = np.full(len(texts), np.nan)
        numerals = list(compress(texts, ~missing))
        if column.name == "age" and column.kind == "integer":
            numerals = _without_plus(numerals, style)
        values[~missing] = style.read(numerals) + 0.0  # No negative zero.
        missing |= np.isin(values, [mark for mark in column.missing if not isinstance(mark, str)])
        values, rules = _numbers(values, factor, column, style)
    rules = [(broken & ~missing, say) for broken, say in rules]
    if not column.blank:
        rules.append((missing, lambda text: _blank_message(text, column)))
    bad = np.logical_or.reduce([np.zeros_like(missing), *(broken for broken, _ in rules)])
    series = pd.Series(values[codes], index=sheet.body.index).mask((bad | missing)[codes])
    if bad.any():
        return series, _messages(sheet, position, codes, texts, bad, rules)
    return series.astype("int64") if column.kind == "integer" and not column.blank else series, []


def _without_plus(ages: list[str], style: NumberStyle) -> list[str]:
    """The oldest age may be written as the plus group that it is."""
    plain = [age.removesuffix("+").strip() for age in ages]
    values = np.nan_to_num(style.read(plain))
    return np.where(values == values.max(initial=0), plain, ages).tolist()  # type: ignore[no-any-return]


def _messages(
    sheet: Sheet,
    position: int,
    codes: NDArray[np.intp],
    texts: list[str],
    bad: NDArray[np.bool_],
    rules: list[_Rule],
) -> list[str]:
    """One message for each bad text, with all its rows, or for many that break the same rule."""
    failed = bad.copy()
    failed[bad] = [bool(_FAILED_FORMULA.match(text)) for text in compress(texts, bad)]
    problems = {}
    for broken, say in [(failed, _formula_message), *rules]:
        faulty, bad = np.flatnonzero(broken & bad), bad & ~broken
        for group in [faulty] if len(faulty) > _MOST_APART else faulty[:, None]:
            rows = sheet.body.index[np.isin(codes, group)]
            place = sheet.place(rows, sheet.header[position])
            more = f" The other {len(rows) - 1:,} are like it." if len(group) > 1 else ""
            problems[rows[0]] = f"{place}: {say(texts[group[0]])}{more}"
    return [problems[row] for row in sorted(problems)]


def _formula_message(text: str) -> str:
    if text.startswith("="):
        return (
            f"{quoted(text)} is a formula with no saved value. Open the file in a spreadsheet, "
            "recalculate and save it, or enter the value."
        )
    return f"{quoted(text)} is a spreadsheet's error. Mend the cell, or enter the value."


def _blank_message(text: str, column: Column) -> str:
    found = f"{quoted(text)} marks a missing value" if text else "the cell is blank"
    zero_allowed = column.kind == "number" and not column.positive and (column.minimum or 0) <= 0
    remedy = "Enter the value, or 0 if there truly was none." if zero_allowed else "Fill it in."
    return f"{found}, but a value is needed. {remedy}"


def _numbers(
    values: NDArray[np.float64], factor: Fraction, column: Column, style: NumberStyle
) -> _Parsed:
    values = values * float(factor.numerator) / float(factor.denominator)
    converted = "" if factor == 1 else ", once converted,"
    rules: list[_Rule] = [
        (~np.isfinite(values), lambda text: f"{quoted(text)} {style.fault(text)}")
    ]

    def rule(broken: NDArray[np.bool_], fault: str) -> None:
        rules.append((broken, lambda text: f"{quoted(text)}{converted} {fault}"))

    if column.kind == "integer":
        rule(values != np.round(values), "is not a whole number. Correct it.")
        rule(np.abs(values) > _LARGEST_INTEGER, "is too large. Correct it.")
    remedy = "Correct it" + (", or leave it blank if it is not known." if column.blank else ".")
    if column.positive:
        rule(values <= 0, f"must be more than 0. {remedy}")
    if column.minimum is not None:
        fault = "is negative" if column.minimum == 0 else f"is below {column.minimum:.12g}"
        rule(values < column.minimum, f"{fault}, which is not possible here. {remedy}")
    if column.maximum is not None:
        fault = f"is above {column.maximum:.12g}"
        rule(values > column.maximum, f"{fault}, which is not possible here. {remedy}")
    if column.choices:
        rule(~np.isin(values, column.choices), f"must be {listing(column.choices, 'or', most=20)}.")
    return values, rules


def _texts(texts: list[str], column: Column) -> _Parsed:
    # Labels that look the same must be the same, however their accents and spaces were typed.
    texts = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
    if not column.choices:
        failed = np.array([bool(_FAILED_FORMULA.match(text)) for text in texts], dtype=bool)
        return np.array(texts, dtype=object), [(failed, _formula_message)]
    spelling = {str(choice).casefold(): str(choice) for choice in column.choices}
    values = np.array([spelling.get(text.casefold()) for text in texts], dtype=object)

    def say(text: str) -> str:
        return f"{quoted(text)} is not allowed. {suggest(text, spelling.values(), 'choices')}"

    return values, [(pd.isna(values), say)]


def _dates(texts: list[str]) -> _Parsed:
    days, reasons = read_dates(texts)
    values = np.array(days, dtype="datetime64[s]")
    return values, [(np.isnat(values), lambda text: f"{quoted(text)} {reasons[text]}")]
