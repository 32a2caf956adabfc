from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from menhaden.models.numerics.newton import minimise
from menhaden.models.numerics.quasi_newton import minimise_near


def rosenbrock(upper):
    return SimpleNamespace(
        lower=np.full(2, -5.0),
        upper=np.array(upper),
        value=rosen,
        derivatives=lambda x: (rosen_der(x), rosen_hess(x)),
    )


def test_finds_the_minimum_from_where_the_hessian_is_indefinite():
    start = np.array([-1.0, 3.0])
    assert np.linalg.eigvalsh(rosen_hess(start))[0] < 0
    np.testing.assert_allclose(minimise(rosenbrock([5.0, 5.0]), start).x, 1, atol=1e-6)


def test_stops_on_a_bound_with_the_other_argument_at_its_best():
    found = minimise(rosenbrock([0.5, 5.0]), np.array([-1.2, 1.0]))
    np.testing.assert_allclose(found.x, [0.5, 0.25], atol=1e-8)
    assert np.abs(found.gradient).max() < 1e-6


def test_a_tolerance_ends_the_search_sooner_and_still_takes_the_last_step():
    function, start = rosenbrock([5.0, 5.0]), np.array([-1.2, 1.0])
    rough = minimise(function, start, tolerance=1e-4)
    assert rough.converged
    assert rough.steps < minimise(function, start).steps
    assert rosen(rough.x) < 1e-6


def test_a_last_step_that_a_bound_turns_uphill_is_not_taken():
    """The valley x = y is steep across and almost level along, and x may not pass 0."""
    hessian = 1e4 * np.array([[1, -1], [-1, 1]]) + 1e-4 * np.eye(2)
    valley = SimpleNamespace(
        lower=np.full(2, -5.0),
        upper=np.array([0.0, 5.0]),
        value=lambda x: (x - 1) @ hessian @ (x - 1) / 2,
        derivatives=lambda x: (hessian @ (x - 1), hessian),
    )
    assert valley.value(minimise(valley, np.full(2, -0.1), tolerance=1e-3).x) < 1e-3


@pytest.mark.parametrize(("upper", "best"), [(5.0, [1, 1]), (0.5, [0.5, 0.25])])
@pytest.mark.parametrize("guide", [np.eye(2), -100 * np.eye(2)], ids=["convex", "useless"])
def test_a_search_from_another_minimum_ends_at_this_one(upper, best, guide):
    def gauss_newton(x):
        slopes = np.array([[-20 * x[0], 10], [-1, 0]])
        return 2 * slopes.T @ slopes

    function = rosenbrock([upper, 5.0])
    function.gradient, function.convex_hessian = rosen_der, gauss_newton
    known = SimpleNamespace(x=np.array([-1.2, 1.0]), hessian=guide)
    found = minimise_near(function, known, tolerance=1e-8)
    assert found.converged
    assert (found.steps < minimise(function, known.x, tolerance=1e-8).steps) == (guide[0, 0] > 0)
    np.testing.assert_allclose(found.x, best, atol=1e-6)


def test_a_slope_without_end_is_not_a_minimum():
    slope = SimpleNamespace(
        lower=np.array([-np.inf]),
        upper=np.array([np.inf]),
        value=lambda x: x[0],
        derivatives=lambda x: (np.ones(1), np.zeros((1, 1))),
    )
    assert not minimise(slope, np.zeros(1)).converged
