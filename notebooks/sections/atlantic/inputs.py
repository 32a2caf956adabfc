"""The data of both Atlantic pages, arranged as the models take them."""

from typing import Any

import pandas as pd

import menhaden as mh

REDUCTION, WITH_BAIT = "Reduction only", "With bait"
SUFFIX = {REDUCTION: "reduction", WITH_BAIT: "with_bait"}  # ends the names of a run's tables


def catches(data: Any) -> dict[str, pd.DataFrame]:
    """The catch at age of each run, the most complete first."""
    if data.bait is None:
        return {REDUCTION: data.reduction}
    return {WITH_BAIT: mh.add_fleets(data.reduction, data.bait), REDUCTION: data.reduction}


def fleets(data: Any, run: str, *, reduction: Any, bait: Any) -> dict[str, mh.Fleet]:
    """A run's fleets. ``reduction`` and ``bait`` give their ``landings_cv`` and ``sample_size``."""
    landed = data.landings
    found = {"Reduction": mh.Fleet(data.reduction, landed["reduction_kt"], **dict(reduction))}
    if run == WITH_BAIT:
        found["Bait"] = mh.Fleet(data.bait, landed.get("bait_kt"), **dict(bait))
    return found


def biology(data: Any, derived: mh.DerivedWeights | None, *, female_fraction: float) -> mh.Biology:
    """Maturity and fecundity, with the ``derived`` weights or else the measured ones."""
    return mh.Biology(
        midyear_weight=derived.midyear if derived else data.midyear_weight,
        spawning_weight=derived.spawning if derived else data.spawning_weight,
        maturity=data.maturity,
        female_fraction=female_fraction,
        fecundity=data.fecundity,
    )
