"""What a page may show of a season whose landings are confidential.

Leaving the landings out is not enough. A share of the cap times the cap is the landings, and so is
the daily fall of a fitted curve divided by q. Everything of that kind passes through here, and is
coarsened to the same step: a share of the cap.
"""

from dataclasses import dataclass, replace
from math import ceil, floor
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden import words

Table = TypeVar("Table", pd.DataFrame, pd.Series)


@dataclass(frozen=True)
class Disclosure:
    """Changes nothing unless ``confidential``. ``step`` is a share of the cap at ``rate``."""

    confidential: bool
    step: float
    rate: float

    @property
    def up_to(self) -> str:
        """What to put before a share of the cap, which is rounded up."""
        return "up to " if self.confidential else ""

    @property
    def at_least(self) -> str:
        """What to put before the time that is left."""
        return "at least " if self.confidential else ""

    def cap(self, cap: mh.Cap) -> mh.Cap:
        """The cap, with its landings rounded up."""
        if not self.confidential:
            return cap
        step = self.step * self.rate * cap.exploitable_biomass
        return replace(cap, landed=ceil(cap.landed / step) * step)

    def used(self, cap: mh.Cap) -> str:
        """The share of a cap that is used, in words."""
        return self.up_to + words.percent(self.cap(cap).used)

    def exploitation(self, cap: mh.Cap, more: float = 0) -> str:
        """The exploitation rate in words, with ``more`` biomass counted."""
        return self.up_to + words.percent(self.cap(cap).landed / (cap.exploitable_biomass + more))

    def weeks_left(self, cap: mh.Cap, replicates: pd.DataFrame, params: Any) -> float:
        """Weeks at the daily limit before the risk of passing the cap is too high, rounded down."""
        safe = self.cap(cap).at_risk(replicates, params.limits.near_chance)
        return floor(10 * safe.weeks_left(params.fleet.weekly_limit)) / 10

    def cumulative(self, catch: pd.Series, cap: mh.Cap | None) -> pd.Series:
        """Cumulative catch; or week by week, as a percentage of the cap or else of the total."""
        total = catch.cumsum()
        if not self.confidential:
            return total
        whole = cap.allowable if cap else total.iloc[-1] or 1
        return (100 * self.step * np.ceil((_weekly(total) / whole / self.step).round(9))).round(6)

    def landings_scale(self, cap: mh.Cap | None) -> tuple[str, float]:
        """The unit of ``cumulative``, and what puts a harvest in that unit."""
        if not self.confidential:
            return "million lb", 1
        return ("% of the cap", 100 / cap.allowable) if cap else ("% of the total", 1)

    def expected_index(self, fit: mh.DepletionFit) -> pd.Series:
        """The fitted index; or a rounded value for each week."""
        if not self.confidential:
            return fit.expected_index
        initial, recruitment, _ = fit.parameters
        step = self.step * self.rate * (initial + recruitment * fit.days_of_arrival)
        return self.rounded((_weekly(fit.expected_index) / step).round() * step)

    def biomass(self, value: float, fit: mh.DepletionFit) -> str:
        """A standing biomass, in words."""
        if not self.confidential:
            return words.number(value)
        step = self.step * self.rate * fit.exploitable_biomass
        return f"about {words.number(round(value / step) * step, 2)}"

    def chance(self, cap: mh.Cap, replicates: pd.DataFrame) -> str:
        """The chance that a cap is passed. An exact one would place the landings on its curve."""
        p = self.cap(cap).chance_passed(replicates)
        if not self.confidential or p < 0.01:
            return words.chance(p)
        return f"up to {words.percent(p, 0)}"

    def relative(self, catch: pd.Series) -> pd.Series:
        """Another fishery's catch, as it is or as a whole percentage of its largest day."""
        return (100 * catch / (catch.max() or 1)).round() if self.confidential else catch

    def rounded(self, table: Table) -> Table:
        """Three significant digits: exact estimates are equations to solve for the catch."""
        if not self.confidential:
            return table
        rounded: Table = table.map(lambda x: float(f"{x:.3g}") if isinstance(x, float) else x)
        return rounded


def _weekly(daily: pd.Series) -> pd.Series:
    """Every seventh day and the last, with no two less than a week apart."""
    return daily.iloc[[*range(0, len(daily) - 7, 7), len(daily) - 1]]
