"""The parts of a Beaufort run, by name, each checked and put on the run's years and ages."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.units import Unit, unit_of
from menhaden.inputs.formats.imported import MOST_AGES, MOST_YEARS
from menhaden.inputs.formats.r_file import read_r
from menhaden.words import listing, span

SAME = 1e-4  # Runs are written to seven digits, so two sides of an identity agree to this.
_MISSING, _LARGEST = -99999, 1e100
_PARTS = ("info", "parms", "t.series", "a.series", "N.age", "Z.age", "F.age", "B.age", "sel.age")
_QUALIFIERS = re.compile(r"\b(?:whole|gutted|weight|wgt|dead|mature|females?|number(?= fish))\b")


class Run:
    """A run's output. Runs write ``a_b`` or ``a.b``, and here every name has dots."""

    def __init__(self, path: Path) -> None:
        self.label = path.name
        self._parts = _the_run(_dotted(read_r(path)), self.label)
        self.parms = self.numbers("parms")
        first, last = (self.parms.get(end, np.nan) for end in ("styr", "endyr"))
        if not (1000 <= first < last < min(first + MOST_YEARS, 10_000)):
            raise self.refusal("parms", f"needs styr and endyr, at most {MOST_YEARS} years apart")
        self.years = pd.RangeIndex(int(first), int(last) + 1, name="year")
        self.by_age = self.table("a.series")
        ages = self.by_age.get("age", pd.Series([np.nan])).to_numpy()
        if not (1 < len(ages) <= MOST_AGES and ages[0] in range(100) and all(np.diff(ages) == 1)):
            raise self.refusal("a.series", f"needs a column of up to {MOST_AGES} whole ages")
        self.ages = self.by_age.index = pd.RangeIndex(int(ages[0]), int(ages[-1]) + 1, name="age")
        self.by_year = self.dated("t.series")
        if self.by_year is None or not self.years.isin(self.by_year.index).all():
            raise self.refusal("t.series", f"needs a row for each year of {span(first, last)}")
        self.by_year = self.by_year.loc[self.years]
        self.n, self.z, self.f = (self.at_age(f"{x}.age") for x in "NZF")
        if not ((self.n > 0) & (self.z > 0)).all(axis=None):
            raise self.refusal("N.age and Z.age", "must be above zero throughout")

    def refusal(self, part: str, problem: str) -> InputError:
        """An error that names the part."""
        return InputError(f"{self.label}, {part}: {problem}.")

    def get(self, name: str) -> Any:
        """A part, such as ``sel.age$sel.m.cR``; None if there is none."""
        found: Any = self._parts
        for step in name.split("$"):
            found = found.get(step) if isinstance(found, dict) else None
        return found

    def within(self, name: str, pattern: str) -> list[re.Match[str]]:
        """The names in a list or table that match a pattern."""
        part = self.get(name)
        names = part if isinstance(part, dict | pd.DataFrame) else ()
        return [found for each in names if (found := re.fullmatch(pattern, each))]

    def text(self, name: str) -> str:
        """An entry of ``info``, or nothing."""
        found = self.get(f"info${name}")
        return " ".join(" ".join(map(str, found)).split()) if isinstance(found, pd.Series) else ""

    def unit(self, name: str) -> Unit | None:
        """An entry of ``info`` as a unit."""
        text = _QUALIFIERS.sub("", re.sub(r"[()]", " ", self.text(f"units.{name}").lower()))
        return unit_of(text)

    def numbers(self, name: str) -> dict[str, float]:
        """A list or vector of named numbers."""
        part = self.get(name)
        if isinstance(part, dict):
            part = {k: x.iloc[0] for k, x in part.items() if isinstance(x, pd.Series) and len(x)}
        items = part.items() if isinstance(part, dict | pd.Series) else ()
        return {str(k): float(x) for k, x in items if isinstance(x, float) and np.isfinite(x)}

    def table(self, name: str) -> pd.DataFrame:
        """A table's numbers, with NaN for what is missing. Empty if there is no such table."""
        part = self.get(name)
        if not isinstance(part, pd.DataFrame):
            return pd.DataFrame()
        part = part.loc[:, ~part.columns.duplicated()].select_dtypes(float)
        return part.where((part.abs() < _LARGEST) & (part != _MISSING))

    def dated(self, name: str) -> Any:
        """A table by year, from its ``year`` column or its row names; None if it has neither."""
        table = self.table(name)
        years = pd.Index(pd.to_numeric(table.get("year", table.index), errors="coerce"))
        if table.empty or not years.isin(range(1000, 10_000)).all() or years.has_duplicates:
            return None
        return table.set_axis(years.astype(int).rename("year"))

    def column(self, *names: str) -> pd.Series:
        """A column of ``t.series`` that must be there, under one of the names that runs give it."""
        for name in names:
            if name in self.by_year and self.by_year[name].notna().any():
                return self.by_year[name]
        raise self.refusal("t.series", f"has no numbers for {names[0]}")

    def of_age(self, pattern: str, otherwise: float) -> pd.DataFrame:
        """The first column of ``a.series`` that matches, in every year."""
        found = self.by_age.filter(regex=f"^(?:{pattern})$")
        return self.every_year(found.iloc[:, 0] if found.size else otherwise)

    def at_age(self, name: str, *, whole: bool = True) -> pd.DataFrame:
        """A matrix of years by ages, or a vector by age for every year.

        Unless it must be ``whole``, a year that it lacks takes the nearest year's row.
        """
        part = self.get(name)
        if isinstance(part, pd.Series) and part.dtype == float and len(part) == len(self.ages):
            table = self.every_year(part)
        elif (table := self.dated(name)) is None or table.shape[1] != len(self.ages):
            raise self.refusal(name, f"must be a matrix of years by {len(self.ages)} ages")
        table = table.set_axis(self.ages, axis="columns").reindex(self.years)
        table = table if whole else table.ffill().bfill()
        if not (np.isfinite(table) & (table >= 0)).all(axis=None):
            raise self.refusal(name, "needs a number of zero or more for every year and age")
        return table

    def every_year(self, by_age: Any) -> pd.DataFrame:
        """The same values, or one value, in every year."""
        values = np.broadcast_to(by_age, (len(self.years), len(self.ages)))
        return pd.DataFrame(values, self.years, self.ages)


def _the_run(found: Any, label: str) -> dict[str, Any]:
    objects = [found, *found.values()] if isinstance(found, dict) else []
    runs = [x for x in objects if isinstance(x, dict) and "t.series" in x]
    if len(runs) != 1:
        raise InputError(
            f"{label}: holds {len(runs)} Beaufort runs. Save the one to import in its own file."
            if runs
            else f"{label}: holds R data, but no Beaufort run, which is a list with t.series in "
            "it. For an ASAP run, give its .dat file."
        )
    if lacking := [part for part in _PARTS if part not in runs[0]]:
        raise InputError(f"{label}: this Beaufort run lacks {listing(lacking)}.")
    return runs[0]


def _dotted(part: Any) -> Any:
    if isinstance(part, dict):
        return {name.replace("_", "."): _dotted(x) for name, x in part.items()}
    return part.rename(lambda name: name.replace("_", "."), axis=part.ndim - 1)
