"""Which column a heading means, and the unit that it or a title gives."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from menhaden.inputs.files.cells import Column
from menhaden.inputs.files.units import is_scaled, unit_of
from menhaden.inputs.hints import quoted

AS_WRITTEN = "as written"  # As a column's unit: whichever the file has.

_NAMED_WITH_UNIT = re.compile(r"(.+?)_((?:thousand_|million_)?lb|kt|kg|g|mm|cm|kvtw)")
_USUAL_UNITS = {
    **dict.fromkeys(("age", "t0"), "years"),
    **dict.fromkeys(("m", "f", "k"), "per year"),
    **dict.fromkeys(("maturity", "cv"), "proportion"),
    **dict.fromkeys(("count", "number", "fish_sampled", "sample_size"), "fish"),
    "eggs": "eggs",
}
_BRACKETED = re.compile(r"([^(\[]*[^(\[\s_])[\s_]*[(\[]([^()\[\]]+)[)\]]\s*")
_BREAK = re.compile(r"[\s_,.]+")
_STATED = re.compile(r"(?:[(\[,;:=]|\b(?:in|are)\b|^)(?=\s*((?:[^()\[\],;:.]|,\d){1,40}))", re.I)


def plain_heading(heading: str) -> str:
    """A heading without the differences of case and spacing that carry no meaning."""
    heading = unicodedata.normalize("NFKC", heading).replace("\u200b", "")
    return re.sub(r"[\s_]+", "_", heading.strip()).casefold()


def without_brackets(heading: str) -> str:
    """'Age 1' from 'Age 1 (millions)'."""
    match = _BRACKETED.fullmatch(heading)
    return match[1] if match else heading


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """A heading's plain name, and what follows it in brackets or as a unit: "" if nothing does."""
    if match := _BRACKETED.fullmatch(heading):
        return plain_heading(match[1]), match[2].strip()
    if heading[:1].isalpha():
        for gap in list(_BREAK.finditer(heading))[-5:]:
            if unit_of(heading[gap.end() :]):
                return plain_heading(heading[: gap.start()]), heading[gap.end() :]
    return plain_heading(heading), ""


def names_of(column: Column) -> set[str]:
    """The plain headings that mean a column as it stands."""
    return {plain_heading(name) for name in (column.name, *column.aliases)}


def stems_of(column: Column) -> set[str]:
    """The plain headings that mean a column when a unit follows: 'landings' for 'landings_kt'."""
    named = _NAMED_WITH_UNIT.fullmatch(plain_heading(column.name))
    return names_of(column) | ({named[1]} if named else set())


def has_unit_after(heading: str, column: Column) -> bool:
    """Whether a heading is a column's, with a unit or a remark in brackets after it."""
    name, unit = split_heading(heading)
    if not unit or name not in stems_of(column):
        return False
    return bool(wanted_unit(column) or _BRACKETED.fullmatch(heading))


def wanted_unit(column: Column) -> str | None:
    """The unit that a column's values must be in, if it has one."""
    name = plain_heading(column.name)
    if named := _NAMED_WITH_UNIT.fullmatch(name):
        return column.unit or named[2].replace("_", " ")
    return column.unit or _USUAL_UNITS.get(name)


def conversion(heading: str, column: Column) -> Fraction | str:
    """What to multiply by, for a heading with a unit after it; or else why it is refused."""
    (name, said), wanted = split_heading(heading), wanted_unit(column)
    if wanted == AS_WRITTEN:
        return Fraction(1)
    given, needed = unit_of(said), unit_of(wanted or "")
    if wanted is None:
        if column.kind == "date" or not is_scaled(said):
            return Fraction(1)
        return f"gives {quoted(said)}, but plain values are needed. Head those '{column.name}'."
    if given is None or needed is None or given.of != needed.of:
        return (
            f"gives {quoted(said)}, which cannot be converted to {wanted} with certainty. "
            f"Give the values in {wanted}, and head them '{column.name}'."
        )
    if given != needed and _NAMED_WITH_UNIT.fullmatch(name):
        return f"gives two units, {wanted} and {quoted(said)}. Keep the one that is true."
    return given.size / needed.size


def other_unit(line: str, column: Column, headings: Sequence[str]) -> str | None:
    """A unit in a title or note that may be meant for a column whose heading gives none.

    One that the line gives beside the column's own, or that another heading has, is not.
    """
    needed = unit_of(column.unit or "")
    if needed is None or needed.of not in ("mass", "count"):
        return None
    stated = {unit: text for text in _phrases(line) if (unit := unit_of(text))}
    taken = {unit_of(split_heading(heading)[1]) for heading in headings}
    others = (text for unit, text in stated.items() if unit.of == needed.of and unit not in taken)
    return None if needed in stated else next(others, None)


def _phrases(line: str) -> Iterable[str]:
    """The longest unit at each place where one may be stated. 'Numbers' alone states none."""
    for match in _STATED.finditer(line):
        words = match[1].split()
        starts = (" ".join(words[:count]) for count in range(len(words), 0, -1))
        text = next((text for text in starts if unit_of(text)), "")
        unit, whole = unit_of(text), text == " ".join(words)
        if unit and (is_scaled(text) or (whole and (unit.of == "mass" or text == "individuals"))):
            yield text
