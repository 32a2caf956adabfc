"""Dates as people and programs write them."""

from datetime import date

import pytest

from menhaden.inputs.files.dates import read_dates


@pytest.mark.parametrize(
    "text",
    [
        *("2007-06-15", "2007/6/15", "20070615", "2007-06-15T23:30:00Z", "2007-06-15 00:00:00"),
        *("6/15/2007", "06-15-2007", "6/15/07", "6/15/2007 2:30 PM", "15/06/2007", "15.6.2007"),
        *("15 June 2007", "June 15, 2007", "Jun. 15th 2007", "15-Jun-07", "2007-Jun-15"),
        *("15JUN2007", "15JUN2007:08:00:00", "Friday, June 15, 2007", "39248", "39248.75"),
    ],
)
def test_one_day_in_many_forms(text):
    assert read_dates([text]) == ([date(2007, 6, 15)], {})


def test_one_row_settles_the_order_for_the_column():
    assert read_dates(["5/6/2007", "5/13/2007"])[0][0] == date(2007, 5, 6)
    assert read_dates(["5/6/2007", "13/6/2007"])[0][0] == date(2007, 6, 5)
    assert read_dates(["6/6/1985", "6/6/85"])[0] == [date(1985, 6, 6)] * 2


@pytest.mark.parametrize(
    ("texts", "reason"),
    [
        (["5/6/2007", "2007-06-20"], "could be 6 May 2007 or 5 June 2007"),
        (["15/06/07"], "could be 15 June 2007 or 7 June 2015"),
        (["13/6/2007", "6/14/2007", "6/15/2007"], "in another order"),
        (["6/14/2007", "13/6/2007"], "in another order"),
        *[([text], "not a date") for text in ("2/30/2007", "2007", "June 2007", "15-Jun", "99999")],
        (["15 Juin 2007"], "not a date"),
    ],
)
def test_a_doubtful_date_is_not_guessed(texts, reason):
    days, reasons = read_dates(texts)
    assert days[0] is None
    assert reason in reasons[texts[0]]
