"""Whether a search found the one best fit."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dpotrf

from menhaden.models.catch_at_age.objective import Objective
from menhaden.models.catch_at_age.parameters import Layout
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import Minimum
from menhaden.models.result import Check
from menhaden.words import listing

LARGEST_GRADIENT = 1e-4
# Two searches that end this close in negative log-likelihood have found the same fit.
SAME_FIT = 1e-3
_RUNAWAY_F = 5.0
_FLAT = 1e-6  # curvature: a standard error of a thousand, on the log scale
_UNMOVED = 1e-3  # the change in ln numbers or in F, for a unit step, that touches no advice


def search_checks(best: Minimum, objective: Objective) -> list[Check]:
    """The gradient, the Hessian and the bounds where a search ended."""
    steepest, layout = np.abs(best.gradient).max(), objective.layout
    # A steep limb, or the level of a dome that selects little, can be on a bound harmlessly.
    on_upper = layout.upper - best.x < 1e-6
    runaway = on_upper[layout.log_recruits].any() or (
        on_upper.any() and objective.arrays(best.x)[1].max() > _RUNAWAY_F
    )
    bound = layout.names[np.minimum(best.x - layout.lower, layout.upper - best.x) < 1e-6]
    stuck = bound.str.replace(r"\bln ", "", regex=True)
    # Digits below the search's own tolerance are rounding, and would differ between machines.
    size = "below 0.000001" if steepest < 1e-6 else f"{steepest:.2g}"
    return [
        Check(
            "The gradient is near zero",
            steepest < LARGEST_GRADIENT,
            f"The largest is {size}; the limit is {LARGEST_GRADIENT:g}."
            if steepest < LARGEST_GRADIENT
            else "The search stopped short of a best fit.",
            "So the estimates cannot be trusted.",
            action="Look for a year whose catch or landings are mistyped.",
            id="gradient",
        ),
        _determined(best, objective),
        Check(
            "No parameter is on a bound",
            bound.empty,
            f"At the edge of the values allowed: {listing(stuck, most=3)}."
            if len(stuck)
            else f"On a bound: {listing(bound)}.",
            "That edge sets the estimate, and the data do not.",
            action="Check the catch of that fleet and year, or estimate less of the selectivity.",
            id="bounds",
            severity="vital" if runaway else "caution",
        ),
    ]


def firm(best: Minimum, layout: Layout) -> tuple[Array, Array]:
    """The Hessian, made firm wherever it does not bend upwards; and those directions, as rows."""
    hessian = np.nan_to_num(best.hessian)
    if not dpotrf(hessian - _FLAT * np.eye(len(hessian)))[1]:
        return hessian, np.empty((0, len(hessian)))
    held = np.flatnonzero((best.x <= layout.lower) | (best.x >= layout.upper))
    hessian[held] = hessian[:, held] = 0
    hessian[held, held] = 1
    bends, axes = np.linalg.eigh(hessian)
    flat = bends < _FLAT
    return (axes * np.where(flat, 1, bends)) @ axes.T, axes[:, flat].T


def _determined(best: Minimum, objective: Objective) -> Check:
    """A flat direction does no harm if the numbers of fish and the last F stay put along it."""

    def stock_at(x: Array) -> Array:
        numbers, f = objective.arrays(x)
        return np.concatenate([np.log(numbers), f[-1]], axis=None)

    loose: dict[bool, list[str]] = {True: [], False: []}
    with np.errstate(all="ignore"):
        for axis in firm(best, objective.layout)[1]:
            moved = np.abs(stock_at(best.x + 0.1 * axis) - stock_at(best.x)).max() / 0.1
            loose[bool(moved < _UNMOVED)].append(objective.layout.names[np.abs(axis).argmax()])
    harmless, harmful = (listing(dict.fromkeys(loose[x]), most=3) for x in (True, False))
    detail = "They determine every parameter."
    if loose[False]:
        detail = f"Very different stocks fit equally well, as the data do not set: {harmful}."
    elif loose[True]:
        detail = f"The data do not set {harmless}, but the stock is the same at any value."
    return Check(
        "The data determine the stock",
        not loose[False],
        detail,
        "So its size cannot be trusted.",
        action="Fix that part of the selectivity in the stock's file, or add an index.",
        id="hessian",
    )


def jitter_check(values: Sequence[float]) -> Check:
    """Whether most searches, given by their final ``values``, reach the lowest of them."""
    agree = int(np.sum(np.asarray(values) < min(values) + SAME_FIT))
    return Check(
        "Jittered starts agree",
        agree > len(values) / 2,
        f"{agree} of {len(values)} searches reach the best fit.",
        "The answer depends on where the search starts, and a better one may have been missed.",
        action="Use more starts, or estimate less of the selectivity.",
        id="jitter",
        severity="caution",
    )
