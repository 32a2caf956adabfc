"""The state-space model, on a simulated stock whose truth is known."""

import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim
from menhaden.errors import ModelError
from menhaden.inputs.assessment.state_space_params import StateSpaceParams
from menhaden.inputs.loading import load_report
from menhaden.models.state_space.choice import fit_stock
from menhaden.models.state_space.densities import lognormal
from menhaden.models.state_space.laplace import Mode
from menhaden.models.state_space.model import Model
from menhaden.models.state_space.settings import Settings

AT_AGE = StateSpaceParams(at_age={"Fleet": {}}).settings


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    truth, tables = sim.trial(1, sim.FLAT)
    folders = sim.write_workspace(tmp_path_factory.mktemp("trial"), "trial", tables)
    stock = load_report("trial", 2100, *folders).data.stock()
    return truth, replace(stock, m=np.broadcast_to(truth.biology["m"].to_numpy(), stock.m.shape))


@pytest.fixture(scope="module")
def fit(trial):
    return fit_stock(trial[1], model="state_space")


def with_fleet(stock, **changes):
    return replace(stock, fleets=(replace(stock.fleets[0], **changes),))


def test_it_finds_the_truth(trial, fit):
    gaps = np.log(fit.history / trial[0].history[fit.history.columns])
    assert fit.vital_passed
    assert (gaps.abs().median() < 0.1).all()
    assert (gaps.abs() < 3 * fit.log_errors()).mean().min() > 0.9
    assert fit.likelihood.sum() == pytest.approx(fit.optimum.mode.value)


@pytest.mark.parametrize("weighting", ["given", "dirichlet"])
def test_both_models_give_the_data_one_likelihood(trial, weighting):
    """Up to a constant, so the change between two sets of estimates is compared."""
    fleet = replace(trial[1].fleets[0], oldest=np.where(trial[1].years < 1990, 4, 6))
    stock = with_fleet(trial[1], oldest=fleet.oldest, shares=fleet.pooled(fleet.shares))
    one = fit_stock(stock, age_weighting=weighting)
    model = Model(one.stock, Settings(random=[], dirichlet=weighting != "given"))
    laplace, found = model.laplace(), []
    for other in (one, one.refit(m=1.3 * one.stock.m)):
        at = replace(one, minimum=other.minimum)
        known = at.parameters.rename(lambda name: name.removesuffix(" from 1981")).to_dict()
        known |= {f"ln theta of {s.name} ages": np.log(s.theta or 1) for s in one.stock.sources}
        x = np.array([known.get(*pair) for pair in zip(model.names, model.start, strict=True)])
        states = np.c_[np.log(at.numbers), at.parameters.filter(like="fleet ln F in")]
        names = at.likelihood.index.drop("Priors")
        ours = laplace.evaluate(Mode(x, states, None, 0), *(model.parts[name] for name in names))
        found.append([at.likelihood[names], [each.sum() for each in ours]])
    theirs, ours = np.subtract(*found)
    assert abs(theirs).min() > 0.01
    assert ours == pytest.approx(theirs, abs=1e-4)


def test_draws_match_the_standard_errors_and_carry_m(fit):
    sampler, rng = pickle.loads(pickle.dumps(fit.sampler())), np.random.default_rng(0)
    drawn = [sampler(1.0, rng.standard_normal(3), rng) for _ in range(600)]
    recruits = np.log([numbers[:, 0] for _, numbers, _ in drawn])
    assert recruits.std(axis=0) == pytest.approx(fit.log_errors()["recruits"], rel=0.12)
    stock, *_ = sampler(1.35, np.zeros(3), rng)
    assert stock.m == pytest.approx(1.35 * fit.stock.m)
    seeded = [sampler(m, np.zeros(3), np.random.default_rng(1))[1] for m in (1.35, 1)]
    refitted = fit.refit(m=1.35 * fit.stock.m).numbers / fit.numbers
    assert seeded[0] / seeded[1] == pytest.approx(refitted.to_numpy(), rel=0.05)


def test_it_feeds_the_diagnostics_and_the_advice(fit):
    limits, peeled = mh.Limits(), mh.peel(fit, years=1)
    refits = mh.ensemble(fit, limits, m_cv=0.15, refits=40, seed=0)
    status = mh.judge_stock(fit, limits, refits, retrospective=peeled)
    low, high = refits.interval("ssb")
    assert status.passed and not peeled.failed
    assert low < fit.history["ssb"].iloc[-1] < high
    profile = mh.profile_stock(fit, "scale", [1.25])
    moved = profile.fits[1.25].parameters - fit.parameters
    assert moved["estimate"]["mean ln recruits"] == pytest.approx(np.log(1.25))
    assert profile.likelihood["Total"][1.25] > 0.1


def test_a_term_from_a_notebook_is_counted_once(trial):
    def tagging(year):
        """Tags put M at 0.92, with a CV of 1%."""
        return lognormal(year.m[2], 0.92, cv=0.01)

    fit = fit_stock(trial[1].until(1992), random=["recruits"], estimate=["m"], extra=[tagging])
    assert fit.stock.m[-1, 2] == pytest.approx(0.92, rel=0.02)
    assert fit.parameters["error"]["ln multiple of M"] == pytest.approx(0.01, rel=0.05)
    assert "tagging" in fit.likelihood
    assert fit.refit().stock.m == pytest.approx(fit.stock.m, rel=1e-3)


def test_a_missing_catch_is_estimated(trial):
    truth, stock = trial
    fleet, gone = stock.fleets[0], stock.years == 1995
    shares = fleet.shares.copy()
    shares[5, 2] = np.nan
    shares /= np.nansum(shares, axis=1, keepdims=True)
    total, size = np.where(gone, np.nan, fleet.total), fleet.sample_size * ~gone
    fit = fit_stock(
        with_fleet(stock, total=total, sample_size=size, shares=shares), state_space=AT_AGE
    )
    assert fit.converged
    assert fit.landings["Fleet"][1995] == pytest.approx(fleet.total[gone][0], rel=0.35)
    assert fit.predicted["Fleet"][1986] == pytest.approx(fleet.total[5], rel=0.35)
    assert 1995 not in fit.residuals.query("source == 'Fleet'")["year"].to_numpy()
    assert np.log(fit.history["ssb"] / truth.history["ssb"]).abs().median() < 0.2
    assert mh.plot(fit, "one_step").data.shape == (29, 7)
    assert len(mh.plot(fit, "selectivity").data.loc["Fleet"]) == 29


def test_residuals_and_the_self_test_accept_a_model_that_is_right(fit):
    residuals, tested = fit.residuals.query("year > 1981")["residual"], fit.self_test(2)
    assert abs(residuals.mean()) < 0.25 and 0.8 < residuals.std() < 1.2
    assert (tested["bias"].abs() < 0.1).all() and (tested["coverage"] > 0.6).all()


def test_aic_finds_a_catchability_that_drifts(trial):
    stock = trial[1].until(1996)
    swing = np.exp(np.sin(np.arange(16) / 2))
    indices = stock.indices[0], replace(stock.indices[1], total=stock.indices[1].total * swing)
    steady, drifting = (
        fit_stock(replace(stock, indices=indices), random=["survival", *x])
        for x in ([], ["catchability"])
    )
    assert drifting.aic() < steady.aic() - 10


def test_a_failure_names_the_parameter(trial):
    def nothing(year):
        return lognormal(year.m[0], pd.Series({1985: 0.01}), cv=0.01)

    fit = fit_stock(trial[1].until(1988), estimate=["m"], extra=[nothing])
    [check] = [check for check in fit.checks if check.id == "bounds"]
    assert not fit.vital_passed and "ln multiple of M" in check.about


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"random": ["growth"]}, "random is"),
        ({"model": "catch_at_age", "estimate": ["m"]}, "estimate needs"),
        ({"extra": [lambda year: year.m[0]]}, "must return"),
        ({"extra": [lambda year: lognormal(year.m, 1, cv=0.1)]}, "one number"),
        ({"extra": [lambda year: lognormal(year.ssb, {2000: 0}, cv=0.1)]}, "above zero"),
        ({"state_space": StateSpaceParams(survival_sd=[0, 1]).settings}, "needs 7"),
    ],
)
def test_bad_settings_are_refused(trial, given, said):
    with pytest.raises(ModelError, match=said):
        fit_stock(trial[1], **given)


def test_only_a_state_space_fit_loads_casadi():
    code = (
        "import sys, menhaden.models.state_space.choice, menhaden.inputs.assessment;"
        "sys.exit('casadi' in sys.modules)"
    )
    assert not subprocess.run([sys.executable, "-c", code], check=False).returncode
