"""The stock simulator against sums done by hand, and the spread of its samples."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh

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


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"recruits": RECRUITS.drop(1700)}, "recruits needs an index"),
        ({"recruits": 0 * RECRUITS}, "recruits must be above zero"),
        ({"biology": BIOLOGY.drop(columns="weight")}, "biology needs m"),
        ({"fleets": {}}, "at least one fleet"),
        ({"fleets": {"Net": -HALF}}, "The F of Net"),
        ({"fleets": {"Net": pd.Series(HALF)}}, "The F of Net"),
        ({"burn_in": 2}, "at least 3 years"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(mh.ModelError, match=message):
        mh.simulate_stock(**GIVEN | change)
