"""Weight at age worked out from landings and the catch in numbers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result

# K per year and t0 in years. The limits are far outside any fish that a VPA would be run on.
_LOWER, _UPPER = np.array([0.01, -10.0]), np.array([3.0, 0.4])


@dataclass(frozen=True, eq=False)
class DerivedWeights(Result):
    """Grams per fish, years by ages, at mid-year and at the start of the year."""

    midyear: pd.DataFrame
    spawning: pd.DataFrame
    k: float
    t0: float
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The shape of the growth curve."""
        return pd.DataFrame({"Estimate": [self.k, self.t0]}, index=["K", "t0"])


def derive_weights(
    catch: pd.DataFrame, landings: pd.Series, *, first_age_duration: float = 1.0
) -> DerivedWeights:
    """Weights (g) under which ``catch`` (millions) adds up to ``landings`` (1,000 t) each year.

    All years share one von Bertalanffy shape, (1 - exp(-K (t - t0)))^3, and each has its own
    scale. The shape is the one whose log scale changes least from year to year, so that shifts
    in the age of the catch explain as much of its mean weight as they can. The first age is
    present only for the last ``first_age_duration`` of its year. A year with no fishing takes
    its scale from its neighbours.
    """
    tonnes = 1000 * landings.reindex(catch.index).to_numpy(dtype=float)
    caught = catch.to_numpy(dtype=float)
    fished = caught.any(axis=1)
    empty = catch.index[np.where(fished, ~(tonnes > 0), tonnes != 0)]
    if len(empty) or fished.sum() < 5:
        raise ModelError(
            "Deriving weights needs five years or more, each with landings and catch above zero"
            + (f"; {empty[0]} has none." if len(empty) else ".")
        )
    start = catch.columns.to_numpy(dtype=float, copy=True)
    middle = start + 0.5
    start[0] += 1 - first_age_duration
    middle[0] = start[0] + first_age_duration / 2

    def shape(x: Array, age: Array) -> Array:
        return np.asarray((-np.expm1(-x[0] * np.maximum(age - x[1], 0))) ** 3)

    def scale(x: Array) -> Array:
        return np.asarray(tonnes[fished] / (caught @ shape(x, middle))[fished])

    def frame(age: Array) -> pd.DataFrame:
        scales = np.interp(catch.index, catch.index[fished], scale(fit.x))
        return pd.DataFrame(np.outer(scales, shape(fit.x, age)), catch.index, catch.columns)

    fit = least_squares(
        lambda x: np.diff(np.log(scale(x))), [0.4, -0.5], bounds=(_LOWER, _UPPER), ftol=1e-12
    )
    inside = np.minimum(fit.x - _LOWER, _UPPER - fit.x).min() > 1e-3
    check = Check(
        "The landings determine a growth curve",
        fit.success and inside,
        f"K is {fit.x[0]:.2f} per year and t0 is {fit.x[1]:.2f} years.",
        "Weights of old fish, and so SSB, are unreliable.",
        action="Supply weight_at_age.csv.",
        id="landings_growth_determined",
    )
    return DerivedWeights(frame(middle), frame(start), float(fit.x[0]), float(fit.x[1]), (check,))


def landings_ratio(catch: pd.DataFrame, weight: pd.DataFrame, landings: pd.Series) -> pd.Series:
    """Catch (millions) times weight (g), as a multiple of landings (1,000 t), by year."""
    landings = landings.reindex(catch.index)
    return (
        (catch * weight).loc[catch.index].sum(axis="columns") / 1000 / landings.where(landings > 0)
    )


def check_landings(ratio: pd.Series, tolerance: float) -> Check:
    """Whether ``landings_ratio`` is within ``tolerance`` of 1 in the median year."""
    return Check(
        "Catch times weight matches the landings",
        abs(ratio.median() - 1) <= tolerance,
        f"It is {ratio.median():.2f} times the landings in the median year, and runs from "
        f"{ratio.min():.2f} to {ratio.max():.2f}.",
        "Biomass and yield carry the same factor.",
        action="Check that the weights are those of the catch.",
        id="weights_match_landings",
    )
