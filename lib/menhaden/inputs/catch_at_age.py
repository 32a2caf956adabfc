"""Reading a table of years by ages."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.hints import quoted
from menhaden.inputs.sheet import Sheet, read_sheet
from menhaden.inputs.table import Column, plain_heading, typed_table

YEAR = Column("year", "integer", minimum=1000, maximum=9999)

_AGE = re.compile(r"(?:age|n)?_?([0-9]{1,3})_?(\+|[-–]_?[0-9]{1,3})?")


@dataclass(frozen=True, order=True)
class _Age:
    age: int
    grouped: bool
    heading: str


def read_catch_at_age(path: str | Path, *, label: str | None = None) -> pd.DataFrame:
    """Read catch at age: a ``year`` column, and a column for each age.

    Years and ages may have no gaps, and every cell needs a number of zero or more. The oldest age
    may be a group, headed like ``6+`` or ``6-8``.

    Args:
        path: A CSV file, gzipped or not.
        label: How messages name the file; by default, its path.

    Returns:
        Floats in the file's units, with index ``year`` and integer columns named ``age``.
        ``attrs["plus_group"]`` says whether the oldest age is a group.

    Raises:
        InputError: With every problem found, each naming the file, row, column and remedy.
    """
    sheet = read_sheet(path, label)
    ages, problems = _ages(sheet)
    headings = list(dict.fromkeys(age.heading for age in ages))
    columns = [YEAR, *(Column(heading, minimum=0) for heading in headings)]
    try:
        # Headings that are no age are reported above, so any text will do beneath them.
        anything = Column("", "text", blank=True)
        table = typed_table(sheet, columns, key="year", consecutive="year", extra=anything)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    catch = table.set_index("year")[headings]
    catch.columns = pd.Index([age.age for age in ages], name="age")
    catch.attrs["plus_group"] = ages[-1].grouped
    return catch


def _ages(sheet: Sheet) -> tuple[list[_Age], list[str]]:
    """The age columns from youngest to oldest, and what is wrong with their headings."""
    ages, faults = [], []
    for heading in sheet.header.values():
        if match := _AGE.fullmatch(plain_heading(heading)):
            ages.append(_Age(int(match[1]), match[2] is not None, heading))
        elif plain_heading(heading) not in ("", YEAR.name):
            faults.append(
                f"column {quoted(heading)} is neither 'year' nor an age. "
                "Head ages like 0, 1, 2 and 3+, and remove any other column."
            )
    ages.sort()
    if not ages and not faults:
        faults.append("there are no ages. Add a column for each, headed like 0, 1, 2 and 3+.")
    faults += [fault for pair in pairwise(ages) if (fault := _out_of_step(*pair))]
    return ages, [f"{sheet.place([sheet.header_row])}: {fault}" for fault in faults]


def _out_of_step(younger: _Age, older: _Age) -> str | None:
    both = f"columns '{younger.heading}' and '{older.heading}'"
    if younger.age == older.age:
        # The table reader reports a heading that is repeated as it stands.
        repeated = plain_heading(younger.heading) == plain_heading(older.heading)
        return None if repeated else f"{both} each give age {older.age}. Keep only one."
    if younger.grouped:
        return f"column '{younger.heading}' groups ages, as only the oldest may. Split it by age."
    if older.age > younger.age + 1:
        return f"an age is missing between {both}. Add it, with 0 where none were caught."
    return None
