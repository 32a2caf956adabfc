"""Reading a table of years by ages: wide, long or in Lowestoft format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.headings import AS_WRITTEN, split_heading, without_brackets
from menhaden.inputs.files.numerals import is_numeral
from menhaden.inputs.files.sheet import MOST_LISTED, Sheet, read_sheet
from menhaden.inputs.files.table import Column, plain_heading, typed_table
from menhaden.inputs.files.text_file import read_text
from menhaden.inputs.files.totals import TOTAL, misses_sum
from menhaden.inputs.formats.lowestoft import is_lowestoft
from menhaden.inputs.formats.lowestoft_catch import read_lowestoft_catch
from menhaden.inputs.hints import quoted
from menhaden.words import listing

YEAR = Column(
    "year", "integer", minimum=1000, maximum=9999, aliases=("yr", "year/age", "year\\age")
)
_CATCH = Column(
    "catch",
    minimum=0,
    aliases=("catch_at_age", "millions", "numbers", "number", "n", "value"),
)
_AGE = re.compile(
    r"(?:ages?|[anx])?[-_.]?([0-9]{1,3})(?:[.,]0+)?(?:e\+00)?_?(\+|\.|\.?plus|(?:[-–]|to)_?[0-9]{1,3})?",
    re.ASCII,
)
_YEAR_HEADINGS = {YEAR.name, *YEAR.aliases}


@dataclass(frozen=True, order=True)
class _Age:
    age: int
    grouped: bool
    heading: str


def read_catch_at_age(
    path: str | Path, *, label: str | None = None, unit: str | None = None
) -> pd.DataFrame:
    """Read catch at age from a table or a Lowestoft file.

    A table has ``year`` and a column for each age, or the columns ``year``, ``age`` and ``catch``.
    Years and ages may have no gaps, and each needs a number of zero or more. The oldest age may be
    a group, written like ``6+`` or ``6-8``.

    Args:
        path: A CSV, TSV or Lowestoft file, gzipped or not, or a workbook.
        label: How messages name the file; by default, its path.
        unit: What a table's numbers must be in, such as "millions". Headings that give another
            are converted. A Lowestoft file keeps its own units, as any file does by default.

    Returns:
        Floats with index ``year`` and integer columns named ``age``.
        ``attrs["plus_group"]`` says whether the oldest age is a group. In a Lowestoft file it is,
        unless the title says "no plus group".

    Raises:
        InputError: With every problem found, each naming the file, row, column and remedy.
    """
    path, label = Path(path), label or str(path)
    if _is_lowestoft(path, label):
        return read_lowestoft_catch(path, label)
    sheet = read_sheet(path, label, _header_score, needed=3)
    headings = {_name(text): at for at, text in sheet.header.items()}
    unit = unit or AS_WRITTEN
    catch, ages = _long(sheet, headings["age"], unit) if "age" in headings else _wide(sheet, unit)
    catch = catch[[age.heading for age in ages]]
    catch.columns = pd.Index([age.age for age in ages], name="age")
    catch.attrs["plus_group"] = ages[-1].grouped
    return catch


def _is_lowestoft(path: Path, label: str) -> bool:
    if ".dat" in map(str.casefold, path.suffixes):
        return True
    try:
        return is_lowestoft(read_text(path, label))
    except InputError:  # It is a workbook, or the table reader will say what is wrong.
        return False


def _header_score(row: Sequence[str]) -> int:
    """A row of small whole numbers is a header only beside the word 'year'."""
    headings = set(map(_name, row))
    if _YEAR_HEADINGS.isdisjoint(headings):
        return 0
    known = {*_YEAR_HEADINGS, "age", _CATCH.name, *_CATCH.aliases}
    return sum(text in known or _age(text) is not None for text in headings)


def _name(heading: str) -> str:
    return split_heading(heading)[0]


def age_of(heading: str) -> tuple[int, bool] | None:
    """The age that a heading names and whether it groups older ones; None if it names no age."""
    age = _age(heading)
    return None if age is None else (age.age, age.grouped)


def _age(text: str) -> _Age | None:
    match = _AGE.fullmatch(plain_heading(text))
    return _Age(int(match[1]), match[2] is not None, text) if match else None


def _wide(sheet: Sheet, unit: str) -> tuple[pd.DataFrame, list[_Age]]:
    names = {at: without_brackets(text) for at, text in sheet.header.items()}
    ages = sorted(filter(None, map(_age, names.values())))
    totals = [text for text in names.values() if TOTAL.fullmatch(text)]
    faults = [
        f"column {quoted(text)} is neither 'year' nor an age. "
        "Head ages like 0, 1, 2 and 3+, and remove any other column."
        for at, text in names.items()
        if not (_age(text) or text in totals or plain_heading(text) in ("", *_YEAR_HEADINGS))
        # A column of remarks is harmless, but one of numbers may be an age under another name.
        if not ages or any(is_numeral(cell.strip()) for cell in sheet.body[at])
    ]
    if len(faults) == 1 and _YEAR_HEADINGS.isdisjoint(map(plain_heading, names.values())):
        faults = []  # It is likely to be the year, which the table reader asks for.
    elif not ages and not faults:
        faults.append("there are no ages. Add a column for each, headed like 0, 1, 2 and 3+.")
    faults += _out_of_step(ages, "column")
    problems = [f"{sheet.place([sheet.header_row])}: {fault}" for fault in faults]
    headings = list(dict.fromkeys(age.heading for age in ages))
    columns = [YEAR, *(Column(heading, minimum=0, unit=unit) for heading in headings)]
    # Headings that are no age are reported above, so any text will do beneath them.
    anything = Column("", "text", blank=True)
    numbered = _without_formulas(sheet, totals)
    columns += [Column(heading, blank=True, unit=unit) for heading in totals]
    try:
        table = typed_table(numbered, columns, key="year", consecutive="year", extra=anything)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    table = table.set_index("year")
    if problems := problems or _wrong_totals(sheet, table[headings], table[totals]):
        raise InputError(*problems)
    return table, ages


def _without_formulas(sheet: Sheet, totals: list[str]) -> Sheet:
    """A total is only a check, so it may be a formula that was never calculated."""
    body = sheet.body.copy()
    for at in (at for at, text in sheet.header.items() if without_brackets(text) in totals):
        body[at] = body[at].mask(body[at].str.startswith("="), "")
    return replace(sheet, body=body)


def _wrong_totals(sheet: Sheet, catch: pd.DataFrame, totals: pd.DataFrame) -> list[str]:
    """A total that the ages do not reach points to a slip, or to an age left out."""
    sums = catch.sum(axis="columns")
    problems = []
    for heading, total in totals.items():
        if len(years := sums.index[misses_sum(catch, total)]):
            problems.append(
                f"{sheet.place(column=heading)}: is not the sum of the ages in "
                f"{listing(years, most=8)} "
                f"({total[years[0]]:.12g} against {sums[years[0]]:.12g} in {years[0]}). "
                "Correct the ages or the total, or remove the column."
            )
    return problems


def _long(sheet: Sheet, position: int, unit: str) -> tuple[pd.DataFrame, list[_Age]]:
    if sum(bool(re.fullmatch(r"[12]\d{3}", text)) for text in sheet.header.values()) > 1:
        raise InputError(
            f"{sheet.place([sheet.header_row])}: the years run across, among other headings. "
            "Keep only the ages, in the first column, and a column for each year."
        )
    # One spelling for each age, so that '1' and 'Age 1' in one year count as a repeat.
    body = sheet.body[[not TOTAL.fullmatch(text.strip()) for text in sheet.body[position]]].copy()
    body[position] = [_spelling(text) for text in body[position]]
    ages = sorted(filter(None, map(_age, body[position].unique())))
    sheet = replace(sheet, body=body, misfits=sheet.misfits.filter(body.index))
    column = Column("age", "text", choices=tuple(age.heading for age in ages) or ("0",))
    problems = [f"{sheet.place(column='age')}: {fault}" for fault in _out_of_step(ages, "age")]
    columns = [YEAR, column, replace(_CATCH, unit=unit)]
    try:
        table = typed_table(sheet, columns, key=("year", "age"), consecutive="year")
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    catch = table.pivot(index="year", columns="age", values="catch")
    catch = catch.reindex(columns=[age.heading for age in ages])
    catch.attrs = table.attrs
    gaps = [f"age {age} in {year}" for (year, age), gap in catch.isna().stack().items() if gap]
    if gaps and not problems:
        problems.append(
            f"{sheet.label}: there is no row for {listing(gaps, most=MOST_LISTED)}. "
            "Add one for every year and age, with 0 where none were caught."
        )
    if problems:
        raise InputError(*problems)
    return catch, ages


def _spelling(text: str) -> str:
    age = _age(text)
    return f"{age.age}{'+' * age.grouped}" if age else text


def _out_of_step(ages: Iterable[_Age], noun: str) -> list[str]:
    faults = []
    for younger, older in pairwise(ages):
        both = f"{noun}s '{younger.heading}' and '{older.heading}'"
        if younger.age == older.age:
            # The table reader reports a heading that is repeated as it stands.
            if plain_heading(younger.heading) != plain_heading(older.heading):
                faults.append(f"{both} each give age {older.age}. Keep only one.")
        elif younger.grouped:
            faults.append(
                f"{noun} '{younger.heading}' groups ages, as only the oldest may. Split it by age."
            )
        elif older.age > younger.age + 1:
            faults.append(
                f"an age is missing between {both}. Add it, with 0 where none were caught."
            )
    return faults
