"""Whether a search found the one best fit."""

from collections.abc import Sequence

import numpy as np

from menhaden.models.catch_at_age.parameters import Layout
from menhaden.models.numerics.newton import Minimum
from menhaden.models.result import Check
from menhaden.words import listing

LARGEST_GRADIENT = 1e-4
# Two searches that end this close in negative log-likelihood have found the same fit.
SAME_FIT = 1e-3


def search_checks(best: Minimum, layout: Layout) -> list[Check]:
    """The gradient, the Hessian and the bounds where a search ended."""
    steepest = np.abs(best.gradient).max()
    eigenvalues = np.linalg.eigvalsh(np.nan_to_num(best.hessian))
    # A steep limb, or the F of a trifling catch, may rest on a bound and move nothing.
    runaway = ((layout.upper - best.x < 1e-6) & layout.sets_scale).any()
    bound = layout.names[np.minimum(best.x - layout.lower, layout.upper - best.x) < 1e-6]
    # Digits below the search's own tolerance are rounding, and would differ between machines.
    size = "below 0.000001" if steepest < 1e-6 else f"{steepest:.2g}"
    return [
        Check(
            "The gradient is near zero",
            steepest < LARGEST_GRADIENT,
            f"The largest is {size}; the limit is {LARGEST_GRADIENT:g}.",
            "The search did not converge.",
            action="Look for a year whose catch or landings are mistyped.",
            id="gradient",
        ),
        Check(
            "The Hessian is positive definite",
            eigenvalues[0] > 1e-12 * eigenvalues[-1],
            f"Its smallest eigenvalue is {eigenvalues[0]:.2g}.",
            "The data do not determine some parameter, so there are no intervals.",
            action="Estimate less of the selectivity, or add an index.",
            id="hessian",
        ),
        Check(
            "No parameter is on a bound",
            bound.empty,
            f"On a bound: {listing(bound, most=3)}.",
            "The bound sets that estimate, and the data do not.",
            action="Check the catch of that fleet and year, or estimate less of the selectivity.",
            id="bounds",
            severity="vital" if runaway else "caution",
        ),
    ]


def jitter_check(values: Sequence[float]) -> Check:
    """Whether most searches, given by their final ``values``, reach the lowest of them."""
    agree = int(np.sum(np.asarray(values) < min(values) + SAME_FIT))
    return Check(
        "Jittered starts agree",
        agree > len(values) / 2,
        f"{agree} of {len(values)} searches reach the best fit.",
        "The likelihood has several peaks, and a better one may have been missed.",
        action="Use more starts, or estimate less of the selectivity.",
        id="jitter",
        severity="caution",
    )
