"""One survey's files, read as its recipe says, into one row a tow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column
from menhaden.inputs.hints import suggest
from menhaden.inputs.surveys import formulas, joining, mapping, species
from menhaden.inputs.surveys.columns import WHEN, Rows, category, read_mapped
from menhaden.inputs.surveys.recipe import Catches, Cutoff, Lengths, Recipe
from menhaden.models.result import Check
from menhaden.models.surveys.findings import finding
from menhaden.models.surveys.screening import repeated_rows
from menhaden.models.surveys.tow_ages import by_whole_months
from menhaden.models.surveys.tow_filters import exclusions

_COUNT = Column("count", minimum=0)
_LENGTH = (Column("length", blank=True, positive=True), Column("number", required=False, minimum=0))
_UNIT_SLIP = 5  # The median fish is not this many times longer, or shorter, than every cut-off.


@dataclass(frozen=True, eq=False)
class Survey:
    """A recipe with its tows, up to the report's year.

    Attributes:
        tows: One row a tow, zeros included, under the recipe's names for the columns.
        lengths: Rows of ``tow``, ``length`` (mm, as measured) and ``number``, if there is a file.
        formula: The largest model to fit, less any covariate that the file may lack and does.
        checks: On how the files fit together.
        runs_on: Whether the file has tows after the report's year that the recipe could use.
    """

    name: str
    recipe: Recipe
    tows: pd.DataFrame
    lengths: pd.DataFrame | None
    cutoffs: list[tuple[str, str, float]]
    formula: str
    zero_formula: str | None
    simulated: bool
    checks: tuple[Check, ...]
    runs_on: bool = False

    @property
    def title(self) -> str:
        """The survey's name for a reader."""
        return self.recipe.title or self.name

    @property
    def to_fork(self) -> tuple[float, float]:
        """The intercept and slope that turn a measured length into fork length."""
        line = self.recipe.lengths and self.recipe.lengths.to_fork
        return (line.intercept, line.slope) if line else (0.0, 1.0)

    @property
    def covariates(self) -> list[str]:
        """The columns in which a tow needs a value."""
        recipe = self.recipe
        used = [n for f in recipe.fitted for n in (*formulas.factors(f), *formulas.continuous(f))]
        used += [*filter(None, recipe.classes.model_dump().values()), *self.positive]
        return [name for name in dict.fromkeys(used) if name in self.tows]

    @property
    def positive(self) -> list[str]:
        """The columns whose logarithm is taken."""
        logged = [name for f in self.recipe.fitted for name in formulas.logged(f)]
        return [name for name in (*logged, self.recipe.effort) if name and name in self.tows]

    @property
    def classes(self) -> dict[str, str | None]:
        """The season, area and station of the least-squares means: the recipe's, or factors."""
        factors = formulas.factors(self.formula)
        usual = {
            "season": ("season", "month"),
            "area": ("area", "stratum"),
            "station": ("station",),
        }
        found = {
            role: next((n for n in names if n in factors), None) for role, names in usual.items()
        }
        return found | self.recipe.classes.model_dump()


def read_survey(
    folder: DataFolder, name: str, recipe: Recipe, cutoffs: Sequence[Cutoff] | None, year: int
) -> Survey | None:
    """Read and join a recipe's files. None means that the folder has been told of a problem."""
    return _Reader(folder, name, recipe, cutoffs or (), year).survey()


class _Reader:
    """One recipe's files. A row that the recipe does not use is never judged."""

    def __init__(
        self, folder: DataFolder, name: str, recipe: Recipe, cutoffs: Sequence[Cutoff], year: int
    ) -> None:
        self.folder, self.name, self.recipe, self.year = folder, name, recipe, year
        self.stem, self.headings = recipe.file or name, dict(recipe.columns)
        self.cutoffs = [(each.first, each.last, each.fork_mm) for each in cutoffs]
        self.catches, self.lengths, self.count_key = recipe.catches, recipe.lengths, "count"
        if recipe.species and not (recipe.catches or recipe.lengths):
            self.catches = Catches(file=self.stem)
        if (about := recipe.lengths) and about.otherwise and folder.find(about.file) is None:
            self.headings["count"] = self.headings.get(about.otherwise, about.otherwise)
            self.lengths, self.count_key = None, about.otherwise
        self.key = recipe.key if self.lengths or self.catches else []
        self.long = self.catches and folder.find(self.catches.file) == folder.find(self.stem)
        self.checks: list[Check] = []
        self.species_found: dict[int, str] = {}

    def survey(self) -> Survey | None:
        recipe, key = self.recipe, self.key
        if (whole := self._tows()) is None:
            return None
        catches = self.catches and self._rows(self.catches, [_COUNT], whole, "catch")
        lengths = self._lengths(self.lengths, whole) if self.lengths else None
        if (self.catches and catches is None) or (self.lengths and lengths is None):
            return None
        tows = whole[~(whole["year"] > self.year)]
        used = self._in_use(tows)
        if self.catches:
            tows, check = joining.add_catches(tows, catches, key, self.catches.repeats, used)
            self.checks.append(check)
        if lengths is not None:
            tows, check = joining.reconcile(tows, lengths, key, used)
            self.checks.append(check)
            lengths = lengths[["tow", "length", "number"]].dropna()
        if recipe.species or self.species_found:
            self.checks.append(finding("species", self.species_found, recipe.accept))
        known = tows[used].count()
        absent = [each for each in recipe.if_present if not known.get(each)]
        later = whole[self._wanted(whole) & (whole["year"] > self.year)]
        needed = set(recipe.numbers + recipe.categories) - set(recipe.if_present)
        stems = [self.stem, *(part.file for part in (self.catches, self.lengths) if part)]
        return Survey(
            self.name,
            recipe,
            tows.drop(columns=absent, errors="ignore"),
            lengths,
            self.cutoffs,
            *recipe.largest_model(absent),
            simulated=recipe.example or self.folder.is_simulated(*stems),
            checks=tuple(self.checks),
            runs_on=bool(later[list(needed)].notna().all(axis="columns").any()),
        )

    def _wanted(self, tows: pd.DataFrame) -> pd.Series:
        wanted = pd.Series(True, tows.index)
        for _, out, _ in exclusions(tows, **self.recipe.filters.time_and_place):
            wanted &= ~out
        return wanted

    def _in_use(self, tows: pd.DataFrame) -> pd.Series:
        return self._wanted(tows) & ~(tows["year"] > self.year)

    def _tow_columns(self) -> list[Column]:
        recipe, cutoffs = self.recipe, self.cutoffs if self.lengths else []
        names = ["year", *["month"] * bool(cutoffs), *["day"] * (not by_whole_months(cutoffs))]
        columns = {name: category(name) for name in (*names, *self.key, *recipe.categories)}
        columns |= {name: WHEN.get(name, Column(name, blank=True)) for name in recipe.numbers}
        optional = ["date", *["month"] * bool(recipe.filters.fill)]
        if not self.catches:
            columns["count"] = _COUNT
            optional.append("species")
        wanted = [replace(c, required=n not in recipe.if_present) for n, c in columns.items()]
        return wanted + [replace(category(n), required=False) for n in optional if n not in columns]

    def _tows(self) -> pd.DataFrame | None:
        """The tows of every year, one row each."""
        recipe = self.recipe

        def explain(lacking: list[str], spare: list[str]) -> str:
            names = [self.count_key if name == "count" else name for name in lacking]
            absent = [name for name in names if name not in mapping.guess_headings(names, spare)]
            block = mapping.columns_block(f"surveys.{self.name}", recipe.columns, names, spare)
            dated = "\n    A column 'date' would give the year, month and day."
            dated *= any(name in WHEN for name in absent)
            return block + dated + mapping.cannot_apply(recipe, absent)

        rows = read_mapped(
            self.folder,
            self.stem,
            self._tow_columns(),
            self.headings,
            missing=recipe.missing,
            in_use=self._in_use,
            explain=explain,
        )
        if rows is None:
            return None
        if not self.long:
            self._screen(rows)
        tows = joining.one_row_a_tow(rows.table, self.key) if self.long else rows.table
        return joining.mark_ambiguous(tows, self.key) if self.key else tows

    def _screen(self, rows: Rows) -> None:
        used = rows.table[rows.used].dropna(subset="year")
        repeats = repeated_rows(rows.cells.loc[used.index], used["year"]) if len(used) else {}
        self.checks.append(finding("repeated_rows", repeats, self.recipe.accept))
        if "species" in used and "species" not in self.recipe.categories and "count" in used:
            self.species_found |= species.mixed_species(used)

    def _rows(
        self, about: Catches | Lengths, values: Sequence[Column], tows: pd.DataFrame, what: str
    ) -> pd.DataFrame | None:
        """The species' rows of a catch or length file, each with its ``tow``."""
        recipe, names, key = self.recipe, self.recipe.species_names, self.key
        shared = [*key, "count", "species"] if self.long and what == "catch" else key
        headings = {n: text for n, text in recipe.columns.items() if n in shared} | about.columns
        wanted = self._in_use(tows)

        def in_use(rows: pd.DataFrame) -> pd.Series:
            unwanted = joining.tow_of(rows, tows, key).isin(wanted.index[~wanted])
            return species.is_species(rows, names) & ~unwanted

        part = "catches" if what == "catch" else "lengths"
        place = f"surveys.{self.name}" + f".{part}" * bool(getattr(recipe, part))
        given = about.columns if getattr(recipe, part) else recipe.columns
        read = read_mapped(
            self.folder,
            about.file,
            [*map(category, key), replace(category("species"), required=bool(names)), *values],
            headings,
            missing=recipe.missing,
            in_use=in_use,
            explain=lambda lacking, spare: mapping.columns_block(place, given, lacking, spare),
        )
        if read is None or not self._has_species(about.file, read.table):
            return None
        tow = joining.tow_of(read.table, tows, key)
        year = tow.map(tows["year"]).fillna(read.table.get("year", np.nan))
        rows = read.table.assign(tow=tow, year=year)
        if names:
            seen = rows[tow.isin(wanted.index[wanted])].dropna(subset="year").astype({"year": int})
            self.species_found = species.other_names(seen, names, what) | self.species_found
        rows, check = joining.match(rows[species.is_species(rows, names)], key, what, self.year)
        self.checks.append(check)
        return rows

    def _has_species(self, file: str, rows: pd.DataFrame) -> bool:
        names, problem = self.recipe.species_names, ""
        present = sorted(rows["species"].dropna().unique()) if "species" in rows else []
        if names and not species.is_species(rows, names).any():
            hint = suggest(names[0], present, "species")
            problem = f"has no row for the species '{names[0]}'. {hint}"
        elif not names and len(present) > 1:
            problem = f"holds {len(present)} species. Name one in the recipe's 'species'."
        if problem:
            self.folder.problem(file, problem)
        return not problem

    def _lengths(self, about: Lengths, tows: pd.DataFrame) -> pd.DataFrame | None:
        rows = self._rows(about, _LENGTH, tows, "lengths")
        if rows is None:
            return None
        if not self.cutoffs:
            self.folder.problem(
                about.file, f"needs length_cutoffs.{about.cutoffs}, which is empty. Fill it in."
            )
            return None
        rows = rows.assign(
            length=rows["length"] * (10 if about.unit == "cm" else 1),
            number=rows.get("number", 1.0),
        )
        median, limits = rows["length"].median(), [fork_mm for *_, fork_mm in self.cutoffs]
        if median < min(limits) / _UNIT_SLIP or median > max(limits) * _UNIT_SLIP:
            self.folder.problem(
                about.file,
                f"read in {about.unit}, its median length is {median:g} mm, against cut-offs of "
                f"{min(limits):g} to {max(limits):g} mm. Set lengths.unit to mm or cm.",
            )
            return None
        return rows
