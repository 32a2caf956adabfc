"""The advised catch holds still: bounded refits, restarts, stable digits and other fits."""

from dataclasses import replace

import numpy as np
import pytest

import menhaden as mh
import trial_stocks as sim
from menhaden.inputs.loading import load_report
from menhaden.models.advice.catch_limit import round_down
from menhaden.models.advice.limits import judged
from menhaden.models.catch_at_age.checks import search_checks
from menhaden.models.catch_at_age.fit import _start
from menhaden.models.numerics.sampling import stratified
from menhaden.models.stocks.fit import errors_along
from menhaden.models.stocks.priors import fewest_recruits

LIMITS = mh.Limits()


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    truth, tables = sim.trial(3, sim.FLAT)
    folders = sim.write_workspace(tmp_path_factory.mktemp("trial"), "trial", tables)
    return truth, mh.fit_stock(load_report("trial", 2010, *folders).data.stock())


@pytest.fixture(scope="module")
def fit(trial):
    return trial[1]


def advised(fit, seed=1, refits=60):
    status = mh.judge_stock(
        fit, LIMITS, mh.ensemble(fit, LIMITS, m_cv=0.15, refits=refits, seed=seed)
    )
    projection = status.catch_options(years=3, catches=[0], seed=seed, futures=3000)
    return status, projection, projection.advice(0.25)


@pytest.fixture(scope="module")
def base(fit):
    return advised(fit)


def test_the_fewest_recruits_over_the_true_ones_is_the_share_that_fishing_takes(trial):
    truth, fit = trial
    lifetime = 1 - np.exp(-truth.f.mean().sum())
    share = fewest_recruits(fit.stock) / truth.history["recruits"].mean()
    assert share == pytest.approx(lifetime, rel=0.25)


def test_the_prior_leaves_a_stock_that_the_data_bound_as_it_is(fit):
    free = fit.refit(least_exploitation=None)
    assert free.history.to_numpy() == pytest.approx(fit.history.to_numpy())


def test_the_prior_holds_a_stock_that_the_data_do_not_bound(fit):
    """With so high an M, the fit is best where fishing does nothing."""
    held, free = (fit.refit(m=2.5 * fit.stock.m, least_exploitation=x) for x in (0.25, None))
    assert free.history["ssb"].iloc[-1] > 100 * held.history["ssb"].iloc[-1]
    assert held.vital_passed and held.best(3).by_prior
    status = mh.judge_stock(held, LIMITS, mh.ensemble(held, LIMITS, m_cv=0, refits=6, seed=1))
    assert "scale_determined" in [check.id for check in status.cautions if not check.passed]


def test_the_priors_slope_and_bend_match_differences(fit):
    objective, at = fit.objective, fit.objective.layout.mean_log_recruits
    x = fit.minimum.x + 3 * (np.arange(len(fit.minimum.x)) == at)
    step = 1e-5 * (np.arange(len(x)) == at)
    assert objective.state(x).oversize > 0
    gradient, hessian = objective.derivatives(x)
    assert gradient[at] == pytest.approx(
        (objective.value(x + step) - objective.value(x - step)) / 2e-5
    )
    bend = (objective.gradient(x + step) - objective.gradient(x - step)) / 2e-5
    assert hessian[at, at] == pytest.approx(bend[at])


def test_a_vast_stock_is_not_depleted_by_a_limit_from_its_own_small_f(fit):
    limits = mh.Limits(f_threshold="percentile 100", ssb_threshold="equilibrium")
    best = fit.best(3)
    unfished = best.life.spawners_at(0.0) * best.recruits.mean()
    vast = replace(best, f=best.f / 1000, ssb=np.full_like(best.ssb, 0.9 * unfished))
    assert judged(vast, limits).values["ssb_ratio"] < 1
    threshold = judged(vast, limits, best).limits["ssb_threshold"]
    assert threshold == pytest.approx(judged(best, limits).limits["ssb_threshold"])


def test_a_search_that_ends_in_a_trap_starts_again(fit, monkeypatch):
    from menhaden.models.catch_at_age import fit as module

    real, calls = module.minimise, []

    def trapped_at_first(objective, start):
        calls.append(found := real(objective, start))
        return replace(found, gradient=found.gradient + 1, value=1e9) if len(calls) == 1 else found

    monkeypatch.setattr(module, "minimise", trapped_at_first)
    again = fit.refit()
    assert again.converged and len(calls) == 2
    assert again.minimum.value == pytest.approx(fit.minimum.value)
    assert not np.allclose(_start(fit.objective), fit.minimum.x)


@pytest.mark.parametrize(
    ("parameter", "harmless"), [("Adults ln q from 1981", True), ("ln recruits in 2009", False)]
)
def test_a_flat_direction_is_named_and_fails_only_if_it_moves_the_stock(fit, parameter, harmless):
    hessian, at = fit.minimum.hessian.copy(), fit.parameters.index.get_loc(parameter)
    hessian[at] = hessian[:, at] = 0
    hessian[at, at] = -0.002
    checks = search_checks(replace(fit.minimum, hessian=hessian), fit.objective)
    [check] = [check for check in checks if check.id == "hessian"]
    assert check.passed == harmless and parameter in check.detail


def test_errors_with_given_leading_parts_are_still_standard_normal():
    rng = np.random.default_rng(1)
    axes = np.linalg.qr(rng.standard_normal((6, 2)))[0]
    leading = rng.standard_normal((4000, 2))
    errors = np.array([errors_along(axes, each, rng) for each in leading])
    assert errors @ axes == pytest.approx(leading)
    assert np.cov(errors.T) == pytest.approx(np.eye(6), abs=0.08)


def test_each_draws_futures_cover_every_part_of_the_range():
    parts = (stratified(3, 4, 10, seed=1).reshape(3, 4, 10) * 10).astype(int)
    assert (np.sort(parts) == np.arange(10)).all()


def test_two_seeds_agree_within_their_stated_errors_and_few_refits_are_a_trial(fit, base):
    one, two = base[2], advised(fit, seed=2)[2]
    assert 0 < abs(np.log(one.exact / two.exact)) < min(3 * np.hypot(one.error, two.error), 0.06)
    assert one.trial and one.catch <= one.exact


@pytest.mark.parametrize(
    ("catch", "error", "shown"),
    [
        (487.7, 0.003, 487),
        (487.7, 0.005, 486),
        (487.7, 0.011, 485),
        (487.7, 0.3, 480),
        (0.01239, 0.0, 0.0123),
        (64_990, 0.02, 64_000),
        (100.0, 0.0, 100),
        (0.0, 0.1, 0),
    ],
)
def test_a_catch_has_no_more_digits_than_are_stable(catch, error, shown):
    assert round_down(catch, error) == shown


def test_another_fits_catch_is_near_that_of_its_own_ensemble(fit, base):
    status, projection, advice = base
    lower = fit.refit(m=0.75 * fit.stock.m)
    table = status.alternatives(projection, advice).table({"Base": fit, "Lower": lower})
    own = advised(lower)[2].exact
    assert table.loc["Base", "catch"] == pytest.approx(advice.exact)
    assert own < 0.85 * advice.exact
    assert table.loc["Lower", "catch"] == pytest.approx(own, rel=0.05)


def test_a_set_f_is_that_f_in_every_future(base):
    status, projection, _ = base
    assert (projection.outcomes["Target F"].f == status.values["f_target"]).all(axis=None)


def test_a_mapping_of_fits_is_drawn_as_their_histories(fit):
    figure = mh.plot({"Base": fit, "Lower M": fit.refit(m=0.8 * fit.stock.m)})
    assert list(figure.data.index.unique("run")) == ["Base", "Lower M"]
