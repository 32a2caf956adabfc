import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError, murphy_vpa, read_catch_at_age
from stocks import atlantic, simulate
from support import ROOT


def random_stock(seed, plus_group):
    rng = np.random.default_rng(seed)
    years, ages = rng.integers(8, 30), rng.integers(4, 9)
    f, m = rng.uniform(0.05, 2, (years, ages)), rng.uniform(0.1, 1.2, ages)
    if plus_group:
        f[:, -1] = f[:, -2]
    first = 1000 * np.exp(-np.arange(ages))
    return f, m, *simulate(f, m, rng.lognormal(7, 0.8, years), first, plus_group)


@pytest.mark.parametrize("plus_group", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_true_terminal_f_recovers_a_simulated_population(seed, plus_group):
    f, m, numbers, catch = random_stock(seed, plus_group)
    vpa = murphy_vpa(catch, m, f[-1], oldest_f=f[:, -1], plus_group=plus_group)
    np.testing.assert_allclose(vpa.numbers, numbers, rtol=1e-9)
    np.testing.assert_allclose(vpa.f, f, rtol=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_every_catch_is_reproduced_whatever_the_terminal_f_and_zeros(seed):
    _, m, _, catch = random_stock(seed, plus_group=seed % 2)
    rng = np.random.default_rng(seed)
    catch = catch.mask(rng.random(catch.shape) < 0.12, 0.0)
    vpa = murphy_vpa(catch, m, rng.uniform(0.2, 2), full_age=1, plus_group=bool(seed % 2))
    z = vpa.f + m
    np.testing.assert_allclose(vpa.numbers * vpa.f / z * (1 - np.exp(-z)), catch, rtol=1e-8)
    true = catch.shape[1] - seed % 2
    survivors = (vpa.numbers * np.exp(-z)).to_numpy()[:-1, : true - 1]
    np.testing.assert_allclose(vpa.numbers.to_numpy()[1:, 1:true], survivors, rtol=1e-8)


def test_catch_curves_find_the_f_of_a_steady_stock():
    f, m = np.tile([0.1, 0.4, 0.9, 0.9, 0.9, 0.9], (25, 1)), np.full(6, 0.45)
    first = 1000 * np.exp(f[0] + m - np.cumsum(f[0] + m))
    numbers, catch = simulate(f, m, 1000, first)
    vpa = murphy_vpa(catch, 0.45, full_age=2)
    assert vpa.terminal_f == pytest.approx(0.9)
    np.testing.assert_allclose(vpa.numbers, numbers, rtol=1e-8)
    assert vpa.selectivity(5).to_numpy() == pytest.approx(f[0] / 0.9)


def test_numbers_match_table_2_5_of_vaughan_et_al():
    published = read_catch_at_age(ROOT / "data/atlantic/published_numbers_at_age.csv")
    error = (atlantic()[0].numbers / published - 1).loc[1955:1995, 0:3].abs()
    assert error.count().sum() == 41 * 4
    assert error.stack().median() < 0.01


def test_m_is_matched_to_ages_by_label():
    _, m, _, catch = random_stock(3, False)
    shuffled = pd.Series(m).iloc[::-1]
    reordered = murphy_vpa(catch.iloc[::-1, ::-1], shuffled, 0.7)
    pd.testing.assert_frame_equal(reordered.numbers, murphy_vpa(catch, m, 0.7).numbers)


def test_light_fishing_fails_the_convergence_check():
    f = np.full((20, 5), 0.06)
    _, catch = simulate(f, 0.3, 1000, 1000 * np.exp(-0.36 * np.arange(5)))
    failed = [check.name for check in murphy_vpa(catch, 0.3, 0.06).checks if not check.passed]
    assert failed == ["Finished cohorts depend little on terminal F"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: {"catch": c.drop(index=1983)}, "each year once"),
        (lambda c: {"catch": c.mask(c == c.iat[2, 1], -1)}, "-1 in 1982 at age 1"),
        (lambda c: {"catch": c * 0}, "zero everywhere"),
        (lambda c: {"m": [0.2, 0.3]}, "m has 2 values"),
        (lambda c: {"terminal_f": 0}, "terminal_f must be above zero"),
        (lambda c: {"m": 9, "terminal_f": None}, "gives no terminal F"),
    ],
)
def test_bad_arguments_are_named(change, message):
    catch = random_stock(0, False)[3]
    with pytest.raises(ModelError, match=message):
        murphy_vpa(**{"catch": catch, "m": 0.4, "terminal_f": 0.5} | change(catch))
