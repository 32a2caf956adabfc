"""One-step-ahead residuals (Thygesen et al. 2017), by a Kalman filter on the linearised model."""

from typing import Any

import casadi as ca
import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from menhaden.models.state_space.densities import Normal
from menhaden.models.state_space.laplace import Laplace, Mode
from menhaden.models.state_space.model import Model


def one_step_residuals(model: Model, laplace: Laplace, mode: Mode) -> pd.DataFrame:
    """Each lognormal value against its forecast from all that came before it, in standard errors.

    The order is by year, then source, then age. Samples of ages inform the forecasts of later
    years, and have no such residuals of their own.
    """
    process = [each for each in model.densities if not each.cells]
    shown = [each for each in model.densities if each.cells and isinstance(each, Normal)]
    others = [each for each in model.densities if each not in process + shown]
    residuals = ca.vertcat(*(each.residuals for each in process + shown + others))
    slopes = ca.jacobian(residuals, model.year.inputs[0]).T
    seen = ca.vertcat(*(each.seen for each in shown))
    errors, slopes, seen = laplace.evaluate(mode, residuals, slopes, seen)
    n, first = mode.states.shape[1], sum(each.value.numel() for each in process)
    mean: Any = np.zeros(n)
    covariance: Any = np.eye(n)
    found = []
    for error, slope in zip(errors, slopes.reshape(len(errors), -1, 2 * n), strict=True):
        information, pull = slope[:first].T @ slope[:first], -slope[:first].T @ error[:first]
        information[:n, :n] += np.linalg.inv(covariance)
        pull[:n] += np.linalg.solve(covariance, mean)
        both = np.linalg.inv(information)
        mean, covariance, slope = (both @ pull)[n:], both[n:, n:], slope[first:, n:]
        root = np.linalg.cholesky(slope @ covariance @ slope.T + np.eye(len(slope)))
        found.append(solve_triangular(root, error[first:] + slope @ mean, lower=True))
        gain = solve_triangular(root, slope @ covariance, lower=True)
        mean -= found[-1] @ gain
        covariance -= gain.T @ gain
    cells = [cell for each in shown for cell in each.cells]
    rows = [
        (*cells[at], model.year.years[y], found[y][at]) for at, y in np.argwhere(seen.T).tolist()
    ]
    return pd.DataFrame(rows, columns=["source", "age", "year", "residual"]).astype(
        {"age": "Int64"}
    )
