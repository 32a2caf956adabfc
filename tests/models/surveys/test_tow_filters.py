"""Filters, against tows few enough to count by eye."""

import numpy as np
import pandas as pd
import pytest

from menhaden.errors import ModelError
from menhaden.models.surveys.tow_filters import filter_tows, label
from support import reference


def tows(**columns):
    return pd.DataFrame({"year": 2000, **columns})


def test_the_two_forms_of_the_five_percent_rule_differ():
    # Station a has one school in 40 tows; b has a fish in every tow; c is right on both limits.
    counts = [720] + [0] * 39 + [1] * 40 + [40] + [0] * 19
    frame = tows(station=list("a" * 40 + "b" * 40 + "c" * 20), count=counts)
    frame.loc[40, "count"] = 0
    frame.loc[0, "count"] += 1
    by_tows = filter_tows(frame, min_positive_share={"station": 0.05})
    by_catch = filter_tows(frame, min_catch_share={"station": 0.05})
    assert set(by_tows.tows["station"]) == {"b", "c"}
    assert set(by_catch.tows["station"]) == {"a", "c"}
    assert list(by_tows.summary().index) == ["Read", "Station a: under 5% of tows positive"]


def test_the_order_of_the_rules_is_no_matter():
    rng = np.random.default_rng(1)
    frame = tows(
        station=rng.integers(0, 12, 400),
        month=rng.integers(1, 13, 400),
        count=rng.poisson(0.1, 400),
    )
    one = filter_tows(frame, min_positive_share={"station": 0.08, "month": 0.08})
    other = filter_tows(frame, min_positive_share={"month": 0.08, "station": 0.08})
    assert 0 < len(one.tows) < 400
    assert one.tows.equals(other.tows)


@pytest.mark.parametrize("seed", range(5))
def test_every_tow_is_kept_or_dropped_for_one_reason(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "year": rng.integers(1990, 2000, 500),
            "month": rng.integers(1, 13, 500),
            "station": rng.integers(1, 9, 500),
            "depth": rng.uniform(0, 30, 500),
            "hours": rng.integers(0, 20, 500),
            "count": rng.poisson(1, 500),
        }
    ).mask(rng.random((500, 6)) < 0.02)
    found = filter_tows(
        frame,
        first_year=1991,
        last_year=1998,
        without_years=[1995],
        months=range(3, 12),
        drop={"station": ["03"]},
        ranges={"depth": (2, 25)},
        needed=["hours"],
        positive=["hours"],
    )
    expected = frame.dropna().query(
        "1991 <= year <= 1998 and year != 1995 and 3 <= month <= 11 and station != 3 "
        "and 2 <= depth <= 25 and hours > 0"
    )
    assert found.tows.index.equals(expected.index)
    assert sorted([*found.tows.index, *found.dropped.index]) == list(range(500))
    account = found.summary()
    assert account["left"].iloc[[0, -1]].tolist() == [500, len(expected)]
    assert account["dropped"].sum() == 500 - len(expected)


def test_capping_keeps_the_tow_and_records_its_catch():
    frame = tows(count=[0, 5, 900, 40, 2000])
    for found in (filter_tows(frame, cap_largest=2), filter_tows(frame, cap_at=40)):
        assert found.tows["count"].tolist() == [0, 5, 40, 40, 40]
        assert found.capped["caught"].tolist() == [900, 2000]
    with pytest.raises(ModelError, match="no catch at all"):
        filter_tows(frame, cap_largest=4)


def test_georgias_two_schools_are_capped_at_2987():
    frame = pd.read_csv(reference("surveys/ga_emts_trawl.csv"))
    found = filter_tows(frame, last_year=2013, months=[1, 2, 3], cap_largest=2)
    assert sorted(found.capped["caught"]) == [9184, 20456]
    assert found.capped[["year", "month", "count"]].drop_duplicates().to_numpy().tolist() == [
        [2009, 2, 2987]
    ]


def test_a_year_lost_to_a_missing_covariate_fails_a_check():
    frame = pd.DataFrame({"year": [2000] * 19 + [2001], "count": 1, "depth": [3.0] * 19 + [None]})
    [check] = [each for each in filter_tows(frame, needed=["depth"]).checks if not each.passed]
    assert "every tow of 2001" in check.detail


def test_a_year_is_withheld_for_its_tows_or_for_its_fish():
    frame = pd.DataFrame({"year": np.repeat([2000, 2001, 2002], 4), "count": 1, "depth": 3.0})
    frame.loc[[0, 1, 4, 5, 6, 8], "depth"] = np.nan
    frame.loc[8, "count"] = 9
    found = filter_tows(frame, needed=["depth"])
    assert found.losses["withheld"].tolist() == [False, True, True]
    assert set(found.tows["year"]) == {2000}
    assert "2002 keeps 3 of 4 tows and 3 of 12 fish" in found.checks[0].detail
    accepted = filter_tows(frame, needed=["depth"], accept=["losses 2001"])
    assert set(accepted.tows["year"]) == {2000, 2001}


def test_a_tow_that_is_not_wanted_is_not_lost():
    frame = tows(count=1, gear=list("abbb"), month=[5, None, None, None])
    assert filter_tows(frame, months=[5], keep={"gear": ["a"]}).passed


def test_a_gap_is_filled_with_the_mean_of_its_month():
    frame = tows(count=1, month=[5, 5, 5, 9, 7], temp=[10, 12, None, 20, None])
    found = filter_tows(frame, needed=["temp"], fill=["temp"])
    assert found.tows["temp"].tolist() == [10, 12, 11, 20, 14]
    assert found.filled == {"temp": 2}


def test_a_misspelt_level_fails_a_check():
    found = filter_tows(tows(tide=["ebb", "Late Flood"], count=1), drop={"tide": ["late flod"]})
    assert [check.detail for check in found.checks if not check.passed] == [
        "No tow has tide late flod."
    ]


def test_levels_match_however_they_are_written():
    assert {label(each) for each in ("04", 4, 4.0, " 4.00")} == {"4"}
    assert len({label(each) for each in ("40", "4", "4.5", "0", "T04", "T4")}) == 6


def test_an_undeclared_code_for_a_missing_value_fails_a_check():
    frame = tows(count=1, salinity=[20, 31, -99, 25], depth=[40, 99, 60, 85])
    found = filter_tows(frame, needed=["salinity", "depth"])
    assert [check.name for check in found.checks if not check.passed] == [
        "No salinity is a code for a missing value"
    ]
