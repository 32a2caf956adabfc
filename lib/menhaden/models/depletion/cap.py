"""A harvest cap as a share of exploitable biomass, and where the landings stand against it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.depletion.fit import DepletionFit

State = Literal["open", "near cap", "cap reached"]


@dataclass(frozen=True)
class Cap:
    """Landings against ``rate`` times the exploitable biomass, in the units of the catch."""

    rate: float
    exploitable_biomass: float
    landed: float

    @property
    def allowable(self) -> float:
        """The allowable harvest."""
        return self.rate * self.exploitable_biomass

    @property
    def exploitation(self) -> float:
        """Landings as a share of the exploitable biomass."""
        return self.landed / self.exploitable_biomass

    @property
    def used(self) -> float:
        """Landings as a share of the allowable harvest."""
        return self.landed / self.allowable

    def weeks_left(self, weekly_limit: float) -> float:
        """Weeks until the cap is reached, if the fleet lands its limit and no more fish arrive."""
        return max(self.allowable - self.landed, 0) / weekly_limit

    def chance_passed(self, replicates: pd.DataFrame) -> float:
        """The share of bootstrap replicates whose cap the landings have already reached."""
        return float((self.rate * replicates["exploitable_biomass"] <= self.landed).mean())

    def at_risk(self, replicates: pd.DataFrame, risk: float) -> "Cap":
        """This cap, lowered if need be to the landings at which ``chance_passed`` is ``risk``."""
        biomass = np.quantile(replicates["exploitable_biomass"], risk, method="inverted_cdf")
        return replace(self, exploitable_biomass=min(self.exploitable_biomass, float(biomass)))

    def state(self, chance_passed: float, *, near_share: float, near_chance: float) -> State:
        """The cap is near once ``near_share`` is used, or it may well be passed already."""
        if self.used >= 1:
            return "cap reached"
        return "near cap" if self.used >= near_share or chance_passed >= near_chance else "open"


def harvest_cap(fit: DepletionFit, rate: float) -> Cap:
    """The cap at an exploitation rate. A fit that has no scale is refused, with the reason."""
    if not 0 < rate <= 1:
        raise ModelError(f"rate is a share of the biomass, above 0 and at most 1, not {rate:g}.")
    if not fit.has_scale:
        raise ModelError(f"No cap can be estimated. {fit.why_no_scale}")
    return Cap(rate, fit.exploitable_biomass, float(fit.season.catch.sum()))
