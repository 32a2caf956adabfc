"""The ensemble, limits, status and catch options of a fitted stock, against known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim
from menhaden.inputs.loading import load_report
from menhaden.models.advice import ensemble as ensembles
from menhaden.models.advice import objections
from menhaden.models.catch_at_age import refits as searches
from menhaden.models.numerics.newton import minimise
from menhaden.models.stocks.stock import Selectivity

LIMITS = mh.Limits()


def stock_of(folder, tables):
    return load_report("trial", 2010, *sim.write_workspace(folder, "trial", tables)).data.stock()


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    truth, tables = sim.trial(3, sim.DOME)
    return truth, mh.fit_stock(stock_of(tmp_path_factory.mktemp("trial"), tables))


@pytest.fixture(scope="module")
def fit(trial):
    return trial[1]


@pytest.fixture(scope="module")
def refits(fit):
    return mh.ensemble(fit, LIMITS, m_cv=0, refits=120, seed=1)


@pytest.fixture(scope="module")
def status(fit, refits):
    return mh.judge_stock(fit, LIMITS, refits)


def failed(checks):
    return [check.id for check in checks if not check.passed]


def test_refits_of_one_form_and_m_spread_as_the_hessian_says(fit, refits):
    spread = np.log(refits.draws[["ssb", "f"]] / fit.history.iloc[-1][["ssb", "f"]])
    errors = fit.log_errors().iloc[-1][["ssb", "f"]]
    assert (spread.std() / errors).between(0.8, 1.35).all()
    assert (spread.median().abs() < errors / 2).all()
    assert refits.shares().loc["data", "ssb"] == pytest.approx(1)


def test_a_refit_ends_where_a_full_newton_search_does(fit):
    refit = fit.sampler()
    for number in range(6):
        rng = np.random.default_rng(number)
        objective, found = refit.search(0.9 + 0.04 * number, rng.standard_normal(3), rng)
        exact = minimise(objective, fit.minimum.x, tolerance=1e-8)
        assert found.converged and exact.converged
        assert np.abs(exact.x - fit.minimum.x).max() > 0.1
        errors = np.sqrt(np.linalg.inv(exact.hessian).diagonal())
        assert (np.abs(found.x - exact.x) < 0.01 * errors).all()


def test_refits_that_run_away_with_no_prior_withhold_the_status(fit, refits):
    free = fit.refit(least_exploitation=None)
    ssb = np.r_[np.linspace(1, 2, 96), np.full(4, 1e4)]
    for count, bounded in ((96, True), (100, False)):
        draws = pd.DataFrame({"ssb": ssb[:count]})
        found = objections.of_ensemble(replace(refits, draws=draws), free)
        [vital] = [check for check in found if check.severity == "vital"]
        assert (vital.id, vital.passed) == ("scale_bounded", bounded)


def test_a_wide_doubt_about_m_is_named_as_the_main_one(fit):
    shares = mh.ensemble(fit, LIMITS, m_cv=0.3, refits=20, seed=1).shares()
    assert shares["f_ratio"].idxmax() == "m"
    assert shares.sum().to_numpy() == pytest.approx(1)


def test_the_number_of_cores_changes_nothing(fit, monkeypatch):
    monkeypatch.setattr(ensembles, "_WORTH_SHARING", 0)
    monkeypatch.setattr(ensembles, "_BATCH", 2)
    counts = []
    one = mh.ensemble(fit, LIMITS, m_cv=0.1, refits=5, seed=4, progress=lambda *n: counts.append(n))
    two = mh.ensemble(fit, LIMITS, m_cv=0.1, refits=5, seed=4, jobs=2)
    pd.testing.assert_frame_equal(one.draws, two.draws, check_exact=True)
    assert counts == [(2, 5), (4, 5), (5, 5)]


def test_failed_refits_are_counted_and_withhold_the_status(fit, monkeypatch):
    real, calls = searches.minimise_near, iter(range(99))

    def failing(*arguments, **options):
        return replace(real(*arguments, **options), converged=next(calls) % 4 > 0)

    monkeypatch.setattr(searches, "minimise_near", failing)
    refits = mh.ensemble(fit, LIMITS, m_cv=0, refits=8, seed=1)
    assert (len(refits.draws), refits.failures) == (6, {"did not converge": 2})
    status = mh.judge_stock(fit, LIMITS, refits)
    assert status.verdict.failed and status.verdict.overfishing is None
    assert status.catch_options(years=3, seed=1) is None


def test_each_kind_of_limit_by_hand(fit):
    history, selectivity = fit.history, fit.f.iloc[-1] / fit.f.iloc[-1].max()

    def spawners(f):
        ages = np.minimum(np.arange(200), 6)
        z = (f * selectivity.to_numpy() + sim.M)[ages]
        return np.exp(z - z.cumsum()) @ (sim.MATURITY * sim.GRAMS)[ages]

    def limit(name, rule, **settings):
        return mh.Limits(**{name: rule}, **settings).values(fit)[name]

    assert spawners(limit("f_threshold", "F35%")) / spawners(0) == pytest.approx(0.35)
    survival = history["ssb"] / history["recruits"]
    assert spawners(limit("f_threshold", "Fmed")) == pytest.approx(survival.median())
    assert limit("f_threshold", "0.5M") == pytest.approx(0.5 * sim.M[selectivity.idxmax()])
    assert limit("f_target", "percentile 100", years=(1990, 1995)) == history["f"][9:15].max()
    assert limit("f_target", 0.3) == 0.3
    mean = history["recruits"].mean()
    assert limit("ssb_threshold", "25% of unfished") == pytest.approx(0.25 * spawners(0) * mean)
    assert limit("ssb_target", "equilibrium at target") == pytest.approx(0.4 * spawners(0) * mean)


def test_a_limit_that_does_not_exist_gives_way_or_gives_no_verdict(fit):
    young = replace(fit.stock, spawning=fit.stock.spawning + 100 * (sim.AGES == 0))
    fit = fit.refit(young)  # Over 30% of the spawning now comes before any fishing.
    alone, listed = (mh.Limits(f_threshold=rules) for rules in ("F30%", ["F30%", "M"]))
    status = mh.judge_stock(fit, alone, mh.ensemble(fit, alone, m_cv=0, refits=3, seed=1))
    assert status.passed and status.verdict.findings == {"overfishing": None, "depletion": None}
    projection = status.catch_options(years=2, seed=1)
    assert projection.largest_catch(0.25) is None
    assert projection.decision_table()["overfishing"].isna().all()
    assert mh.ensemble(fit, listed, m_cv=0, refits=3, seed=1).limits.f_threshold == "M"


def test_a_survey_moves_the_status(fit):
    def fallen(index):
        return replace(index, total=index.total * np.where(np.arange(30) > 25, 0.3, 1))

    other = fit.refit(replace(fit.stock, indices=tuple(map(fallen, fit.stock.indices))))
    assert LIMITS.values(other)["ssb_ratio"] < 0.6 * LIMITS.values(fit)["ssb_ratio"]


def test_no_recent_index_withholds_the_status(fit, refits):
    old = [
        replace(s, total=np.where(np.arange(30) < 27, s.total, np.nan)) for s in fit.stock.indices
    ]
    status = mh.judge_stock(fit.refit(replace(fit.stock, indices=tuple(old))), LIMITS, refits)
    assert failed(status.checks) == ["recent_index"]


def test_an_index_with_long_runs_is_only_a_caution(fit, refits):
    recruits, adults = fit.stock.indices
    stepped = replace(recruits, total=recruits.total * np.where(np.arange(30) < 15, 4, 1))
    other = fit.refit(replace(fit.stock, indices=(stepped, adults)))
    status = mh.judge_stock(other, LIMITS, refits)
    assert status.passed and "index_runs" in failed(status.cautions)


def test_a_rejected_form_withholds_only_the_verdict_that_it_decides(fit, refits):
    flat = replace(fit.stock.fleets[0], selectivity=(Selectivity("logistic"),))
    flat = fit.refit(replace(fit.stock, fleets=(flat,)))
    forms = mh.vary_selectivity(flat, ["double_logistic"])
    between = np.sqrt(flat.history["f"].iloc[-1] * fit.history["f"].iloc[-1])
    for threshold, withheld in ((between, True), (10.0, False)):
        limits = mh.Limits(f_threshold=float(threshold), ssb_threshold=1.0)
        status = mh.judge_stock(flat, limits, replace(refits, limits=limits), forms=forms)
        found = status.checks if withheld else status.cautions
        assert "form_supported" in failed(found)
        assert status.passed != withheld


def test_a_diagnostic_that_could_not_be_fitted_is_a_caution_with_its_reason(fit, refits):
    nothing = mh.attempt(mh.profile_stock, fit, "no such thing", [1])
    for test in objections.TESTS:
        status = mh.judge_stock(fit, LIMITS, refits, **{test: nothing})
        [caution] = [check for check in status.cautions if check.id == f"{test}_made"]
        assert status.passed and not caution.passed and nothing.why in caution.detail


def test_rho_is_mohns(fit):
    peeled = mh.peel(fit, years=3)
    runs = peeled.histories["ssb"].unstack("run")[list(peeled.fits)]
    assert [run.last_valid_index() for _, run in runs.items()] == [2010, 2009, 2008, 2007]
    gaps = [runs.loc[2010 - k].iloc[k] / runs.loc[2010 - k].iloc[0] - 1 for k in (1, 2, 3)]
    assert peeled.rho["ssb"] == pytest.approx(np.mean(gaps))


def test_a_hindcast_never_sees_the_value_that_it_forecasts(fit):
    spoilt = [replace(s, total=s.total * np.append(np.ones(29), 5)) for s in fit.stock.indices]
    other = fit.refit(replace(fit.stock, indices=tuple(spoilt)))
    ours, theirs = (mh.hindcast(each, years=1).forecasts for each in (fit, other))
    assert theirs["predicted"].to_numpy() == pytest.approx(ours["predicted"].to_numpy(), rel=1e-5)
    assert (theirs["observed"] / ours["observed"]).to_numpy() == pytest.approx(5)


def test_the_profile_of_scale_holds_the_recruits_themselves(fit):
    held = mh.profile_stock(fit, "scale", [1.5]).fits[1.5]
    ratio = np.exp(np.log(held.history["recruits"] / fit.history["recruits"]).mean())
    assert ratio == pytest.approx(1.5, rel=1e-3)


def test_a_projection_follows_the_simulator(status):
    """With one recruitment to draw on, each refit's future can be run by other code."""
    projection = status.catch_options(years=3, catches=[0, 4e4], recruit_years=(2005, 2005), seed=1)
    outcome, start = projection.outcomes["Catch of 40,000"], status.ensemble.stocks[0]
    left, life = start.survivors, start.life
    for year, f in outcome.f.loc[0].items():
        numbers = np.array([start.recruits[24], *left[:-2], left[-2:].sum()])
        z = f * life.selectivity + sim.M
        assert numbers @ (sim.MATURITY * sim.GRAMS) == pytest.approx(outcome.ssb.loc[0, year])
        assert (numbers * (z - sim.M) / z * (1 - np.exp(-z))) @ sim.GRAMS == pytest.approx(4e4)
        left = numbers * np.exp(-z)
    assert projection.outcomes["Catch of 0"].ssb.equals(projection.outcomes["No fishing"].ssb)


def test_the_largest_catch_is_the_last_under_the_risk(status):
    largest = status.catch_options(years=3, seed=1).largest_catch(0.25)
    table = status.catch_options(
        years=3, catches=[largest, 1.11 * largest], seed=1
    ).decision_table()
    worst = table[["overfishing", "depleted"]].max(axis="columns")
    assert worst.iloc[0] <= 0.25 < worst.iloc[1]
    added = status.catch_options(years=3, seed=1).with_catch("Largest", largest).decision_table()
    assert added.loc["Largest"].tolist() == table.iloc[0].tolist()


@pytest.mark.parametrize(
    ("ssb_threshold", "risk", "column"),
    [("5% of unfished", "overfishing", "overfishing"), ("equilibrium", "depletion", "depleted")],
)
def test_the_limiting_risk_is_the_one_that_more_catch_would_pass(fit, ssb_threshold, risk, column):
    limits = mh.Limits(f_threshold="F30%", ssb_threshold=ssb_threshold)
    status = mh.judge_stock(fit, limits, mh.ensemble(fit, limits, m_cv=0.1, refits=12, seed=1))
    projection = status.catch_options(years=6, seed=1)
    assert projection.limiting_risk(0.25) == risk
    more = [1.11 * projection.largest_catch(0.25)]
    assert (
        status.catch_options(years=6, catches=more, seed=1).decision_table()[column].iloc[0] > 0.25
    )


def test_recent_recruits_show_a_collapse(tmp_path):
    fit = mh.fit_stock(stock_of(tmp_path, sim.trial(5, sim.FLAT, collapse=True)[1]))
    status = mh.judge_stock(fit, LIMITS, mh.ensemble(fit, LIMITS, m_cv=0.1, refits=20, seed=1))
    projection = status.catch_options(years=3, seed=1)
    table = projection.decision_table()
    assert projection.recent.recruit_years == (2006, 2007, 2008, 2009, 2010)
    assert (table["ssb_end_recent"] < table["ssb_end"]).all()
