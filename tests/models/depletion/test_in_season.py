"""What is built on a depletion fit: bootstraps, proposed windows, sensitivity and the cap."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

from menhaden import fit_depletion
from menhaden.models.depletion import sensitivity
from menhaden.models.depletion.bootstrap import bootstrap_depletion, resample
from menhaden.models.depletion.cap import Cap
from menhaden.models.depletion.closed import closed_stretches, delury, leslie
from menhaden.models.depletion.movement import Window, movement_series, windows_of
from menhaden.models.depletion.proposal import propose_movement, trap_pulses
from seasons import CATCH, DAYS, EXPLOITABLE, MOVEMENT, G, Q, biomass, observe
from support import reference


def test_a_replicate_is_an_ordinary_fit_to_its_resample():
    fit = fit_depletion(**observe(0.2))
    replicates = bootstrap_depletion(fit, 4, seed=5).replicates
    samples = resample(fit.season, np.tile(fit.residuals, (4, 1)), np.random.default_rng(5))
    for row, sample in enumerate(np.exp(samples)):
        index, cpue = pd.Series(sample[:42], DAYS[::2]), pd.Series(sample[42:], DAYS[CATCH > 0])
        alone = fit_depletion(CATCH, index, MOVEMENT, G, cpue=cpue)
        assert replicates.at[row, "exploitable_biomass"] == pytest.approx(alone.exploitable_biomass)
        cpue_q = (alone.points("CPUE")["expected"] / alone.biomass).mean()
        assert replicates.at[row, "q CPUE"] == pytest.approx(cpue_q, rel=1e-5)


def test_the_standard_error_matches_the_spread_between_seasons():
    fits = [fit_depletion(**observe(0.1, seed)) for seed in range(60)]
    errors = [bootstrap_depletion(fit, 200, seed=1).summary().at["q", "se"] for fit in fits[:5]]
    assert np.mean(errors) == pytest.approx(np.std([fit.q for fit in fits]), rel=0.25)


def test_uncertain_windows_rescue_an_interval_from_wrong_ones():
    wrong = MOVEMENT.mask(np.isin(np.arange(84), [60, 61]), -1)
    fit = fit_depletion(**observe(0.05) | {"movement": wrong})
    narrow = bootstrap_depletion(fit, 300, seed=1).interval()
    wide = bootstrap_depletion(fit, 300, seed=1, window_days=3)
    assert not narrow[0] < EXPLOITABLE < narrow[1]
    assert wide.interval()[0] < EXPLOITABLE < wide.interval()[1]
    assert wide.replicates.equals(bootstrap_depletion(fit, 300, seed=1, window_days=3).replicates)


def test_windows_are_drawn_as_a_full_enumeration_weighs_them():
    data = observe(0.15)
    data = {name: x[: DAYS[49]] if isinstance(x, pd.Series) else x for name, x in data.items()}
    weights = {}
    for first, last in product(range(19, 22), range(28, 31)):
        movement = movement_series([Window("in", DAYS[first], DAYS[last])], DAYS[:50])
        fit = fit_depletion(**data | {"movement": movement})
        weights[first, last] = fit.sum_of_squares ** (-(25 + 36 - 4) / 2)
    expected = np.average(
        [last - first + 1 for first, last in weights], weights=[*weights.values()]
    )
    drawn = bootstrap_depletion(fit_depletion(**data), 2500, seed=1, window_days=1).replicates
    days = (drawn["exploitable_biomass"] - drawn["initial_biomass"]) / drawn["recruitment"]
    assert days.mean() == pytest.approx(expected, abs=0.1)


def test_a_prior_alone_gives_an_interval_of_its_own_width():
    fit = fit_depletion(**observe(0.1) | {"catch": 0 * CATCH}, q_prior=(0.7, 0.2))
    assert bootstrap_depletion(fit, seed=1).summary().at["q", "cv"] == pytest.approx(0.2, rel=0.1)


def test_replicates_with_no_scale_leave_the_interval_open():
    index = pd.Series(np.exp(-0.0015 * np.arange(84) + 0.2 * (-1) ** np.arange(84)), DAYS)
    bootstrap = bootstrap_depletion(fit_depletion(CATCH, index, 0 * MOVEMENT, G), 200, seed=1)
    assert bootstrap.interval()[1] == np.inf
    assert [c.name for c in bootstrap.checks if not c.passed] == [
        "The interval for biomass has an upper end"
    ]


def test_clear_windows_are_found_without_being_given():
    fit = fit_depletion(**observe(0.01) | {"movement": 0 * MOVEMENT})
    assert windows_of(propose_movement(fit)) == [
        Window("in", DAYS[20], DAYS[29]),
        Window("out", DAYS[55], DAYS[59]),
    ]


def test_traps_sharpen_the_dates_that_sparse_flights_give():
    pulses = trap_pulses((100 + 5000 * MOVEMENT.abs()).mask(DAYS[24] == DAYS, 0), 0.15)
    assert pulses.equals(MOVEMENT != 0)
    fits = [
        fit_depletion(CATCH, observe(0.03, seed)["index"][::2], MOVEMENT, G) for seed in range(4)
    ]
    with_traps, without = (
        sum((propose_movement(fit, hint) != MOVEMENT).sum() for fit in fits)
        for hint in (pulses, None)
    )
    assert with_traps < without


def test_no_window_is_proposed_for_a_closed_stock():
    index = Q * biomass(9, 0) * np.random.default_rng(1).lognormal(0, 0.1, 84)
    assert not propose_movement(fit_depletion(CATCH, index, MOVEMENT, G)).any()


def test_sensitivity_runs_are_refits_to_the_changed_inputs():
    data = observe(0.1)
    model = partial(fit_depletion, **data)
    longer = MOVEMENT.mask(DAYS[30] == DAYS, 1).mask(DAYS[60] == DAYS, -1)
    assert sensitivity.by_window_length(model, [1]).at[1, "q"] == model(movement=longer).q
    assert sensitivity.by_cpue_exponent(model, [0.5]).at[0.5, "q"] == model(cpue_exponent=0.5).q
    runs, end = sensitivity.by_last_day(model, 20), DAYS[-15]
    cut = {name: x[:end] for name, x in data.items() if isinstance(x, pd.Series)}
    assert runs.at[end, "q"] == model(**cut).q
    assert np.isnan(runs["exploitable_biomass"].iloc[0])


def test_a_fit_repeats_itself_with_changes_whether_its_days_are_dated_or_not():
    data = observe(0.1) | {"arrivals": "all", "q_prior": (0.7, 0.3)}
    fit = fit_depletion(**data)
    assert fit.refit().exploitable_biomass == fit.exploitable_biomass
    runs = fit.by_changes({"No prior": {"q_prior": None}}, "Run")
    assert runs.at["No prior", "q"] == fit_depletion(**data | {"q_prior": None}).q
    arrays = {k: x.reindex(DAYS).to_numpy() for k, x in data.items() if isinstance(x, pd.Series)}
    undated = fit_depletion(**data | arrays).by_last_day(2)
    assert undated.to_numpy() == pytest.approx(fit.by_last_day(2).to_numpy())


@pytest.mark.parametrize(
    ("landed", "chance", "state", "weeks"),
    [
        (3, 0.0, "open", 4),
        (3, 0.3, "near cap", 4),
        (4, 0.0, "near cap", 2),
        (5, 0.5, "cap reached", 0),
        (6, 0.9, "cap reached", 0),
    ],
)
def test_the_state_of_the_fishery(landed, chance, state, weeks):
    cap = Cap(0.5, 10, landed)
    assert cap.state(chance, near_share=0.8, near_chance=0.25) == state
    assert cap.weeks_left(0.5) == weeks


def test_the_chance_that_the_cap_is_passed():
    replicates = pd.DataFrame({"exploitable_biomass": [6, 8, 10, np.inf]})
    assert Cap(0.5, 10, 4.5).chance_passed(replicates) == 0.5


@pytest.mark.parametrize(
    ("row", "method", "ricker"), [(0, leslie, False), (1, leslie, True), (2, delury, True)]
)
def test_closed_estimates_match_the_textbooks(row, method, ricker):
    answer = pd.read_csv(reference("depletion/answers.csv")).iloc[row]
    data = pd.read_csv(reference(f"depletion/{answer['data']}.csv"))
    fit = method(data["catch"], data["effort"], ricker=ricker)
    assert fit.initial == pytest.approx(answer["N0"], rel=0.001)
    assert fit.q == pytest.approx(answer["q"], rel=0.007 if row == 0 else 0.001)  # as rounded


def test_closed_estimates_recover_a_closed_stock():
    effort = np.array([3.0, 5, 2, 6, 4, 5])
    catch = -np.diff(900 * np.exp(-0.01 * np.cumsum([0, *effort])))
    for method in (leslie, delury):
        fit = method(catch, effort, ricker=True)
        assert (fit.initial, fit.q) == pytest.approx((900, 0.01), rel=0.005)
    assert leslie([1, 2, 3, 4], [1, 1, 1, 1]).initial is None


def test_each_closed_stretch_agrees_with_the_open_model():
    data = observe()
    stretches = closed_stretches(fit_depletion(**data), (CATCH / data["cpue"]).fillna(0))
    assert list(stretches["first_day"]) == [DAYS[0], DAYS[30], DAYS[60]]
    # Leslie takes the slight natural loss for depletion, and so runs a little low.
    assert (stretches["leslie"] / stretches["open_model"]).between(0.85, 1).all()


def test_the_cap_at_a_risk_is_where_the_chance_of_passing_it_reaches_that_risk():
    replicates = pd.DataFrame({"exploitable_biomass": [*range(1, 20), np.inf]})
    safe = Cap(0.5, 10, 1).at_risk(replicates, 0.25)
    assert safe.allowable == 2.5
    assert [Cap(0.5, 10, x).chance_passed(replicates) for x in (2.49, 2.5)] == [0.2, 0.25]
    assert Cap(0.5, 10, 1).at_risk(replicates, 1).allowable == 5
