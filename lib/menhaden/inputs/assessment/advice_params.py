"""The keys of a stock's parameters that say what advice the committee wants."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from menhaden.inputs.params.schema import Section, Year
from menhaden.models.advice.policies import HockeyStick, Policy

Amount = Annotated[float, Field(ge=0)]
Chance = Annotated[float, Field(gt=0, lt=1)]


def ordered(ends: tuple[int, int]) -> tuple[int, int]:
    if ends[0] > ends[1]:
        raise ValueError("must give the first, then the last")
    return ends


Years = Annotated[tuple[Year, Year], AfterValidator(ordered)]


class HockeyStickParams(Section):
    f: Annotated[float, Field(gt=0, le=5)] | None = None
    full_at: float = Field(1, gt=0)
    closed_at: Amount = 0
    max_change: Chance | None = None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.closed_at >= self.full_at:
            raise ValueError("closed_at must be below full_at")
        return self

    @property
    def rule(self) -> HockeyStick:
        """As a projection takes it."""
        return HockeyStick(**self.model_dump())


class PolicyParams(Section):
    catch: Amount | Annotated[list[Amount], Field(min_length=1)] | None = None
    f: Annotated[float, Field(ge=0, le=5)] | None = None
    hockey_stick: HockeyStickParams | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(x is not None for x in (self.catch, self.f, self.hockey_stick)) != 1:
            raise ValueError("must give one of catch, f and hockey_stick")
        return self

    @property
    def policy(self) -> Policy:
        """As a projection takes it."""
        rule = self.hockey_stick.rule if self.hockey_stick else None
        return Policy(self.catch, f=self.f or 0.0, rule=rule, kind="added")


class RebuildingParams(Section):
    years: int = Field(15, ge=1, le=50)
    chance: Chance = 0.5


class ProjectionParams(Section):
    years: int = Field(3, ge=1, le=10)
    catches: Annotated[list[Amount], Field(max_length=30)] | None = None
    recruit_years: Years | None = None
    risk: Chance = 0.25
    limit: Literal["threshold", "target"] = "threshold"
    each_year: bool = False
    quota: Annotated[float, Field(gt=0)] | None = None
    interim: dict[Year, Amount] = Field(default_factory=dict)
    risks: list[Chance] = Field([0.4, 0.45, 0.5, 0.55, 0.6], max_length=30)
    risks_of: Literal["threshold", "target"] = "target"
    changes: list[Annotated[float, Field(ge=-1, le=2)]] = Field(
        [-0.1, -0.05, 0, 0.05, 0.1], max_length=30
    )
    shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    policies: dict[str, PolicyParams] = Field(default_factory=dict, max_length=30)
    rebuilding: RebuildingParams = RebuildingParams()

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.limit == "threshold" and self.risk > 0.5:
            raise ValueError("risk may be over 0.5 only with limit: target")
        if self.shares and abs((total := sum(self.shares.values())) - 1) > 0.005:
            raise ValueError(f"shares must add up to 1, not {total:g}")
        for name, given in self.policies.items():
            if isinstance(given.catch, list) and len(given.catch) > self.years:
                raise ValueError(f"policies.{name}.catch has more than {self.years} years")
        return self

    @property
    def terms(self) -> dict[str, object]:
        """The keywords that every projection of this stock shares."""
        return self.model_dump(include={"recruit_years", "interim", "shares", "each_year"})

    @property
    def choices(self) -> dict[str, object]:
        """Those, and the others that decide the advised catch."""
        return self.terms | self.model_dump(include={"years", "risk", "limit"})
