"""Days of the year, written MM-DD."""

import pytest

from menhaden.models.numerics.month_day import parse_month_day


def test_the_month_comes_first():
    assert parse_month_day("04-01") == (4, 1)


def test_the_leap_day_can_be_refused():
    assert parse_month_day("02-29") == (2, 29)
    with pytest.raises(ValueError, match="that every year has"):
        parse_month_day("02-29", leap_day=False)


@pytest.mark.parametrize("text", ["15-08", "06-31", "2007-04-01", "April", ""])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="must be a month and day, as in 08-15"):
        parse_month_day(text)
