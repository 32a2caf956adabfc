"""Split each tow's catch into age 0 and older fish by length (ASMFC 2014)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result

OUT_OF_SEASON = "No length cut-off for the date"
_MOST_BORROWED = 0.2  # share of the catch that may be aged from other tows' lengths


@dataclass(frozen=True, eq=False)
class AgedTows(Result):
    """Tows whose ``count`` is of one age group, and whose ``all_ages`` is the whole catch.

    A tow that cannot be aged has no count, and the reason in ``unusable``.
    """

    tows: pd.DataFrame
    measured: float
    borrowed: int
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """Fish caught, measured and counted in the age group."""
        fish = {
            "Caught": self.tows["all_ages"].sum(),
            "Measured": self.measured,
            "Of the age group": self.tows["count"].sum(),
        }
        return pd.Series(fish).to_frame("fish")


def split_by_age(
    tows: pd.DataFrame,
    lengths: pd.DataFrame,
    cutoffs: Iterable[tuple[str, str, float]],
    age: Literal["0", "1+"],
    to_fork: tuple[float, float] = (0.0, 1.0),
) -> AgedTows:
    """Raise the measured share of an age group to each tow's catch.

    count = catch × (measured fish of the age group) ÷ (measured fish)

    A fish at or below the day's cut-off is age 0. A catch with no lengths takes the mean share of
    the measured tows in its year and month, or else in its month of any year. To drop it instead
    would lose only tows with fish, and so lower the index.

    Args:
        tows: With ``year``, ``month`` and ``count``, and ``day`` if a cut-off changes mid-month.
        lengths: With ``tow`` (a label of ``tows``' index), ``length`` in mm and ``number``.
        cutoffs: Each period's first and last day as MM-DD, and its fork length in mm.
        to_fork: The intercept (mm) and slope that turn the measured length into fork length.
    """
    if age not in ("0", "1+"):
        raise ModelError(f"age must be '0' or '1+', not {age!r}.")
    cutoff = cutoff_on(tows["month"], tows.get("day"), cutoffs)
    fish = lengths[lengths["tow"].isin(tows.index[cutoff.notna()])]
    fork = to_fork[0] + to_fork[1] * fish["length"]
    young = fork <= fish["tow"].map(cutoff) + 1e-9
    measured = fish["number"].groupby(fish["tow"]).sum()
    of_age = (fish["number"] * (young == (age == "0"))).groupby(fish["tow"]).sum()
    own = (of_age / measured).reindex(tows.index)
    share = own
    for pool in (["year", "month"], ["month"]):
        share = share.fillna(own.groupby([tows[name] for name in pool]).transform("mean"))
    count = (tows["count"] * share).mask(tows["count"] == 0, 0.0).where(cutoff.notna())
    unusable = tows.get("unusable", pd.Series(None, tows.index, object))
    for out, reason in (
        (cutoff.isna(), OUT_OF_SEASON),
        (count.isna(), "No fish measured in that month of any year"),
    ):
        unusable = unusable.mask(unusable.isna() & out, reason)
    borrowed = own.isna() & (tows["count"] > 0) & count.notna()
    aged = tows.assign(all_ages=tows["count"], count=count.round(9), unusable=unusable)
    check = _check_borrowed(tows["count"][count.notna()], borrowed[count.notna()])
    return AgedTows(aged, float(measured.sum()), int(borrowed.sum()), (check,))


def cutoff_on(
    month: pd.Series, day: pd.Series | None, cutoffs: Iterable[tuple[str, str, float]]
) -> pd.Series:
    """The cut-off for each date; missing where no period holds it, or the day would decide."""
    by_day = np.full((13, 32), np.nan)
    for first, last, fork_mm in cutoffs:
        by_day[tuple(np.transpose(days_between(first, last)))] = fork_mm
    for number in range(1, 13):
        whole = by_day[number, 1 : pd.Timestamp(2001, number, 1).days_in_month + 1]
        by_day[number, 0] = whole[0] if (whole == whole[0]).all() else np.nan
    days = 0 if day is None else day.fillna(0).to_numpy(dtype=int)
    return pd.Series(by_day[month.fillna(0).to_numpy(dtype=int), days], month.index)


def by_whole_months(cutoffs: Iterable[tuple[str, str, float]]) -> bool:
    """Whether the month alone settles the cut-off."""
    return all(
        first.endswith("-01") and (last == "02-28" or pd.Timestamp(f"2000-{last}").is_month_end)
        for first, last, _ in cutoffs
    )


def days_between(first: str, last: str) -> list[tuple[int, int]]:
    """Each (month, day) of a period, which may run over the new year."""
    last = "02-29" if last == "02-28" else last
    days = pd.date_range("2000-01-01", "2000-12-31")
    after, before = days >= f"2000-{first}", days <= f"2000-{last}"
    within = days[after & before if first <= last else after | before]
    return list(zip(within.month, within.day, strict=True))


def _check_borrowed(catch: pd.Series, borrowed: pd.Series) -> Check:
    share = catch[borrowed].sum() / (catch.sum() or 1)
    return Check(
        "Most of the catch is aged from its own tow's lengths",
        share <= _MOST_BORROWED,
        f"Tows with a catch but no lengths: {borrowed.sum():,}, with {share:.1%} of the fish.",
        action="Check that the length file is whole, and that its key matches the tows'.",
        id="aged_from_own_lengths",
    )
