"""A stock's parameters. docs/inputs/stocks.md explains each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from menhaden.errors import InputError
from menhaden.inputs.assessment.advice_params import ProjectionParams, Years, ordered
from menhaden.inputs.assessment.harvest_params import HarvestParams
from menhaden.inputs.assessment.state_space_params import StateSpaceParams
from menhaden.inputs.hints import suggest
from menhaden.inputs.params.explain import explain
from menhaden.inputs.params.layers import Layers, Override
from menhaden.inputs.params.schema import ReportParams, Section, Year
from menhaden.models.advice.limits import F_RULE, SSB_RULE, Limits
from menhaden.models.catch_at_age.fit import AgeWeighting
from menhaden.models.catch_at_age.parameters import LIMBS
from menhaden.models.stocks.stock import LEAST_EXPLOITATION, Form, Selectivity

Positive = Annotated[float, Field(gt=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Mortality = Annotated[float, Field(gt=0, le=10)]
Age = Annotated[int, Field(ge=0)]
Mass = Literal["g", "kg", "t", "kt", "lb", "thousand lb", "million lb"]
_SAME_IN_EVERY_RUN = ("units", "sensitivities", "bootstrap", "seed")
_AS_LIST = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])


def _rules(pattern: Any, examples: str) -> Any:
    def check(rules: list[Any]) -> list[Any]:
        for rule in rules:
            if not (pattern.fullmatch(rule) if isinstance(rule, str) else rule > 0):
                raise ValueError(
                    f"is {rule!r}, but must be a number above 0, or such as {examples}"
                )
        return rules

    return AfterValidator(check)


Ages = Annotated[
    tuple[Age, Age],
    BeforeValidator(lambda given: [given] * 2 if isinstance(given, int) else given),
    AfterValidator(ordered),
]
Rules = Annotated[list[str | float], _AS_LIST, Field(min_length=1)]
FRules = Annotated[Rules, _rules(F_RULE, "F30%, F0.1, Fmax, Fmed, 0.75M or percentile 50")]
SsbRules = Annotated[Rules, _rules(SSB_RULE, "25% of unfished, or 50% of equilibrium")]


class Units(Section):
    landings: Mass
    weight: Mass
    numbers: Literal["fish", "thousands", "millions", "billions"]


class SelectivityParams(Section):
    form: Form = "double_logistic"
    blocks: list[Year] = Field(default_factory=list)
    fixed: dict[int | str, float] = Field(default_factory=dict)
    flat_from: Age | None = None
    shared: bool = False

    @model_validator(mode="after")
    def _parts_of_this_form(self) -> Self:
        parts = LIMBS[: 2 if self.form == "logistic" else 4]
        for key, value in self.fixed.items():
            if self.form == "free" and not (str(key).isdigit() and value >= 0):
                raise ValueError("fixed must give ages, each with a selectivity of 0 or more")
            if self.form != "free" and (key not in parts or ("slope" in str(key) and value <= 0)):
                raise ValueError(f"fixed may give {', '.join(parts)}, with any slope above 0")
        if self.flat_from is not None and self.form != "free":
            raise ValueError("flat_from goes with form: free")
        return self

    @property
    def curve(self) -> Selectivity:
        """As the model takes it."""
        fixed = {int(key) if self.form == "free" else key: x for key, x in self.fixed.items()}
        return Selectivity(self.form, tuple(self.blocks), fixed, self.flat_from, self.shared)


Curves = Annotated[list[SelectivityParams], _AS_LIST, Field(min_length=1)]


class FleetParams(Section):
    landings_cv: Positive = 0.05
    landings_in: Literal["weight", "numbers"] = "weight"
    selectivity: Curves = Field(default_factory=lambda: [SelectivityParams()])
    fishery: bool = True
    discard_mortality: float = Field(1, gt=0, le=1)


class IndexParams(Section):
    measures: Literal["numbers", "biomass", "spawners"] = "numbers"
    ages: Ages | None = None
    timing: Fraction | Literal["mean"] = 0.5
    cv: Positive | None = None
    q_blocks: list[Year] = Field(default_factory=list)
    selectivity: str | Curves | None = None
    survey: Annotated[list[str], _AS_LIST, Field(min_length=1)] | None = None
    use: bool = True


class FParams(Section):
    measure: Literal["max", "mean", "geometric_mean"] = "max"
    ages: Ages | None = None


class LimitParams(Section):
    f_threshold: FRules = ["F30%"]  # noqa: RUF012
    f_target: FRules = ["F40%"]  # noqa: RUF012
    ssb_threshold: SsbRules = ["50% of equilibrium"]  # noqa: RUF012
    ssb_target: SsbRules = ["equilibrium"]  # noqa: RUF012
    years: Years | None = None
    recent_years: int = Field(3, ge=1)
    recruits: Literal["mean", "median"] = "mean"
    source: str | None = None

    @property
    def rules(self) -> Limits:
        """As the model takes them."""
        return Limits(**self.model_dump(exclude={"source"}))


class UncertaintyParams(Section):
    m_cv: Fraction = 0.15
    selectivity_forms: list[Form] = ["logistic", "double_logistic", "free"]  # noqa: RUF012
    retrospective_years: int = Field(5, ge=1, le=20)
    jitters: int = Field(4, ge=0, le=200)


class Multiple(Section):
    times: float = Field(ge=0.1, le=10)


class DataChecks(Section):
    lightest_weight: Positive | None = None
    heaviest_weight: Positive | None = None
    accept: Annotated[list[str], _AS_LIST] = Field(default_factory=list)


class Notes(Section):
    assumed: list[str] = Field(default_factory=list)
    from_results: list[str] = Field(default_factory=list)
    unused: list[str] = Field(default_factory=list)


class Params(ReportParams):
    """``params/stocks/NAME.yml``."""

    title: str = Field(min_length=1)
    units: Units
    model: Literal["catch_at_age", "state_space"] = "catch_at_age"
    state_space: StateSpaceParams = StateSpaceParams()
    plus_group: bool = True
    spawning_time: Fraction = 0
    female_fraction: float = Field(1, gt=0, le=1)
    natural_mortality: Mortality | list[Mortality] | Multiple | None = None
    recruitment_sd: Positive | None = None
    least_exploitation: Annotated[float, Field(gt=0, lt=1)] | None = LEAST_EXPLOITATION
    age_weighting: AgeWeighting = "dirichlet"
    fleets: dict[str, FleetParams] = Field(min_length=1, max_length=100)
    indices: dict[str, IndexParams] = Field(default_factory=dict, max_length=100)
    f: FParams = FParams()
    limits: LimitParams = LimitParams()
    uncertainty: UncertaintyParams = UncertaintyParams()
    projection: ProjectionParams = ProjectionParams()
    sensitivities: dict[str, dict[str, Any]] = Field(default_factory=dict, max_length=20)
    bridge_from: Year | Literal["last"] | None = "last"
    harvest_rules: HarvestParams | None = None
    data_checks: DataChecks = DataChecks()
    comparison: str | None = None
    notes: Notes = Notes()

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = [name.lower() for name in (*self.fleets, *self.indices)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two fleets or indices are called '{twice[0]}'. Rename one")
        for name, index in self.indices.items():
            if isinstance(index.selectivity, str) and index.selectivity not in self.fleets:
                raise ValueError(
                    f"indices.{name}.selectivity is '{index.selectivity}', which is no fleet. "
                    "For a form, write {form: logistic}"
                )
        for name in self.state_space.at_age.keys() - {*self.fleets, *self.indices}:
            hint = suggest(name, [*self.fleets, *self.indices], "fleets and indices")
            raise ValueError(f"state_space.at_age names '{name}', which is not known. {hint}")
        for name, rule in self.harvest_rules.rules.items() if self.harvest_rules else ():
            for named in rule.index.weights if rule.index else ():
                if named.partition(", age ")[0] not in self.indices:
                    hint = suggest(named, self.indices, "indices")
                    raise ValueError(f"the harvest rule '{name}' names no index, '{named}'. {hint}")
        fisheries = [name for name, fleet in self.fleets.items() if fleet.fishery]
        if not fisheries:
            raise ValueError("some fleet must have fishery: true")
        for name in self.projection.shares.keys() - fisheries:
            hint = suggest(name, fisheries, "fleets")
            raise ValueError(f"projection.shares names '{name}', which is no fishery. {hint}")
        return self

    @model_validator(mode="after")
    def _runs_are_sound(self) -> Self:
        for name in self.sensitivities:
            self.run(name)
        return self

    def run(self, name: str) -> Self:
        """The parameters of one of the ``sensitivities``."""
        values = self.model_dump(exclude={"sensitivities", "harvest_rules"})
        layers = Layers(f"sensitivities.{name}", values)
        try:
            for key, value in self.sensitivities[name].items():
                if (path := tuple(key.split(".")))[0] in _SAME_IN_EVERY_RUN:
                    raise InputError(f"{layers.label}: a run cannot change {path[0]}.")
                layers.add_override(Override(layers.label, layers.label, path, value))
            return self.model_validate(layers.values)
        except ValidationError as error:
            said = explain(error, type(self), layers.values, lambda _: layers.label)
            raise ValueError(" ".join(said)) from None

    @property
    def fitting(self) -> dict[str, Any]:
        """The choice of model, as ``fit_stock`` takes it."""
        chosen = {"model": self.model, "state_space": self.state_space.settings}
        return {"age_weighting": self.age_weighting, **chosen}

    @property
    def recipes(self) -> list[str]:
        """The survey recipes that the indices in use are made from."""
        runs = self, *map(self.run, self.sensitivities)
        named = (index.survey or () for run in runs for index in run.indices.values() if index.use)
        return list(dict.fromkeys(name for recipes in named for name in recipes))
