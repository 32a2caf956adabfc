"""The parameters of the Narragansett Bay report. ``params/narragansett.yml`` explains each key."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from menhaden.loaders import ReportParams, Section, Share, check_windows, parse_month_day

Positive = Annotated[float, Field(gt=0)]
Exponent = Annotated[float, Field(gt=0, le=3)]


def in_year(month_day: str, year: int) -> date:
    """The date of an ``MM-DD`` in a year."""
    return date(year, *parse_month_day(month_day))


def _month_day(text: str) -> str:
    return "{:02}-{:02}".format(*parse_month_day(text, leap_day=False))


MonthDay = Annotated[str, AfterValidator(_month_day)]


class WindowParams(Section):
    direction: Literal["in", "out"]
    start: date
    end: date


class SeasonParams(Section):
    opens: MonthDay
    closes: MonthDay
    late_from: MonthDay

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.opens >= self.closes:
            raise ValueError("opens must be before closes")
        return self


class IndexParams(Section):
    weight: float = Field(default=1.0, ge=0)
    exponent: Exponent = 1.0


class PriorParams(Section):
    median: Positive
    cv: float = Field(gt=0, le=2)


class ModelParams(Section):
    survival_growth: float = Field(gt=0.9, lt=1.1)
    cpue: IndexParams
    further: dict[str, IndexParams]
    q_prior: PriorParams | None
    arrivals: Literal["to_peak", "all"]
    window_days: int = Field(ge=0, le=14)
    trap_pulse_share: Share


class LimitParams(Section):
    policy: Share
    natural_mortality: Positive
    f_target: Positive
    f_threshold: Positive
    near_share: Share
    near_chance: Share


class FleetParams(Section):
    daily_limit_lb: Positive
    vessels: int = Field(ge=1)
    days_a_week: int = Field(ge=1, le=7)

    @property
    def weekly_limit(self) -> float:
        """What the whole fleet may land in a week, in million lb."""
        return self.daily_limit_lb * self.vessels * self.days_a_week / 1e6


class SensitivityParams(Section):
    days_added: list[Annotated[int, Field(ge=-30, le=30)]]
    cpue_exponents: list[Exponent] = Field(min_length=1)
    weeks_dropped: int = Field(ge=1, le=52)


class DataCheckParams(Section):
    minimum_flights: int = Field(ge=4)
    days_since_flight: int = Field(ge=0)
    lowest_q: Positive
    highest_q: Positive


class Params(ReportParams):
    """``params/narragansett.yml``. With ``as_of``, the windows hold nothing later."""

    as_of: date | None = None
    confidential: bool
    confidential_step: float = Field(ge=0.01, le=0.25)
    season: SeasonParams
    windows: list[WindowParams] | None
    model: ModelParams
    limits: LimitParams
    fleet: FleetParams
    sensitivity: SensitivityParams
    data_checks: DataCheckParams

    @field_validator("windows")
    @classmethod
    def _known_by_then(
        cls, windows: list[WindowParams] | None, info: ValidationInfo
    ) -> list[WindowParams] | None:
        if windows is None:
            return None
        check_windows(windows)
        last = info.data.get("as_of") or date.max
        return [
            window.model_copy(update={"end": min(window.end, last)})
            for window in windows
            if window.start <= last
        ]
