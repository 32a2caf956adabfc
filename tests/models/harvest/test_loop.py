"""The closed loop, against per-recruit analysis, the projection and a simulated truth."""

import gc
from dataclasses import replace
from types import FunctionType, ModuleType

import joblib
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import judged
from menhaden.models.harvest import sampling
from menhaden.models.harvest.manager import Manager
from menhaden.models.harvest.truth import InitialConditions, TrueStocks
from trial_stocks import DOME, GRAMS, MATURITY, M, adults, population, trial, write_workspace

LIMITS = mh.Limits()
EXACT = {"Exact": mh.Stress(noise=0)}
TODAY = 20_000.0


def fitted(root, tables):
    loaded = load_report("trial", 2010, *write_workspace(root, "trial", tables))
    return mh.fit_stock(loaded.data.stock())


def constant(catch, **terms):
    return mh.HarvestRule(lambda outlook: catch, **terms)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return fitted(tmp_path_factory.mktemp("noisy"), trial(3, DOME)[1])


@pytest.fixture(scope="module")
def truths(fit):
    return mh.ensemble(fit, LIMITS, m_cv=0.15, refits=8, seed=1)


@pytest.fixture(scope="module")
def loop(fit, truths):
    def make(draws=truths.stocks, **settings):
        settings = {"today": TODAY, "seed": 1, "years": 6} | settings
        return mh.ClosedLoop(fit, replace(truths, outsets=tuple(draws)), **settings)

    return make


def by_year(trial, column, case="As assessed"):
    return trial.paths.query("case == @case").pivot(index="future", columns="year", values=column)


def seen_by_a_rule(loop, **terms):
    """Each Outlook of a run under today's catch, by case. The first is the loop's own trial."""
    seen = []
    loop.run({"Spy": mh.HarvestRule(lambda now: seen.append(now) or TODAY, **terms)})
    years = len({now.year for now in seen})
    return [seen[at : at + years] for at in range(1, len(seen), years)]


def test_with_perfect_data_a_constant_f_follows_the_projection_to_equilibrium(tmp_path, truths):
    years = pd.RangeIndex(1991, 2011)
    level = np.interp(years, [1991, 2000, 2010], [0.2, 0.9, 0.7])
    truth = population(pd.Series(2000.0, years), {"Fleet": level[:, None] * DOME})
    indices = {"Recruits": truth.numbers[0], "Adults": adults(truth).sum(axis="columns")}
    indices = {name: (true, 1e-9) for name, true in indices.items()}
    tables = truth.sample(indices, {"Adults": adults(truth)}, fish=10**12, landings_cv=0)
    tables["indices"]["cv"], tables["ages"]["sample_size"] = 0.02, 5000
    fit = fitted(tmp_path, tables)
    best = judged(fit.best(3), LIMITS)
    today = best.last_catch
    settings = {"today": today, "seed": 1, "years": 21, "catch_cv": 0, "cases": EXACT}
    loop = mh.ClosedLoop(fit, replace(truths, outsets=(best,)), **settings)
    found = loop.run({"F": mh.HarvestRule(lambda now: now.catch_at(0.4), assess_every=4)})
    catch = by_year(found, "catch", "Exact").loc[0]
    ssb = by_year(found, "ssb_ratio", "Exact").loc[0] * best.limits["ssb_threshold"]
    assert found.paths.query("case == 'Exact'")[["refits", "failed"]].sum().tolist() == [5, 0]

    life = mh.per_recruit(DOME, M, GRAMS, GRAMS * MATURITY, plus_group=True)
    assert ssb.iloc[-1] == pytest.approx(2000 * life.spawners_at(0.4), rel=0.005)
    assert catch.iloc[-1] == pytest.approx(2000 * life.yield_at(0.4), rel=0.005)
    ahead = mh.project([best], {"F": mh.Policy(f=0.4)}, years=21, seed=1, interim={2011: today})
    np.testing.assert_allclose(catch, ahead.outcomes["F"].catch.loc[0], rtol=0.005)


def test_a_set_catch_equals_the_projection_while_the_stock_is_above_its_least(fit, truths, loop):
    found = loop(catch_cv=0, today=5000, interim={2012: 3000}).run({"Set": constant(4000)})
    terms = {"years": 6, "seed": 1, "interim": {2011: 5000, 2012: 3000}}
    ahead = mh.project(
        truths.stocks, {"Set": mh.Policy(4000)}, recruit_years=fit.stock.years, **terms
    )
    outcome, limits = ahead.outcomes["Set"], ahead.limits
    ssb = by_year(found, "ssb_ratio") * limits[["ssb_threshold"]].to_numpy()
    past = pd.concat([ahead.past_ssb, outcome.ssb], axis="columns").loc[:, 2011:].min(axis=1)
    above = past > [draw.ssb.min() for draw in truths.stocks]  # Below it, recruits fall.
    assert above.sum() >= 4 and (ssb[2018] < outcome.ssb[2018])[~above].all()
    np.testing.assert_allclose(ssb[above], outcome.ssb.loc[above, 2013:2018])
    f = by_year(found, "f_ratio") * limits[["f_threshold"]].to_numpy()
    np.testing.assert_allclose(f[above], outcome.f[above])


def test_a_rule_learns_of_the_truth_only_through_data_that_have_come_in(truths, loop):
    cases = {"Crash": mh.Stress(recruits=0.2)}
    usual, crash = seen_by_a_rule(loop(truths.stocks[:2], delay=3, cases=cases), assess_every=2)
    assert usual[0].year == 2013  # The crash starts in 2011, whose data set the quota of 2014.
    for name, index in usual[0].indices.items():
        np.testing.assert_array_equal(index, crash[0].indices[name])
    ratio = crash[1].indices["Recruits"] / usual[1].indices["Recruits"]
    np.testing.assert_allclose(ratio[:, -2:], [[1, 0.2]] * 2)
    for now, other in zip(usual[:2], crash[:2], strict=True):
        np.testing.assert_array_equal(now.ssb, other.ssb)
        assert now.ssb[0] == now.ssb[1]  # Two true stocks, with one assessment.
    assert (crash[2].ssb < usual[2].ssb).all()


def test_nothing_in_an_outlook_leads_to_the_truth(truths, loop):
    [outlooks] = seen_by_a_rule(loop(truths.stocks[:2], years=2), assess_every=1)
    reached, waiting = {}, list(outlooks)
    while waiting:
        item = waiting.pop()
        if id(item) not in reached and not isinstance(item, type | ModuleType | FunctionType):
            reached[id(item)] = item
            waiting += [item.base] if isinstance(item, np.ndarray) else gc.get_referents(item)
    hidden = TrueStocks, InitialConditions, Draw, sampling.Sampling, Manager, mh.ClosedLoop
    assert len(reached) > 50 and not [x for x in reached.values() if isinstance(x, hidden)]


def test_each_draw_has_the_catchability_that_fits_its_own_numbers(fit, truths):
    past = np.stack([draw.past for draw in truths.stocks], axis=1)
    index = fit.stock.indices[0]  # It counts the recruits at the start of the year.
    by_hand = [np.exp(np.log(index.total / draw.recruits).mean()) for draw in truths.stocks]
    np.testing.assert_allclose(sampling.calibrated(fit, index, past)[0], by_hand)


def test_indices_go_on_from_the_past_with_the_errors_that_were_fitted(fit, loop):
    best = judged(fit.best(3), LIMITS)
    noisy, exact = seen_by_a_rule(loop([best] * 400, cases=EXACT, today=1000))
    for index in fit.stock.indices:
        errors = np.log(noisy[-1].indices[index.name] / exact[-1].indices[index.name])[:, -5:]
        sd = index.sd[-1] * max(fit.sources[index.name].scatter, 1)
        assert (errors.mean(), errors.std()) == pytest.approx((0, sd), abs=0.03)
    born = exact[-1].indices["Recruits"][:, -5:] * fit.stock.indices[0].total.mean()
    assert born.mean() == pytest.approx(fit.predicted["Recruits"].mean(), rel=0.03)


def test_ages_are_as_precise_as_the_fit_says_and_keep_their_plus_group(fit):
    fleet = replace(fit.stock.fleets[0], theta=0.25, oldest=np.full(len(fit.stock.years), 2))
    fish = np.array([3, 2, 2, 1, 1, 1, 0.0])
    shares = np.array([sampling._aged(fleet, fish, [seed]) for seed in range(1000)])
    np.testing.assert_allclose(shares.mean(axis=0), [0.3, 0.2, 0.5, 0, 0, 0, 0], atol=0.01)
    assert shares[:, 2].var() == pytest.approx(0.25 / fleet.effective_size[-1], rel=0.15)


def test_each_stress_does_what_it_says(loop):
    cases = {
        "drift": mh.Stress(q_drift=0.1, noise=0),
        "power": mh.Stress(q_power=0.5, noise=0),
        "poor": mh.Stress(recruits=0.5, poor_years=2, noise=0),
    }
    runs = seen_by_a_rule(loop(cases=EXACT | cases, delay=1, years=4))[1:]
    exact, drift, power, poor = (run[-1].indices["Recruits"][:, -3:] for run in runs)
    np.testing.assert_allclose(drift / exact, [1.1 ** np.arange(1, 4)] * 8)
    np.testing.assert_allclose(np.diff(np.log(power)), np.diff(np.log(exact)) / 2, atol=1e-12)
    np.testing.assert_allclose(poor / exact, [[0.5, 0.5, 1]] * 8)

    hidden = loop(cases={"Hidden": mh.Stress(unreported=0.5)}, delay=1).run({"": constant(4000)})
    larger = loop(delay=1).run({"": constant(6000)})
    np.testing.assert_allclose(by_year(hidden, "f_ratio", "Hidden"), by_year(larger, "f_ratio"))
    np.testing.assert_allclose(by_year(hidden, "catch", "Hidden"), by_year(hidden, "catch"))


def test_m_rises_in_equal_steps(truths, loop):
    draw = truths.stocks[0]
    futures = InitialConditions(
        np.array([draw]), draw.survivors[None], *np.ones((2, 1, 4)), np.ones((1, 4, 1))
    )
    truth = TrueStocks(futures, mh.Stress(m=1.4), loop()._plan)
    for at in range(3):
        truth.live(at, np.zeros(1))
    left = draw.survivors[0] * np.exp(-1.1 * draw.life.m[1] - 1.2 * draw.life.m[2])
    assert truth.numbers[0, 3] == pytest.approx(left)


def test_a_stock_can_be_fished_out_and_a_closed_one_still_assessed(truths, loop):
    found = loop(years=25).run({"Greedy": constant(1e9)})
    assert found.summary()["short"].item() == 1 and by_year(found, "ssb_ratio")[2036].max() < 0.01
    closed = loop(truths.stocks[:2]).run({"None": constant(0, assess_every=3)})
    assert closed.summary()["closed"].item() == 1
    assert closed.paths[["refits", "failed"]].sum().tolist() == [2, 0]


def test_a_failed_refit_is_counted_and_keeps_last_years_quota(truths, loop, monkeypatch):
    calls, real = [], mh.StockFit.fit_to

    def fit_to(self, stock):
        calls.append(stock)
        if len(calls) == 1:
            raise mh.ModelError("No fit.")
        return real(self, stock)

    monkeypatch.setattr(mh.StockFit, "fit_to", fit_to)
    rule = mh.HarvestRule(lambda now: now.last_catch + 1, assess_every=2)
    found = loop(truths.stocks[:2]).run({"Rising": rule})
    quotas = by_year(found, "quota") - TODAY
    assert quotas.to_numpy().tolist() == [[1, 2, 2, 2, 3, 4], [1, 2, 3, 4, 5, 6]]
    assert [stock.years[-1] for stock in calls] == [2012, 2012, 2014, 2014]
    assert found.paths["failed"].sum() == 1 and not found.holds("loop_refits")


def test_the_index_rule_and_the_caps_by_hand():
    indices = {"A": np.array([[9, 1, 1], [9, 0.5, 0.7], [9, 0, 0.1]]), "B": np.full((3, 2), 0.2)}
    outlook = mh.Outlook(2020, None, {}, np.array([100, 100, 100.0]), None, indices)
    rule = mh.IndexRule(300, {"A": 3, "B": 1}, years=2, full_at=0.8, closed_at=0.2)
    np.testing.assert_allclose(rule(outlook), [300, 150, 0])
    capped = mh.HarvestRule(rule, max_catch=170, max_change=0.8)
    np.testing.assert_allclose(capped(outlook), [170, 150, 0])
    np.testing.assert_allclose(mh.HarvestRule(rule, max_change=0.1)(outlook), [110, 110, 0])


def test_the_summary_by_hand():
    paths = pd.DataFrame({"rule": "R", "case": "C", "future": [0, 0, 1, 1], "year": [1, 2] * 2})
    paths = paths.assign(quota=[1, 3, 4, 0], catch=[1, 3, 4, 0], short=False, refits=0, failed=0)
    found = mh.Trial.of(paths.assign(f_ratio=[2, 2, 2, 0], ssb_ratio=np.nan))
    row = found.summary().iloc[0]
    assert row[["catch", "change", "overfishing", "closed"]].tolist() == [2, 1.5, 0.75, 0.25]
    assert row["overfishing_se"] == 0.25 and np.isnan(row["depleted"])
    assert found.risks["R"] == 0.75


def test_tuning_finds_the_greatest_catch_that_meets_the_risk_in_every_case(loop):
    loop = loop(cases={"Poor": mh.Stress(recruits=0.5)})
    best = loop.tune(constant, (1000, 257_000), risk=0.2)
    risks = loop.run({"Best": constant(best), "More": constant(best + 4000)}).risks
    assert risks["Best"] <= 0.2 < risks["More"]
    with pytest.raises(mh.ModelError, match="No value"):
        loop.tune(constant, (1e6, 2e6), risk=0.2)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (mh.HarvestRule(mh.HockeyStick()), "reads ssb needs assessments"),
        (mh.HarvestRule(mh.IndexRule(1, {"Adult": 1})), "needs Adult. .* Recruits and Adults"),
        (constant(np.nan), "no catch of 0 or more in 2012"),
        (mh.HockeyStick(), r"as HarvestRule\(function\)"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_before_any_refit(loop, rule, message, monkeypatch):
    monkeypatch.setattr(mh.StockFit, "refit", lambda *_: pytest.fail("refitted"))
    with pytest.raises(mh.ModelError, match=message):
        loop().run({"Sound": constant(1, assess_every=1), "Bad": rule})


def test_a_dask_cluster_gives_the_same_futures(loop):
    distributed = pytest.importorskip("distributed")
    loop = loop(years=4)
    rules = {"Stick": mh.HarvestRule(mh.HockeyStick(), assess_every=3), "Set": constant(TODAY)}
    workers = {"n_workers": 2, "threads_per_worker": 1, "processes": False, "protocol": "tcp://"}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with (
        threadpool_limits(1),
        distributed.LocalCluster(**workers, **local) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        there = loop.run(rules)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) > 0
    pd.testing.assert_frame_equal(there.paths, loop.run(rules).paths, check_exact=True)
