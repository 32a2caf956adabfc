import numpy as np
import pytest

from menhaden.models.biology.catch_equation import exploitation, solve_f
from menhaden.models.vpa.catch_curve import catch_curve_f


def test_both_directions_recover_f_over_eight_orders_of_magnitude():
    rng = np.random.default_rng(1)
    f, m = 10 ** rng.uniform(-7, 1, 2000), rng.uniform(0, 2, 2000)
    catch = 100 * f / (f + m) * -np.expm1(-f - m)
    assert solve_f(catch, 100, m, backward=False) == pytest.approx(f, rel=1e-8)
    assert solve_f(catch, 100 * np.exp(-f - m), m, backward=True) == pytest.approx(f, rel=1e-10)


def test_no_catch_means_no_fishing():
    assert solve_f(0, 0, 0.4, backward=True) == 0
    assert exploitation(0, 0) == 0


def test_a_catch_that_no_f_can_take_is_nan():
    assert np.isnan(solve_f([100, 150], 100, 0.2, backward=False)).all()
    assert np.isnan(solve_f(5, 0, 0.2, backward=True))


def test_catch_curve_skips_zeros_and_takes_off_m():
    catch = 500 * np.exp(-1.3 * np.arange(5)) * [1, 1, 0, 1, 1]
    assert catch_curve_f(catch, np.full(5, 0.45)) == pytest.approx(0.85)
    assert np.isnan(catch_curve_f(np.array([5.0, 0, 0]), np.full(3, 0.45)))
