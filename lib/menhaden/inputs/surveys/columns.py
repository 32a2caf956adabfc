"""Reading an agency's table under the recipe's names for its columns."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.cells import is_missing, number_style, read_column
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.grid import SUFFIXES
from menhaden.inputs.files.headings import has_unit_after, plain_heading, without_brackets
from menhaden.inputs.files.margins import data_rows
from menhaden.inputs.files.sheet import Sheet, read_sheet
from menhaden.inputs.files.table import Column, typed_table
from menhaden.models.surveys.tow_filters import label

Missing = Sequence[str] | Mapping[str, Sequence[str]]
_LARGEST_USUAL_COUNT = 998
WHEN = {
    "year": Column("year", "integer", blank=True, minimum=1800, maximum=2200),
    "month": Column("month", "integer", blank=True, minimum=1, maximum=12),
    "day": Column("day", "integer", blank=True, minimum=1, maximum=31),
    "date": Column("date", "date", blank=True),
}


def category(name: str) -> Column:
    """A column of labels, unless its name is that of part of a date."""
    return WHEN.get(name, Column(name, "text", blank=True))


class Rows(NamedTuple):
    """A ``table`` under the recipe's names, which rows are ``used``, and the file's own text."""

    table: pd.DataFrame
    used: pd.Series
    sheet: Sheet

    @property
    def cells(self) -> pd.DataFrame:
        """Every headed column of the file, with a number for each text and NaN for a blank."""
        columns = {}
        for at in (at for at, heading in self.sheet.header.items() if heading):
            codes, texts = pd.factorize(self.sheet.body[at].to_numpy())
            blank = np.array([is_missing(text.strip()) for text in texts], dtype=bool)
            columns[at] = np.where(blank[codes], np.nan, codes)
        return pd.DataFrame(columns)


def read_mapped(
    folder: DataFolder,
    stem: str,
    columns: Sequence[Column],
    headings: Mapping[str, str],
    *,
    missing: Missing,
    in_use: Callable[[pd.DataFrame], pd.Series],
    explain: Callable[[list[str], list[str]], str],
) -> Rows | None:
    """A table with each column under its own name; None if the file is absent or bad.

    Args:
        headings: The file's heading for each name that differs. Such a column must be there.
        missing: What the agency writes for a value that is not known, beyond a blank or NA.
        in_use: Picks the rows that matter. A bad cell in any other is taken as not known.
        explain: Words the problem, from the names that the file lacks and its unused headings.
    """
    by_heading: dict[str, Column] = {}
    for column in columns:
        heading = plain_heading(headings.get(column.name, column.name))
        other = by_heading.setdefault(heading, column)
        if other is not column and not other.required and other.name not in headings:
            by_heading[heading] = column
        elif other is not column and (column.required or column.name in headings):
            both = f"'{other.name}' and '{column.name}'"
            folder.problem(stem, f"the recipe takes {both} from one column. Use one name for it.")
            return None
    asked = {
        c.name: replace(
            c, name=headings.get(c.name, c.name), required=c.required or c.name in headings
        )
        for c in by_heading.values()
    }

    def score(row: Sequence[str]) -> int:
        return len(by_heading.keys() & map(plain_heading, (*row, *map(without_brackets, row))))

    def reader(path: Path, file: str) -> Rows:
        sheet = read_sheet(path, file, score)
        found = _positions(sheet, asked)
        # A date gives whichever of the year, month and day have no column of their own.
        dated = {"year", "month", "day"} - set(headings) if "date" in found else set()
        needed = [name for name, column in asked.items() if column.required]
        if lacking := [name for name in needed if name not in found and name not in dated]:
            spare = [text for at, text in sheet.header.items() if text and at not in found.values()]
            raise InputError(f"{file}: {explain(lacking, spare)}")
        if "date" not in needed and all(name in found for name in needed):
            found.pop("date", None)
        wanted = {n: c for n, c in asked.items() if n in found or n not in {*dated, *WHEN}}
        return _typed(sheet, wanted, found, missing, in_use)

    return folder.read(stem if stem.lower().endswith(SUFFIXES) else f"{stem}.csv", reader)


def _positions(sheet: Sheet, asked: Mapping[str, Column]) -> dict[str, int]:
    found = {}
    for name, column in asked.items():
        plain = plain_heading(column.name)
        exact = [at for at, text in sheet.header.items() if plain_heading(text) == plain]
        if places := exact or [at for at, t in sheet.header.items() if has_unit_after(t, column)]:
            found[name] = places[0]
    return found


def _typed(
    sheet: Sheet,
    asked: Mapping[str, Column],
    found: Mapping[str, int],
    missing: Missing,
    in_use: Callable[[pd.DataFrame], pd.Series],
) -> Rows:
    """Read leniently to see which rows are used, then strictly, with the cells to skip mended."""
    columns = {at: asked[name] for name, at in found.items()}
    sheet, problems = data_rows(sheet, columns)
    if problems:
        raise InputError(*problems)
    style, body = number_style(sheet, columns), sheet.body.copy()
    rough = {}
    marked = {n: _is_marked(body[at], _marks(n, missing)) for n, at in found.items()}
    for name, at in found.items():
        marks = tuple(pd.to_numeric(pd.Series(_marks(name, missing)), errors="coerce").dropna())
        columns[at] = replace(columns[at], missing=marks)
        rough[name] = read_column(sheet, at, columns[at], style)[0].mask(marked[name])
    used = in_use(with_calendar(pd.DataFrame(rough, body.index)))
    skipped = {name: marked[name] | (rough[name].isna() & ~used) for name in found}
    for name, at in found.items():
        body.loc[skipped[name], at] = "NA" if columns[at].blank else "0"
    strict = [columns[found[name]] if name in found else column for name, column in asked.items()]
    table = typed_table(replace(sheet, body=body), strict)
    values = {}
    for name, at in found.items():
        known = table[columns[at].name].mask(skipped[name].to_numpy())
        values[name] = _one_spelling(known) if columns[at].kind == "text" else known
    return Rows(with_calendar(pd.DataFrame(values)), used.reset_index(drop=True), sheet)


def _marks(name: str, missing: Missing) -> list[str]:
    """A column's marks. One given for all columns spares an ordinary month, day or count."""
    if isinstance(missing, Mapping):
        return list(missing.get(name, ()))
    usual = {"month": range(1, 13), "day": range(1, 32)}
    usual |= dict.fromkeys(("count", "number"), range(_LARGEST_USUAL_COUNT + 1))
    spared = set(map(str, usual.get(name, ())))
    return [mark for mark in missing if label(mark) not in spared]


def labels(values: pd.Series) -> pd.Series:
    """Values as they are compared. Each distinct one is worked out once."""
    return values.map({value: label(value) for value in values.dropna().unique()})


def with_calendar(table: pd.DataFrame) -> pd.DataFrame:
    """Add the year, month and day of each ``date``, where the file has no column for them."""
    if "date" not in table:
        return table
    parts = {part: getattr(table["date"].dt, part) for part in ("year", "month", "day")}
    return table.assign(**{part: values for part, values in parts.items() if part not in table})


def _is_marked(texts: pd.Series, marks: Collection[str]) -> pd.Series:
    """Marks match as labels, and as numbers too, so that -9.9 is -9.90."""
    distinct = pd.Series(texts.unique() if marks else [], dtype=object)
    numbers = pd.to_numeric(pd.Series(list(marks)), errors="coerce").dropna()
    as_label = distinct.map(label).isin([label(mark) for mark in marks])
    return texts.isin(distinct[as_label | pd.to_numeric(distinct, errors="coerce").isin(numbers)])


def _one_spelling(values: pd.Series) -> pd.Series:
    """Write each level as it is first written, so that 04 and 4 are not two stations."""
    first: dict[str, str] = {}
    return values.map(
        {text: first.setdefault(label(text), text) for text in values.dropna().unique()}
    )
