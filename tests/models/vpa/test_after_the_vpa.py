"""Eggs, yield by year, effective effort and correlates, on a stock whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from menhaden import ModelError
from menhaden.models.biology.stock import Biology
from menhaden.models.production.effective_effort import effective_effort
from menhaden.models.reference_points.benchmarks import find_benchmarks
from menhaden.models.reference_points.yearly_per_recruit import egg_history, mean_f_benchmarks
from menhaden.models.surveys.recruit_correlates import correlate_with_recruits, juveniles
from menhaden.models.vpa.joined import joined_vpa
from stocks import simulate

SELECTIVITY, WEIGHT = np.array([0.3, 1, 1, 1]), np.array([60.0, 120, 170, 210])
EGGS = np.array([5e3, 2e4, 4e4, 6e4])


def assessed(f, recruits):
    numbers, catch = simulate(np.outer(f, SELECTIVITY), 1.0, recruits, [1000, 270, 37, 5])
    catch.columns = numbers.columns = pd.RangeIndex(1, 5)
    return joined_vpa(catch, 1.0, separable_from=0, reference_age=2, terminal_f=f[-1]), numbers


@pytest.fixture(scope="module")
def steady():
    vpa, numbers = assessed(np.full(12, 0.8), np.full(12, 1000))
    weight, eggs = (numbers * 0 + values for values in (WEIGHT, EGGS))
    biology = Biology(weight, weight, pd.Series([0.0, 1, 1, 1], numbers.columns), 0.5)
    return vpa, numbers.iloc[-1].to_numpy(), biology, eggs


@pytest.fixture(scope="module")
def varying():
    rng = np.random.default_rng(3)
    return assessed(rng.uniform(0.7, 1.1, 25), rng.lognormal(7, 0.5, 25))


def test_at_equilibrium_per_recruit_results_are_the_stocks_own(steady):
    vpa, numbers, biology, eggs = steady
    last = egg_history(vpa, biology, eggs).iloc[-1]
    laid = numbers[1:] * EGGS[1:] / 2
    unfished = 1000 * np.exp(-np.arange(1, 4)) @ EGGS[1:] / 2
    assert last["yield_per_recruit"] == pytest.approx(vpa.catch.iloc[-1] @ WEIGHT / 1000)
    assert last["eggs"] == pytest.approx(laid.sum() / 1e6)
    assert last["egg_spr"] == pytest.approx(laid.sum() / unfished)
    assert last["first_share_of_eggs"] == pytest.approx(laid[0] / laid.sum())


def test_the_benchmark_at_the_stocks_own_spr_is_its_own_mean_f(steady):
    vpa, _, biology, eggs = steady
    level = 100 * egg_history(vpa, biology, eggs)["egg_spr"].iloc[-1]
    found = find_benchmarks(vpa, biology, recruit_age=1, recent_years=3)
    table = mean_f_benchmarks(vpa, found, biology, eggs, recent_years=3, spr_percent=[level])
    mean_f = np.average(0.8 * SELECTIVITY, weights=vpa.catch.iloc[-1])
    assert table[["recent", "last", f"F{level:g}%, eggs"]].tolist() == pytest.approx([mean_f] * 3)
    assert table[f"F{level:g}%, biomass"] > 1.01 * mean_f


def test_effective_effort_undoes_a_known_catchability(varying):
    vpa, numbers = varying
    biomass, f = numbers @ WEIGHT, (vpa.f * numbers).sum(axis=1) / numbers.sum(axis=1)
    nominal = (f / (0.02 * biomass**-0.6)).drop([1980, 1990])
    found = effective_effort(vpa, nominal, biomass)
    assert found.base_year == 1981
    assert found.line.slope == pytest.approx(-0.6, abs=1e-4)
    np.testing.assert_allclose(found.by_year["effective"], nominal[1981] * f / f[1981], rtol=1e-4)
    with pytest.raises(ModelError, match="base_year is 1990"):
        effective_effort(vpa, nominal, biomass, base_year=1990)


def test_effective_effort_is_no_sounder_than_its_vpa():
    for last_f, sound in ((0.9, True), (2.5, False)):
        vpa, numbers = assessed(np.append(np.full(11, 0.8), last_f), np.arange(1000, 1120, 10))
        assert effective_effort(vpa, vpa.full_f, numbers @ WEIGHT).passed is sound


def test_juveniles_belong_to_the_year_before_their_recruitment(varying):
    vpa, numbers = varying
    assert juveniles(vpa, age=0.5, m=1.1)[1989] == pytest.approx(
        numbers.loc[1990, 1] * np.exp(0.55), rel=1e-5
    )


def test_correlations_match_scipy_and_never_span_a_gap():
    rng = np.random.default_rng(0)
    recruits = pd.Series(rng.lognormal(size=20), range(1980, 2000))
    flow = pd.Series(rng.normal(size=30), range(1975, 2005)).drop(1990)
    series = pd.DataFrame({"flow": flow, "flat": 1.0, "short": flow.loc[:1982]})
    found = correlate_with_recruits(recruits, series)
    years = [year for year in range(1981, 2000) if year not in (1990, 1991)]
    changes = [[x[year] - x[year - 1] for year in years] for x in (flow, recruits)]
    assert list(found.differences.loc["flow"]) == pytest.approx([17, *stats.pearsonr(*changes)])
    assert found.levels.loc["flow", "r"] == pytest.approx(flow.corr(recruits))
    assert found.levels.loc[["flat", "short"], "r"].isna().all()
