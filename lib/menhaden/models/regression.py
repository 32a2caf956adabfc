"""Straight lines by least squares, with or without an intercept."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class Line(Result):
    """y = intercept + slope x. ``pvalue`` tests a slope of zero; ``points`` holds x and y."""

    intercept: float
    slope: float
    slope_error: float
    pvalue: float
    r_squared: float
    points: pd.DataFrame
    checks: tuple[Check, ...]

    def predict(self, x: pd.Series) -> pd.Series:
        """The line at ``x``."""
        return self.intercept + self.slope * x

    def summary(self) -> pd.DataFrame:
        """The coefficients and the test of the slope."""
        values = [self.intercept, self.slope, self.slope_error, self.pvalue]
        return pd.DataFrame({"Estimate": values}, ["Intercept", "Slope", "SE of slope", "p"])


def fit_line(x: pd.Series, y: pd.Series, *, intercept: bool = True) -> Line:
    """Regress ``y`` on ``x`` over the labels at which both are known.

    Without an intercept, ``r_squared`` is measured about zero, as is usual.
    """
    points = pd.DataFrame({"x": x, "y": y}, dtype=float).dropna()
    df = len(points) - 1 - intercept
    centre = points.mean() * intercept
    dx, dy = (points - centre).to_numpy().T
    if df < 1 or not dx.any():
        raise ModelError(f"A line needs {2 + intercept} or more points with x that varies.")
    slope = dx @ dy / (dx @ dx)
    squares = np.sum((dy - slope * dx) ** 2)
    error = np.sqrt(squares / df / (dx @ dx))
    with np.errstate(divide="ignore", invalid="ignore"):
        pvalue, r_squared = 2 * stats.t.sf(abs(slope / error), df), 1 - squares / (dy @ dy)
        leverage = intercept / len(dx) + dx**2 / (dx @ dx)
    check = Check(
        "No single point sets the slope",
        leverage.max() < 0.9,
        f"The largest leverage is {leverage.max():.2f}, at {points.index[leverage.argmax()]}.",
        "Check that point, or wait for more data.",
    )
    return Line(
        float(centre["y"] - slope * centre["x"]),
        float(slope), float(error), float(pvalue), float(r_squared), points, (check,),
    )  # fmt: skip


def fit_trend(series: pd.Series) -> Line:
    """Regress a series on its index, which is usually the year."""
    return fit_line(series.index.to_series(), series)
