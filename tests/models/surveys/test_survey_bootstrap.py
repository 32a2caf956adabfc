"""The bootstrap within year: its spread, its bookkeeping, and its reproducibility."""

import numpy as np
import pandas as pd
import pytest
from joblib.externals.loky import get_reusable_executor

from menhaden import ModelError, fit_index
from menhaden.models.surveys.counts import bootstrap
from tows import FAMILIES, FORMULA, simulate, zero_formula


def test_each_year_keeps_its_number_of_tows():
    year = np.repeat([0, 1, 2], [1, 4, 30])
    weights = np.array([bootstrap.Resampler(year, 3).weight(number) for number in range(400)])
    assert all(np.bincount(year, weight).tolist() == [1, 4, 30] for weight in weights)
    assert weights.mean(axis=0) == pytest.approx(1, abs=0.2)


def test_the_error_of_a_plain_mean_is_the_textbook_one():
    tows = simulate("negative_binomial", years=3)
    result = fit_index(tows, "count ~ year", "negative_binomial").bootstrap(600, seed=1, level=0.8)
    counts = tows.groupby("year")["count"]
    error = counts.std(ddof=0) / np.sqrt(80)
    assert result.passed
    assert result.cv.tolist() == pytest.approx((error / counts.mean()).tolist(), rel=0.1)
    assert (result.upper - result.lower).tolist() == pytest.approx(list(2.563 * error), rel=0.12)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_warm_weighted_refit_is_a_cold_fit_of_the_drawn_tows(family):
    tows = simulate(family, per_year=120, effort=True)
    options = {"zero_formula": zero_formula(family), "offset": "minutes"}
    fit = fit_index(tows, FORMULA, family, **options)
    survey, replicates = fit._model.survey, fit.bootstrap(4, seed=5).replicates
    refit = fit._model.refitter(fit._estimate)
    for number in range(4):
        weight = bootstrap.Resampler(survey.year, 5).weight(number)
        cold = fit_index(
            tows.iloc[survey.order.repeat(weight.astype(int))], FORMULA, family, **options
        )
        assert refit(weight).loglik == pytest.approx(cold.loglik, abs=1e-4)
        # A replicate is predicted at the original survey's conditions, not at its own.
        table = cold._model.table(cold._estimate, cold._model.columns_at(survey.standard))
        index = table @ survey.shares * fit.effort / cold.effort
        assert replicates.loc[number].tolist() == pytest.approx(index, rel=1e-3)


def test_the_seed_decides_the_result_and_the_cores_do_not(monkeypatch):
    monkeypatch.setattr(bootstrap, "WORTH_SHARING", 0)
    try:
        for family in FAMILIES:
            fit = fit_index(simulate(family), FORMULA, family, zero_formula(family))
            alone, shared = fit.bootstrap(15, seed=2, jobs=1), fit.bootstrap(15, seed=2, jobs=2)
            pd.testing.assert_frame_equal(alone.replicates, shared.replicates, check_exact=True)
            assert not alone.table.equals(fit.bootstrap(15, seed=3, jobs=1).table)
    finally:
        get_reusable_executor(reuse=True).shutdown()


@pytest.mark.parametrize("family", FAMILIES)
def test_lost_levels_and_emptied_years_are_kept_and_counted(family):
    tows = simulate(family)
    caught = tows.index[tows["count"] > 0]
    tows.loc[caught[tows.year[caught] == 2004][0], "region"] = "creek"
    tows.loc[caught[tows.year[caught] == 2001][1:], "count"] = 0
    tows.loc[tows.year == 2002, "count"] = 0
    result = fit_index(tows, FORMULA, family, zero_formula(family)).bootstrap(100, seed=1)
    assert result.failed == 0
    # One tow is missed by about 1/e of resamples.
    assert 22 < result.lost_level < 52
    assert 22 < result.empty_year == (result.replicates[2001] == 0).sum() < 52
    assert "Resamples keep every factor level" in [c.name for c in result.checks if not c.passed]
    assert result.table.loc[2002, ["index", "cv", "lower"]].fillna(-1).tolist() == [0, -1, 0]
    assert 0 < result.upper[2002] < result.lower[2000]
    assert result.cv[[2000, 2003, 2005]].max() < 0.3


@pytest.mark.parametrize("n", [1, 10, 60])
def test_a_year_with_no_catch_has_the_textbook_upper_bound(n):
    tows = simulate("negative_binomial", years=3)
    tows = pd.concat([tows, pd.DataFrame({"year": [2010] * n, "count": 0})])
    fit = fit_index(tows, "count ~ year", "negative_binomial")
    expected = fit.theta * (0.025 ** (-1 / (n * fit.theta)) - 1)
    assert fit.bootstrap(2).upper[2010] == pytest.approx(expected, rel=1e-6)
    # Clopper and Pearson's bound on the chance of a catch, times the median year's positive catch.
    fit = fit_index(tows, "count ~ year", "delta_lognormal")
    size = (fit.index / fit.by_year["share_positive"]).median()
    assert fit.bootstrap(2).upper[2010] == pytest.approx((1 - 0.025 ** (1 / n)) * size, rel=1e-4)


def test_failed_replicates_are_counted_and_left_out():
    tows = pd.DataFrame({"year": 2000, "count": [0, 0, 0, 0, 0, 0, 0, 9]})
    result = fit_index(tows, "count ~ year", "negative_binomial").bootstrap(60, seed=1)
    missed = [n for n in range(60) if not bootstrap.Resampler(np.zeros(8, int), 1).weight(n)[-1]]
    assert result.failed == len(missed) > 0
    assert result.replicates.index.tolist() == sorted(set(range(60)) - set(missed))
    assert f"{len(missed)} of 60 replicates failed" in result._repr_html_()


@pytest.mark.parametrize(
    "options", [{"n": 1}, {"n": 2.5}, {"seed": -1}, {"jobs": 0}, {"level": 95}]
)
def test_a_bad_argument_is_named(options):
    fit = fit_index(simulate("zinb"), "count ~ year", "negative_binomial")
    with pytest.raises(ModelError, match=f"^{next(iter(options))} must"):
        fit.bootstrap(**options)
