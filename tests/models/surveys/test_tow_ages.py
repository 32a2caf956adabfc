"""Age groups from lengths, against sums done on paper."""

import numpy as np
import pandas as pd
import pytest

from menhaden.models.surveys.tow_ages import by_whole_months, cutoff_on, split_by_age

SEINE = [("06-01", "06-30", 110), ("07-01", "08-15", 125), ("08-16", "11-30", 150)]


def tows(*rows):
    return pd.DataFrame(rows, columns=["year", "month", "day", "count"])


def lengths(*rows):
    return pd.DataFrame(rows, columns=["tow", "length", "number"])


def test_the_cutoff_changes_on_its_day():
    month, day = pd.Series([5, 6, 6, 7, 8, 8, 11, 12]), pd.Series([31, 1, 30, 1, 15, 16, 30, 1])
    expected = [np.nan, 110, 110, 125, 125, 150, 150, np.nan]
    np.testing.assert_array_equal(cutoff_on(month, day, SEINE), expected)
    np.testing.assert_array_equal(cutoff_on(pd.Series([7, 8]), None, SEINE), [125, np.nan])


def test_a_period_may_run_over_the_new_year():
    winter = [("11-01", "02-28", 150)]
    found = cutoff_on(pd.Series([10, 12, 2, 3]), pd.Series([31, 5, 29, 1]), winter)
    np.testing.assert_array_equal(found, [np.nan, 150, 150, np.nan])
    assert by_whole_months(winter)
    assert not by_whole_months(SEINE)


def test_a_subsample_is_raised_to_the_catch():
    caught = tows((2000, 8, 15, 200), (2000, 8, 16, 200), (2000, 8, 16, 0))
    fish = lengths(*((tow, mm, n) for tow in (0, 1) for mm, n in ((125, 5), (126, 3), (151, 2))))
    young, old = (split_by_age(caught, fish, SEINE, age).tows["count"] for age in ("0", "1+"))
    assert young.tolist() == [100, 160, 0]
    assert old.tolist() == [100, 40, 0]


def test_standard_length_becomes_fork_length():
    # 100 mm standard is 109.4 mm fork, and 101 mm is 110.5.
    fish = lengths((0, 100, 1), (0, 101, 3))
    aged = split_by_age(tows((2000, 6, 9, 8)), fish, SEINE, "0", to_fork=(0.2121, 1.0919))
    assert aged.tows["count"].tolist() == [2]


def test_an_unmeasured_catch_borrows_from_its_month():
    caught = tows(
        (2000, 7, 1, 10),
        (2001, 7, 1, 10),
        (2000, 7, 9, 100),
        (2002, 7, 9, 100),
        (2000, 9, 9, 100),
        (2000, 5, 9, 0),
    )
    fish = lengths((0, 90, 8), (0, 190, 2), (1, 90, 2), (1, 190, 8))
    aged = split_by_age(caught, fish, SEINE, "0")
    assert aged.tows["count"].tolist()[:4] == pytest.approx([8, 2, 80, 50])
    assert aged.tows["unusable"].tolist()[4:] == [
        "No fish measured in that month of any year",
        "No length cut-off for the date",
    ]
    assert aged.borrowed == 2
    assert not aged.passed
