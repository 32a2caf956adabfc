"""Setting aside what surrounds a table's data: titles, totals and notes.

A row is set aside only if it cannot be data. One in doubt stays, and is read or reported.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from menhaden.inputs.files.cells import MISSING, Column, is_missing, number_style
from menhaden.inputs.files.dates import is_datelike
from menhaden.inputs.files.numerals import is_numeral
from menhaden.inputs.files.sheet import MOST_LISTED, Sheet, first_cells
from menhaden.inputs.files.totals import TOTAL
from menhaden.inputs.hints import quoted
from menhaden.words import plural

_SUMMARY = re.compile(rf"{TOTAL.pattern}|(?:all(?: \w+s)?|mean|average|median):?", re.IGNORECASE)
_NOTE_MARK = re.compile(
    r"[#*†‡(\[]|(?:(?:foot)?notes?|(?:data )?sources?|units?|n\.?b|updated|exported|generated)\b",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d_]{3}")
_LEADING = re.compile(r"[\d¹²³]+(?:[-/.]\d+[-/.]\d+)?")
_NOTHING_CAUGHT = re.compile(r"\b(?:no|none|nil|nothing|zero|closed|closure|moratorium)\b", re.I)
_RULE = re.compile(r"[-=_*#`]{3,}")


def data_rows(sheet: Sheet, columns: Mapping[int, Column]) -> tuple[Sheet, list[str]]:
    """The sheet with a body of data alone, and what is wrong with its layout.

    Args:
        sheet: As read.
        columns: The columns that will be read, by position.
    """
    totals, problems = _totals(sheet, columns)
    aside = [*totals, *_notes(sheet, columns, totals)]
    misfits = sheet.misfits.drop(aside, errors="ignore")
    body = sheet.body.drop([*aside, *misfits.index]) if aside or len(misfits) else sheet.body
    sheet = replace(sheet, body=body, misfits=misfits)
    if len(body) > 1 and all(is_missing(text.strip()) for text in body.iloc[0]):
        sheet = replace(sheet, body=body.iloc[1:])  # Dashes beneath the headings.
    elif len(body) > 1 and _is_units(body.iloc[0], columns):
        problems.append(
            f"{sheet.place(body.index[:1])}: has words where numbers belong, like a row of units. "
            "Check that the units are those expected, then remove the row."
        )
        sheet = replace(sheet, body=body.iloc[1:])
    if stray := [row for row, cells in sheet.above.iterrows() if _is_data(cells, sheet, columns)]:
        problems.append(
            f"{sheet.place(stray)}: this looks like data, but is above the header in row "
            f"{sheet.header_row}. Move it below the header, or remove it."
        )
    elif body.empty and misfits.empty:
        problems.append(
            f"{sheet.label}: the file has a header but no rows of data. "
            "Add the data, or remove the file."
        )
    return sheet, problems + _ragged(sheet)


def lines_around(whole: Sheet, data: Sheet) -> list[str]:
    """The titles above a table, and what ``data_rows`` set aside, but for a row of units."""
    aside = whole.body.index[1:].difference(data.body.index).difference(data.misfits.index)
    rows = [*whole.above.to_numpy(), *whole.body.loc[aside[-MOST_LISTED:]].to_numpy()]
    return [", ".join(filter(None, map(str.strip, row))) for row in rows]


def hollow_rows(sheet: Sheet, columns: Mapping[int, Column], values: pd.DataFrame) -> pd.Index:
    """Rows with several bad cells and no figure after their first cell: one mistake each."""
    firsts = first_cells(sheet.body)[0]
    bad, figures = (pd.Series(0, sheet.body.index) for _ in range(2))
    for at, column in columns.items():
        if column.name in values:
            texts = sheet.body[at].str.strip()
            bad += values[column.name].isna() & ~(column.blank & texts.isin(MISSING))
            figures += (firsts != at) & texts.str.match(r"[-+=#.,\u2212]*\d|[=#]")
    return sheet.body.index[(bad > 1) & (figures == 0)]


def _is_value(text: str) -> bool:
    return is_numeral(text) or is_datelike(text)


def _is_data(cells: pd.Series, sheet: Sheet, columns: Mapping[int, Column]) -> bool:
    """Whether a row above the header has values, more than words, where words do not belong."""
    filled = _filled(cells)
    places = {at for at, column in columns.items() if column.kind != "text"}
    places |= {at for at in filled if not sheet.header.get(at)}
    texts = [text for at, text in filled.items() if at in places and not is_missing(text)]
    return len(filled) > 1 and 2 * sum(map(_is_value, texts)) > len(texts)


def _is_units(cells: pd.Series, columns: Mapping[int, Column]) -> bool:
    texts = [cells[at].strip() for at, column in columns.items() if column.kind != "text"]
    words = [text for text in texts if not is_missing(text)]
    figures = any(text[0].isdigit() or _is_value(text) for text in words)
    return len(texts) > 1 and bool(words) and not figures


def _filled(cells: pd.Series) -> dict[int, str]:
    return {at: text.strip() for at, text in cells.items() if text.strip()}


def _lacks_a_value(cells: pd.Series, columns: Mapping[int, Column]) -> bool:
    """Whether a row has nothing where every row of data must have a number or date."""
    needed = [at for at, column in columns.items() if column.kind != "text" and not column.blank]
    return any(is_missing(cells[at].strip()) for at in needed)


def _totals(sheet: Sheet, columns: Mapping[int, Column]) -> tuple[list[int], list[str]]:
    """Rows that begin with a word such as 'Total'. Sorting may have put them anywhere."""
    positions, labels = first_cells(sheet.body)
    labels = labels[labels.isin([text for text in labels.unique() if _SUMMARY.fullmatch(text)])]
    totals, doubtful = [], []
    for row, label in labels.items():
        column = columns.get(positions[row], Column("", "text"))
        if label.casefold() in (str(choice).casefold() for choice in column.choices):
            continue
        if column.kind != "text" or _lacks_a_value(sheet.body.loc[row], columns):
            totals.append(row)
        elif TOTAL.fullmatch(label):
            doubtful.append(row)
    if not doubtful or (len(doubtful) == 1 and _adds_up(sheet, columns, doubtful[0], totals)):
        return totals + doubtful, []
    return totals + doubtful, [
        f"{sheet.place(doubtful)}: {quoted(labels[doubtful[0]])} could be data, as it is not the "
        "one sum of the other rows. Remove it if it is a total, or else call it something else."
    ]


def _adds_up(sheet: Sheet, columns: Mapping[int, Column], row: int, others: list[int]) -> bool:
    body, style = sheet.body.drop(others), number_style(sheet, columns)
    for at, column in columns.items():
        if column.kind in ("number", "integer"):
            values = pd.Series(style.read([text.strip() for text in body[at]]), body.index)
            rest = values.drop(row)
            if (rest != 0).sum() > 1 and values[row] and np.isclose(values[row], rest.sum(), 1e-3):
                return True
    return False


def _notes(sheet: Sheet, columns: Mapping[int, Column], totals: list[int]) -> list[int]:
    """The rows of words that follow the last row of data."""
    rows = sheet.body.index.drop(totals)
    start = len(rows)
    while start and _is_note(sheet, columns, rows[start - 1], apart=True):
        start -= 1
    # Directly beneath the data, a row must be more plainly a note.
    for row in rows[start:]:
        apart = row - 1 != (rows[start - 1] if start else sheet.header_row)
        if _is_note(sheet, columns, row, apart=apart):
            break
        start += 1
    return list(rows[start:])


def _is_note(sheet: Sheet, columns: Mapping[int, Column], row: int, *, apart: bool) -> bool:
    cells = sheet.body.loc[row]
    filled = _filled(cells)
    (position, first), line = next(iter(filled.items())), " ".join(filled.values())
    if all(map(_RULE.fullmatch, filled.values())):
        return True
    words = [word for word in re.split(r"[\s,;|]+", line) if any(map(str.isalnum, word))]
    figures = sum(any(map(str.isdigit, word)) for word in words)
    in_text_column = position not in columns or columns[position].kind == "text"
    misfit = row in sheet.misfits.index
    if not _WORD.search(line) or _is_value(first):
        return False
    if in_text_column and not misfit and not _lacks_a_value(cells, columns):
        return False
    if _NOTE_MARK.match(first):
        return 2 * figures <= len(words) or (len(filled) == 1 and first[0].isalpha())
    if first[0].isdigit() and _is_numbered_note(sheet.body[position].drop(row), filled):
        return True
    if 2 * figures >= len(words):
        return False
    if len(filled) > 1:
        prose = misfit and len(first.split()) > 2
        return prose or ((apart or misfit) and not any(map(_is_value, filled.values())))
    return apart or not (first[0].isdigit() or (in_text_column and len(words) < 3))


def _is_numbered_note(column: pd.Series, filled: Mapping[int, str]) -> bool:
    """Whether words after a number remark on the table, as '2001 no fishing' would not."""
    first, line = next(iter(filled.values())), ", ".join(filled.values())
    words, leading = line.split(), _LEADING.match(first)
    plain = sum(not any(map(str.isdigit, word)) for word in words)
    if not leading or not _WORD.search(first) or re.search(r"[;|\t]\S", line):
        return False
    if 2 * plain < len(words) or any(map(_is_value, list(filled.values())[1:])):
        return False
    keys = [text for text in map(str.strip, column.unique()) if _is_value(text)]
    is_mark = all(len(key) > len(leading[0]) + 1 for key in keys)
    return leading[0] in keys or is_mark or (plain > 2 and not _NOTHING_CAUGHT.search(line))


def _ragged(sheet: Sheet) -> list[str]:
    width = max(at for at, heading in sheet.header.items() if heading) + 1
    problems = []
    for count, alike in sheet.misfits.groupby(sheet.misfits, sort=False):
        if count < width:
            remedy = "Give it a cell for every column, even if blank, or remove it."
        elif sheet.separator == ",":
            remedy = "Remove any comma inside a number, and put text that holds a comma in quotes."
        else:
            remedy = "Remove the extra cells, or give them a heading."
        problems.append(
            f"{sheet.place(alike.index)}: {'has' if len(alike) == 1 else 'each has'} "
            f"{plural(count, 'cell')}, but the header has {width}. {remedy}"
        )
    return problems[:MOST_LISTED]
