"""Projections of stocks that are known exactly, against closed forms and the stock simulator."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit, ndtr, ndtri

import menhaden as mh
import trial_stocks as sim
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import judged

BORN, LAST = 2000.0, 2010
CURVES = {"Seine": 0.9 * sim.DOME, "Net": 0.5 * expit(2 * (sim.AGES - 3))}
PEAK = sum(CURVES.values()).max()
MIX = {name: curve / PEAK for name, curve in CURVES.items()}
SELECTED, EGGS = sum(MIX.values()), sim.MATURITY * sim.GRAMS
LIMITS = mh.Limits(f_threshold=0.8, f_target=0.5, ssb_threshold=1e5, ssb_target=1.3e5)


def simulated(later=(), mix=MIX, size=1.0):
    """Thirty years at an F of 1.2 with a strong last year class, and then these F in this mix."""
    recruits = pd.Series(BORN * size, range(1981, LAST + 1 + len(later)))
    recruits[LAST] *= 2
    fleets = {
        name: np.vstack([np.outer([1.2] * 30, MIX[name]), np.outer(later, mix[name])])
        for name in MIX
    }
    return sim.population(recruits, fleets)


def landed(truth):
    return pd.DataFrame({name: truth.catch(name) @ sim.GRAMS for name in MIX}).loc[LAST + 1 :]


START = simulated([0]).numbers.loc[LAST + 1].to_numpy()


def next_catch(fs):
    """The catch of the last of these years, by hand, which is far quicker than the simulator."""
    fish = START
    for f in fs:
        z = f * SELECTED + sim.M
        catch, left = fish * (1 - sim.M / z) * (1 - np.exp(-z)) @ sim.GRAMS, fish * np.exp(-z)
        fish = np.array([BORN, *left[:-2], left[-2:].sum()])
    return catch


def fished(catches):
    """The F that lands each catch in turn."""
    found = []
    for catch in catches:
        found.append(brentq(lambda f, wanted: next_catch([*found, f]) - wanted, 0, 50, (catch,)))
    return found


@pytest.fixture(scope="module")
def stock():
    one = sim.loaded(sim.trial(1, sim.FLAT)[1]).data.stock()
    return replace(one, fleets=tuple(replace(one.fleets[0], name=name) for name in MIX))


def known(stock, size=1.0):
    """The true stock, as an assessment without error would hand it over."""
    truth = simulated(size=size)
    f = np.stack(list(truth.fleets.values()), axis=1)
    return judged(Draw.of(stock, truth.numbers.to_numpy(), f, 3), LIMITS)


def projected(draws, policy, years=3, **options):
    return mh.project(draws, {"it": policy}, years=years, recruit_years=[2000], seed=1, **options)


def outcome(draw, policy, years=3, **options):
    found = projected([draw], policy, years, **options).outcomes["it"]
    return found.catch.loc[0], found.f.loc[0], found.ssb.loc[0]


@pytest.mark.parametrize("policy", [mh.Policy(f=0.6), mh.Policy(effort=0.5)])
def test_a_constant_f_follows_the_simulator_to_the_closed_form(stock, policy):
    catch, f, ssb = outcome(known(stock), policy, 40)
    truth = simulated([0.6] * 41)
    assert np.allclose(f, 0.6)
    assert np.allclose(catch, landed(truth).sum(axis="columns")[:-1])
    assert np.allclose(ssb, truth.history["ssb"].loc[LAST + 1 :])
    z = 0.6 * SELECTED + sim.M
    alive = BORN * np.exp(z - z.cumsum())
    alive[-1] /= 1 - np.exp(-z[-1])
    assert ssb.iloc[-1] == pytest.approx(alive @ EGGS)
    assert catch.iloc[-1] == pytest.approx(alive * (1 - sim.M / z) * (1 - np.exp(-z)) @ sim.GRAMS)


def test_a_path_of_catches_holds_its_last_and_follows_an_interim_year(stock):
    path = [7e4, 3e4, 5e4, 5e4]
    true_f = fished(path)
    true_ssb = simulated([*true_f, 0]).history["ssb"]
    for policy, interim in ((path[:3], {}), (path[1:3], {LAST: 1.0, LAST + 1: path[0]})):
        skipped = int(bool(interim))
        catch, f, ssb = outcome(known(stock), mh.Policy(policy), 4 - skipped, interim=interim)
        assert catch.to_dict() == pytest.approx(dict(list(enumerate(path, LAST + 1))[skipped:]))
        assert np.allclose(f, true_f[skipped:])
        assert ssb.to_dict() == pytest.approx(true_ssb.loc[LAST + 1 + skipped :].to_dict())


@pytest.mark.parametrize("seine", [0.4, 0.95, 1])
def test_fleets_take_their_shares_and_the_stock_feels_their_mix(stock, seine):
    draw = judged(known(stock).with_shares({"Seine": seine, "Net": 1 - seine}), LIMITS)
    catch, f, ssb = outcome(draw, mh.Policy(5e4))
    truth = simulated([*f, 0], dict(zip(MIX, draw.fleet_selectivity, strict=True)))
    assert np.allclose(landed(truth).sum(axis="columns")[:-1], catch)
    assert np.allclose(truth.history.loc[LAST + 1 :, "ssb"], ssb)
    assert np.allclose(truth.history.loc[LAST + 1 :, "f"][:-1], f)
    assert landed(truth)["Seine"].iloc[0] / 5e4 == pytest.approx(seine, abs=0.03)


@pytest.mark.parametrize("cap", [None, 0.1])
def test_a_hockey_stick_sets_each_years_catch_from_that_years_stock(stock, cap):
    rule = mh.HockeyStick(full_at=1.5, closed_at=0.2, max_change=cap)
    catch, f, _ = outcome(known(stock), mh.Policy(rule=rule), 6)
    truth = simulated(f)
    last, capped, sloped = sum(truth.catch(name).loc[LAST] @ sim.GRAMS for name in MIX), [], []
    for at, ssb in enumerate(truth.history["ssb"].loc[LAST + 1 :]):
        aim = np.interp(ssb, [2e4, 1.5e5], [0, 0.5])
        free = next_catch([*f[:at], aim])
        last = free if cap is None else np.clip(free, 0.9 * last, 1.1 * last)
        assert catch.iloc[at] == pytest.approx(last) == landed(truth).iloc[at].sum()
        capped.append(last != free)
        sloped.append(aim < 0.5)
    assert any(sloped) and any(capped) == bool(cap)


def test_fish_that_spawn_in_the_year_meet_part_of_its_catch_first(stock):
    draw = known(replace(stock, spawning_time=np.full_like(stock.spawning_time, 0.4)))
    _, f, ssb = outcome(draw, mh.Policy(5e4), 2)
    true_f = fished([5e4] * 3)
    spawners = simulated(true_f).surveyed(EGGS, 0.4).sum(axis="columns")
    assert np.allclose(f, true_f[:2])
    assert np.allclose([draw.ssb[-1], *ssb], spawners.loc[LAST:])


def test_the_year_of_rebuilding_is_when_enough_of_the_stocks_reach_the_target(stock):
    sizes = [0.4, 0.6, 0.7, 0.8, 1.0]
    projection = projected([known(stock, size) for size in sizes], mh.Policy(f=0.2), 10)
    rebuilt = [simulated([0.2] * 11, size=size).history["ssb"] >= 1.3e5 for size in sizes]
    chances = pd.concat(rebuilt, axis="columns").loc[LAST + 1 :].mean(axis="columns")
    years = []
    for wanted in (0.2, 0.5, 0.8):
        years.append((chances >= wanted).idxmax())
        assert projection.rebuilding(wanted).loc["it"].tolist() == [years[-1], chances[years[-1]]]
    assert len(set(years)) > 1
    never = projection.rebuilding(0.9).loc["it"]
    assert np.isnan(never["year"]) and never["chance"] == chances.iloc[-1]


@pytest.fixture(scope="module")
def lognormal(stock):
    """Stocks that differ only in size, by a lognormal of 0.3. A catch C from one of size s needs
    the F that C / s does from one of size 1, so every chance is a normal tail."""
    one, sizes = known(stock), np.exp(0.3 * ndtri((np.arange(2000) + 0.5) / 2000))
    draws = [replace(one, survivors=s * one.survivors, recruits=s * one.recruits) for s in sizes]
    return projected(draws, mh.Policy())


def most(f, year):
    """The constant catch that needs this F in a year, from a stock of size 1."""
    return brentq(lambda x: next_catch([*fished([x] * (year - LAST - 1)), f]) - x, 1e4, 9e4)


def test_the_boards_catches_by_risk_are_those_of_the_stock_at_that_quantile(lognormal):
    table = lognormal.catches_by_risk([0.4, 0.5, 0.6])
    yearly = landed(simulated([0.5] * 3)).sum(axis="columns")
    together = min(most(0.5, year) for year in yearly.index)
    for risk, row in table.iterrows():
        exact = np.exp(0.3 * ndtri(risk)) * np.array([together, *yearly])
        assert row.tolist() == pytest.approx(exact - 50, abs=75)  # rounded down to 100
    assert list(table) == ["all_years", 2011, 2012, 2013]


def test_the_boards_risks_by_change_are_normal_tails(lognormal):
    table = lognormal.risks_by_change(5e4, [-0.1, 0, 0.1])
    assert table["catch"].tolist() == pytest.approx([4.5e4, 5e4, 5.5e4])
    for limit in ("f_target", "f_threshold"):
        for year in (2011, 2012, 2013):
            catch = most(getattr(LIMITS, limit), year)
            exact = ndtr(np.log(table["catch"] / catch) / 0.3)
            assert np.allclose(table[f"{limit}_{year}"], exact, atol=0.002)


def even_chance(draw):
    """The catch with an even chance of passing the target."""
    projection = mh.project([draw], {"it": mh.Policy()}, years=3, seed=1, futures=200)
    return projection.advice(0.5, "target").exact


@cache
def advised_after_poor_years(*surveys, ages=False):
    """The catch, and the best estimate, from samples without error of ten poor year classes."""
    recruits = pd.Series(np.where(sim.YEARS > 2000, 0.3 * BORN, BORN), sim.YEARS)
    truth = sim.population(recruits, {"Fleet": 0.6 * sim.FLAT})
    adults = sim.adults(truth)
    indices = {"Recruits": (recruits, 0), "Adults": (adults.sum(axis="columns"), 0)}
    tables = truth.sample(indices, {"Adults": adults}, fish=10**8, landings_cv=0)
    tables["indices"]["cv"] = tables["indices"]["survey"].map({"Recruits": 0.4, "Adults": 0.25})
    tables["ages"]["sample_size"] = 100
    fit = mh.fit_stock(sim.loaded(sim.without(tables, surveys, ages)).data.stock())
    best = judged(fit.best(3), LIMITS)
    return even_chance(best), best


def test_year_classes_that_no_sample_has_seen_follow_the_recent_ones():
    full, seen = advised_after_poor_years()
    fewer, blind = advised_after_poor_years("Recruits", "Adults", ages=True)
    assert (seen.unseen, blind.unseen) == (0, 2)
    survivors, recruits = blind.survivors.copy(), blind.recruits.copy()
    survivors[:2] *= 5
    recruits[-2:] *= 5
    larger = replace(blind, survivors=survivors, recruits=recruits)
    assert even_chance(larger) == pytest.approx(fewer)
    assert fewer - full < (even_chance(replace(blind, unseen=0)) - full) / 2


@pytest.mark.parametrize(
    ("surveys", "ages"), [(["Recruits"], False), (["Recruits", "Adults"], True)]
)
def test_fewer_data_hardly_raise_the_catch_after_poor_years(surveys, ages):
    fewer = advised_after_poor_years(*surveys, ages=ages)[0]
    assert fewer < 1.05 * advised_after_poor_years()[0]
