"""The Beaufort Laboratory's numbered weeks, or Primary Time Units (Atran 1986, Table 1)."""

import pandas as pd

MOST_WEEKS = 53
_SATURDAY = 5


def fishing_weeks(dates: pd.Series, first_month: int) -> pd.DataFrame:
    """The fishing year and week of each date.

    A week runs from Sunday to Saturday, and is numbered by its Saturday: week 1 ends on one of the
    first seven days of ``first_month``. A fishing year is named for the year in which it starts.
    """
    ends = dates + pd.to_timedelta((_SATURDAY - dates.dt.day_of_week) % 7, unit="D")
    year = (ends.dt.year - (ends.dt.month < first_month)).astype("int64")
    starts = pd.to_datetime(pd.DataFrame({"year": year, "month": first_month, "day": 1}))
    return pd.DataFrame({"year": year, "week": (ends - starts).dt.days // 7 + 1})
