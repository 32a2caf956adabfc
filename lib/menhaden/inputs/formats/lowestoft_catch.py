"""A Lowestoft file as a report's catch at age, which must be complete and in millions."""

import re
from pathlib import Path

import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.formats.lowestoft import MISSING, has_plus_group, read_lowestoft
from menhaden.inputs.hints import quoted
from menhaden.words import listing

_PER_MILLION = {"millions": 1, "thousands": 1000, "individuals": 1_000_000}
_UNITS = {
    "millions": r"\bmillions?\b|\b10(?:\^|\*\*)6\b|\b1e\+?0?6\b",
    "thousands": r"\bthousands?\b|\b10(?:\^|\*\*)3\b|\b1e\+?0?3\b|(?<![\d,])(?:1,?|')?000(?!,?\d)",
    "individuals": r"\bindividuals\b",
}
# 'Tens of thousands' and 'thousand tonnes' name a unit above, but do not mean it.
_OTHER_UNITS = (
    r"\b(?:tens?|hundreds?|10+) (?:of )?(?:thou|mill)|\b(?:tonnes?|tons?|kg|pounds|lbs?)\b"
)


def read_lowestoft_catch(path: Path, label: str) -> pd.DataFrame:
    """Catch at age in the file's own units, with its ``title`` and ``plus_group`` in ``attrs``."""
    catch = read_lowestoft(path, label=label)
    if list(catch.columns) == ["all"]:
        raise InputError(f"{label}, line 5: this file has no ages. Give the catch at age instead.")
    if len(gaps := catch.index[catch.isna().any(axis="columns")]):
        ages = catch.columns[catch.isna().any()]
        raise InputError(
            f"{label}: {MISSING} marks the catch as missing in {listing(gaps, most=8)}, "
            f"at age {listing(ages, most=8)}, but a value is needed. Enter it, or 0 if there truly "
            "was none, or start the file after those years."
        )
    catch.attrs["plus_group"] = has_plus_group(catch.attrs["title"])
    return catch


def in_millions(
    catch: pd.DataFrame, label: str, recorded: str, *, binding: bool
) -> tuple[pd.DataFrame, str]:
    """A Lowestoft catch in millions of fish, and how it was read, for the page's sources.

    Args:
        catch: From ``read_lowestoft_catch``.
        label: How messages name the file.
        recorded: The units that sources.yml gives.
        binding: Whether they were written for this very file, and not for a table it replaced.
    """
    title = catch.attrs["title"]
    named = units_named(title)
    if binding or not named:
        named |= units_named(recorded)
    if len(named) != 1 or "other" in named:
        also = f" and sources.yml ({quoted(recorded)}) do" if recorded else " does"
        raise InputError(
            f"{label}, line 1: the title ({quoted(title)}){also} not give one clear unit for the "
            "numbers of fish, and Lowestoft files differ. Say 'thousands', 'millions' or "
            "'individuals' in the title, or under units in sources.yml."
        )
    [unit] = named
    millions = catch / _PER_MILLION[unit]
    # The title names the old units, so it must not be written out with the new numbers.
    plus = catch.attrs["plus_group"] and has_plus_group(recorded)
    millions.attrs = {"plus_group": plus}
    scaled = "" if unit == "millions" else f", converted from {unit}"
    oldest = f"age {catch.columns[-1]} read as {'a plus group' if plus else 'a single age'}"
    return millions, f"millions of fish{scaled}; {oldest}"


def units_named(text: str) -> set[str]:
    """Which of millions, thousands, individuals and some "other" unit a text names."""
    patterns = {**_UNITS, "other": _OTHER_UNITS}
    return {unit for unit, pattern in patterns.items() if re.search(pattern, text, re.IGNORECASE)}
