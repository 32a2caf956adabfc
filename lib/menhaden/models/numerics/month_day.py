"""A day of the year with no year, as parameter files write it."""

from datetime import date


def parse_month_day(text: str, *, leap_day: bool = True) -> tuple[int, int]:
    """The month and day of "MM-DD". Without ``leap_day``, it must be a day of every year."""
    try:
        day = date.fromisoformat(f"{2000 if leap_day else 2001}-{text}")
    except ValueError:
        which = "" if leap_day else " that every year has"
        raise ValueError(f"must be a month and day{which}, as in 08-15") from None
    return day.month, day.day
