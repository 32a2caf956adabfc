"""PRODFIT against known curves, and against a fit of the equation as Fox wrote it."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from menhaden import ModelError
from menhaden.models.production.prodfit import average_effort, fit_prodfit
from production_stocks import failed

EFFORT = pd.Series(np.random.default_rng(0).uniform(40, 300, 30), range(1960, 1990))
AVERAGED = ((2 * EFFORT + EFFORT.shift()) / 3).bfill()
NOISE = 1 + np.random.default_rng(1).normal(0, 0.05, 30)


def test_recent_effort_counts_most():
    averaged = average_effort(pd.Series([6.0, 12, 30, 0]), 3)
    np.testing.assert_allclose(averaged, [np.nan, np.nan, 20, 12])


@pytest.mark.parametrize(("a", "b", "m"), [(8, -0.02, 2), (2.14, -0.0031, 1.33), (0.4, 0.001, 0.6)])
def test_a_known_curve_is_recovered(a, b, m):
    fit = fit_prodfit(EFFORT * (a + b * AVERAGED) ** (1 / (m - 1)), EFFORT)
    assert [fit.a, fit.b, fit.m] == pytest.approx([a, b, m], 1e-5)
    grid = np.linspace(0, 390, 39001)
    catch = grid * (a + b * grid) ** (1 / (m - 1))
    assert [fit.msy, fit.effort_msy] == pytest.approx([catch.max(), grid[catch.argmax()]], 1e-4)
    assert fit.curve().max() == pytest.approx(fit.msy, 1e-3)


@pytest.mark.parametrize("m", [1, None])
def test_fox_curve_is_the_limit_at_m_of_one(m):
    fit = fit_prodfit(EFFORT * 10 * np.exp(-AVERAGED / 150), EFFORT, m=m)
    assert [fit.msy, fit.effort_msy, fit.m] == pytest.approx([1500 / np.e, 150, 1], 1e-5)


def test_residuals_are_shares_of_the_prediction():
    cpue = (8 - 0.02 * AVERAGED) * NOISE
    fit = fit_prodfit(cpue * EFFORT, EFFORT, m=2)
    plain = least_squares(lambda x: (cpue / (x[0] + x[1] * AVERAGED) - 1).iloc[1:], [8, -0.02])
    assert [fit.a, fit.b] == pytest.approx(plain.x, 1e-5)
    a, b = plain.x
    slope = np.array([-a / (2 * b), a**2 / (4 * b**2)])
    covariance = np.linalg.inv(plain.jac.T @ plain.jac) * 2 * plain.cost / 27
    assert fit.standard_errors["msy"] == pytest.approx(np.sqrt(slope @ covariance @ slope), 1e-3)
    assert not failed(fit)


def test_catch_in_proportion_to_effort_has_no_msy():
    names = failed(fit_prodfit(EFFORT * NOISE, EFFORT))
    assert "The data determine MSY and its effort" in names
    assert "Effort has been on both sides of the peak" in names


@pytest.mark.parametrize(
    ("effort", "options", "message"),
    [
        (EFFORT.head(8), {}, "at least 8 years, and has 7"),
        (-EFFORT, {}, "effort must be above zero"),
        (EFFORT, {"year_classes": 0}, "year_classes must be"),
        (EFFORT, {"m": -1}, "m must be"),
    ],
)
def test_bad_arguments_are_named(effort, options, message):
    with pytest.raises(ModelError, match=message):
        fit_prodfit(EFFORT, effort, **options)
