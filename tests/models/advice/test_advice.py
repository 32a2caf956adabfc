from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from loaders.parts.params import UncertaintyParams
from menhaden import murphy_vpa
from menhaden._released.advice import Procedure, standard_policies
from menhaden.models.advice.projection import Policy, project
from menhaden.models.biology.stock import year_classes
from menhaden.models.reference_points.benchmarks import control_rule, find_benchmarks
from menhaden.models.reference_points.recruitment_tables import conditional_probabilities, levels
from menhaden.models.vpa.monte_carlo import monte_carlo
from stocks import atlantic

VPA, BIOLOGY = atlantic()


def procedure(f_threshold="Fmed"):
    return Procedure(
        partial(murphy_vpa, oldest_f="catch_curve", full_age=2),
        partial(find_benchmarks, recruit_age=1, recent_years=5, flat_selectivity=True),
        partial(control_rule, f_target="F0.1", f_threshold=f_threshold, threshold_fraction=0.55),
    )


BASE = procedure()(VPA.catch, VPA.m, BIOLOGY, None)


def draw(n, f_threshold="Fmed", terminal_f=VPA.terminal_f, seed=1, **cvs):
    cvs = {"m_cv": 0, "terminal_f_cv": 0, "catch_cv": 0} | cvs
    return monte_carlo(
        procedure(f_threshold), VPA.catch, VPA.m, BIOLOGY, terminal_f, draws=n, seed=seed, **cvs
    )


def test_without_error_every_draw_is_the_assessment():
    assert draw(2).draws["ssb"].tolist() == pytest.approx([BASE.rule.ssb] * 2)


def test_the_chance_of_overfishing_is_the_lognormal_tail_when_only_f_varies():
    chance = draw(300, f_threshold=1.3, terminal_f_cv=0.3).overfishing
    tail = stats.lognorm(np.sqrt(np.log(1.09)), scale=VPA.terminal_f).sf(1.3)
    assert chance == pytest.approx(tail, abs=3 * np.sqrt(tail * (1 - tail) / 300))


def test_m_moves_the_benchmarks_and_leaves_total_mortality():
    result = draw(10, m_cv=0.2)
    z = [one.rule.f + one.population.m[5] for one in result.assessments]
    assert z == pytest.approx([VPA.terminal_f + 0.45] * 10)
    assert result.draws["f_target"].nunique() == 10
    pd.testing.assert_frame_equal(result.draws, draw(10, m_cv=0.2).draws)
    assert not result.draws.equals(draw(10, m_cv=0.2, seed=2).draws)


def test_draws_that_leave_no_room_for_f_are_counted_and_fail_the_check():
    result = draw(30, terminal_f=0.05, m_cv=0.5)
    assert result.failed == 30 - len(result.draws) > 3
    assert not result.passed


def test_constant_f_and_recruitment_settle_on_the_per_recruit_result():
    future = project([BASE], {"": Policy(effort=0.5)}, years=80, recruit_years=[1980], seed=1)
    recruits, f, life = BASE.history.loc[1980, "recruits"], BASE.rule.f / 2, BASE.benchmarks.biomass
    outcome = future.outcomes[""]
    assert outcome.ssb.iloc[0, -1] == pytest.approx(recruits * life.spawners_at(f))
    assert outcome.catch.iloc[0, -1] == pytest.approx(recruits * life.yield_at(f))


def test_the_first_year_starts_from_the_survivors():
    future = project([BASE], {"": Policy(effort=0)}, years=1, recruit_years=[1980], seed=1)
    left = (VPA.numbers * np.exp(-VPA.f - VPA.m)).loc[2000]
    spawners = [left[2], left[3], left[4], left[5] + left[6]]
    weight = BIOLOGY.spawning_weight.loc[1996:, 3:].mean()
    assert future.outcomes[""].ssb.loc[0, 2001] == pytest.approx(0.5 * (weight @ spawners) / 1000)


def test_a_catch_is_taken_exactly_or_else_capped_and_flagged():
    policies = standard_policies(BASE, [50, 5000])
    future = project([BASE], policies, years=3, recruit_years=[1995], highest_f=2.5, seed=1)
    small, huge = future.outcomes["Catch of 50 kt"], future.outcomes["Catch of 5,000 kt"]
    np.testing.assert_allclose(small.catch, 50)
    np.testing.assert_allclose(huge.f, 2.5)
    np.testing.assert_allclose(future.outcomes["Target F"].f, BASE.rule.f_target)
    table = future.decision_table()
    assert table["capped"].tolist() == table["overfishing"].tolist() == [0, 1, 0, 0, 0]
    assert table.loc["Catch of 5,000 kt", "catch"] < 500


def test_recruits_by_ssb_level_follow_table_4_1():
    pairs = year_classes(BASE.history, recruit_age=1)
    assert pairs["ssb"].quantile(0.25) < BASE.rule.ssb < pairs["ssb"].quantile(0.75)

    def first_catch(n, **recruits):
        future = project([BASE] * n, {"": Policy(effort=1)}, years=1, seed=3, **recruits)
        return future.outcomes[""].catch[2001]

    # Each recruitment gives its own first-year catch, which shows which one was drawn.
    level = {
        first_catch(1, recruit_years=[year + 1])[0]: name
        for year, name in levels(pairs["recruits"]).items()
    }
    drawn = first_catch(3000, recruit_years=[], recruits_by="ssb_level").map(level)
    expected = conditional_probabilities(pairs).loc["Moderate"].to_dict()
    assert drawn.value_counts(normalize=True).to_dict() == pytest.approx(expected, abs=0.03)


def test_the_default_terminal_f_error_is_the_size_of_past_errors():
    years = range(1965, 1996)
    then = [murphy_vpa(VPA.catch.loc[:year], VPA.m, full_age=2).terminal_f for year in years]
    errors = np.log(then / VPA.full_f.loc[years])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(UncertaintyParams().terminal_f_cv, abs=0.02)
