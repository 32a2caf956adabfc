"""The stock simulator against sums done by hand, and the spread of its samples."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim

BIOLOGY = pd.DataFrame({"m": 0.1, "weight": [1, 2, 4], "maturity": [0, 0.5, 1]}, [1, 2, 3])
RECRUITS = pd.Series(100.0, range(1600, 2000))
HALF = np.full(3, np.log(2) - 0.1)  # the F at which half survive
GIVEN = {"recruits": RECRUITS, "fleets": {"Net": HALF}, "biology": BIOLOGY}


@pytest.mark.parametrize(("plus_group", "oldest"), [(True, 50), (False, 25)])
def test_a_steady_stock_starts_at_its_equilibrium(plus_group, oldest):
    truth = mh.simulate_stock(**GIVEN, plus_group=plus_group)
    assert np.allclose(truth.numbers, [100, 50, oldest])
    assert np.allclose(truth.history, [50 + 4 * oldest, HALF[0], 100])
    assert np.allclose(truth.catch("Net")[1], 50 * HALF[0] / np.log(2))
    assert np.allclose(truth.surveyed(pd.Series({3: 1, 2: 0.2, 1: 0}), 1), [0, 5, oldest / 2])


def test_samples_have_the_stated_errors_and_an_idle_fleet_has_none():
    truth = mh.simulate_stock(RECRUITS, {"Net": HALF, "Idle": 0 * HALF}, BIOLOGY)
    tables = truth.sample({"Young": (RECRUITS, 0.3)}, fish=50, landings_cv=0.1)
    landed = truth.catch("Net").iloc[0] @ BIOLOGY["weight"]
    for errors, sd in (
        (np.log(tables["indices"]["index"] / 100), 0.3),
        (np.log(tables["landings"]["landings"] / landed), 0.1),
    ):
        assert (errors.mean(), errors.std()) == pytest.approx((0, sd), abs=0.15 * sd)
    assert set(tables["ages"]["source"]) == set(tables["landings"]["fleet"]) == {"Net"}
    assert tables["ages"][[1, 2, 3]].mean().tolist() == pytest.approx([25, 12.5, 12.5], abs=0.5)


def test_overdispersed_ages_have_the_stated_spread():
    truth = mh.simulate_stock(**GIVEN)
    logs = np.log(truth.sample(fish=10**6, age_sd=0.5)["ages"][[1, 2, 3]])
    for age, alike in ((2, 0.6), (3, 0.36)):
        assert (logs[1] - logs[age]).std() == pytest.approx(0.5 * (2 - 2 * alike) ** 0.5, rel=0.1)
    with pytest.raises(mh.ModelError, match="age_sd"):
        truth.sample(age_sd=-1)


def test_a_bad_year_for_one_age_thins_its_year_class_and_its_catch():
    times = pd.DataFrame(1.0, RECRUITS.index, BIOLOGY.index)
    times.loc[1700, 1] += np.log(2) / 0.1
    truth = mh.simulate_stock(**GIVEN, m_times=times)
    assert truth.numbers.loc[1700:1702, 2].tolist() == pytest.approx([50, 25, 50])
    assert truth.catch("Net").loc[1700, 1] == pytest.approx(75 * HALF[0] / np.log(4))
    assert truth.surveyed([1, 1, 1], 0.5).loc[1700, 1] == pytest.approx(50)


@pytest.mark.parametrize("first_age", [0, 1, 2])
def test_recruits_follow_their_own_parents_to_the_curves_equilibrium(first_age):
    """A recruit leaves 2.5 of SSB, so R = 100 S / (S + 50) settles at 80."""
    recruits = RECRUITS.copy()
    recruits[[1700, 1701]] *= [4, 0.25]
    biology = BIOLOGY.set_axis(range(first_age, first_age + 3))
    history = mh.simulate_stock(
        recruits, GIVEN["fleets"], biology, stock_recruit=lambda ssb: ssb / (ssb + 50)
    ).history
    assert history.loc[1600, "recruits"] == pytest.approx(80)
    parents = history["ssb"].shift(first_age).loc[1690:]
    assert np.allclose(history["recruits"][90:], recruits[90:] * parents / (parents + 50))


def test_a_living_stocks_future_is_what_the_simulator_makes_of_it():
    nature = sim.Nature(steepness=0.7, drift=0.1, m_sd=0.3)
    stock, catches = sim.LivingStock(1, nature, futures=3), [3e4, 5e4, 2e4]
    (f, ssb), past = stock.carried(catches), stock.truth
    born = past.history["recruits"] / stock.stock_recruit(past.history["ssb"])
    whole = sim.population(
        pd.Series([*born, *stock.born[:, 2]], range(1981, 2015)),
        {"Fleet": np.vstack([past.f, f[:, 2], sim.FLAT])},
        stock.m,
        m_times=np.vstack([past.m_times, stock.m_times[:, 2]]),
        stock_recruit=stock.stock_recruit,
    )
    assert np.allclose(whole.history["ssb"].loc[2012:], ssb[:, 2], rtol=1e-4)
    assert np.allclose(whole.catch("Fleet").loc[2011:2013] @ sim.GRAMS, catches, rtol=1e-3)
    assert len(set(ssb[-1])) == 3
    assert stock.risks([0])["overfishing"] == 0 and stock.risks([1e6])["overfishing"] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"recruits": RECRUITS.drop(1700)}, "recruits needs an index"),
        ({"recruits": 0 * RECRUITS}, "recruits must be above zero"),
        ({"biology": BIOLOGY.drop(columns="weight")}, "biology needs m"),
        ({"fleets": {}}, "at least one fleet"),
        ({"fleets": {"Net": -HALF}}, "The F of Net"),
        ({"fleets": {"Net": pd.Series(HALF)}}, "The F of Net"),
        ({"m_times": -HALF}, "m_times must be zero or more"),
        ({"stock_recruit": lambda ssb: np.nan}, "stock_recruit must give"),
        ({"burn_in": 2}, "at least 3 years"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(mh.ModelError, match=message):
        mh.simulate_stock(**GIVEN | change)
