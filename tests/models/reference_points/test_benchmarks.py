from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from menhaden import ModelError, fit_recruitment, murphy_vpa
from menhaden.models.biology.stock import Biology, stock_history
from menhaden.models.reference_points.benchmarks import control_rule, find_benchmarks
from menhaden.models.reference_points.long_term_yield import long_term_yield
from stocks import simulate

F = np.array([0.1, 0.3, 0.8, 0.8, 0.8, 0.8])
WEIGHT = np.array([30.0, 110, 220, 320, 400, 450])


@pytest.fixture(scope="module")
def steady():
    """A stock at equilibrium under a full F of 0.8, so every benchmark has a known answer."""
    first = 4000 * np.exp(F + 0.45 - np.cumsum(F + 0.45))
    numbers, catch = simulate(np.tile(F, (20, 1)), 0.45, 4000, first)
    weight = catch * 0 + WEIGHT
    biology = Biology(weight, weight, pd.Series([0.0, 0, 0, 1, 1, 1]), 0.5)
    vpa = murphy_vpa(catch, 0.45, full_age=2)
    return numbers, vpa, biology, find_benchmarks(vpa, biology, recruit_age=1, recent_years=5)


def test_history_is_in_billions_and_thousands_of_tonnes(steady):
    numbers, _, _, benchmarks = steady
    last = benchmarks.history.iloc[-1]
    assert last["recruits"] == pytest.approx(4 * np.exp(-0.55))
    assert last["ssb"] == pytest.approx(0.5 * numbers.iloc[-1, 3:] @ WEIGHT[3:] * 1e6 / 1e9)


def test_a_steady_stock_sits_on_its_own_benchmarks(steady):
    _, vpa, _, benchmarks = steady
    last = benchmarks.history.iloc[-1]
    assert benchmarks.f("Fmed") == pytest.approx(0.8)
    assert benchmarks.ssb(0.8) == pytest.approx(last["ssb"])
    assert benchmarks.f(f"F{100 * last['spr']:.8f}%") == pytest.approx(0.8)
    assert 4000 * benchmarks.fishery.yield_at(0.8) == pytest.approx(vpa.catch.iloc[-1] @ WEIGHT)


def test_fecundity_changes_spr_but_not_ssb(steady):
    _, vpa, biology, benchmarks = steady
    eggs = stock_history(vpa, replace(biology, fecundity=pd.Series(WEIGHT**2)), recruit_age=1)
    assert (eggs["spr"] < benchmarks.history["spr"]).all()
    assert eggs["ssb"].equals(benchmarks.history["ssb"])


@pytest.mark.parametrize(
    ("threshold", "overfishing", "depleted"),
    [(1, False, False), (0.7, True, False), (0.3, True, True)],
)
def test_status_follows_the_thresholds(steady, threshold, overfishing, depleted):
    rule = control_rule(steady[3], f_target=0.2, f_threshold=threshold, threshold_fraction=0.55)
    assert (rule.overfishing, rule.depleted, rule.on_target) == (overfishing, depleted, False)


def test_an_undefined_threshold_gives_no_verdict(steady):
    benchmarks = replace(steady[3], history=steady[3].history.assign(ssb=1e6))
    rule = control_rule(benchmarks, f_target=0.2, f_threshold="Fmed", threshold_fraction=0.55)
    assert (rule.overfishing, rule.depleted, rule.passed) == (None, None, False)
    with pytest.raises(ModelError, match="no benchmark"):
        benchmarks.f("Fbest")


def test_the_projection_settles_on_the_ricker_equilibrium(steady):
    _, vpa, _, benchmarks = steady
    spawners = np.linspace(10, 400, 20)
    ricker = fit_recruitment(spawners, 0.06 * spawners * np.exp(-0.004 * spawners))
    curve = long_term_yield(vpa, benchmarks, ricker, years=400).curve
    per_recruit = benchmarks.biomass.spawners_at(0.5)
    ssb = brentq(lambda s: ricker.predict(s) * per_recruit - s, 1, 1e4)
    assert curve.loc[0.5, "ssb"] == pytest.approx(ssb, rel=1e-6)
    assert curve.loc[0.5, "yield"] == pytest.approx(
        ssb / per_recruit * benchmarks.biomass.yield_at(0.5), rel=1e-6
    )
