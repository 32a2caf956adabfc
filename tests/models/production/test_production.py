"""The logistic production model against ASPIC, an ODE solver and known stocks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f as f_distribution

from menhaden import ModelError, fit_production
from menhaden.inputs.formats.aspic import read_aspic
from menhaden.models.numerics.batch_least_squares import Solutions
from menhaden.models.production.checks import check_fit
from menhaden.models.production.dynamics import run_forward, run_years
from production_stocks import B1_OVER_K, MSY, K, Q, failed, simulate
from support import reference

DETERMINED = "The data determine MSY and status to a factor of 10"


@pytest.fixture(scope="module")
def exact():
    return simulate()


@pytest.fixture(scope="module")
def noisy():
    return simulate(cv=0.1, seed=1)


@pytest.fixture(scope="module")
def fit(noisy):
    return fit_production(noisy["catch"], noisy["index"])


@pytest.mark.parametrize("source", ["data.csv", "aspic.inp"])
def test_bigeye_matches_aspic(source):
    folder = reference("aspic_bigeye")
    if source == "data.csv":
        data = pd.read_csv(folder / source, index_col="year")
        fit = fit_production(data["catch"], data["cpue"], b1_over_k=1.0)
    else:
        run = read_aspic(folder / source)
        fit = fit_production(run.catch, run.index, **run.settings)
    ours = [fit.msy, fit.k, fit.q, fit.bmsy, fit.fmsy, fit.b_ratio, fit.f_ratio, fit.sse]
    np.testing.assert_allclose(ours, pd.read_csv(folder / "answers.csv")["value"], rtol=1e-3)
    theirs = pd.read_csv(folder / "answer_trajectory.csv", index_col="year")
    np.testing.assert_allclose(
        fit.trajectory.iloc[:-1][["biomass", "mean_biomass", "f_ratio", "b_ratio"]],
        theirs[["B_start", "B_mean", "F_Fmsy", "B_Bmsy"]],
        rtol=1e-3,
    )


def test_dynamics_match_an_ode_solver_at_zero_f_and_at_f_equal_to_r():
    stock = simulate([0.0, 0.3, 4 * MSY / K, 1.5, 0.0, 0.2], b1_over_k=1.4)
    catch = stock["catch"].to_numpy()
    point = run_forward(np.log([[MSY], [K], [1.4]]), catch, 8)
    years = run_years(point[:3], point[3:-1], catch, 8)
    np.testing.assert_allclose(years.f[:, 0], stock["f"], atol=1e-8)
    np.testing.assert_allclose(K * np.exp(point[4:, 0]), stock["end"], rtol=1e-8)
    np.testing.assert_allclose(K * np.exp(years.log_mean[:, 0]), stock["mean"], rtol=1e-8)


def test_a_catch_beyond_the_stock_is_impossible():
    assert np.isnan(run_forward(np.log([[MSY], [K], [0.5]]), np.array([K, 1.0]), 8)[-1, 0])


def test_slopes_match_finite_differences(exact):
    catch, at = exact["catch"].to_numpy(), np.log([MSY, K, 0.5])

    def run(x):
        return run_years(x[:2, None], np.full((len(catch), 1), x[2]), catch, 8)

    for i, step in enumerate(1e-6 * np.eye(3)):
        up, down = run(at + step), run(at - step)
        for name in ("end", "mean"):
            slope = (getattr(up, f"log_{name}") - getattr(down, f"log_{name}")) / 2e-6
            np.testing.assert_allclose(getattr(run(at), f"{name}_slopes")[i], slope, atol=1e-6)


@pytest.mark.parametrize(
    ("settings", "fixed"),
    [
        ({}, ()),
        ({"q": Q}, ("q",)),
        ({"b1_over_k": B1_OVER_K}, ("b1_over_k",)),
        ({"timing": "start"}, ()),
        ({"bounds": {"msy": (MSY, MSY), "k": (K, K)}, "b1_over_k": 0.8}, ("msy", "k", "b1_over_k")),
    ],
)
def test_exact_data_give_the_truth_despite_missing_years(exact, settings, fixed):
    index = Q * exact[settings.get("timing", "mean")]
    index = index.drop([1970, 1971, 2005]).mask(lambda x: x.index % 5 == 3).iloc[::-1]
    fit = fit_production(exact["catch"], index, **settings, starts=10)
    assert [fit.msy, fit.k, fit.q, fit.b1_over_k] == pytest.approx([MSY, K, Q, B1_OVER_K], 1e-6)
    assert fit.f_ratio == pytest.approx(exact["f"].iloc[-1] / (2 * MSY / K))
    assert fit.b_ratio == pytest.approx(exact["end"].iloc[-1] / (K / 2))
    assert fit.effort_01 == pytest.approx(0.9 * 2 * MSY / K / Q)
    assert (fit.fixed, fit.last_year) == (fixed, 2005)


def test_a_stock_kept_low_for_decades_is_recovered():
    """Run forward, this stock magnifies an error in its first year more than 1e14 times."""
    f = np.interp(range(60), [0, 5, 10, 20, 30, 40, 59], [0.5, 1.2, 1.1, 0.8, 1.1, 0.9, 1.0])
    stock = simulate(f, msy=600, k=2000, b1_over_k=0.5)
    fit = fit_production(stock["catch"], stock["index"])
    assert [fit.msy, fit.k, fit.b1_over_k] == pytest.approx([600, 2000, 0.5], 1e-5)
    np.testing.assert_allclose(fit.trajectory["f"].iloc[:-1], f, rtol=1e-5)


def test_an_informative_stock_passes_and_its_path_solves_the_equation(fit, noisy):
    assert not failed(fit)
    assert fit.msy_range[0] < MSY < fit.msy_range[1]
    again = simulate(fit.trajectory["f"].dropna(), fit.msy, fit.k, fit.b1_over_k)
    np.testing.assert_allclose(again["catch"], noisy["catch"], rtol=1e-7)
    assert (fit.trajectory["residual"] ** 2).sum() == pytest.approx(fit.sse)
    assert "F/FMSY in 2005" in fit._repr_html_()


def test_each_end_of_the_profile_interval_is_just_significant(fit, noisy):
    for end in fit.msy_range:
        held = fit_production(noisy["catch"], noisy["index"], bounds={"msy": (end, end)}, starts=10)
        statistic = (held.sse - fit.sse) / (fit.sse / 32)
        assert statistic == pytest.approx(f_distribution.ppf(0.95, 1, 32), rel=0.25)
        for name, (low, high) in fit.ratio_ranges.iterrows():
            assert 0.98 * low < getattr(held, name) < 1.02 * high


def test_units_seed_and_plain_lists_do_not_change_the_answer(fit, noisy):
    other = fit_production(list(1e6 * noisy["catch"]), list(noisy["index"] / 1e3), seed=5)
    assert [other.msy / 1e6, other.f_ratio] == pytest.approx([fit.msy, fit.f_ratio], 1e-4)


def test_a_lightly_fished_stock_is_not_determined():
    stock = simulate(np.full(25, 0.01), b1_over_k=1, cv=0.2)
    assert DETERMINED in failed(fit_production(stock["catch"], stock["index"]))


def test_status_that_drifts_along_the_profile_is_not_determined(fit):
    profile = fit.search.profile
    drifting = profile.assign(f_ratio=profile["f_ratio"] * (profile.index / fit.msy) ** -100)
    checks = check_fit(fit.problem, replace(fit.search, profile=drifting), fit.optima)
    assert [check.name for check in checks if not check.passed] == [DETERMINED]


def test_flat_data_have_no_hessian():
    fit = fit_production([100.0] * 15, [2.0] * 15, starts=10)
    assert {"The Hessian is positive definite", DETERMINED} <= failed(fit)


def test_a_bound_is_named(noisy):
    fit = fit_production(noisy["catch"], noisy["index"], bounds={"k": (3000, 9000)}, starts=10)
    assert "K is on its lower bound." in [check.detail for check in fit.checks if not check.passed]
    assert "The fit converged" not in failed(fit)


def test_waves_in_the_index_fail_the_runs_test(noisy):
    fit = fit_production(noisy["catch"], noisy["index"] * np.exp(0.4 * np.sin(np.arange(36) / 2)))
    assert "Residuals show no long runs" in failed(fit)


def test_a_wrong_optimum_stray_starts_and_a_rival_each_fail(fit):
    def names(optima=fit.optima, **changes):
        checks = check_fit(fit.problem, replace(fit.search, **changes), optima)
        return {check.name for check in checks if not check.passed}

    off = run_forward(fit.search.point[:3] + 0.02, fit.problem.catch, 8)
    assert "The fit converged" in names(point=off)
    lost = check_fit(fit.problem, replace(fit.search, point=np.nan * off), fit.optima)[0]
    assert (lost.passed, "stopped short" in lost.detail) == (False, True)
    ends = fit.search.jittered
    strays = Solutions(ends.point, ends.sse + np.arange(len(ends.sse)) % 2, ends.converged)
    assert names(jittered=strays) == {"Jittered starts agree"}
    rivals = pd.concat([fit.optima[:1], fit.optima[:1].assign(msy=2 * fit.msy)], ignore_index=True)
    assert names(rivals) == {"No rival fit gives another answer"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: {"catch": s["catch"].drop(1980)}, "catch has no value for year 1980"),
        (lambda s: {"catch": -s["catch"]}, "catch must be zero or more"),
        (lambda s: {"catch": 0 * s["catch"]}, "zero in every year"),
        (lambda s: {"catch": s["catch"][:0]}, "catch has no years"),
        (lambda s: {"index": s["index"].rename(lambda y: y - 100)}, "has a value for 1870"),
        (lambda s: {"catch": pd.concat([s["catch"]] * 2)}, "each of them once"),
        (lambda s: {"index": s["index"].mask(s.index == 1990, 0)}, "is 0 in 1990"),
        (lambda s: {"index": s["index"].head(7)}, "at least 8 years, and has 7"),
        (lambda s: {"index": [1.0, 2.0]}, "index has 2 values"),
        (lambda s: {"index": ["high"] * 36}, "one number for each year"),
        (lambda s: {"q": 0}, "q must be a number above zero"),
        (lambda s: {"timing": "end"}, "timing must be"),
        (lambda s: {"starts": 0}, "starts must be"),
        (lambda s: {"guess": {"r": 1}}, "guess takes"),
        (lambda s: {"bounds": {"r": (1, 2)}}, "not 'r'"),
        (lambda s: {"bounds": {"k": (2, 1)}}, r"must be \(low, high\)"),
        (lambda s: {"bounds": {"k": (10, 20), "msy": (1, 2)}}, "can supply the catch"),
    ],
)
def test_bad_arguments_are_named(exact, change, message):
    with pytest.raises(ModelError, match=message):
        fit_production(**{"catch": exact["catch"], "index": exact["index"]} | change(exact))


def test_an_index_that_runs_past_the_catch_is_trimmed_with_a_note(noisy, fit):
    first, last = noisy["catch"].index[[0, -1]]
    longer = pd.concat([pd.Series({first - 1: 0.0}), noisy["index"], pd.Series({last + 1: 9.0})])
    with pytest.warns(UserWarning, match=f"{first - 1} and {last + 1}.*left out"):
        assert fit_production(noisy["catch"], longer).msy == fit.msy
