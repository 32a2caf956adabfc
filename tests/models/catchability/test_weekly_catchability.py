"""The weekly analysis on fisheries whose catchability is known, and on sandeel."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from menhaden import ModelError
from menhaden.models.catchability.annual import START, annual_catchability
from menhaden.models.catchability.between_years import compare_years, complete_blocks
from menhaden.models.catchability.constant_q import f_errors, mid_season_f
from menhaden.models.catchability.density import fit_density, mid_season
from menhaden.models.catchability.null import simulate_null
from menhaden.models.catchability.weekly_vpa import fill_annual_f, weekly_vpa
from menhaden.models.vpa.murphy import murphy_vpa
from support import reference

M = 0.009


def fishery(seed, b, noise=0.0, f_error=0.0, years=12, weeks=25):
    """The VPA of one age fished at F = a N^-b f, with error in its catches and its annual F."""
    rng = np.random.default_rng(seed)
    effort = rng.uniform(20, 60, (years, weeks))
    alive, catch, f = rng.lognormal(6, 0.5, years), np.zeros(effort.shape), np.zeros(effort.shape)
    for week in range(weeks):
        for _ in range(10):  # q follows the week's mean numbers, which depend on F
            mean = alive * (1 + np.exp(-f[:, week] - M)) / 2
            f[:, week] = np.minimum(1e-3 * (mean / 400) ** -b * effort[:, week], 1)
        z = f[:, week] + M
        catch[:, week] = alive * f[:, week] / z * (1 - np.exp(-z))
        alive = alive * np.exp(-z)
    index = pd.MultiIndex.from_product([range(2000, 2000 + years), range(1, weeks + 1)])
    catch = pd.DataFrame({2: catch.ravel() * rng.lognormal(0, noise, catch.size)}, index)
    annual_f = pd.DataFrame({2: f.sum(axis=1) * rng.lognormal(0, f_error, years)}, index.levels[0])
    return weekly_vpa(catch, pd.Series(effort.ravel(), index), M, annual_f, terminal="season_total")


def fitted(vpa):
    return fit_density(vpa, mid_season(vpa))


def small(effort=(2, 2, 2, 4, 0)):
    index = pd.MultiIndex.from_product([[1990], [3, 4, 6, 7, 8]])
    return pd.DataFrame({1: [10, 0, 8, 6, 0]}, index), pd.Series(effort, index)


def test_the_thesis_rules_for_the_last_week_and_for_skipped_weeks():
    vpa = weekly_vpa(*small(), 0.01, 0.9)
    numbers, q = vpa.numbers[1][1990], vpa.q[1][1990].dropna()
    assert vpa.f[1][1990, 7] == pytest.approx(0.9 / 3)
    assert numbers[7] == pytest.approx(6 * 0.31 / 0.3 / (1 - np.exp(-0.31)))
    assert numbers[6] == pytest.approx(numbers[4] * np.exp(-0.02))  # week 5 is not in the data
    assert np.isnan(numbers[8])
    assert list(q.index) == [3, 6]
    assert q[6] == pytest.approx(8 / 2 / numbers.loc[6:7].mean())


def test_a_last_week_unlike_the_rest_fails_a_check():
    catch, effort = small()
    assert weekly_vpa(catch, effort, 0.01, 0.9).passed
    assert not weekly_vpa(catch.replace({6: 0}).replace({8: 1}), effort, 0.01, 0.2).passed


def test_catch_without_effort_is_refused_by_name():
    with pytest.raises(ModelError, match=r"needs effort above zero: see week 6 of 1990, age 1"):
        weekly_vpa(*small((2, 2, 0, 4, 0)), 0.01, 0.9)


def test_gaps_in_annual_f_follow_the_thesis():
    given = pd.DataFrame({1: [0.2, 0.4], 2: [1.0, 0.0]}, [1990, 1991])
    filled = fill_annual_f(given, pd.Index([1990, 1991, 1992]), pd.Index([1, 2, 3]))
    assert filled.to_numpy() == pytest.approx(np.array([[0.2, 1, 1], [0.4, 1, 1], [0.3, 1, 1]]))


def test_the_window_is_trimmed_or_set():
    vpa = fishery(0, 0)
    for options, weeks in (
        ({}, range(6, 21)),
        ({"trim_start": 0.1, "trim_end": 0}, range(3, 25)),
        ({"weeks": {2: (10, 14)}}, range(10, 15)),
    ):
        window = mid_season(vpa, **options)[2][2003]
        assert list(window.index[window]) == list(weeks)


@pytest.mark.parametrize("b", [-0.2, 0, 0.15, 0.5])
def test_a_known_b_is_recovered(b):
    fits = fitted(fishery(1, b))
    for table in (fits.pooled, fits.within, fits.yearly):
        assert table["b"].to_numpy() == pytest.approx(b, abs=0.002)
    assert fits.pooled.loc[2, "ln_a"] == pytest.approx(np.log(1e-3 * 400**b), abs=0.01)
    assert (fits.residuals / fits.vpa.q).abs().max().max() < 0.005


def test_intervals_cover_a_known_b():
    lines = [fitted(fishery(seed, 0.3, noise=0.1)).pooled.loc[2] for seed in range(40)]
    assert np.mean([line["low"] < 0.3 < line["high"] for line in lines]) >= 0.85
    assert np.mean([line["high"] - line["low"] for line in lines]) < 0.1


def test_one_year_agrees_with_scipy():
    fits = fitted(fishery(2, 0.3, noise=0.3))
    x, y = (np.log(v[2][fits.window[2]][2004]) for v in (fits.vpa.mean_numbers, fits.vpa.q))
    line, ours = stats.linregress(x, y), fits.yearly.loc[2, 2004]
    margin = stats.t.isf(0.025, len(x) - 2) * line.stderr
    expected = [line.intercept, -line.slope, line.rvalue, margin - line.slope]
    assert list(ours[["ln_a", "b", "r", "high"]]) == pytest.approx(expected)


def test_the_null_is_flat_without_error_and_steepens_with_it():
    fits = fitted(fishery(3, 0))
    slopes = [
        simulate_null(fits, annual_f_cv=cv, catch_cv=0, n=40).pooled.loc[2, "median"]
        for cv in (0, 0.2, 0.5)
    ]
    assert slopes[0] == pytest.approx(0, abs=1e-3)
    assert 0.02 < slopes[1] < slopes[2]


def test_the_null_matches_the_slopes_of_real_constant_q_fisheries():
    runs = [fitted(fishery(seed, 0, noise=0.3, f_error=0.3)) for seed in range(25)]
    nulls = [simulate_null(fits, n=60, seed=seed) for seed, fits in enumerate(runs)]
    found = pd.concat([null.pooled for null in nulls])
    assert found["b"].mean() > 0.08  # the artefact
    assert found["median"].mean() == pytest.approx(found["b"].mean(), abs=0.05)
    assert sum(bool(null.steeper) for null in nulls) <= 2
    assert np.mean([null.catch_sd[2] for null in nulls]) == pytest.approx(0.3, abs=0.02)
    assert simulate_null(fitted(fishery(0, 0.5, 0.3, 0.3)), n=60).steeper == [2]


def test_error_in_annual_f_sets_off_the_friedman_test():
    fits = fitted(fishery(4, 0, noise=0.2))
    tests = compare_years(fits.vpa.q, permutations=9)
    calm, noisy = (simulate_null(fits, tests, annual_f_cv=cv, n=60) for cv in (0, 0.4))
    assert calm.false_alarms[2] < 0.1
    assert noisy.false_alarms[2] > 0.9


def test_a_constant_q_understates_f_when_fish_are_scarce():
    errors = f_errors(mid_season_f(fitted(fishery(5, 0.5)))[2])
    assert errors["varying"] < 0.002
    assert errors["scarce"] < -0.1 < 0.1 < errors["plentiful"]


def test_sparse_years_are_dropped_before_weeks():
    table = pd.DataFrame(1.0, range(1, 9), range(1990, 1995))
    table.loc[:5, 1992] = table.loc[8, 1994] = np.nan
    blocks = complete_blocks(table, 5)
    assert (list(blocks.index), list(blocks)) == (list(range(1, 8)), [1990, 1991, 1993, 1994])


def test_too_few_years_or_weeks_are_untestable_with_the_reason():
    vpa = fishery(6, 0.3, years=2)
    assert "spread over 3 years, and has 30 over 2" in fitted(vpa).untestable[2]
    assert "in 3 years, and has them in 2" in compare_years(vpa.q).untestable[2]
    tests = compare_years(fishery(6, 0.3, weeks=4).q)
    assert "in the same 5 weeks" in tests.untestable[2]
    assert not tests.passed


def test_annual_slope_of_a_stock_with_known_b():
    rng = np.random.default_rng(7)
    years, effort = range(1980, 2000), rng.uniform(300, 500, 20)
    numbers, catch, f = np.array([900.0, 300, 100]), [], []
    for spent in effort:
        f.append(0.06 * numbers.sum() ** -0.5 * spent)
        catch.append(numbers * f[-1] / (f[-1] + 0.5) * (1 - np.exp(-f[-1] - 0.5)))
        numbers = np.r_[rng.lognormal(7, 0.6), numbers[:-1] * np.exp(-f[-1] - 0.5)]
    catch, f = pd.DataFrame(catch, years, [1, 2, 3]), pd.Series(f, years)
    vpa = murphy_vpa(catch, 0.5, [f.iloc[-1]] * 3, oldest_f=f)
    fit = annual_catchability(vpa, pd.Series(effort, years))
    assert fit.slopes.loc[START, "b"] == pytest.approx(0.5)
    assert fit.by_year["numbers"].to_numpy() == pytest.approx(catch.sum(axis="columns") / f)
    with pytest.raises(ModelError, match="needs effort in 8 years, and has 5"):
        annual_catchability(vpa, pd.Series(effort, years).iloc[:5])


def test_half_yearly_sandeel():
    rows = pd.read_csv(reference("sandeel/half_year_catch_at_age.csv"))
    catch, m, effort = (
        rows.pivot(index=["year", "half"], columns="age", values=name)
        for name in ("catch", "M", "effort")
    )
    with pytest.raises(ModelError, match="week 2 of 2007"):
        weekly_vpa(catch, effort[0], m, 0.6)
    vpa = weekly_vpa(catch.where(effort > 0, 0), effort[0], m, 0.6, terminal="season_total")
    z = vpa.f + vpa.m
    baranov = (vpa.numbers * vpa.f / z * (1 - np.exp(-z))).fillna(0)
    assert baranov.to_numpy() == pytest.approx(vpa.catch.to_numpy())

    fits = fitted(vpa)
    assert list(fits.pooled.index) == [0, 1, 2, 3, 4]
    for age, ours in fits.pooled.iterrows():
        line = stats.linregress(*(np.log(v[age].dropna()) for v in (vpa.mean_numbers, vpa.q)))
        assert [ours["b"], ours["r"]] == pytest.approx([-line.slope, line.rvalue])
    assert fits.yearly.empty  # One q a year gives no line within a year.
    assert simulate_null(fits, n=40).pooled.notna().all().all()
