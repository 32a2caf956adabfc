"""Selection by AIC, and Vuong's test."""

import numpy as np
import pytest

from menhaden import ModelError, fit_index
from menhaden.models.surveys.selection import select_by_aic, vuong_test
from tows import FORMULA, simulate


def with_noise(family):
    tows = simulate(family, per_year=100, effort=True)
    return tows.assign(noise=np.cos(tows.index), tide=np.where(tows.index % 2, "ebb", "flood"))


def test_every_model_has_year_the_offset_and_the_same_tows():
    tows = with_noise("negative_binomial")
    tows.loc[:19, "noise"] = np.nan
    chosen = select_by_aic(tows, FORMULA + " + noise", "negative_binomial", offset="minutes")
    assert chosen.best.formula.startswith("count ~ C(year) + temp + region +")
    assert chosen.best.aic == chosen.table["aic"].min()
    assert (chosen.best.n_tows, chosen.dropped.to_dict()) == (580, {"noise": 20})
    assert chosen.table["selected"].tolist() == [True] + [False] * 7
    assert chosen.table["formula"].str.fullmatch(r"count ~ C\(year\).*offset.*").all()
    simplest = fit_index(tows[20:], "count ~ year", "negative_binomial", offset="minutes")
    assert chosen.table["delta_aic"].max() == pytest.approx(simplest.aic - chosen.best.aic)


def test_stepwise_search_finds_what_the_exhaustive_one_does():
    arguments = with_noise("negative_binomial"), FORMULA + " + noise + tide", "negative_binomial"
    every, stepwise = select_by_aic(*arguments), select_by_aic(*arguments, exhaustive_up_to=0)
    assert (every.exhaustive, stepwise.exhaustive) == (True, False)
    assert stepwise.best.formula == every.best.formula
    assert len(stepwise.table) < len(every.table) == 16


def test_an_interaction_keeps_its_main_effects():
    table = select_by_aic(simulate("zinb"), "count ~ year + temp*region", "negative_binomial").table
    assert len(table) == 5
    assert table["formula"].str.contains(":").sum() == 1


def test_each_part_of_the_delta_lognormal_gets_its_own_terms():
    best = select_by_aic(simulate("delta_lognormal"), FORMULA, "delta_lognormal").best
    assert (best.formula, best.zero_formula) == (
        "count ~ C(year) + temp + region",
        "C(year) + temp",
    )


@pytest.mark.parametrize("exhaustive_up_to", [0, 4])
def test_a_degenerate_model_is_never_selected(exhaustive_up_to):
    tows = simulate("negative_binomial", theta=20)
    tows["count"] *= tows.temp < 21
    chosen = select_by_aic(tows, "count ~ year", "zinb", "temp", exhaustive_up_to=exhaustive_up_to)
    assert chosen.best.zero_formula == "1"
    assert chosen.table["usable"].tolist() == [False, True]


def test_selection_says_when_nothing_is_usable():
    tows = simulate("negative_binomial").query("count > 0")
    chosen = select_by_aic(tows, "count ~ year + temp", "zinb", exhaustive_up_to=0)
    assert not chosen.passed
    assert chosen.best is chosen.full


def test_vuong_favours_the_true_family_less_once_corrected():
    tows = simulate("zinb")
    inflated = fit_index(tows, FORMULA, "zinb", "temp")
    plain = fit_index(tows, FORMULA, "negative_binomial")
    test, gain = vuong_test(inflated, plain), inflated.loglik - plain.loglik
    assert test.passed
    assert test.table["favours"].tolist() == ["first"] * 3
    assert test.z_aic / test.z == pytest.approx((plain.aic - inflated.aic) / 2 / gain)
    assert test.z_bic / test.z == pytest.approx(1 - np.log(480) / gain)
    assert vuong_test(plain, inflated).z_aic == pytest.approx(-test.z_aic)


def test_vuong_has_nothing_to_say_when_the_zero_part_vanishes():
    tows = simulate("negative_binomial").query("count > 0")
    test = vuong_test(*(fit_index(tows, FORMULA, name) for name in ("zinb", "negative_binomial")))
    assert (test.z, test.z_aic, test.passed) == (0, 0, False)


def test_vuong_refuses_fits_that_cannot_be_compared():
    tows = simulate("zinb")
    plain = fit_index(tows, FORMULA, "negative_binomial")
    with pytest.raises(ModelError, match="different tows"):
        vuong_test(fit_index(tows[1:], FORMULA, "zinb"), plain)
    with pytest.raises(ModelError, match="lognormal density"):
        vuong_test(fit_index(tows, FORMULA, "delta_lognormal"), plain)
