"""Parameters and data of the catchability report: weekly catch at age and effort, and annual F."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from menhaden import InputError
from menhaden.loaders import Column, DataFolder, NothingToReportError, ReportParams, Section, age_of
from menhaden.words import listing

from .parts.fishing_weeks import MOST_WEEKS, fishing_weeks
from .parts.params import Mortality, Rate

Week = Annotated[int, Field(ge=1, le=MOST_WEEKS)]


class CalendarParams(Section):
    first_month: int = Field(ge=1, le=12)
    weeks_per_year: float = Field(ge=1, le=MOST_WEEKS)


class VpaParams(Section):
    terminal: Literal["last_week", "season_total"]
    annual_f: Rate | dict[int, Rate] | None


class WindowParams(Section):
    trim_start: float = Field(ge=0, lt=1)
    trim_end: float = Field(ge=0, lt=1)
    weeks: dict[int, tuple[Week, Week]] | None

    @model_validator(mode="after")
    def _leaves_weeks(self) -> Self:
        if self.trim_start + self.trim_end >= 1:
            raise ValueError("trim_start and trim_end must sum to less than 1")
        if any(first > last for first, last in (self.weeks or {}).values()):
            raise ValueError("weeks must give each age its first week, then its last")
        return self


class SimulationParams(Section):
    annual_f_cv: float = Field(ge=0, le=2)
    catch_cv: float | None = Field(ge=0, le=5)


class Params(ReportParams):
    """``params/catchability.yml``, whose comments explain each key."""

    natural_mortality: Mortality
    effort_unit: str = Field(min_length=1)
    featured_age: int = Field(ge=0)
    minimum_weeks: int = Field(ge=3, le=MOST_WEEKS)
    minimum_years: int = Field(ge=3)
    alpha: float = Field(gt=0, le=0.5)
    calendar: CalendarParams
    vpa: VpaParams
    window: WindowParams
    simulation: SimulationParams


@dataclass(frozen=True, eq=False)
class Data:
    """Up to the fishing year ``last_year``.

    ``catch`` (millions, a column an age) and ``effort`` are indexed by year and week. ``annual_f``
    is years by ages, NaN where the file gives none. ``true_b`` is by age the slope within a season
    that simulated catches were made with.
    """

    catch: pd.DataFrame
    effort: pd.Series
    annual_f: pd.DataFrame
    plus_group: bool
    last_year: int
    true_b: dict[int, float] = field(default_factory=dict)


_CATCH, _ANNUAL_F = "weekly_catch", "annual_f"
_WEEKLY = (
    Column("year", "integer", required=False, minimum=1800, maximum=2200),
    Column("week", "integer", required=False, minimum=1, maximum=MOST_WEEKS, aliases=("ptu",)),
    Column("date", "date", required=False, aliases=("week_ending",)),
    Column("effort", blank=True, minimum=0),
)


def load(folder: DataFolder, params: Params, year: int) -> Data:
    """Read and cross-check the folder, keeping nothing from after the fishing year ``year``."""
    keys = ("year", "week", "date")
    ages = Column("catch", minimum=0, unit="millions")
    table = folder.table(_CATCH, _WEEKLY, key=keys, extra=ages)
    annual_f = _annual_f(folder, params)
    weekly = None if table is None else _by_week(folder, table, params.calendar.first_month)
    catch = None if weekly is None else _by_age(folder, _CATCH, weekly.drop(columns="effort"))
    folder.finish()
    if weekly is None or catch is None:
        raise InputError("The weekly catch at age is needed.")

    fished = catch.index[catch.sum(axis="columns") > 0].unique("year")
    seen = fished[fished <= year]
    if seen.empty:
        start = f"starts in {fished[0]}" if len(fished) else "is zero throughout"
        raise NothingToReportError(f"There is no weekly catch up to {year}: it {start}.")
    last, plus_group = int(seen[-1]), catch.attrs["plus_group"]
    catch = catch.loc[seen]
    if annual_f is None:
        annual_f = pd.DataFrame(dict.fromkeys(catch, params.vpa.annual_f), seen)
        if isinstance(params.vpa.annual_f, dict):
            annual_f = pd.DataFrame(params.vpa.annual_f, seen)
    annual_f = annual_f.loc[:year]
    _check_ages(folder, params, catch, annual_f)
    true_b = _true_b(folder) if folder.is_simulated(_CATCH) else {}
    folder.finish()
    return Data(catch, weekly.loc[seen, "effort"], annual_f, plus_group, last, true_b)


def _true_b(folder: DataFolder) -> dict[int, float]:
    columns = [Column("age", "integer"), Column("b")]
    table = folder.table("simulated_truth", columns, key="age", required=False)
    return {} if table is None else dict(table.set_index("age")["b"])


def _annual_f(folder: DataFolder, params: Params) -> pd.DataFrame | None:
    if params.vpa.annual_f is not None:
        return None
    if folder.find(_ANNUAL_F) is None:
        folder.problem(
            _ANNUAL_F,
            "is missing, and the VPA needs an annual F to start from. "
            "Add it, or set vpa.annual_f in the parameters.",
        )
        return None
    rates = Column("F", blank=True, minimum=0, maximum=20)
    table = folder.table(_ANNUAL_F, [Column("year", "integer")], key="year", extra=rates)
    return None if table is None else _by_age(folder, _ANNUAL_F, table.set_index("year"))


def _by_week(folder: DataFolder, table: pd.DataFrame, first_month: int) -> pd.DataFrame | None:
    """The table indexed by year and week. Dates that fall in one week are added together."""
    keys = [name for name in ("year", "week", "date") if name in table]
    if keys not in (["year", "week"], ["date"]):
        folder.problem(
            _CATCH,
            "needs either a date column, or year and week columns, but has "
            f"{listing(keys, most=8) if keys else 'none of them'}.",
        )
        return None
    values = table.drop(columns=keys)
    when = fishing_weeks(table["date"], first_month) if "date" in table else table[keys]
    idle = (values.drop(columns="effort") > 0).any(axis="columns") & ~(values["effort"] > 0)
    if idle.any():
        names = "week " + when["week"].astype(str) + " of " + when["year"].astype(str)
        if "date" in table:
            names += table["date"].dt.strftime(" (%Y-%m-%d)")
        folder.problem(
            _CATCH,
            f"there is a catch but no effort in {listing(names[idle], most=8)}. "
            "Catchability is catch per unit of effort: give the effort, or correct the catch.",
        )
    return values.groupby([when["year"], when["week"]]).sum()


def _by_age(folder: DataFolder, stem: str, table: pd.DataFrame) -> pd.DataFrame | None:
    """The table with its headings as whole ages, in order."""
    matches = {heading: age_of(heading) for heading in table}
    ages = {heading: match[0] for heading, match in matches.items() if match}
    plus = [ages[heading] for heading, match in matches.items() if match and match[1]]
    if others := [repr(heading) for heading in table if heading not in ages]:
        unread = listing(others, most=8)
        fault = f"{unread} cannot be read as an age. Head ages 0, 1, 2, and remove the rest."
    elif not ages or len(set(ages.values())) < len(ages):
        fault = "needs one column for each age, headed 0, 1, 2 and so on."
    elif plus and plus != [max(ages.values())]:
        fault = "only the oldest age may be a group, such as 6+ or 6-8."
    else:
        table = table.rename(columns=ages).sort_index(axis="columns").rename_axis(columns="age")
        table.attrs["plus_group"] = bool(plus)
        return table
    folder.problem(stem, fault)
    return None


def _check_ages(
    folder: DataFolder, params: Params, catch: pd.DataFrame, annual_f: pd.DataFrame
) -> None:
    given = list(annual_f.columns[(annual_f > 0).any()])
    caught = catch.columns[catch.sum() > 0]
    if lacking := [age for age in caught if age not in given and age < max(given, default=100)]:
        if params.vpa.annual_f is None:
            last = catch.index[-1][0]
            folder.problem(
                _ANNUAL_F, f"has no F above zero for age {listing(lacking, most=8)} up to {last}."
            )
        else:
            folder.problem(
                _CATCH, f"has age {listing(lacking, most=8)}, which vpa.annual_f lacks. Add it."
            )
    m = params.natural_mortality
    if isinstance(m, dict) and (lacking := [age for age in catch if age not in m]):
        folder.problem(
            _CATCH, f"has age {listing(lacking, most=8)}, which natural_mortality lacks. Add it."
        )
    if unknown := [age for age in params.window.weeks or {} if age not in catch]:
        folder.problem(_CATCH, f"has no age {listing(unknown, most=8)}, which window.weeks names.")
