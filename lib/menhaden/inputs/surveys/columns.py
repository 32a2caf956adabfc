"""Reading an agency's table under the recipe's names for its columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column, plain_heading
from menhaden.models.surveys.tow_filters import label

WHEN = {
    "year": Column("year", "integer", blank=True, minimum=1800, maximum=2200),
    "month": Column("month", "integer", blank=True, minimum=1, maximum=12),
    "day": Column("day", "integer", blank=True, minimum=1, maximum=31),
    "date": Column("date", "date", blank=True),
}


def category(name: str) -> Column:
    """A column of labels, unless its name is that of part of a date."""
    return WHEN.get(name, Column(name, "text", blank=True))


def read_mapped(
    folder: DataFolder,
    stem: str,
    columns: Sequence[Column],
    headings: Mapping[str, str],
    missing: Collection[str] = (),
) -> pd.DataFrame | None:
    """A table with each column under its own name; None if the file is absent or bad.

    Args:
        headings: The file's heading for each name that differs. Such a column must be there.
        missing: What the agency writes for a value that is not known, beyond a blank or NA.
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
    wanted = list(by_heading.values())
    codes = pd.to_numeric(pd.Series(list(missing)), errors="coerce").dropna()
    asked = [
        replace(
            c,
            missing=(*missing, *codes) if c.blank and c.kind == "number" else (),
            name=headings.get(c.name, c.name),
            required=c.required or c.name in headings,
        )
        for c in wanted
    ]
    table = folder.table(stem, asked)
    if table is None:
        return None
    table = table.rename(columns={a.name: c.name for a, c in zip(asked, wanted, strict=True)})
    for column in (c for c in wanted if c.name in table):
        values = table[column.name]
        if missing and column.blank and column.kind == "text":
            values = values.mask(_is_marked(values, missing))
        table[column.name] = _one_spelling(values) if column.kind == "text" else values
    return table


def labels(values: pd.Series) -> pd.Series:
    """Values as they are compared. Each distinct one is worked out once."""
    return values.map({value: label(value) for value in values.dropna().unique()})


def with_calendar(table: pd.DataFrame) -> pd.DataFrame:
    """Add the year, month and day of each ``date``, where the file has no column for them."""
    if "date" not in table:
        return table
    parts = {part: getattr(table["date"].dt, part) for part in ("year", "month", "day")}
    return table.assign(**{part: values for part, values in parts.items() if part not in table})


def _is_marked(texts: pd.Series, missing: Collection[str]) -> pd.Series:
    """Marks match as labels, and as numbers too, so that -9.9 is -9.90."""
    numbers = pd.to_numeric(pd.Series(list(missing)), errors="coerce").dropna()
    as_label = labels(texts).isin([label(mark) for mark in missing])
    return as_label | pd.to_numeric(texts, errors="coerce").isin(numbers)


def _one_spelling(values: pd.Series) -> pd.Series:
    """Write each level as it is first written, so that 04 and 4 are not two stations."""
    first: dict[str, str] = {}
    return values.map(
        {text: first.setdefault(label(text), text) for text in values.dropna().unique()}
    )
