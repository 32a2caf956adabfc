"""Reading a column of dates: ISO, US, day-first, written out, or as Excel's day numbers.

No single cell says whether 5/6/2007 is in May or June, so the column decides as a whole.
"""

import re
from collections.abc import Sequence
from datetime import date, timedelta

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in (3, len(name))
}

_TIME = re.compile(
    r"(?:,?\s+|t|(?<=[a-z]{3}\d{4}):)(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?"
    r"(?:\s*[ap]m)?(?:z|\s*[-+]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,?\s+")
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAME = r"(?P<month>[a-z]{3,9})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CERTAIN = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d{1,2}|[a-z]{3,9})\2(?P<day>\d{1,2})",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}[-/. ]*{_NAME}[-/, ]*{_YEAR}",
        rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    )
]
_THREE_NUMBERS = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)", re.ASCII)
# Where the year, month and day stand among three numbers.
_ORDERS = {"month/day/year": (2, 0, 1), "day/month/year": (2, 1, 0), "year/month/day": (0, 1, 2)}

_EXCEL_NUMBER = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_YEARS = range(1950, 2050)  # Any other number is more likely a code or a slip than a date.

_REMEDY = "Write a day of the calendar as YYYY-MM-DD."


def read_dates(texts: Sequence[str]) -> tuple[list[date | None], dict[str, str]]:
    """The day that each of a column's texts means, and why for each that means none.

    A time of day is dropped. A two-digit year is the latest such year that has begun.
    """
    days = {text: _without_extras(text) for text in texts}
    distinct = dict.fromkeys(days.values())
    triples = {
        day: (match[1], match[3], match[4])
        for day in distinct
        if (match := _THREE_NUMBERS.fullmatch(day))
    }
    read, faults = _in_one_order(triples)
    read |= {day: _certain(day) for day in distinct if day not in triples}
    reasons = {
        text: faults.get(day, f"is not a date. {_REMEDY}")
        for text, day in days.items()
        if read[day] is None
    }
    return [read[days[text]] for text in texts], reasons


def is_datelike(text: str) -> bool:
    """Whether a text is a date in any order."""
    day = _without_extras(text)
    return bool(_THREE_NUMBERS.fullmatch(day) or _certain(day))


def _without_extras(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", text.casefold()))


def _certain(text: str) -> date | None:
    for pattern in _CERTAIN:
        if match := pattern.fullmatch(text):
            return _day(match["year"], match["month"], match["day"])
    if match := _EXCEL_NUMBER.fullmatch(text):
        day = _EXCEL_EPOCH + timedelta(days=int(match[1]))
        return day if day.year in _EXCEL_YEARS else None
    return None


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    now = date.today().year
    full_year = int(year) if len(year) == 4 else now - (now - int(year)) % 100
    try:
        return date(full_year, _MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _in_one_order(
    triples: dict[str, tuple[str, str, str]],
) -> tuple[dict[str, date | None], dict[str, str]]:
    """Dates like 5/6/2007, in the order that makes days of the most, if only one does."""
    readings = {
        order: {text: _day(*(parts[at] for at in places)) for text, parts in triples.items()}
        for order, places in _ORDERS.items()
    }
    counts = {order: sum(map(bool, days.values())) for order, days in readings.items()}
    best = [order for order in readings if counts[order] == max(counts.values())]
    read, faults = dict(readings[best[0]]), {}
    for text in triples:
        meanings = sorted({day for order in best if (day := readings[order][text])})
        if len(meanings) > 1:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in meanings)
            faults[text] = f"could be {either}, and no other row settles it. {_REMEDY}"
        elif any(readings[order][text] is None for order in best) and any(
            days[text] for days in readings.values()
        ):
            faults[text] = f"has its day and month in another order than other rows. {_REMEDY}"
    return read | dict.fromkeys(faults), faults
