"""Whether the search found the one best fit and, if not, which parameter is at fault."""

import numpy as np

from menhaden.models.result import Check
from menhaden.models.state_space.model import Model
from menhaden.models.state_space.processes import COMPENSATION, UNFISHED, unfished_per_recruit
from menhaden.models.state_space.search import Optimum
from menhaden.models.state_space.year import M_MULTIPLE
from menhaden.words import listing

LARGEST_GRADIENT = 1e-2
_UNMOVED = 1e-2  # the change in ln numbers, for a unit step, that touches no advice
_WIDEST = np.log(3) / 1.645  # a standard error whose 90% interval is a factor of 3 each way
_SIMPLER = (
    "In state_space, share it with the ages beside it or take its process out of random. If it is "
    "a q or a part of a selectivity, fix that selectivity or add an index."
)


def curve_check(model: Model, best: Optimum, most_ssb: float) -> Check:
    """Whether the data set both of a curve's parameters, and reach the place of its steepness."""
    places, (root, flat) = model.names.get_indexer([COMPENSATION, UNFISHED]), best.axes
    loose = np.linalg.norm(root[places], axis=1) > _WIDEST
    loose |= np.linalg.norm(flat[places], axis=1) > _UNMOVED
    unfished = np.exp(best.mode.x[places[1]]) * unfished_per_recruit(model.year.stock)
    faults = {
        "its steepness ran to a bound": not best.free[places[0]],
        "its steepness is wide open": loose[0],
        "its unfished recruits are wide open": loose[1],
        "the stock has never been a fifth of its unfished size": most_ssb < unfished / 5,
    }
    fault = next(filter(faults.get, faults), None)
    return Check(
        "The data determine the spawner-recruit curve",
        not fault,
        f"The spawner-recruit curve is not known: {fault}." if fault else "They set its steepness.",
        "So there is no MSY, and limits and projections take recruits as independent of spawners.",
        action="List a rule such as F30% after Fmsy, or take curve out of state_space.",
        id="steepness_estimated",
        severity="caution",
    )


def search_checks(model: Model, best: Optimum) -> tuple[Check, ...]:
    """The gradient, the Hessian and the bounds where a search ended."""
    names, x, (lower, upper) = model.names, best.mode.x, model.bounds
    steep, flat = np.abs(best.gradient), best.axes[1]
    moved = np.abs(best.following[:, : len(model.year.stock.ages)] @ flat).max(axis=(0, 1))
    loose = names[np.abs(flat[:, moved > _UNMOVED]).argmax(axis=0)].unique()
    # Ages whose theta is as high as it goes are multinomial, which is no fault.
    on_upper = (upper - x < 1e-6) & ~names.str.startswith("ln theta")
    bound = names[(lower < upper) & ((x - lower < 1e-6) | on_upper)]
    bound = bound.drop(COMPENSATION, errors="ignore")  # The curve has a check of its own.
    plain = bound.str.replace(r"\bln ", "", regex=True).str.replace("sd of", "spread of")
    return (
        Check(
            "The gradient is near zero",
            steep.max() < LARGEST_GRADIENT,
            f"The largest is below {LARGEST_GRADIENT:g}."
            if steep.max() < LARGEST_GRADIENT
            else "The search stopped short of a best fit.",
            "So the estimates cannot be trusted.",
            action=f"Look for a slip in the data behind {names[steep.argmax()]}. {_SIMPLER}",
            id="gradient",
            about=tuple(names[steep >= LARGEST_GRADIENT]),
        ),
        Check(
            "The data determine the stock",
            loose.empty,
            f"Very different stocks fit as well, as the data do not set: {listing(loose, most=3)}."
            if len(loose)
            else "They set every parameter that moves it.",
            "So its size cannot be trusted.",
            action=_SIMPLER,
            id="hessian",
            about=tuple(loose),
        ),
        Check(
            "No parameter is on a bound",
            bound.empty,
            f"At the edge of the values allowed: {listing(plain, most=3)}."
            if len(bound)
            else "None is.",
            "That edge sets the estimate, and the intervals take it as known.",
            action=_SIMPLER,
            id="bounds",
            severity="vital" if M_MULTIPLE in bound else "caution",
            about=tuple(bound),
        ),
    )
