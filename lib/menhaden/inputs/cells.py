"""From a column of text to typed, checked values. Only this module knows how values are written.

Each distinct text is read once, which keeps a million rows quick.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.inputs.dates import read_dates
from menhaden.inputs.hints import quoted, some, suggest
from menhaden.inputs.sheet import MOST_LISTED, Sheet

MISSING = frozenset({"", "NA", "N/A", "NaN", ".", "-"})

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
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


# Which of a column's distinct texts break a rule, and what to say of one that does.
_Rule = tuple[NDArray[np.bool_], Callable[[str], str]]
_Parsed = tuple[NDArray[Any], list[_Rule]]


def read_column(sheet: Sheet, position: int, column: Column) -> tuple[pd.Series, list[str]]:
    """A column's values by row number, missing where a cell is bad, and what is wrong."""
    codes, distinct = pd.factorize(sheet.body[position].to_numpy())
    texts = [text.strip() for text in distinct]
    markers = MISSING.difference(column.choices)
    missing = np.array([text in markers for text in texts], dtype=bool)
    values, rules = _PARSERS[column.kind](texts, column)
    rules = [(broken & ~missing, say) for broken, say in rules]
    if not column.blank:
        rules.append((missing, lambda text: _blank_message(text, column)))
    bad = np.logical_or.reduce([np.zeros_like(missing), *(broken for broken, _ in rules)])
    series = pd.Series(values[codes], index=sheet.body.index).mask((bad | missing)[codes])
    if bad.any():
        return series, _messages(sheet, position, codes, texts, bad, rules)
    return series.astype("int64") if column.kind == "integer" and not column.blank else series, []


def _messages(
    sheet: Sheet,
    position: int,
    codes: NDArray[np.intp],
    texts: list[str],
    bad: NDArray[np.bool_],
    rules: list[_Rule],
) -> list[str]:
    """One message for each bad text, with all its rows; a count once there are too many."""
    heading, rows, faulty = sheet.header[position], sheet.body.index, np.flatnonzero(bad)
    problems = []
    for code in faulty[:MOST_LISTED]:
        say = next(say for broken, say in rules if broken[code])
        problems.append(f"{sheet.place(rows[codes == code], heading)}: {say(texts[code])}")
    if len(faulty) > MOST_LISTED:
        rest = rows[np.isin(codes, faulty[MOST_LISTED:])]
        problems.append(f"{sheet.place(rest, heading)}: also bad. Check the whole column.")
    return problems


def _blank_message(text: str, column: Column) -> str:
    found = f"{quoted(text)} marks a missing value" if text else "the cell is blank"
    zero_allowed = column.kind == "number" and not column.positive and (column.minimum or 0) <= 0
    remedy = "Enter the value, or 0 if there truly was none." if zero_allowed else "Fill it in."
    return f"{found}, but a value is needed. {remedy}"


def _numbers(texts: list[str], column: Column) -> _Parsed:
    is_number = _NUMBER.fullmatch
    values = np.array([float(text) if is_number(text) else np.nan for text in texts]) + 0.0
    rules: list[_Rule] = [(~np.isfinite(values), _not_a_number)]

    def rule(broken: NDArray[np.bool_], fault: str) -> None:
        rules.append((broken, lambda text: f"{quoted(text)} {fault}"))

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
        rule(~np.isin(values, column.choices), f"must be {some(column.choices, 20, 'or')}.")
    return values, rules


def _not_a_number(text: str) -> str:
    if re.fullmatch(r"[-+]?[0-9.,]*,[0-9.,]*", text):
        remedy = "Write decimals with a point, and thousands with no separator."
    else:
        remedy = "Enter the number alone, with no unit or note."
    return f"{quoted(text)} is not a number. {remedy}"


def _texts(texts: list[str], column: Column) -> _Parsed:
    if not column.choices:
        return np.array(texts, dtype=object), []
    spelling = {str(choice).casefold(): str(choice) for choice in column.choices}
    values = np.array([spelling.get(text.casefold()) for text in texts], dtype=object)

    def say(text: str) -> str:
        return f"{quoted(text)} is not allowed. {suggest(text, spelling.values(), 'choices')}"

    return values, [(pd.isna(values), say)]


def _dates(texts: list[str], _: Column) -> _Parsed:
    days, reasons = read_dates(texts)
    values = np.array(days, dtype="datetime64[s]")
    return values, [(np.isnat(values), lambda text: f"{quoted(text)} {reasons[text]}")]


_PARSERS = {"number": _numbers, "integer": _numbers, "text": _texts, "date": _dates}
