"""The separable and joined VPAs, against FLAssess and populations with a known truth."""

import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError, read_catch_at_age, separable_vpa
from menhaden.models.vpa.joined import fit_by_first_year, joined_vpa
from stocks import simulate
from support import ROOT, reference

SELECTIVITY = np.array([0.3, 1.0, 1.2, 0.9, 0.8])
M = np.array([0.9, 0.7, 0.6, 0.6, 0.5])
PAPER = {"separable_from": 1976, "reference_age": 2, "zero_catch": 3}


def truth(seed, years=14, early=0):
    """Numbers, catch and F. The first ``early`` years have selectivities of their own."""
    rng = np.random.default_rng(seed)
    f = np.outer(rng.uniform(0.3, 1.4, years), SELECTIVITY)
    f[:early] *= rng.uniform(0.4, 2.0, (early, 5))
    numbers, catch = simulate(f, M, rng.lognormal(8, 0.6, years), [3000, 900, 200, 50, 10])
    return numbers, catch, f


def gulf(year=1997):
    return read_catch_at_age(ROOT / "data/gulf/catch_at_age.csv").loc[:year, 1:]


def failed(fit):
    return [check.name for check in fit.checks if not check.passed]


def test_herring_matches_flassess():
    catch = read_catch_at_age(reference("separable_vpa/herring_catch_at_age.csv"))
    answers = pd.read_csv(reference("separable_vpa/answers.csv"))
    fit = separable_vpa(catch, 0.3, 4, 0.2)
    f, numbers = fit.f.to_numpy().ravel(), fit.numbers.to_numpy().ravel()
    np.testing.assert_allclose(f, answers["F_flassess"], rtol=0.02)
    np.testing.assert_allclose(numbers, answers["N_flassess"], rtol=0.02)
    np.testing.assert_allclose(f, answers["F_least_squares_computed_here"], rtol=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_a_separable_stock_is_recovered(seed):
    numbers, catch, f = truth(seed)
    fit = separable_vpa(catch, M, 1, f[-1, 1], terminal_selectivity=0.8)
    np.testing.assert_allclose(fit.f, f, rtol=1e-5)
    np.testing.assert_allclose(fit.numbers, numbers, rtol=1e-5)
    assert fit.passed


def test_a_zero_is_left_out_unless_it_is_given_a_value():
    numbers, catch, f = truth(0)
    lost, catch.iat[5, 4] = catch.iat[5, 4], 0
    without = separable_vpa(catch, M, 1, f[-1, 1], 0.8)
    filled = separable_vpa(catch, M, 1, f[-1, 1], 0.8, zero_catch=lost)
    for fit in (without, filled):
        np.testing.assert_allclose(fit.numbers, numbers, rtol=1e-5)
    assert without.degrees_of_freedom == filled.degrees_of_freedom - 1
    assert np.isnan(without.residuals.iat[4, 3])


def test_the_cv_estimates_the_noise_in_the_catch():
    _, catch, f = truth(1, years=60)
    noisy = catch * np.random.default_rng(1).lognormal(0, 0.15, catch.shape)
    assert separable_vpa(noisy, M, 1, f[-1, 1], 0.8).cv == pytest.approx(0.15, rel=0.2)


def test_order_and_units_of_the_catch_do_not_matter():
    catch = gulf().loc[1976:]
    fit = separable_vpa(catch, 1.1, 2, 0.95)
    other = separable_vpa(1e6 * catch.iloc[::-1, ::-1], 1.1, 2, 0.95)
    np.testing.assert_allclose(other.numbers, 1e6 * fit.numbers, rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"reference_age": 4}, "reference_age must be from 0 to 3"),
        ({"terminal_f": 0}, "terminal_f must be one number"),
        ({"terminal_f": None}, "terminal_f must be one number"),
        ({"terminal_selectivity": np.nan}, "terminal_selectivity"),
        ({"zero_catch": -1}, "zero_catch"),
        ({"m": [0.2, 0.3]}, "m has 2 values"),
        ({"catch": truth(0)[1].iloc[:2]}, "Add years"),
        ({"catch": truth(0)[1] * [0, 1, 1, 1, 1]}, "has no catch"),
    ],
)
def test_bad_arguments_are_named(change, words):
    arguments = {"catch": truth(0)[1], "m": M, "reference_age": 1, "terminal_f": 0.5}
    with pytest.raises(ModelError, match=words):
        separable_vpa(**arguments | change)


def test_an_m_that_the_catch_contradicts_fails_a_check():
    fit = separable_vpa(gulf().loc[1976:], 4.0, 2, 0.95, zero_catch=3)
    assert failed(fit) == ["The separable fit settles on plausible F"]


def test_a_large_plus_group_fails_a_check():
    f = np.outer(np.full(10, 0.2), SELECTIVITY)
    _, catch = simulate(f, 0.2, np.full(10, 1000), [1000, 700, 500, 300, 600], plus_group=True)
    catch.attrs["plus_group"] = True
    assert "The plus group can be taken as a single age" in failed(
        separable_vpa(catch, 0.2, 1, 0.2, 0.8)
    )


def test_cohorts_that_cross_the_join_are_recovered():
    numbers, catch, f = truth(2, years=20, early=8)
    fit = joined_vpa(
        catch, M, separable_from=1988, reference_age=1,
        terminal_f=f[-1, 1], terminal_selectivity=0.8,
    )  # fmt: skip
    crossing = np.arange(20)[:, None] + np.arange(5)[::-1] >= 8
    np.testing.assert_allclose(
        fit.numbers.to_numpy()[crossing], numbers.to_numpy()[crossing], rtol=1e-5
    )
    np.testing.assert_allclose(fit.numbers * fit.exploitation, catch, rtol=1e-5)
    cv = fit_by_first_year(fit, zero_catch=None)["cv"]
    assert cv.loc[1988:].max() < 1e-5 < 0.02 < cv.loc[:1987].min()


def test_terminal_f_is_the_last_finished_cohorts_catch_curve():
    fit = joined_vpa(gulf(), 1.1, **PAPER)
    assert fit.terminal_f == pytest.approx(np.log(2420 / 40) / 2 - 1.1)
    assert fit.f.loc[1997, 2] == pytest.approx(fit.terminal_f)
    assert fit.passed
    two = joined_vpa(gulf(), 1.1, **PAPER, terminal_cohorts=2)
    assert two.terminal_f == pytest.approx(np.log(2420 / 40 * 3200 / 20) / 4 - 1.1)


def test_every_cohort_of_the_gulf_stock_survives_by_its_own_mortality():
    fit = joined_vpa(gulf(), 1.1, **PAPER)
    left = (fit.numbers * np.exp(-fit.f - 1.1)).to_numpy()
    np.testing.assert_allclose(fit.numbers.iloc[1:, 1:], left[:-1, :-1], rtol=1e-9)


def test_a_terminal_f_from_a_rounded_zero_fails_its_checks():
    assert failed(joined_vpa(gulf(1995), 1.1, **PAPER)) == [
        "Terminal F rests on recorded catches",
        "Terminal F is in line with the years before",
    ]
    assert joined_vpa(gulf(1995), 1.1, **PAPER, terminal_cohorts=4).passed


def test_a_flat_catch_curve_borrows_from_earlier_cohorts_or_is_refused():
    catch = gulf()
    catch.loc[1997, 4] = 400
    assert "The last finished cohort gives a terminal F" in failed(joined_vpa(catch, 1.1, **PAPER))
    with pytest.raises(ModelError, match="Set terminal_f"):
        joined_vpa(catch, 5.0, **PAPER)


def test_the_separable_years_fit_within_the_catch():
    assert joined_vpa(gulf().loc[1985:], 1.1, **PAPER).separable_from == 1985
    with pytest.raises(ModelError, match="Set separable_from earlier"):
        joined_vpa(gulf(1977), 1.1, **PAPER)
