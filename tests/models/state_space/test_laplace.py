"""The engine, on a linear Gaussian model whose exact answers need only dense algebra."""

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from menhaden.models.state_space.densities import Counts, Normal
from menhaden.models.state_space.laplace import Laplace
from menhaden.models.state_space.search import Gaussian, Search
from menhaden.models.state_space.step import Step

YEARS = 30
RNG = np.random.default_rng(0)
DATA = RNG.normal(0, 0.5, (YEARS, 1)).cumsum(axis=0) + RNG.normal(0, 0.4, (YEARS, 3))
DATA[RNG.random(DATA.shape) < 0.2] = DATA[7] = np.nan
SEEN = ~np.isnan(DATA)


def walk():
    """A random walk, seen three times a year with correlated errors and with gaps."""
    step = Step(pd.RangeIndex(YEARS))
    level = step.states(["level"], np.zeros(YEARS))
    steps, errors, rho = (step.parameter(name) for name in ("steps", "errors", "rho"))
    process = Normal("", level, step.past * step.before(level), ca.exp(steps))
    seen = Normal(
        "", step.given(DATA), level, ca.exp(errors), seen=step.given(SEEN), rho=ca.tanh(rho)
    )
    return step, level, Laplace(step, process.misfit() + seen.misfit(), step.data())


def exact(x):
    """The negative log-likelihood, and the mean and covariance of the levels."""
    levels = np.exp(2 * x[0]) * (np.minimum.outer(*[np.arange(YEARS)] * 2) + 1)
    within = np.exp(2 * x[1]) * np.tanh(x[2]) ** abs(np.subtract.outer(*[np.arange(3)] * 2))
    pick, rows = np.kron(np.eye(YEARS), np.ones((3, 1)))[SEEN.ravel()], SEEN.ravel()
    whole = pick @ levels @ pick.T + np.kron(np.eye(YEARS), within)[np.ix_(rows, rows)]
    gain = levels @ pick.T @ np.linalg.inv(whole)
    value = -stats.multivariate_normal(cov=whole).logpdf(DATA[SEEN])
    return value, gain @ DATA[SEEN], levels - gain @ pick @ levels


def test_the_likelihood_its_gradient_and_the_states_are_exact():
    x, laplace = np.array([-0.5, -1.0, 0.6]), walk()[2]
    mode, (value, mean, covariance) = laplace.mode(x, np.zeros((YEARS, 1))), exact(x)
    slopes = [(exact(x + h)[0] - exact(x - h)[0]) / 2e-5 for h in 1e-5 * np.eye(3)]
    assert mode.value == pytest.approx(value)
    assert laplace.gradient(mode) == pytest.approx(slopes, rel=1e-6)
    assert mode.states[:, 0] == pytest.approx(mean)
    assert mode.covariances[:, 1, 1] == pytest.approx(covariance.diagonal())
    assert mode.covariances[1:, 1, 0] == pytest.approx(covariance.diagonal(-1))


def test_errors_and_draws_carry_the_doubt_about_the_parameters():
    step, level, laplace = walk()
    bounds = np.array([[-5.0] * 3, [5.0] * 3])
    best = Search(laplace, np.zeros(3), np.zeros((YEARS, 1)), bounds, 30 * np.eye(3)).finish()
    x, nudges = best.mode.x, 1e-3 * np.eye(3)

    def bend(a, b):
        return sum(i * j * exact(x + i * a + j * b)[0] for i in (1, -1) for j in (1, -1)) / 4e-6

    hessian = [[bend(a, b) for a in nudges] for b in nudges]
    following = np.transpose([(exact(x + h)[1] - exact(x - h)[1]) / 2e-3 for h in nudges])
    covariance = exact(x)[2] + following @ np.linalg.solve(hessian, following.T)
    levels = Gaussian(step, laplace, best, level)
    root = np.transpose([(levels.draw(each) - levels.mean)[:, 0] for each in np.eye(levels.size)])
    assert levels.errors[:, 0] ** 2 == pytest.approx(covariance.diagonal(), rel=1e-3)
    assert root @ root.T == pytest.approx(covariance, abs=1e-4)
    assert levels.response(np.ones((YEARS, 1))) == pytest.approx(root.sum(axis=0))


def test_counts_are_dirichlet_multinomial():
    counts, shares = np.array([0, 3, 40, 7]), np.array([0.001, 0.199, 0.6, 0.2])
    found = [float(Counts("", ca.SX(counts), ca.SX(shares), x, ()).misfit()) for x in (0.02, 3)]
    wanted = [-stats.dirichlet_multinomial.logpmf(counts, 50 * x * shares, 50) for x in (0.02, 3)]
    assert np.diff(found) == pytest.approx(np.diff(wanted), abs=1e-6)


def test_simulated_errors_have_the_correlation_that_the_misfit_assumes():
    density = Normal("", ca.SX.sym("x", 3), 1, ca.SX([1, 2, 3]), rho=ca.SX([0.8, -0.5]))

    def evaluate(*values):
        return [np.tile(ca.DM(x).full().ravel(), (20_000, 1)) for x in values]

    drawn = density.simulate(evaluate, np.random.default_rng(1))
    assert drawn.std(axis=0) == pytest.approx([1, 2, 3], rel=0.02)
    assert np.corrcoef(drawn.T)[np.triu_indices(3, 1)] == pytest.approx([0.8, -0.4, -0.5], abs=0.02)
