"""Straight lines by least squares, with or without an intercept."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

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
    spread = np.ptp(points["x"]) if intercept and len(points) else points["x"].any()
    if len(points) < 2 + intercept or not spread:
        raise ModelError(f"A line needs {2 + intercept} or more points with x that varies.")
    design = points[["x"]].assign(**{"intercept": 1.0} if intercept else {})
    with np.errstate(divide="ignore", invalid="ignore"):  # A perfect fit has no error.
        fit = OLS(points["y"], design, hasconst=intercept).fit()
        estimates = fit.params["x"], fit.bse["x"], fit.pvalues["x"], fit.rsquared
    leverage = (design.to_numpy() * fit.model.pinv_wexog.T).sum(axis=1)
    check = Check(
        "No single point sets the slope",
        leverage.max() < 0.9,
        f"The largest leverage is {leverage.max():.2f}, at {points.index[leverage.argmax()]}.",
        action="Check that point, or wait for more data.",
        id="leverage",
    )
    slope, error, pvalue, r_squared = map(float, estimates)
    height = float(fit.params.get("intercept", 0))
    return Line(height, slope, error, pvalue, r_squared, points, (check,))


def fit_trend(series: pd.Series) -> Line:
    """Regress a series on its index, which is usually the year."""
    return fit_line(series.index.to_series(), series)
