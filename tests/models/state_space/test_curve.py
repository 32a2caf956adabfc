"""Spawner-recruit curves, MSY, and the errors that projections carry on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import menhaden as mh
import trial_stocks as sim
from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw, Dynamics
from menhaden.models.advice.forward import Plan, Projector
from menhaden.models.advice.limits import judged
from menhaden.models.harvest.truth import Conditioning, Stress, TrueStocks
from menhaden.models.reference_points.msy import Curve
from menhaden.models.state_space.checks import curve_check
from menhaden.models.state_space.settings import Settings

MSY = mh.Limits(["Fmsy", "F30%"], ["0.75Fmsy", "F40%"], ["50% of SSBmsy", "50% of equilibrium"])
FORMS = ("beverton_holt", "ricker")


def known(form, lag=1, survival_sd=None):
    """A stock of five ages whose recruits have always lain on its curve."""
    weight, ssb = np.arange(1.0, 6), np.linspace(100, 900, 12)
    life = mh.per_recruit([0.1, 0.5, 1, 1, 1], 0.3, weight, weight * [0, 0.5, 1, 1, 1], True)
    curve = form and Curve.of(form, 100, 5, float(life.spawners_at(0)))
    recruits = curve(ssb[np.maximum(np.arange(12) - lag, 0)]) if curve else ssb * 0 + 100
    years, ages, dynamics = (
        pd.RangeIndex(12),
        pd.RangeIndex(lag, lag + 5),
        Dynamics(survival_sd, curve),
    )
    draw = Draw(years, ages, ssb, ssb * 0 + 0.2, recruits, 20 + 0 * weight, life, dynamics=dynamics)
    return judged(replace(draw, fleet_selectivity=life.selectivity[None]), MSY)


def test_msy_has_its_closed_form():
    """Fish that all spawn once, after the fishing, have Ricker's own MSY (Hilborn 1985):
    alpha (1 - u) exp(-u) = 1, at a harvest rate u. Beverton-Holt's is u = 1 - alpha^-0.5."""
    life = mh.per_recruit([1.0], 1e-12, 1, 1, f_before_spawning=1)
    u = brentq(lambda u: 6 * (1 - u) * np.exp(-u) - 1, 0, 1)
    truths = {"ricker": (u, u / 0.01), "beverton_holt": (1 - 6**-0.5, (6**0.5 - 1) / 0.01)}
    for form, (rate, spawners) in truths.items():
        f = (curve := Curve(form, 6, 0.01)).f_msy(life)
        assert [-np.expm1(-f), curve.spawners_at(f, life)] == pytest.approx([rate, spawners], 1e-5)
    assert Curve("ricker", 0.9, 0.01).f_msy(life) is None


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("form", FORMS)
def test_a_long_projection_at_fmsy_settles_on_msy(form, lag):
    draw = known(form, lag)
    msy, projector = MSY.msy(draw), Projector([draw], Plan(120, 0))
    less, at, more = (projector.run(mh.Policy(f=x * msy["f"])) for x in (0.95, 1, 1.05))
    assert [at.catch[0, -1], at.ssb[0, -1]] == pytest.approx([msy["catch"], msy["ssb"]], 1e-4)
    assert less.catch[0, -1] < at.catch[0, -1] > more.catch[0, -1]
    assert draw.limits["ssb_threshold"] == pytest.approx(msy["ssb"] / 2)
    assert draw.limits["f_target"] == pytest.approx(0.75 * msy["f"])
    unfished, curve = draw.dynamics.curve.spawners_at(0, draw.life), draw.dynamics.curve
    assert curve.steepness(draw.life) == pytest.approx(curve(unfished / 5) / 100)


def test_with_no_curve_the_next_rule_is_taken():
    draw = known(None)
    assert draw.limits == judged(draw, mh.Limits()).limits
    assert MSY.settled([draw]).choices("ssb_threshold") == ["50% of equilibrium"]
    assert MSY.msy(draw).isna().all()


def test_survival_errors_are_carried_on():
    """Next year's SSB is a sum of independent lognormals, whose variance is known."""
    sd, plan = np.array([0.1, 0.2, 0.3, 0.4]), Plan(1, 0, futures=10_000)
    draw = known(None, survival_sd=sd)
    ssb = Projector([draw] * 200, plan).run(mh.Policy(f=0)).ssb[:, 0]
    parts = [20, 20, 20, 40] * draw.life.spawning_output[1:]
    assert ssb.var() == pytest.approx(parts**2 @ (np.exp(sd**2) * np.expm1(sd**2)), rel=0.06)


@pytest.mark.parametrize("lag", [0, 2])
def test_a_closed_loop_meets_the_same_fish(lag):
    draws, plan = [known("ricker", lag, np.full(4, 0.2))] * 3, Plan(6, 0)
    futures = Conditioning(draws, plan).futures(draws, np.ones((3, 6)))
    truth = TrueStocks(futures, Stress(), Plan(1, 0))
    for at in range(6):
        truth.live(at, np.full(3, 30.0))
    projected = Projector(draws, plan).run(mh.Policy(catch=30.0)).ssb[:, :6]
    assert np.transpose(truth.ssb[-6:]) == pytest.approx(projected)


def simulated(form, lag, seed=0, fished=1.6):
    """Fished down and left to recover, with a compensation of 5 and little noise in recruits."""
    rng, ages = np.random.default_rng(seed), pd.RangeIndex(lag, lag + len(sim.AGES))
    maturity = np.r_[0, sim.MATURITY[1:]]
    biology = pd.DataFrame({"m": sim.M, "weight": sim.GRAMS, "maturity": maturity}, ages)
    life = mh.per_recruit(sim.FLAT, sim.M, sim.GRAMS, sim.GRAMS * maturity, True)
    unfished = 2000 * life.spawners_at(0)

    def share(ssb):
        s = ssb / unfished
        return s * 5 ** (1 - s) if form == "ricker" else 5 * s / (1 + 4 * s)

    level = np.interp(sim.YEARS, [1981, 1987, 1999, 2002], [0.05, fished, fished, 0.1])
    born = pd.Series(2000 * rng.lognormal(0, 0.15, len(level)), sim.YEARS)
    fleets = {"Fleet": level[:, None] * sim.FLAT}
    truth = mh.simulate_stock(born, fleets, biology, stock_recruit=share)
    numbers, f = (x.set_axis(sim.AGES, axis=1) for x in (truth.numbers, truth.f))
    from_zero = type(truth)(numbers, {"Fleet": f}, sim.population(born, fleets).biology)
    stock = sim.loaded(sim._sampled(from_zero, rng)).data.stock()
    return replace(stock, ages=ages), Curve.of(form, 2000, 5, life.spawners_at(0)).f_msy(life)


@pytest.mark.parametrize(("form", "lag", "steepness"), [(FORMS[0], 0, 5 / 9), (FORMS[1], 2, 0.725)])
def test_a_known_steepness_is_found(form, lag, steepness):
    stock, f_msy = simulated(form, lag)
    fit = mh.fit_stock(
        stock, age_weighting="given", state_space=Settings([], recruits="independent", curve=form)
    )
    best = fit.best(3)
    assert fit.uses_curve and fit.cautions[0].passed
    assert best.dynamics.curve.steepness(best.life) == pytest.approx(steepness, abs=0.08)
    assert MSY.values(fit)["f_threshold"] == pytest.approx(f_msy, rel=0.2)
    small = 0.15 * best.dynamics.curve.spawners_at(0, best.life)  # as if it had never been larger
    assert not curve_check(fit.model, fit.optimum, small).passed
    if not lag:
        refits = mh.ensemble(fit, MSY, m_cv=0.1, refits=10, seed=0)
        assert refits.limits.choices("ssb_threshold") == ["50% of SSBmsy"]
        assert len({draw.dynamics.curve.alpha for draw in refits.stocks}) == 10


def test_an_unknown_steepness_keeps_the_spr_limits():
    stock, _ = simulated("beverton_holt", 0, fished=0.1)
    fit = mh.fit_stock(
        stock.until(1990), age_weighting="given", state_space=Settings(curve="beverton_holt")
    )
    assert [(x.id, x.passed) for x in fit.cautions] == [("steepness_estimated", False)]
    assert MSY.values(fit).equals(mh.Limits().values(fit))
    spread = np.exp(fit.parameters["estimate"].get("ln sd of survival"))
    assert fit.best(3).dynamics.survival_sd == pytest.approx([spread] * 6)
    with pytest.raises(ModelError, match="walk"):
        mh.fit_stock(stock, state_space=Settings(recruits="walk", curve="ricker"))
