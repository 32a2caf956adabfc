import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from menhaden import ModelError, fit_recruitment
from menhaden.models.reference_points.recruitment_tables import (
    conditional_probabilities,
    recruits_by_ssb,
)
from support import reference

CURVES = {
    "ricker": (lambda s, a, b: a * s * np.exp(-b * s), (0.15, 0.012)),
    "beverton_holt": (lambda s, a, b: s / (a * s + b), (0.25, 6.0)),
}
SPAWNERS = np.linspace(5, 250, 40)


def noisy(model):
    curve, truth = CURVES[model]
    return curve(SPAWNERS, *truth) * np.random.default_rng(4).lognormal(0, 0.2, 40)


def test_cod_matches_r():
    cod = pd.read_csv(reference("stock_recruit/cod_norwegian.csv"))
    holt_r, ricker_r = pd.read_csv(reference("stock_recruit/cod_norwegian_answers.csv")).iloc
    ricker = fit_recruitment(cod["stock"], cod["recruits"], "ricker", "lognormal")
    assert (ricker.alpha, ricker.beta) == pytest.approx((ricker_r.a, ricker_r.b), rel=1e-4)
    holt = fit_recruitment(cod["stock"], cod["recruits"], "beverton_holt", "lognormal")
    # R's form is a S / (1 + b S). The surface is nearly flat in b, where R stops a little short.
    assert (1 / holt.beta, holt.alpha / holt.beta) == pytest.approx((holt_r.a, holt_r.b), rel=1e-2)
    assert holt.sum_of_squares == pytest.approx(holt_r.log_sse, rel=1e-7)


@pytest.mark.parametrize("model", CURVES)
def test_estimates_and_standard_errors_match_scipy(model):
    curve, truth = CURVES[model]
    estimates, covariance = curve_fit(curve, SPAWNERS, noisy(model), truth)
    fit = fit_recruitment(SPAWNERS, noisy(model), model)
    assert (fit.alpha, fit.beta) == pytest.approx(estimates, rel=1e-4)
    assert fit.standard_errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


@pytest.mark.parametrize("model", CURVES)
def test_half_maximum_spawners_give_half_the_maximum(model):
    fit = fit_recruitment(SPAWNERS, noisy(model), model)
    highest = fit.predict(np.geomspace(1, 1e9, 20000)).max()
    assert fit.max_recruits == pytest.approx(highest, rel=1e-5)
    assert fit.predict(fit.half_max_spawners) == pytest.approx(highest / 2, rel=1e-5)


def test_series_pair_by_label_and_year_classes_can_be_left_out():
    curve, truth = CURVES["ricker"]
    spawners = pd.Series(SPAWNERS, range(1950, 1990))
    recruits = curve(spawners, *truth).iloc[:2:-1].copy()
    recruits[1958] *= 5
    fit = fit_recruitment(spawners, recruits, without=[1958])
    assert (fit.alpha, fit.beta) == pytest.approx(truth)


def test_recruits_in_proportion_to_spawners_have_no_maximum():
    fit = fit_recruitment(SPAWNERS, 0.1 * SPAWNERS**1.2)
    assert (fit.max_recruits, fit.half_max_spawners, fit.passed) == (None, None, False)


def test_too_few_pairs_are_refused():
    with pytest.raises(ModelError, match="needs 3 pairs"):
        fit_recruitment([1, 2], [3, 4])


def test_tables_count_year_classes():
    pairs = pd.DataFrame({"ssb": np.arange(1.0, 9), "recruits": [1.0, 8, 2, 3, 4, 5, 6, 7]})
    odds = conditional_probabilities(pairs)
    assert odds.to_numpy().tolist() == [[0.5, 0, 0.5], [0.25, 0.75, 0], [0, 0.5, 0.5]]
    table = recruits_by_ssb(pairs, {"three": 3.0, "undefined": None})
    assert table["year_classes"].to_dict() == {"All": 8, "At or above three": 6, "Below three": 2}
    assert table.loc["Below three", "mean"] == 4.5
