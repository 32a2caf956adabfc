"""A recipe: how one index is made from one survey's files. docs/inputs/surveys.md has each key."""

import re
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from menhaden.inputs.hints import suggest
from menhaden.inputs.params.schema import Section, Share, Year
from menhaden.inputs.surveys import formulas
from menhaden.models.numerics.month_day import parse_month_day
from menhaden.models.surveys.findings import FINDINGS


def _as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


def _month_day(text: str) -> str:
    return "{:02}-{:02}".format(*parse_month_day(text))


def _finding(text: str) -> str:
    name = re.sub(r" \d{4}$", "", text)
    if name not in FINDINGS:
        hint = suggest(name, FINDINGS, "findings").rstrip(".")
        raise ValueError(f"must be a finding's name, alone or before a year. {hint}")
    return text


def _ordered(limits: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    low, high = limits
    if low is not None and high is not None and low > high:
        raise ValueError("must be [lowest, highest], with null for no limit")
    return limits


Text = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
Levels = Annotated[list[Text], Field(min_length=1)]
Formula = Annotated[Text, AfterValidator(formulas.checked)]
MonthDay = Annotated[Text, AfterValidator(_month_day)]
Range = Annotated[tuple[float | None, float | None], AfterValidator(_ordered)]
Month = Annotated[int, Field(ge=1, le=12)]
Age = Annotated[Literal["0", "1+", "all"], BeforeValidator(_as_text)]


class Brief(Section):
    """A section that is written out as it was given, since most of its keys go unused."""

    @model_serializer(mode="wrap")
    def _only_given(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in handler(self).items() if key in self.model_fields_set}


class Cutoff(Section):
    """The longest age-0 fish between two days of the year, both included."""

    first: MonthDay
    last: MonthDay
    fork_mm: float = Field(ge=20, le=1000)


class ToFork(Section):
    """Fork length = intercept + slope × measured length, both in mm."""

    intercept: float
    slope: float = Field(gt=0)


class Catches(Brief):
    file: Text
    columns: dict[str, Text] = Field(default_factory=dict)
    repeats: Literal["add", "drop"] | None = None


class Lengths(Brief):
    file: Text
    cutoffs: Text
    columns: dict[str, Text] = Field(default_factory=dict)
    unit: Literal["mm", "cm"] = "mm"
    to_fork: ToFork | None = None
    otherwise: Text | None = None


class Filters(Brief):
    """The arguments of ``filter_tows``."""

    first_year: Year | None = None
    last_year: Year | None = None
    without_years: list[Year] = Field(default_factory=list)
    months: Annotated[list[Month], Field(min_length=1)] | None = None
    keep: dict[str, Levels] = Field(default_factory=dict)
    drop: dict[str, Levels] = Field(default_factory=dict)
    ranges: dict[str, Range] = Field(default_factory=dict)
    min_positive_share: dict[str, Share] = Field(default_factory=dict)
    min_catch_share: dict[str, Share] = Field(default_factory=dict)
    fill: list[Text] = Field(default_factory=list)
    cap_at: Annotated[float, Field(gt=0)] | None = None
    cap_largest: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("first_year must not be after last_year")
        if self.cap_at and self.cap_largest:
            raise ValueError("give cap_at or cap_largest, not both")
        return self

    @property
    def categories(self) -> list[str]:
        """The columns that are filtered level by level."""
        rules = [*self.keep, *self.drop, *self.min_positive_share, *self.min_catch_share]
        return rules + ["month"] * bool(self.months)

    @property
    def time_and_place(self) -> dict[str, Any]:
        """The arguments of ``exclusions``."""
        names = {"first_year", "last_year", "without_years", "months", "keep", "drop", "ranges"}
        return {name: getattr(self, name) for name in names}


class Classes(Brief):
    """The columns that play each part in the least-squares means of ln(count + 1)."""

    season: Text | None = None
    area: Text | None = None
    station: Text | None = None


class Recipe(Brief):
    """One index. Its key in ``surveys`` is its name, and by default its file's."""

    title: Text | None = None
    example: bool = False
    age: Age = "all"
    region: Text | None = None
    file: Text | None = None
    columns: dict[str, Text] = Field(default_factory=dict)
    if_present: list[Text] = Field(default_factory=list)
    missing: list[Text] | dict[str, Levels] = Field(default_factory=list)
    key: list[Text] = Field(default_factory=list)
    species: Text | Levels | None = None
    catches: Catches | None = None
    lengths: Lengths | None = None
    filters: Filters = Field(default_factory=Filters)
    family: Literal["delta_lognormal", "negative_binomial", "zinb"]
    formula: Formula
    zero_formula: Formula | None = None
    effort: Text | None = None
    select: bool = False
    full_formula: Formula | None = None
    classes: Classes = Field(default_factory=Classes)
    accept: list[Annotated[Text, AfterValidator(_finding)]] = Field(default_factory=list)

    @model_validator(mode="after")
    def _model_is_whole(self) -> Self:
        for key in ("formula", "full_formula"):
            formula = getattr(self, key)
            if formula and not formulas.has_year(formula):
                raise ValueError(f"{key} must hold C(year): the index is the effect of each year")
        if both := sorted(set(self.categories) & set(self.numbers) - {"year", "month"}):
            raise ValueError(
                f"'{both[0]}' is used both as a category and as a number. If it is a category, "
                f"write C({both[0]}) in the formula; if a number, filter it under ranges"
            )
        if "date" in self.categories + self.numbers:
            raise ValueError("date cannot be filtered or modelled. Use year and month")
        if odd := [name for name in self.filters.fill if name not in self.numbers]:
            raise ValueError(f"filters.fill is for numbers that the recipe uses, not '{odd[0]}'")
        if isinstance(self.missing, dict):
            read = ["year", "month", "day", "date", "count", "length", "number", *self.key]
            read += self.categories + self.numbers
            if odd := [name for name in self.missing if name not in read]:
                hint = suggest(odd[0], dict.fromkeys(read), "columns").rstrip(".")
                raise ValueError(f"missing names '{odd[0]}', which the recipe does not use. {hint}")
        return self

    @model_validator(mode="after")
    def _tables_can_be_joined(self) -> Self:
        if (self.catches or self.lengths or self.species) and not self.key:
            raise ValueError("needs a key: the columns that name a tow in each of its files")
        if self.lengths and self.age == "all":
            raise ValueError("has lengths, so it needs an age: 0 or 1+")
        if self.catches and self.lengths and self.lengths.otherwise not in (None, "count"):
            raise ValueError("takes its catch from catches, so lengths.otherwise can only be count")
        needed = {"year", "month", "count", self.effort, *self.key, *self.filters.categories}
        if clash := sorted(set(self.if_present) & (needed | set(self.filters.ranges))):
            raise ValueError(f"if_present is for covariates, and '{clash[0]}' is always needed")
        return self

    @property
    def species_names(self) -> list[str]:
        """Each label under which the species is recorded."""
        return [self.species] if isinstance(self.species, str) else self.species or []

    @property
    def fitted(self) -> list[str]:
        """The formulas of the largest model that will be fitted."""
        count = (self.full_formula if self.select else None) or self.formula
        zero = self.zero_formula
        if self.select and self.full_formula and zero:
            zero = formulas.checked(f"{self.full_formula} + {zero}")
        return [count, zero] if zero else [count]

    def largest_model(self, absent: Collection[str] = ()) -> tuple[str, str | None]:
        """That model's two formulas, less any covariates that the file does not have."""
        count, *zero = (formulas.without(formula, absent) for formula in self.fitted)
        return f"count ~ {count}", zero[0] if zero else None

    @property
    def categories(self) -> list[str]:
        """The columns that are read as labels."""
        modelled = [name for formula in self.fitted for name in formulas.factors(formula)]
        classes = filter(None, self.classes.model_dump().values())
        return list(dict.fromkeys([*modelled, *self.filters.categories, *classes]))

    @property
    def numbers(self) -> list[str]:
        """The columns that are read as numbers."""
        modelled = [name for formula in self.fitted for name in formulas.continuous(formula)]
        effort = [self.effort] if self.effort else []
        return list(dict.fromkeys([*modelled, *self.filters.ranges, *effort]))
