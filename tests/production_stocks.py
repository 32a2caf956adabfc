"""Simulated logistic stocks, made with SciPy's ODE solver and none of the project's algebra."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

MSY, K, Q, B1_OVER_K = 300.0, 2000.0, 0.004, 0.8
# Fished down to a quarter of BMSY or so and allowed to recover, which shows the whole curve.
TWO_WAY = np.interp(range(36), [0, 12, 18, 24, 35], [0.05, 0.55, 0.5, 0.1, 0.2])


def simulate(f=TWO_WAY, msy=MSY, k=K, b1_over_k=B1_OVER_K, cv=0.0, seed=0):
    """By year: ``f``, ``catch``, ``start``, ``end`` and ``mean`` biomass, and a noisy ``index``."""
    r, biomass, rows = 4 * msy / k, b1_over_k * k, []

    def change(_, state, rate):
        return [r * state[0] * (1 - state[0] / k) - rate * state[0], state[0]]

    for rate in f:
        run = solve_ivp(
            change, (0, 1), [biomass, 0], "DOP853", args=(rate,), rtol=1e-11, atol=1e-11
        )
        end, mean = run.y[:, -1]
        rows.append({"f": rate, "catch": rate * mean, "start": biomass, "end": end, "mean": mean})
        biomass = end
    stock = pd.DataFrame(rows, pd.RangeIndex(1970, 1970 + len(f), name="year"))
    noise = np.random.default_rng(seed).normal(0, cv, len(f))
    return stock.assign(index=Q * stock["mean"] * np.exp(noise))


def failed(fit):
    """The names of the checks that a fit failed."""
    return {check.name for check in fit.checks if not check.passed}
