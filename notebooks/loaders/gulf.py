"""Parameters and data of the Gulf report: one fleet, with growth from tables or port samples."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from menhaden import InputError
from menhaden.loaders import (
    AspicInput,
    Column,
    DataFolder,
    NothingToReportError,
    ReportParams,
    Section,
    Share,
    Year,
    load_aspic,
)

from .parts import files as stock_files
from .parts.growth import GrowthFiles, read_growth_files
from .parts.juvenile_indices import read_juvenile_indices
from .parts.params import (
    CatchChecks,
    ControlRuleParams,
    FleetParams,
    Mortality,
    ProductionParams,
    ProjectionParams,
    Rate,
    UncertaintyParams,
)


class FecundityParams(Section):
    ln_a: float
    b: float = Field(gt=0, le=10)
    mse: float = Field(ge=0, le=10)


class BiologyParams(Section):
    recruit_age: int = Field(ge=1)
    maturity_age: int = Field(ge=1)
    female_fraction: Share
    juvenile_age: float = Field(ge=0, lt=1)
    fecundity: FecundityParams


class VpaParams(Section):
    """The keyword arguments of ``joined_vpa``."""

    separable_from: Year
    reference_age: int = Field(ge=1)
    terminal_f: Rate | None
    terminal_cohorts: int = Field(ge=1, le=20)
    terminal_selectivity: Rate
    zero_catch: Annotated[float, Field(gt=0)] | None


class GrowthParams(Section):
    oldest_age: int = Field(ge=2)
    fewest_fish: int = Field(ge=10)
    scale_to_landings: bool


class RecruitmentParams(Section):
    errors: Literal["normal", "lognormal"]


class BenchmarkParams(Section):
    recent_years: int = Field(ge=1, le=30)
    spr_percent: list[Annotated[float, Field(gt=0, lt=100)]]


class GulfControlRuleParams(ControlRuleParams):
    """The SSB threshold must be given, since 1 - M is negative for a short-lived stock."""

    threshold_fraction: Share


class EffortParams(Section):
    base_year: Year | None
    years_averaged: int = Field(ge=1, le=10)


class DataCheckParams(CatchChecks):
    minimum_separable_years: int = Field(ge=4)


class Params(ReportParams):
    """``params/gulf.yml``, whose comments explain each key."""

    natural_mortality: Mortality
    other_mortalities: list[Rate] = Field(max_length=8)
    biology: BiologyParams
    vpa: VpaParams
    growth: GrowthParams
    recruitment: RecruitmentParams
    benchmarks: BenchmarkParams
    control_rule: GulfControlRuleParams
    domed_fit: FleetParams = FleetParams(landings_cv=0.05, sample_size=100)
    uncertainty: UncertaintyParams
    projection: ProjectionParams
    effort: EffortParams
    production: ProductionParams
    series_names: dict[str, str]
    data_checks: DataCheckParams

    @model_validator(mode="after")
    def _recruited(self) -> Self:
        if min(self.vpa.reference_age, self.biology.maturity_age) < self.biology.recruit_age:
            raise ValueError(
                "vpa.reference_age and biology.maturity_age may not be below biology.recruit_age"
            )
        return self


@dataclass(frozen=True, eq=False)
class Data:
    """Everything by year, up to ``last_year``. What comes from an absent file is None.

    Attributes:
        catch: Millions of fish at every age in the file.
        recruited_catch: The same from the age of recruitment, as the VPA takes it.
        landings: ``landings_kt``, and any of ``effort_kvtw``, ``plants``, ``vessels`` and
            ``fish_sampled``.
    """

    catch: pd.DataFrame
    recruited_catch: pd.DataFrame
    landings: pd.DataFrame
    growth: GrowthFiles
    maturity: pd.Series
    juveniles: pd.DataFrame | None
    environment: pd.DataFrame | None
    aspic: AspicInput | None
    last_year: int

    @property
    def as_published(self) -> bool:
        """Whether the catch at age is the paper's, to its last year or an earlier one."""
        return _PAPERS_CATCH.startswith(stock_files.digest_by_year(self.catch))

    @property
    def compared(self) -> dict[str, pd.DataFrame | None]:
        """The inputs that must be the paper's for its results to be compared with these."""
        samples = self.growth.samples
        return {
            "catch at age": self.catch,
            "landings and effort": self.landings.filter(["landings_kt", "effort_kvtw"]),
            "growth": self.growth.length_at_age,
            "weight and length": self.growth.weight_at_length,
            "port samples": None if samples is None else samples.groupby("year").count(),
            "maturity": self.maturity.to_frame("maturity"),
            "ASPIC run": None if self.aspic is None else self.aspic.catch.to_frame(),
        }


# ``digest_by_year`` of the paper's catch, 1964-97.
_PAPERS_CATCH = (
    "93fa8fcc735afa88dbadf6918bf5e29da020e7cce30b38744fc37b7157dd45cfbdca282cddb7d3896b89bd41b20b"
    "16ebff7e44705bc1e25db71af3fb0c2f44d827d38a15"
)
_CATCH = "catch_at_age"
_YEAR = Column("year", "integer")
_LANDINGS = (
    _YEAR,
    Column("landings_kt", minimum=0),
    *(
        Column(name, required=False, blank=True, minimum=0)
        for name in ("effort_kvtw", "plants", "vessels", "fish_sampled")
    ),
)
_FEWEST_EFFORTS = 3


def load(folder: DataFolder, params: Params, year: int) -> Data:
    """Read and cross-check the folder, keeping nothing from after ``year``."""
    catch = folder.catch_at_age(_CATCH)
    landings = folder.table("landings", _LANDINGS, key=("year",), consecutive="year")
    seen = None if catch is None else catch.loc[:year]
    last = year if catch is None else min(year, int(catch.index[-1]))
    growth = read_growth_files(folder, last)
    recruited = None if seen is None else seen.loc[:, params.biology.recruit_age :]
    maturity = stock_files.by_age(
        folder, "maturity", Column("maturity", minimum=0, maximum=1), recruited
    )
    juveniles = read_juvenile_indices(folder, last)
    environment = _read_environment(folder, last)
    aspic = load_aspic(folder, year)
    if catch is None or seen is None or recruited is None or landings is None:
        folder.finish()
        raise InputError("The catch at age and the landings are both needed.")

    landings = landings.set_index("year").loc[:last]
    _check_against_catch(folder, params, seen, landings)
    folder.finish()
    _require_years(params, int(catch.index[0]), last, year)
    landings = landings.loc[seen.index].dropna(axis="columns", how="all")
    if "effort_kvtw" in landings:
        _check_effort(folder, params.effort.base_year, landings)
    growth.check_covers(folder, seen.index)
    folder.finish()
    if maturity is None:
        ages = recruited.columns
        maturity = pd.Series(ages >= params.biology.maturity_age, ages, float)
    return Data(
        catch=seen,
        recruited_catch=recruited,
        landings=landings,
        growth=growth,
        maturity=maturity,
        juveniles=juveniles,
        environment=environment,
        aspic=aspic,
        last_year=last,
    )


def _read_environment(folder: DataFolder, last: int) -> pd.DataFrame | None:
    """Any series by year, under the file's own headings."""
    table = folder.table(
        "environment", (_YEAR,), key=("year",), required=False, extra=Column("", blank=True)
    )
    if table is None:
        return None
    if table.shape[1] == 1:
        folder.problem("environment", "has only a year column. Add a column for each series.")
    return table.set_index("year").loc[:last]


def _check_against_catch(
    folder: DataFolder, params: Params, catch: pd.DataFrame, landings: pd.DataFrame
) -> None:
    limits = params.data_checks
    grams = (limits.lightest_mean_weight_g, limits.heaviest_mean_weight_g)
    if stock_files.covers_years(folder, "landings", landings.index, catch):
        stock_files.check_units(folder, _CATCH, catch, landings["landings_kt"], grams)
    ages = {
        "vpa.reference_age": params.vpa.reference_age,
        "biology.recruit_age": params.biology.recruit_age,
        "biology.maturity_age": params.biology.maturity_age,
    }
    stock_files.check_ages(folder, _CATCH, catch, ages, params.natural_mortality)
    stock_files.check_recruit_years(folder, _CATCH, catch, params.projection)
    oldest = catch.columns[-1]
    if oldest == params.vpa.reference_age or oldest < params.biology.recruit_age + 2:
        folder.problem(
            _CATCH,
            f"ends at age {oldest}, but the separable VPA needs three ages from "
            "biology.recruit_age on, and one older than vpa.reference_age.",
        )


def _require_years(params: Params, first: int, last: int, year: int) -> None:
    limits, separable = params.data_checks, max(first, params.vpa.separable_from)
    earliest = max(first + limits.minimum_years, separable + limits.minimum_separable_years) - 1
    if last < earliest:
        raise NothingToReportError(
            f"The assessment needs {limits.minimum_years} years of catch at age, "
            f"{limits.minimum_separable_years} of them from {separable} on (vpa.separable_from), "
            f"and has {max(last - first + 1, 0)} up to {year}. The catch starts in {first}, so "
            f"the first possible year is {earliest}."
        )


def _check_effort(folder: DataFolder, base_year: int | None, landings: pd.DataFrame) -> None:
    effort = landings.loc[landings["landings_kt"] > 0, "effort_kvtw"].dropna()
    if (effort == 0).any():
        folder.problem(
            "landings",
            f"has landings but an effort_kvtw of 0 in {effort.idxmin()}. Leave it blank if it is "
            "not known.",
        )
    elif len(effort) < _FEWEST_EFFORTS:
        folder.problem(
            "landings",
            f"has effort for {len(effort)} of the years with catch at age. "
            f"Give it for {_FEWEST_EFFORTS} or more, or for none.",
        )
    elif base_year is not None and base_year not in effort.index:
        folder.problem(
            "landings",
            f"has no effort for {base_year} among the years assessed, but that is "
            "effort.base_year. Change one of them.",
        )
