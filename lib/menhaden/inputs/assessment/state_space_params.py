"""The keys of a stock's parameters that set the state-space model."""

from typing import Annotated

from pydantic import Field

from menhaden.inputs.params.schema import Section
from menhaden.models.reference_points.msy import CurveForm
from menhaden.models.state_space.settings import AtAge, Estimate, Random, Recruits, Settings

Groups = list[Annotated[int, Field(ge=-1)]] | None


class AtAgeParams(Section):
    sd: Groups = None
    correlation: Groups = None
    q: Groups = None
    f: Groups = None
    f_sd: Groups = None
    f_correlated: bool = True


class StateSpaceParams(Section):
    random: list[Random] = Field(default_factory=lambda: list(Settings.random))
    estimate: list[Estimate] = Field(default_factory=list)
    recruits: Recruits = Settings.recruits
    curve: CurveForm | None = None
    survival_sd: Groups = None
    at_age: dict[str, AtAgeParams] = Field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        """As the model takes them."""
        at_age = {name: AtAge(**given.model_dump()) for name, given in self.at_age.items()}
        return Settings(**self.model_dump(exclude={"at_age"}), at_age=at_age)
