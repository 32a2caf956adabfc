"""Bootstrap intervals of the logistic model, against single refits and known distributions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from menhaden import ModelError, fit_production
from menhaden.models.numerics.batch_least_squares import Solutions
from menhaden.models.production.bootstrap import bias_corrected, resample, run_bootstrap
from menhaden.models.production.problem import Problem
from production_stocks import MSY, simulate


@pytest.fixture(scope="module")
def stock():
    return simulate(cv=0.1, seed=1).loc[:1997]


@pytest.fixture(scope="module")
def fit(stock):
    return fit_production(stock["catch"], stock["index"], starts=10)


@pytest.fixture(scope="module")
def boot(fit):
    return fit.bootstrap(400, seed=3)


def test_replicates_are_what_a_full_search_finds(stock, fit, boot):
    indices = np.exp(resample(fit.problem, fit.search.point, 400, 3))
    for number in (0, 399):
        alone = fit_production(stock["catch"], indices[:, number], starts=10)
        together = boot.replicates.loc[number, ["msy", "k", "q", "f_ratio"]]
        assert list(together) == pytest.approx([alone.msy, alone.k, alone.q, alone.f_ratio], 1e-3)


def test_intervals_are_ordered_and_repeat_with_the_seed(fit, boot):
    assert (boot.passed, boot.failed, boot.n) == (True, 0, 400)
    for frame in (boot.intervals, boot.f_ratio, boot.b_ratio):
        assert frame["estimate"].between(frame["lower"], frame["upper"]).all()
    assert boot.b_ratio.loc[1998].tolist() == boot.intervals.loc["b_ratio"].tolist()
    pd.testing.assert_frame_equal(boot.intervals, fit.bootstrap(400, seed=3).intervals)
    assert not boot.intervals.equals(fit.bootstrap(400, seed=4).intervals)


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    stock, rng, covered = simulate(), np.random.default_rng(0), 0
    truth = fit_production(stock["catch"], stock["index"], starts=4)
    for seed in range(30):
        noisy = truth.problem.log_index + rng.normal(0, 0.1, len(stock))
        problem = replace(truth.problem, log_index=noisy)
        best = problem.solve(truth.search.point, 1e-11).point
        boot = run_bootstrap(problem, best, stock.index, 100, seed, 0.8)
        covered += boot.intervals.at["msy", "lower"] < MSY < boot.intervals.at["msy", "upper"]
    assert 19 <= covered <= 28  # where 98% of Binomial(30, 0.8) lies


def test_bias_correction_undoes_a_known_shift():
    draws = norm.ppf(np.linspace(0.00005, 0.99995, 10_000))[:, None] + 0.4
    ends = bias_corrected(draws, np.zeros(1), 0.8)[0]
    assert ends == pytest.approx(norm.ppf([0.1, 0.9]) - 0.4, abs=0.01)


def test_chances_agree_with_the_intervals(boot):
    lower, upper = boot.intervals.loc["b_ratio", ["lower", "upper"]]
    assert boot.chance_biomass_below(lower) == pytest.approx(0.1, abs=0.01)
    assert boot.chance_biomass_below(upper) == pytest.approx(0.9, abs=0.01)
    assert boot.intervals.at["f_ratio", "upper"] < 0.6
    assert boot.chance_overfishing == 0


@pytest.mark.parametrize("lost", [10, 50])
def test_failed_replicates_are_counted_and_left_out(fit, monkeypatch, lost):
    solve = Problem.solve

    def fail_some(*arguments, **options):
        ends = solve(*arguments, **options)
        return Solutions(ends.point, ends.sse, np.arange(50) >= lost)

    monkeypatch.setattr(Problem, "solve", fail_some)
    boot = fit.bootstrap(50)
    assert (boot.failed, len(boot.replicates), boot.passed) == (lost, 50 - lost, False)


def test_replicates_on_a_bound_are_counted_and_kept(stock, fit):
    tight = fit_production(stock["catch"], stock["index"], bounds={"k": (1, 1.01 * fit.k)})
    boot = tight.bootstrap(50)
    assert boot.on_bound > 10
    assert (len(boot.replicates), boot.passed) == (50, False)


@pytest.mark.parametrize("arguments", [{"n": 1}, {"n": 10**7}, {"n": 2.5}, {"level": 80}])
def test_bad_arguments_are_refused(fit, arguments):
    with pytest.raises(ModelError, match=f"{next(iter(arguments))} must be"):
        fit.bootstrap(**arguments)
