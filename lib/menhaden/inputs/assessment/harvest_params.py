"""The keys of a stock's parameters that set the harvest rules to test."""

from dataclasses import replace
from operator import methodcaller
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from menhaden.inputs.assessment.advice_params import Amount, Chance, HockeyStickParams, Years
from menhaden.inputs.params.schema import Section
from menhaden.models.advice.policies import IndexRule, Rule
from menhaden.models.harvest.loop import BASE
from menhaden.models.harvest.manager import HarvestRule

Positive = Annotated[float, Field(gt=0)]


class IndexRuleParams(Section):
    catch: Positive
    weights: dict[str, Positive] = Field(min_length=1)
    years: int = Field(3, ge=1, le=10)
    full_at: Positive = 1
    closed_at: Amount = 0

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.closed_at >= self.full_at:
            raise ValueError("closed_at must be below full_at")
        return self


class RuleParams(Section):
    catch: Amount | Literal["today"] | None = None
    f: Annotated[float, Field(ge=0, le=5)] | None = None
    hockey_stick: HockeyStickParams | None = None
    index: IndexRuleParams | None = None
    assess_every: int = Field(3, ge=1, le=20)
    max_catch: Positive | None = None
    max_change: Chance | None = None
    tune: tuple[Positive, Positive] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(x is not None for x in (self.catch, self.f, self.hockey_stick, self.index)) != 1:
            raise ValueError("must give one of catch, f, hockey_stick and index")
        return self

    def rule(self, today: float, tuned: float | None = None) -> HarvestRule:
        """As the loop takes it, with any ``tuned`` value in place of its catch or F."""
        rule: Rule
        if self.index:
            rule = replace(IndexRule(**dict(self.index)), catch=tuned or self.index.catch)
        elif self.hockey_stick:
            rule = replace(self.hockey_stick.rule, f=tuned or self.hockey_stick.f)
        elif self.f is not None:
            rule = methodcaller("catch_at", tuned or self.f)
        else:
            rule = lambda _: tuned or (today if self.catch == "today" else self.catch or 0)  # noqa: E731
        every = None if self.index or self.catch is not None else self.assess_every
        return HarvestRule(rule, every, self.max_catch, self.max_change)


class StressParams(Section):
    recruits: float = Field(1, gt=0, le=5)
    poor_years: Annotated[int, Field(ge=1)] | None = None
    m: float = Field(1, gt=0, le=5)
    q_drift: float = Field(0, ge=-0.2, le=0.2)
    q_power: float = Field(0, gt=-1, lt=1)
    unreported: float = Field(0, ge=0, le=5)
    noise: float = Field(1, ge=0, le=5)


class HarvestParams(Section):
    rules: dict[str, RuleParams] = Field(min_length=1, max_length=10)
    cases: dict[str, StressParams] = Field(default_factory=dict, max_length=20)
    futures: int = Field(100, ge=2, le=10_000)
    years: int = Field(20, ge=2, le=100)
    delay: int = Field(2, ge=1, le=5)
    catch_cv: float = Field(0.05, ge=0, le=1)
    recruit_years: Years | None = None
    risk: Chance | None = None
    note: str | None = None

    @model_validator(mode="after")
    def _keeps_the_base(self) -> Self:
        if BASE in self.cases:
            raise ValueError(f"the case '{BASE}' is always run, as it stands. Rename yours")
        return self
