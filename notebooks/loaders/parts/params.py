"""Parameter types that the stock reports share."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from menhaden.loaders import Section, Share, Year

Rate = Annotated[float, Field(gt=0, le=10)]


def _one_message(message: str) -> WrapValidator:
    """Explain a union of types in one sentence, where pydantic would give one for each member."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValueError:
            raise ValueError(message) from None

    return WrapValidator(validate)


Mortality = Rate | dict[int, Rate]
Benchmark = Annotated[
    Annotated[str, Field(pattern=re.compile(r"^F(0\.1|max|med|[1-9]\d?(\.\d+)?%)$"))] | Rate,
    _one_message("must be F0.1, Fmax, Fmed, an SPR level such as F20%, or an F above 0"),
]


class AdoptedLimits(Section):
    """Limits written into a management plan, with SSB in 1,000 t on that plan's own weights."""

    name: str
    f_target: Rate
    f_threshold: Rate
    ssb_target: float = Field(gt=0)
    ssb_threshold: float = Field(gt=0)


class ControlRuleParams(Section):
    f_target: Benchmark
    f_threshold: Benchmark
    threshold_fraction: Share | None
    adopted: AdoptedLimits | None = None


class FleetParams(Section):
    landings_cv: float = Field(ge=0.005, le=1)
    sample_size: float = Field(ge=1, le=10_000)


class UncertaintyParams(Section):
    m_cv: float = Field(0.2, ge=0, le=1)
    terminal_f_cv: float = Field(0.3, ge=0, le=1)
    catch_cv: float = Field(0.15, ge=0, le=1)
    retrospective_years: int = Field(5, ge=1, le=20)


class ProjectionParams(Section):
    years: int = Field(3, ge=1, le=10)
    catches_kt: Annotated[list[Annotated[float, Field(ge=0)]], Field(max_length=30)] | None = None
    recruits_by: Literal["period", "ssb_level"] = "period"
    recruit_years: tuple[Year, Year] | None = None
    highest_f: Rate = 3.0
    risk: float = Field(0.25, gt=0, le=0.5)

    def period(self, years: Sequence[int]) -> list[int]:
        """Those of ``years`` whose recruits are resampled: the chosen ones, or the last ten."""
        if (ends := self.recruit_years) is None:
            return list(years[-10:])
        return [year for year in years if min(ends) <= year <= max(ends)]


class CatchChecks(Section):
    """What a catch at age must satisfy before it is assessed."""

    minimum_years: int = Field(ge=8)
    lightest_mean_weight_g: float = Field(gt=0)
    heaviest_mean_weight_g: float = Field(gt=0)
    landings_tolerance: Share

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lightest_mean_weight_g >= self.heaviest_mean_weight_g:
            raise ValueError("lightest_mean_weight_g must be below heaviest_mean_weight_g")
        return self


class ProductionParams(Section):
    """The ``production`` section of a report's parameters.

    Attributes:
        b1_over_k: First-year biomass as a share of carrying capacity; null estimates it.
        timing: Whether the index measures each year's mean biomass, or that at its start.
        starts: Scattered starting values to fit from.
        interval: Coverage of the bootstrap intervals.
        low_biomass: The share of BMSY below which the stock is called depleted.
    """

    b1_over_k: float | None = Field(default=None, gt=0, le=3)
    timing: Literal["mean", "start"] = "mean"
    starts: int = Field(default=40, ge=1, le=1000)
    interval: float = Field(default=0.8, ge=0.5, le=0.99)
    low_biomass: float = Field(default=0.5, gt=0, le=1)
