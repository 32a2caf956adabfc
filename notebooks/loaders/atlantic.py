"""Parameters and data of the Atlantic report: a reduction fleet, and optionally a bait fleet."""

from dataclasses import dataclass
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from menhaden import InputError
from menhaden.loaders import (
    Column,
    DataFolder,
    NothingToReportError,
    ReportParams,
    Section,
    Share,
    Year,
)

from .parts import files as stock_files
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


class BiologyParams(Section):
    first_age_duration: Share
    recruit_age: int = Field(ge=0)
    maturity_age: int = Field(ge=1)
    female_fraction: Share


class VpaParams(Section):
    full_age: int = Field(ge=0)
    terminal_f: Rate | None
    terminal_f_with_bait: Rate | None
    recent_years: int = Field(ge=1, le=20)


class RecruitmentParams(Section):
    errors: Literal["normal", "lognormal"]
    without: list[Year]


class BenchmarkParams(Section):
    recent_years: int = Field(ge=1, le=30)
    flat_selectivity: bool
    spr_percent: list[Annotated[float, Field(gt=0, lt=100)]]
    projection_years: int = Field(ge=20, le=1000)


class SpreadParams(Section):
    recruitment: float = Field(ge=0.01, le=10)
    f: float = Field(ge=0.01, le=10)
    a50: float = Field(ge=0.01, le=10)


class AgeStructuredParams(Section):
    reduction: FleetParams
    bait: FleetParams
    index_cv: float = Field(ge=0.01, le=10)
    spreads: SpreadParams
    jitters: int = Field(ge=2, le=1000)
    m_multiples: list[Annotated[float, Field(ge=0.05, le=5)]] = Field(min_length=2)


class JuvenileIndexParams(Section):
    region_weights: dict[str, Annotated[float, Field(ge=0)]] | None


class DataCheckParams(CatchChecks):
    tonnes_per_100_fish: float = Field(gt=0)


class Params(ReportParams):
    """``params/atlantic.yml``, whose comments explain each key."""

    natural_mortality: Mortality
    trend_since: Year
    biology: BiologyParams
    vpa: VpaParams
    recruitment: RecruitmentParams
    benchmarks: BenchmarkParams
    control_rule: ControlRuleParams
    age_structured: AgeStructuredParams
    juvenile_indices: JuvenileIndexParams
    production: ProductionParams
    uncertainty: UncertaintyParams
    projection: ProjectionParams
    data_checks: DataCheckParams


@dataclass(frozen=True, eq=False)
class Data:
    """Everything by year, up to ``last_year``. What comes from an absent file is None.

    Catches and numbers are in millions, landings in 1,000 t and weights in grams.
    """

    reduction: pd.DataFrame
    bait: pd.DataFrame | None
    landings: pd.DataFrame
    midyear_weight: pd.DataFrame | None
    spawning_weight: pd.DataFrame | None
    maturity: pd.Series
    fecundity: pd.Series | None
    chesapeake: pd.DataFrame | None
    published_numbers: pd.DataFrame | None
    juvenile_indices: pd.DataFrame | None
    last_year: int

    @property
    def as_published(self) -> bool:
        """Whether the reduction catch at age is the paper's, to its last year or an earlier one."""
        return _PAPERS_CATCH.startswith(stock_files.digest_by_year(self.reduction))

    @property
    def compared(self) -> dict[str, pd.DataFrame | None]:
        """The inputs that must be the paper's for its results to be compared with these."""
        return {
            "reduction catch at age": self.reduction,
            "bait catch at age": self.bait,
            "landings": self.landings[["reduction_kt"]],
            "Chesapeake Bay catch": self.chesapeake,
            "weight at age": self.spawning_weight,
            "maturity": self.maturity.to_frame("maturity"),
            "fecundity": None if self.fecundity is None else self.fecundity.to_frame("eggs"),
        }


# ``digest_by_year`` of the paper's reduction catch, 1955-2000.
_PAPERS_CATCH = (
    "63bfaec373e6304c1ebaf5b4a2b0276fef392a7b73336bdf99d08d3ec64112da802fbfd01357bb31fa4157347b39"
    "466d1104b6387890ba3e429752cc07855f23e14cac765535a57868e29ff954de2a60ddf9a463d760848f010d9596"
)
_YEAR = Column("year", "integer")
_LANDINGS = (
    _YEAR,
    Column("reduction_kt", minimum=0),
    Column("bait_kt", required=False, blank=True, minimum=0),
    Column("fish_sampled", required=False, blank=True, minimum=0),
    Column("effort", required=False, blank=True, minimum=0),
)
_CHESAPEAKE = (
    _YEAR,
    Column("biostatistical_kt", blank=True, minimum=0),
    Column("logbook_kt", blank=True, minimum=0),
)


def load(folder: DataFolder, params: Params, year: int) -> Data:
    """Read and cross-check the folder, keeping nothing from after ``year``."""
    reduction = folder.catch_at_age("reduction_catch_at_age")
    bait = folder.catch_at_age("bait_catch_at_age", required=False)
    landings = folder.table("landings", _LANDINGS, key=("year",), consecutive="year")
    chesapeake = folder.table("chesapeake_catch", _CHESAPEAKE, key=("year",), required=False)
    published = folder.catch_at_age("published_numbers_at_age", required=False)
    seen = None if reduction is None else reduction.loc[:year]
    midyear, spawning = stock_files.weight_at_age(folder, seen)
    maturity = stock_files.by_age(
        folder, "maturity", Column("maturity", minimum=0, maximum=1), seen
    )
    fecundity = stock_files.by_age(folder, "fecundity", Column("eggs", minimum=0), seen)
    # An index from after the last catch would change how the earlier years are standardised.
    last_catch = year if reduction is None else min(year, int(reduction.index[-1]))
    juveniles = read_juvenile_indices(folder, last_catch)
    if reduction is None or seen is None or landings is None:
        folder.finish()
        raise InputError("The reduction catch at age and the landings are both needed.")

    landings = landings.set_index("year").loc[:year]
    bait = None if bait is None or bait.index[0] > year else bait.loc[:year]
    _check_against_catch(folder, params, seen, bait, landings, midyear)
    folder.finish()
    if len(seen) < params.data_checks.minimum_years:
        first, needed = reduction.index[0], params.data_checks.minimum_years
        raise NothingToReportError(
            f"The assessment needs {needed} years of catch at age, and has {len(seen)} up to "
            f"{year}. The catch starts in {first}, so the first possible year is "
            f"{first + needed - 1}."
        )
    last = int(seen.index[-1])
    if maturity is None:
        maturity = pd.Series(seen.columns >= params.biology.maturity_age, seen.columns, float)
    return Data(
        reduction=seen,
        bait=None if bait is None else bait.reindex(columns=seen.columns, fill_value=0.0),
        landings=landings.loc[:last].dropna(axis="columns", how="all"),
        midyear_weight=midyear,
        spawning_weight=spawning,
        maturity=maturity,
        fecundity=fecundity,
        chesapeake=None if chesapeake is None else chesapeake.set_index("year").loc[:last],
        published_numbers=None if published is None else published.loc[:last],
        juvenile_indices=juveniles,
        last_year=last,
    )


def _check_against_catch(
    folder: DataFolder,
    params: Params,
    catch: pd.DataFrame,
    bait: pd.DataFrame | None,
    landings: pd.DataFrame,
    weight: pd.DataFrame | None,
) -> None:
    stem, limits = "reduction_catch_at_age", params.data_checks
    grams = (limits.lightest_mean_weight_g, limits.heaviest_mean_weight_g)
    if stock_files.covers_years(folder, "landings", landings.index, catch):
        stock_files.check_units(folder, stem, catch, landings["reduction_kt"], grams, weight)
    ages = {
        "vpa.full_age": params.vpa.full_age,
        "biology.recruit_age": params.biology.recruit_age,
        "biology.maturity_age": params.biology.maturity_age,
    }
    stock_files.check_ages(folder, stem, catch, ages, params.natural_mortality)
    stock_files.check_recruit_years(folder, stem, catch, params.projection)
    if bait is not None and len(catch):
        stock_files.check_second_fleet(folder, "bait_catch_at_age", bait, catch)
        if "bait_kt" in landings:
            stock_files.check_units(folder, "bait_catch_at_age", bait, landings["bait_kt"], grams)
