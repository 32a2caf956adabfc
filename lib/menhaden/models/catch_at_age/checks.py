"""Whether a search found the one best fit, and whether that fit describes the data."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from menhaden.models.catch_at_age.parameters import Layout
from menhaden.models.catch_at_age.residuals import FleetFit
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.numerics.newton import Minimum
from menhaden.models.result import Check

LARGEST_GRADIENT = 1e-4
# Two searches that end this close in negative log-likelihood have found the same fit.
SAME_FIT = 1e-3


def search_checks(best: Minimum, layout: Layout) -> list[Check]:
    """The gradient, the Hessian and the bounds where a search ended."""
    steepest = np.abs(best.gradient).max()
    eigenvalues = np.linalg.eigvalsh(best.hessian)
    bound = layout.names[np.minimum(best.x - layout.lower, layout.upper - best.x) < 1e-6]
    named = ", ".join(bound[:3]) + (f" and {len(bound) - 3} more" if len(bound) > 3 else "")
    # Digits below the search's own tolerance are rounding, and would differ between machines.
    size = "below 0.000001" if steepest < 1e-6 else f"{steepest:.2g}"
    return [
        Check(
            "The gradient is near zero",
            steepest < LARGEST_GRADIENT,
            f"The largest is {size}; the limit is {LARGEST_GRADIENT:g}.",
            "The search did not converge. Look for a year whose catch or landings are mistyped.",
        ),
        Check(
            "The Hessian is positive definite",
            eigenvalues[0] > 1e-12 * eigenvalues[-1],
            f"Its smallest eigenvalue is {eigenvalues[0]:.2g}.",
            "The data do not determine some parameter, so there are no intervals. Narrow the "
            "spreads of the yearly deviations, or add an index.",
        ),
        Check(
            "No parameter is on a bound",
            bound.empty,
            f"On a bound: {named or 'none'}.",
            "The bound sets that estimate, and the data do not. Check the catch of that fleet "
            "and year, or narrow the spreads of the yearly deviations.",
        ),
    ]


def jitter_check(values: Sequence[float]) -> Check:
    """Whether most searches, given by their final ``values``, reach the lowest of them."""
    agree = int(np.sum(np.asarray(values) < min(values) + SAME_FIT))
    return Check(
        "Jittered starts agree",
        agree > len(values) / 2,
        f"{agree} of {len(values)} searches reach the best fit.",
        "The likelihood has several peaks, and a better one may have been missed. Use more "
        "starts, or narrow the spreads of the yearly deviations.",
    )


def residual_checks(fleets: Mapping[str, FleetFit], index: pd.DataFrame | None) -> list[Check]:
    """Runs tests on each fleet's mean age and on the index.

    Landings are not tested: with an F for every year, the model follows them almost exactly.
    """
    series = {f"{name} mean-age residuals": fit.mean_age for name, fit in fleets.items()}
    if index is not None:
        series["Index residuals"] = index
    return [
        runs_test(pair["observed"] - pair["predicted"], what=what) for what, pair in series.items()
    ]
