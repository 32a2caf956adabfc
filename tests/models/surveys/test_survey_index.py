"""Survey fits against known truths, and on the tows that trip general-purpose tools."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from menhaden import ModelError, fit_index
from menhaden.models.numerics import newton
from menhaden.models.surveys.counts import likelihoods, objective, zero_inflated
from tows import FAMILIES, FORMULA, REGIONS, simulate, year_effects, zero_formula

every_family = pytest.mark.parametrize("family", FAMILIES)


def fitted(tows, family, formula=FORMULA, **options):
    return fit_index(tows, formula, family, zero_formula(family), **options)


def failures(fit):
    return {check.name: check.detail for check in fit.checks if not check.passed}


@every_family
def test_the_true_trend_and_effects_are_recovered(family):
    fit = fitted(simulate(family, per_year=2500, effort=True), family, offset="minutes")
    assert fit.passed
    regions = np.exp(list(REGIONS.values()))
    scale = {"negative_binomial": 1, "zinb": 0.6225, "delta_lognormal": 0.6225 * np.exp(0.32)}
    truth = np.exp(year_effects(6)) * (regions @ [0.5, 0.3, 0.2]) * scale[family]
    assert fit.index.tolist() == pytest.approx(truth, rel=0.1)
    assert (fit.theta or fit.sigma) == pytest.approx(1.2 if fit.theta else 0.8, rel=0.08)
    effect = fit.effects["region"]
    assert (effect["catch"] / effect["catch"]["bay"]).tolist() == pytest.approx(regions, rel=0.1)
    assert effect["catch"] @ fit.tows.region.value_counts(normalize=True) == pytest.approx(
        fit.index.mean()
    )
    assert ((effect["lower"] < effect["catch"]) & (effect["catch"] < effect["upper"])).all()
    assert fit.dispersion == pytest.approx(1, abs=0.12)
    assert stats.kstest(fit.quantile_residuals(seed=1), "norm").pvalue > 0.01
    assert fit.pointwise_loglik.sum() == pytest.approx(fit.loglik)
    table = fit.by_year
    assert table["predicted"].tolist() == pytest.approx(table["nominal"].tolist(), rel=0.08)
    assert table["predicted_share_positive"].tolist() == pytest.approx(
        table["share_positive"].tolist(), abs=0.03
    )


def test_residuals_expose_the_wrong_family():
    tows = simulate("zinb", per_year=400, theta=20)
    residuals = fitted(tows, "negative_binomial").quantile_residuals()
    assert stats.kstest(residuals, "norm").pvalue < 0.001


def test_a_curve_is_predicted_at_the_mean_of_its_covariate():
    tows = simulate("negative_binomial")
    fit = fitted(tows, "negative_binomial", "count ~ year + temp + I(temp**2)")
    year, linear, square = fit.coefficients["estimate"].iloc[[0, -2, -1]]
    mean = tows.temp.mean()
    assert fit.index[2000] == pytest.approx(np.exp(year + linear * mean + square * mean**2))
    curve = fit.effect("temp")["catch"]
    assert np.polyfit(curve.index, np.log(curve), 2)[:2] == pytest.approx([square, linear])
    with pytest.raises(ModelError, match="Its covariates: temp"):
        fit.effect("depth")


def test_with_year_alone_the_negative_binomial_is_the_nominal_mean():
    tows = simulate("negative_binomial")
    fit = fitted(tows, "negative_binomial", "count ~ year")
    assert fit.index.to_dict() == pytest.approx(tows.groupby("year")["count"].mean().to_dict())
    assert "Mean catch" in fit._repr_html_()


@every_family
def test_order_units_and_labels_do_not_matter(family):
    tows = simulate(family, effort=True)
    fit = fitted(tows, family, offset="minutes")
    other = tows.assign(temp=tows.temp * 1e6 + 1e9, minutes=tows.minutes / 60).iloc[::-1]
    other = other.astype({"year": str, "region": "category"}).rename(columns={"year": "Survey yr"})
    again = fitted(
        other, family, "count ~ C(`Survey yr`) + temp + region", offset="minutes", year="Survey yr"
    )
    pd.testing.assert_series_equal(again.index, fit.index, rtol=1e-6)
    pd.testing.assert_series_equal(again.fitted, fit.fitted.iloc[::-1], rtol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_lean_storage_of_a_large_survey_gives_the_same_fit(family, monkeypatch):
    tows = simulate(family, effort=True).assign(twice=lambda tows: 2 * tows["temp"])
    model = ("count ~ year + region * temp + twice + bs(minutes, df=4)", family, "temp + region")
    usual = fit_index(tows, *model)
    monkeypatch.setattr("menhaden.models.surveys.counts.design._SPARSE_ABOVE", 100)
    monkeypatch.setattr("menhaden.models.surveys.counts.columns.MOST_UNPACKED", 400)
    monkeypatch.setattr(objective, "BLOCK", 200)
    monkeypatch.setattr(objective, "_MOST_KEPT", 0)
    lean = fit_index(tows, *model)
    assert lean.loglik == pytest.approx(usual.loglik, abs=1e-6)
    assert lean.deviance_explained == pytest.approx(usual.deviance_explained)
    pd.testing.assert_series_equal(lean.index, usual.index)
    pd.testing.assert_frame_equal(lean.coefficients, usual.coefficients, rtol=1e-4)


@pytest.mark.parametrize("zero", ["1", "temp + region", "year + temp"])
def test_derivatives_match_finite_differences_across_blocks(zero, monkeypatch):
    model = fit_index(
        simulate("zinb", 3, 40, effort=True), FORMULA, "zinb", zero, offset="minutes"
    )._model
    monkeypatch.setattr(objective, "BLOCK", 25)
    rng, survey = np.random.default_rng(0), model.survey
    tows = objective.Tows(survey.catch, survey.year, survey.log_effort)
    weight = rng.poisson(1, 120).astype(float)
    function = objective.Objective(likelihoods.zero_inflated, model.layout, tows, weight)
    point = rng.normal(0, 0.5, model.layout.size)
    _, gradient, information = function(point)
    assert gradient == pytest.approx(approx_fprime(point, lambda p: function(p).loglik), abs=1e-3)
    hessian = approx_fprime(point, lambda p: function(p).gradient)
    assert np.triu(information) == pytest.approx(np.triu(-hessian), abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_no_random_start_finds_a_better_optimum(seed):
    fit = fitted(simulate("zinb", 4, 60, seed, theta=0.3), "zinb")
    climb, rng = fit._model.climber(np.ones(240)), np.random.default_rng(seed)
    starts = rng.normal(0, 1.5, (12, fit.n_parameters))
    assert fit.loglik > max(climb(start).loglik for start in starts) - 0.01


def test_exploring_some_of_a_large_survey_finds_the_same_optimum(monkeypatch):
    tows = simulate("zinb", per_year=400)
    whole = fitted(tows, "zinb")
    monkeypatch.setattr(zero_inflated, "EXPLORED_TOWS", 400)
    assert fitted(tows, "zinb").loglik == pytest.approx(whole.loglik, abs=1e-5)


@every_family
def test_a_year_with_no_catch_is_zero_and_leaves_the_others_alone(family):
    tows = simulate(family)
    tows.loc[tows.year == 2002, "count"] = 0
    fit, without = fitted(tows, family), fitted(tows[tows.year != 2002], family)
    assert fit.usable
    assert fit.index[2002] == 0
    assert "2002" in failures(fit)["Every year has a positive tow"]
    assert fit.loglik == pytest.approx(without.loglik)
    assert fit.pointwise_loglik.sum() == pytest.approx(fit.loglik)
    assert np.isfinite([*fit.quantile_residuals(), fit.dispersion, fit.deviance_explained]).all()


@pytest.mark.parametrize("family", ["delta_lognormal", "zinb"])
def test_a_year_with_only_positive_tows_is_flagged(family):
    tows = simulate(family)
    tows = tows[(tows.year != 2003) | (tows["count"] > 0)]
    fit = fit_index(tows, FORMULA, family, "year + temp")
    assert fit.usable
    assert failures(fit) == {"Every year has an empty tow": "Every tow was positive in 2003."}
    assert fit.coefficients.loc[("zero", "year[2003]"), "estimate"] == -np.inf
    assert fit.pointwise_loglik.sum() == pytest.approx(fit.loglik)


def test_a_zero_part_that_vanishes_leaves_the_negative_binomial():
    tows = simulate("negative_binomial")
    tows = tows[(tows["count"] > 0) | (tows.index % 3 == 0)]
    fit, plain = fit_index(tows, FORMULA, "zinb"), fitted(tows, "negative_binomial")
    assert (fit.degenerate, fit.usable) == ("vanishes", False)
    assert fit.index.tolist() == pytest.approx(plain.index.tolist())


@pytest.mark.parametrize("family", ["delta_lognormal", "zinb"])
def test_a_zero_part_that_separates_is_not_usable(family):
    tows = simulate("negative_binomial")
    tows["count"] = (tows["count"] + (family != "zinb")) * (tows.temp < 21)
    fit = fitted(tows, family)
    assert (fit.degenerate, fit.usable) == ("separates", False)


@every_family
def test_a_level_with_no_catch_does_not_drag_the_index_to_zero(family):
    tows = simulate(family)
    tows.loc[tows.region == "bay", "count"] = 0
    fit, without = fitted(tows, family), fitted(tows[tows.region != "bay"], family)
    assert fit.usable
    assert "region bay" in failures(fit)["Every effect has a finite estimate"]
    share = (tows.region != "bay").mean()
    assert fit.index.tolist() == pytest.approx((share * without.index).tolist(), rel=0.05)


@every_family
def test_collinear_terms_are_left_out_and_named(family):
    tows = simulate(family).assign(fahrenheit=lambda t: 32 + 1.8 * t.temp, gear="otter")
    tows["vessel"] = np.where(tows.year < 2003, "old", "new")
    fit = fitted(tows, family, FORMULA + " + fahrenheit + vessel + gear")
    assert "fahrenheit and vessel old" in failures(fit)["No term repeats the others"]
    plain = fitted(tows, family)
    assert [fit.aic, *fit.index] == pytest.approx([plain.aic, *plain.index])


def test_a_year_confounded_among_the_positive_tows_is_not_usable():
    tows = simulate("delta_lognormal")
    tows.loc[(tows.year == 2001) != (tows.region == "sea"), "count"] = 0
    fit = fitted(tows, "delta_lognormal")
    assert not fit.usable
    assert "The tows determine every year's index" in failures(fit)


def test_presence_without_year_is_flagged():
    fit = fit_index(simulate("delta_lognormal"), FORMULA, "delta_lognormal", "temp")
    assert list(failures(fit)) == ["The chance of a catch may differ by year"]


def test_counts_that_are_not_overdispersed_get_the_poisson_fit():
    tows = simulate("negative_binomial")
    tows["count"] = np.random.default_rng(0).binomial(8, 0.5, len(tows))
    fit = fitted(tows, "negative_binomial")
    assert fit.usable
    assert list(failures(fit)) == ["Counts vary more than Poisson counts"]
    poisson = stats.poisson.logpmf(tows["count"], fit.fitted).sum()
    assert fit.loglik == pytest.approx(poisson, abs=0.01)


def test_fractional_counts_are_rounded_but_stay_positive():
    tows = simulate("negative_binomial")
    tows.loc[:3, "count"] = [0.2, 1.49, 2.5, 7.7]
    fit = fitted(tows, "negative_binomial")
    assert fit.passed
    assert fit.observed[:4].tolist() == [1, 1, 3, 8]
    assert fitted(tows, "delta_lognormal").observed[:4].tolist() == [0.2, 1.49, 2.5, 7.7]
    rates = fitted(tows.assign(count=tows["count"] / 20), "negative_binomial")
    assert "Rounding to whole fish changes little" in failures(rates)


def test_incomplete_tows_are_dropped_and_counted_once():
    tows = simulate("zinb").convert_dtypes()
    tows.loc[:4, "temp"], tows.loc[3:6, "region"], tows.loc[:, "minutes"] = None, None, None
    before = tows.copy()
    fit = fitted(tows, "zinb")
    assert fit.dropped.to_dict() == {"temp": 5, "region": 2}
    assert fit.fitted.index.equals(tows.index[7:])
    pd.testing.assert_frame_equal(tows, before)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    fit = fitted(simulate("negative_binomial"), "negative_binomial")
    assert not fit.usable
    assert "The fit reached an optimum" in failures(fit)


@every_family
def test_tiny_surveys_give_numbers_or_say_why_not(family):
    usable = []
    for seed, per_year in enumerate([1, 2, 3, 5, 8, 12, 20, 40]):
        tows = simulate(family, 3, per_year, seed)
        tows.loc[0, "count"] += 1
        fit = fitted(tows, family)
        usable.append(fit.usable)
        assert not fit.usable or np.isfinite([*fit.index, fit.aic, fit.dispersion]).all()
        assert per_year > 1 or "There are more tows than parameters" in failures(fit)
    assert any(usable)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("count", -1, "must be zero or more"),
        ("count", "many", "must hold numbers, not 'many'"),
        ("count", np.inf, "must hold numbers"),
        ("temp", "n/a", "temp must hold numbers, not 'n/a'"),
        ("temp", np.inf, "temp is not a finite number for 1 of"),
        ("year", 2000.5, "whole years"),
        ("minutes", 0, "must be above zero"),
    ],
)
def test_an_impossible_value_is_named(column, value, message):
    tows = simulate("zinb").astype(object)
    tows.loc[0, column] = value
    with pytest.raises(ModelError, match=message):
        fitted(tows, "zinb", offset="minutes")


def test_tows_with_nothing_to_fit_are_refused():
    tows = simulate("zinb")
    for bad, message in [
        (tows.assign(count=0), "None of the 480 tows caught anything"),
        (tows.iloc[:0], "No tow has a value"),
        (tows.drop(columns="temp"), "no column 'temp'"),
        (tows.astype({"temp": str}), "not stored as numbers"),
        (tows.to_numpy(), "must be a DataFrame"),
    ]:
        with pytest.raises(ModelError, match=message):
            fitted(bad, "zinb")
    with pytest.raises(ModelError, match="family must be one of"):
        fit_index(tows, FORMULA, "poisson")
