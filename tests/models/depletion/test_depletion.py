"""The open-population depletion model, against a known truth and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares, minimize

from menhaden import ModelError, fit_depletion
from menhaden.models.depletion.cap import harvest_cap
from menhaden.models.depletion.fit import FurtherIndex
from menhaden.models.depletion.season import project
from seasons import CATCH, DAYS, EXPLOITABLE, INITIAL, MOVEMENT, RECRUITMENT, G, Q, biomass, observe

TRUTH = (INITIAL, RECRUITMENT, Q, EXPLOITABLE)


def estimates(fit):
    return fit.initial_biomass, fit.recruitment, fit.q, fit.exploitable_biomass


def errors(data, initial, recruitment, q, cpue_q):
    stock = biomass(initial, recruitment).clip(lower=1e-9)
    spotter, cpue = np.log(data["index"] / (q * stock)), np.log(data["cpue"] / (cpue_q * stock))
    return np.concatenate([spotter.dropna(), 0.5**0.5 * cpue.dropna()])


@pytest.mark.parametrize("exponent", [1.0, 0.5])
def test_exact_data_give_back_the_truth(exponent):
    fit = fit_depletion(**observe(exponent=exponent), cpue_exponent=exponent)
    assert estimates(fit) == pytest.approx(TRUTH, rel=1e-7)
    assert fit.biomass.to_numpy() == pytest.approx(biomass().to_numpy(), rel=1e-7)
    assert fit.passed


@pytest.mark.parametrize("exponent", [1.0, 0.5])
@pytest.mark.parametrize("index", [None, pd.Series(dtype=float), pd.Series(np.nan, DAYS)])
def test_catch_rates_alone_give_back_the_truth(index, exponent):
    fit = fit_depletion(**observe(exponent=exponent) | {"index": index}, cpue_exponent=exponent)
    assert fit.on_cpue
    assert fit.biomass.to_numpy() == pytest.approx(biomass().to_numpy(), rel=1e-6)


@pytest.mark.parametrize(("growth", "possible"), [(1.0, True), (1.03, False)])
def test_landing_more_than_was_ever_there_fails_a_check(growth, possible):
    catch, still = np.full(40, 0.2 if possible else 0.35), np.zeros(40)
    fit = fit_depletion(catch, 0.8 * project(10, 0, catch, still, growth), still, growth)
    assert fit.exploitable_biomass == pytest.approx(10)
    failed = [check.name for check in fit.checks if not check.passed]
    assert failed == ([] if possible else ["The exploitation rate is possible"])


def test_noisy_seasons_centre_on_the_truth():
    found = [estimates(fit_depletion(**observe(0.15, seed))) for seed in range(40)]
    assert np.mean(found, axis=0) == pytest.approx(TRUTH, rel=0.03)


def test_agrees_with_scipy_on_the_plain_recursion():
    data = observe(0.2, seed=3)
    best = least_squares(lambda x: errors(data, *x), [6, 0.3, 0.5, 2], xtol=1e-12, ftol=1e-12)
    fit = fit_depletion(**data)
    assert estimates(fit)[:3] == pytest.approx(best.x[:3], rel=1e-5)
    assert fit.sum_of_squares == pytest.approx(2 * best.cost)


def test_the_profile_interval_ends_where_scipy_finds_the_limit():
    data = observe(0.2, seed=3)
    fit = fit_depletion(**data)
    profile, variance = fit.profile(), fit.sum_of_squares / (42 + 60 - 4)
    assert profile.limit == pytest.approx(3.938, abs=0.001)  # F(1, 98), from tables
    for q in profile.interval:
        held = least_squares(lambda x, q=q: errors(data, x[0], x[1], q, x[2]), [6, 0.3, 2])
        rise = (2 * held.cost - fit.sum_of_squares) / variance
        assert rise == pytest.approx(profile.limit, rel=0.01)


def test_a_prior_gives_the_posterior_mode():
    data, sd = observe(0.2, seed=3), np.sqrt(np.log(1 + 0.05**2))

    def posterior(x):
        return 98 / 2 * np.log(np.sum(errors(data, *x) ** 2)) + np.log(x[2] / 0.9) ** 2 / 2 / sd**2

    best = minimize(posterior, [5, 0.4, 0.8, 3], method="SLSQP", bounds=[(0.1, 9)] * 4, tol=1e-10)
    fit = fit_depletion(**data, q_prior=(0.9, 0.05))
    assert estimates(fit)[:3] == pytest.approx(best.x[:3], rel=1e-3)


def test_units_order_and_container_do_not_matter():
    index = observe(0.1)["index"]
    fit = fit_depletion(CATCH, index, MOVEMENT, G)
    pounds = fit_depletion(1e6 * CATCH[CATCH > 0][::-1], index[::-1] / 50, MOVEMENT, G)
    plain = fit_depletion(list(CATCH), index.reindex(DAYS).to_numpy(), list(MOVEMENT), G)
    assert pounds.exploitable_biomass == pytest.approx(1e6 * fit.exploitable_biomass)
    assert estimates(plain) == pytest.approx(estimates(fit))


def test_a_further_index_counts_as_cpue_does():
    data = observe(0.2)
    further = {"trawl": FurtherIndex(data["cpue"], weight=0.5)}
    other = fit_depletion(**data | {"cpue": None}, further=further)
    assert estimates(other) == pytest.approx(estimates(fit_depletion(**data)))


def test_recruitment_can_follow_a_sentinel_index():
    sentinel = MOVEMENT * np.linspace(0.5, 2, len(DAYS))
    fit = fit_depletion(CATCH, Q * biomass(movement=sentinel), sentinel, G, sentinel=True)
    assert fit.exploitable_biomass == pytest.approx(INITIAL + RECRUITMENT * sentinel[:30].sum())


def test_arrivals_after_the_peak_count_only_when_asked():
    movement = MOVEMENT.mask(np.isin(np.arange(84), [75, 76]), 1)
    data = (CATCH, Q * biomass(movement=movement), movement, G)
    assert fit_depletion(*data).exploitable_biomass == pytest.approx(EXPLOITABLE)
    everything = fit_depletion(*data, arrivals="all")
    assert everything.exploitable_biomass == pytest.approx(EXPLOITABLE + 2 * RECRUITMENT)


@pytest.mark.parametrize(
    ("catch", "trend", "why"),
    [
        (CATCH, 0.004, "q runs to zero"),
        (CATCH, -0.0015, "too weak"),
        (0 * CATCH, -0.01, "nothing was landed"),
    ],
)
def test_no_cap_comes_from_a_fit_with_no_scale(catch, trend, why):
    index = pd.Series(np.exp(trend * np.arange(84) + 0.2 * (-1) ** np.arange(84)), DAYS)
    fit = fit_depletion(catch, index, 0 * MOVEMENT, G)
    assert fit.profile().interval[0] == 0
    assert not fit.passed
    with pytest.raises(ModelError, match=f"No cap can be estimated.*{why}"):
        harvest_cap(fit, 0.5)
    helped = fit_depletion(catch, index, 0 * MOVEMENT, G, q_prior=(0.1, 0.1))
    assert helped.has_scale


def test_a_stock_that_runs_out_after_the_last_flight_has_no_cap():
    fit = fit_depletion(**observe() | {"catch": CATCH.mask(DAYS[-1] == DAYS, 9)})
    assert "runs out on 2011-07-24" in fit.why_no_scale


def test_a_flight_that_saw_nothing_is_named():
    data = observe()
    fit = fit_depletion(**data | {"index": data["index"].mask(data["index"].index == DAYS[2], 0)})
    assert [c.detail for c in fit.checks if not c.passed] == [
        "The model cannot use a zero, and leaves out: Spotter on 2011-05-04. "
        "If the fish had truly gone, it overstates the stock."
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"catch": CATCH.mask(DAYS[3] == DAYS, -1)}, "catch must be zero or more.*2011-05-05"),
        ({"catch": CATCH.mask(DAYS[3] == DAYS)}, "catch must be zero or more, but is nan"),
        ({"catch": pd.concat([CATCH, CATCH[:1]])}, "more than one value for 2011-05-02"),
        ({"movement": 2 * MOVEMENT}, "movement must be -1, 0 or 1.*2011-05-22"),
        ({"movement": [0, 1]}, "movement has 2 values, but needs 84"),
        ({"index": biomass()[:3]}, "too few flights: 3"),
        ({"index": biomass().shift(1, freq="D")}, "2011-07-25, outside the season"),
        ({"index": None, "cpue": None}, "too few flights, and no catch rates"),
        ({"index": None, "cpue": biomass()[:3]}, "too few days with a catch rate: 3"),
        ({"index": None, "q_prior": (0.7, 0.2)}, "about the spotter"),
        ({"survival_growth": 0}, "survival_growth"),
        ({"q_prior": (0.7, 0)}, "q_prior"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ModelError, match=message):
        fit_depletion(**observe() | change)
