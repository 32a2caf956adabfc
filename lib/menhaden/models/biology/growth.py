"""Length at age and weight at length, fitted to measured fish."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result

# K per year. At the lower end the curve is a straight line, and at the upper a step.
_K_GRID = np.geomspace(0.01, 5.0, 60)
_FEWEST_AGES = 3
# The curve must be this near the mean length of every age that makes up this share of the fish.
_MOST_MISS, _COMMON = 0.05, 0.1
# The lengths of a growing fish account for most of the variation in its weight, as about a cube.
_PLAUSIBLE_B, _LEAST_R_SQUARED = (2.0, 4.0), 0.5


@dataclass(frozen=True, eq=False)
class GrowthFit(Result):
    """A von Bertalanffy curve from ``n`` fish. ``linf`` is in their unit of length.

    ``miss`` is its largest relative error in the mean length of a common age.
    """

    linf: float
    k: float
    t0: float
    n: int
    miss: float
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The three parameters."""
        return pd.DataFrame({"Estimate": [self.linf, self.k, self.t0]}, ["L∞", "K", "t0"])


@dataclass(frozen=True, eq=False)
class WeightLengthFit(Result):
    """ln W = ln_a + b ln L from ``n`` fish, with the mean squared error ``mse``."""

    ln_a: float
    b: float
    mse: float
    n: int
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The coefficients and the mean squared error."""
        return pd.DataFrame({"Estimate": [self.ln_a, self.b, self.mse]}, ["ln a", "b", "MSE"])


def von_bertalanffy(age: ArrayLike, linf: ArrayLike, k: ArrayLike, t0: ArrayLike) -> Array:
    """L = linf (1 - exp(-k (age - t0))), and zero before t0."""
    return np.asarray(linf * -np.expm1(-np.maximum(np.subtract(age, t0), 0) * k))


def power_law(length: ArrayLike, ln_a: ArrayLike, b: ArrayLike, mse: ArrayLike) -> Array:
    """The mean of a lognormal quantity, such as weight or eggs, with ln y = ln_a + b ln L.

    exp(mse / 2) turns the regression's median into the mean (Beauchamp and Olson 1973).
    """
    return np.asarray(np.exp(np.add(ln_a, np.divide(mse, 2))) * np.power(length, b))


def fit_growth(age: ArrayLike, length: ArrayLike) -> GrowthFit:
    """Fit von Bertalanffy's (1938) curve by least squares, with each whole age weighted alike.

    ``age`` is in years, with its fraction. Each fish has a weight of 1 over the number of its
    whole age, so that the many young do not set the shape (Vaughan and Kanciruk 1982).

    At a given K the curve is linear in its other two parameters. Every plausible K is therefore
    scanned and the best refined, which needs no starting values and cannot diverge.

    Validated against Table 4 of Vaughan, Smith and Prager (2000), from the same port samples.
    """
    age, length = _paired(age, length, "age and length")
    # Fish of one age bear on the fit only through their number and mean length.
    times, group, fish = np.unique(age, return_inverse=True, return_counts=True)
    mean = np.bincount(group, length) / fish
    whole = np.unique(np.floor(times), return_inverse=True)[1]
    if whole.max() + 1 < _FEWEST_AGES:
        raise ModelError(f"A growth curve needs fish of {_FEWEST_AGES} ages or more.")
    weight = fish / np.bincount(whole, fish)[whole]
    weight /= weight.sum()

    def line(k: float) -> tuple[float, float, float]:
        """The sum of squares, L-infinity, and how far short of it the youngest fish is."""
        x = np.exp(-k * (times - times[0]))
        dx, dy = x - weight @ x, mean - weight @ mean
        slope = (weight * dx) @ dy / (weight @ dx**2)
        return weight @ (dy - slope * dx) ** 2, weight @ (mean - slope * x), -slope

    best = int(np.argmin([line(k)[0] for k in _K_GRID]))
    around = _K_GRID[max(best - 1, 0)], _K_GRID[min(best + 1, len(_K_GRID) - 1)]
    k = minimize_scalar(lambda k: line(k)[0], bounds=around, options={"xatol": 1e-9}).x
    _, linf, short = line(k)
    if linf <= 0 or short <= 0:
        raise ModelError("Length does not rise with age.")
    t0 = times[0] + np.log(short / linf) / k
    fitted = np.bincount(whole, fish * von_bertalanffy(times, linf, k, t0))
    misses = np.abs(fitted / np.bincount(whole, fish * mean) - 1)
    miss = misses[np.bincount(whole, fish) >= min(_COMMON, 1 / misses.size) * age.size].max()
    remedy, action = "A few fish of a rare age can bend the whole curve.", "Check their ages."
    checks = (
        Check(
            "The lengths determine a growth curve",
            1.001 * _K_GRID[0] < k < 0.999 * _K_GRID[-1],
            f"K is {k:.2f} per year, in a search from {_K_GRID[0]:g} to {_K_GRID[-1]:g}.",
            remedy,
            action=action,
            id="growth_determined",
        ),
        Check(
            "The curve passes through the common ages",
            miss <= _MOST_MISS,
            f"It misses the mean length of one by {miss:.1%}.",
            remedy,
            action=action,
            id="growth_fits_ages",
        ),
    )
    return GrowthFit(float(linf), float(k), float(t0), age.size, float(miss), checks)


def fit_weight_length(length: ArrayLike, weight: ArrayLike) -> WeightLengthFit:
    """Regress ln weight on ln length. ``power_law`` gives mean weight from the result.

    Validated against Table 3 of Vaughan, Smith and Prager (2000), from the same port samples.
    """
    length, weight = _paired(length, weight, "length and weight")
    if min(length.min(), weight.min()) <= 0 or length.min() == length.max():
        raise ModelError("Lengths and weights must be above zero, and lengths must vary.")
    x, y = np.log(length), np.log(weight)
    dx, dy = x - x.mean(), y - y.mean()
    b = dx @ dy / (dx @ dx)
    squares = np.sum((dy - b * dx) ** 2)
    r_squared = 1 - squares / (dy @ dy) if dy.any() else 0.0
    check = Check(
        "Weight rises as about the cube of length",
        _PLAUSIBLE_B[0] < b < _PLAUSIBLE_B[1] and r_squared > _LEAST_R_SQUARED,
        f"The exponent is {b:.2f}, and length explains {r_squared:.0%} of ln weight.",
        action="Look for fish recorded in other units.",
        id="length_weight_cube",
    )
    ln_a, mse = y.mean() - b * x.mean(), squares / (x.size - 2)
    return WeightLengthFit(float(ln_a), float(b), float(mse), x.size, (check,))


def _paired(x: ArrayLike, y: ArrayLike, names: str) -> tuple[Array, Array]:
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or x.size < 4 or not np.isfinite([x, y]).all():
        raise ModelError(f"{names} must each be known for the same fish, four or more.")
    return x, y
