"""Rank tests against textbook cases, SciPy and tables with no effect in them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from menhaden import ModelError, friedman
from menhaden.models.catchability.friedman import friedman_statistics, skillings_mack
from menhaden.models.numerics.regression import fit_line
from support import reference


def test_rounding_first_base():
    times = pd.read_csv(reference("friedman/hollander_wolfe_rounding_times.csv"), index_col=0)
    test = friedman(times)
    assert (test.statistic, test.df) == (pytest.approx(11.143, abs=5e-4), 2)
    assert test.pvalue == pytest.approx(0.003805, abs=5e-7)


def test_diuretics_with_their_multiple_comparisons():
    test = friedman(pd.read_csv(reference("friedman/sachs_diuretics.csv"), index_col=0))
    assert test.statistic == pytest.approx(23.333, abs=5e-4)
    assert test.pvalue == pytest.approx(0.0002915, abs=5e-8)
    p = test.pairwise()
    found = [p.loc["A", "F"], p.loc["D", "F"], p.loc["A", "E"]]
    assert found == pytest.approx([0.0016, 0.0052, 0.0395], abs=5e-5)


@pytest.mark.parametrize("seed", range(5))
def test_ties_are_corrected_as_in_scipy(seed):
    table = np.random.default_rng(seed).integers(0, 4, (9, 5)).astype(float)
    expected = stats.friedmanchisquare(*table.T)
    for test in (friedman(table), skillings_mack(table)):
        assert (test.statistic, test.pvalue) == pytest.approx(tuple(expected))
    assert friedman_statistics(table[None]) == pytest.approx([expected.statistic])


def test_skillings_mack_by_hand():
    # The full block scores -√3, 0, √3 and the other -1, 1. A = (-1 - √3, 1, √3), and V without its
    # last row and column is [[3, -2], [-2, 3]].
    a = np.array([-1 - np.sqrt(3), 1])
    test = skillings_mack([[1, 2, 3], [4, 5, np.nan], [np.nan, np.nan, 9]])
    assert test.statistic == pytest.approx(a @ np.linalg.solve([[3, -2], [-2, 3]], a))
    assert (test.df, len(test.ranks)) == (2, 2)


def test_the_tests_hold_their_size_under_the_null():
    rng = np.random.default_rng(1)
    tables = rng.lognormal(size=(4000, 20, 6)) * rng.uniform(1, 9, (20, 1))
    rejected = friedman_statistics(np.round(tables)) > stats.chi2.isf(0.05, 5)
    assert 0.035 < rejected.mean() < 0.06
    gappy = np.where(rng.random((500, 20, 6)) < 0.3, np.nan, tables[:500])
    for test, sample in ((friedman, tables[:500]), (skillings_mack, gappy)):
        assert 0.025 < np.mean([test(table).pvalue < 0.05 for table in sample]) < 0.075


def test_permutation_pvalue_is_exact_for_a_small_table():
    # Four blocks agree on an order of three in 6 of the 6⁴ arrangements.
    test = friedman([[1, 2, 3]] * 4)
    assert test.permutation_pvalue() == pytest.approx(1 / 216)
    assert not test.passed


def test_shuffled_pvalue_is_seeded_and_near_chi_square_for_a_large_table():
    rng = np.random.default_rng(2)
    table = np.where(rng.random((60, 5)) < 0.2, np.nan, rng.normal(size=(60, 5)))
    test = skillings_mack(table)
    assert test.permutation_pvalue(seed=3) == test.permutation_pvalue(seed=3)
    assert test.permutation_pvalue(seed=3) == pytest.approx(test.pvalue, abs=0.02)
    assert friedman(np.tile(np.arange(5), (20, 1))).permutation_pvalue(99) == 0.01


def test_two_treatments_share_a_bar_exactly_when_they_do_not_differ():
    test = friedman(np.random.default_rng(4).normal(size=(15, 7)) + 0.5 * np.arange(7))
    groups = test.groups(0.05)
    shared = [[any(a in g and b in g for g in groups) for b in range(7)] for a in range(7)]
    assert len(groups) > 1
    assert ((test.pairwise() >= 0.05).to_numpy() == shared).all()


def test_an_incomplete_block_is_left_out_and_named():
    table = pd.DataFrame(np.random.default_rng(5).normal(size=(12, 3)), index=range(20, 32))
    table.loc[25, 1] = np.nan
    test = friedman(table)
    assert test.statistic == friedman(table.dropna()).statistic
    assert [check.detail for check in test.checks if not check.passed] == [
        "Left out for a missing value: 25."
    ]


def test_treatments_that_share_no_block_lose_a_degree_of_freedom():
    test = skillings_mack([[1, 2, np.nan, np.nan], [np.nan, np.nan, 1, 2]] * 10)
    assert (test.statistic, test.df, test.passed) == (pytest.approx(20), 2, False)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2, 3]], "two or more rows"),
        ([[1], [2]], "two or more columns"),
        ([[1, 1], [2, 2]], "tied within every block"),
        ([["a", 1], ["b", 2]], "only numbers"),
        ([[1, np.inf], [2, 3]], "infinite"),
    ],
)
def test_bad_tables_are_refused(table, message):
    with pytest.raises(ModelError, match=message):
        friedman(table)


def test_a_p_value_too_small_to_hold_is_a_bound_and_never_zero():
    test = friedman(np.tile(np.arange(6.0), (2000, 1)))
    assert test.pvalue == test.pairwise().min(axis=None) == 1e-300
    assert "&lt; 1e-300" in test._repr_html_()
    line = fit_line(pd.Series(range(500)), pd.Series(range(500)) + 1e-3 * np.cos(np.arange(500)))
    assert "&lt; 1e-300" in line._repr_html_()
    assert "&lt;" not in friedman(np.tile(np.arange(6.0), (6, 1)))._repr_html_()
