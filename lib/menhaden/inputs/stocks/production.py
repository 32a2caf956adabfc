"""The settings of a surplus-production fit, which both stock reports share."""

from typing import Literal

from pydantic import Field

from menhaden.inputs.params.schema import Section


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
