"""Whether the search found the one best fit and, if not, which parameter is at fault."""

import numpy as np

from menhaden.models.result import Check
from menhaden.models.state_space.model import Model
from menhaden.models.state_space.search import Optimum
from menhaden.models.state_space.year import M_MULTIPLE
from menhaden.words import listing

LARGEST_GRADIENT = 1e-2
_UNMOVED = 1e-2  # the change in ln numbers, for a unit step, that touches no advice
_SIMPLER = (
    "In state_space, share it with the ages beside it or take its process out of random. If it is "
    "a q or a part of a selectivity, fix that selectivity or add an index."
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
            f"On a bound: {listing(bound, most=3)}." if len(bound) else "None is.",
            "The bound sets that estimate, and the intervals take it as known.",
            action=_SIMPLER,
            id="bounds",
            severity="vital" if M_MULTIPLE in bound else "caution",
            about=tuple(bound),
        ),
    )
