"""What Gibson (2007) prints about its own season, from ``params/published/narragansett.yml``."""

from datetime import date
from pathlib import Path
from typing import Literal

import pandas as pd
from pydantic import PositiveFloat, PositiveInt, ValidationError

from menhaden.errors import InputError
from menhaden.inputs.params.schema import Section
from menhaden.inputs.params.yaml_text import read_yaml
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.depletion.cap import Cap
from menhaden.models.depletion.movement import movement_series
from menhaden.models.depletion.season import project
from menhaden.workspace import Workspace


class PrintedWindow(Section):
    direction: Literal["in", "out"]
    start: date
    end: date


class PrintedFleet(Section):
    daily_limit_lb: PositiveFloat
    vessels: PositiveInt
    days_a_week: PositiveInt

    @property
    def weekly_limit(self) -> float:
        """What the whole fleet could land in a week, in million lb."""
        return self.daily_limit_lb * self.vessels * self.days_a_week / 1e6


class Printed(Section):
    """The paper's estimates in million lb, and the season as rebuilt from its text."""

    initial_index: float
    recruitment_index: float
    q: float
    cpue_q: float
    exploitable_biomass: float
    share_of_cap: float
    survival_growth: float
    natural_mortality: float
    f_target: float
    f_threshold: float
    fleet: PrintedFleet
    first_day: date
    last_day: date
    weekly_landings: list[float]
    windows: list[PrintedWindow]

    @property
    def catch(self) -> pd.Series:
        """Each week's landings, spread evenly over its weekdays."""
        days = pd.date_range(self.first_day, self.last_day, name="date")
        daily = pd.Series(self.weekly_landings).repeat(5) / 5
        weekdays = pd.bdate_range(self.first_day, periods=len(daily))
        return daily.set_axis(weekdays).reindex(days, fill_value=0.0)

    def biomass(self, catch: pd.Series) -> pd.Series:
        """The stock that the printed estimates imply under a daily catch."""
        movement = movement_series(self.windows, catch.index).to_numpy()
        initial, recruitment = self.initial_index / self.q, self.recruitment_index / self.q
        path = project(initial, recruitment, catch.to_numpy(), movement, self.survival_growth)
        return pd.Series(path, catch.index)

    def arithmetic(self) -> dict[str, float]:
        """The results that follow from the printed estimates alone, by the report's formulas."""
        target, threshold = exploitation([self.f_target, self.f_threshold], self.natural_mortality)
        allowable = Cap(threshold, self.exploitable_biomass, 0).allowable
        cap = Cap(threshold, self.exploitable_biomass, self.share_of_cap * allowable)
        biomass = self.biomass(self.catch)
        return {
            "target_exploitation": target,
            "threshold_exploitation": threshold,
            "initial_biomass": biomass.iloc[0],
            "allowable_harvest": allowable,
            "weeks_left": cap.weeks_left(self.fleet.weekly_limit),
            "peak_biomass": biomass.max(),
        }


def read_printed(params_dir: str | Path | None = None) -> Printed:
    """Read the ``printed`` section. ``params_dir`` defaults to the workspace's own."""
    label = "published/narragansett.yml"
    path = Workspace.find(Path.cwd(), params=params_dir).published / "narragansett.yml"
    try:
        return Printed.model_validate(read_yaml(path, label).values.get("printed"))
    except ValidationError as error:
        keys = ", ".join(".".join(map(str, ("printed", *e["loc"]))) for e in error.errors())
        raise InputError(f"{label}: missing or wrong: {keys}. Restore the file.") from None
