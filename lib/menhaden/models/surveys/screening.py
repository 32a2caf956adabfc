"""Screen a survey's tows, year by year, for the slips that a model would fit without complaint."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from menhaden.models.result import Check, Result
from menhaden.models.surveys.findings import finding
from menhaden.models.surveys.tow_filters import FilteredTows
from menhaden.words import fixed, number, percent, plural, year_list

_FEWEST_TOWS = 5
_JUMP = 1.7  # Between yearly medians. Fathoms to metres, at 1.83, is the least change of units.
_STRAY_EFFORT = 30  # times more or less than the year's median
_CODES = [99, 999, 999.9, 8888, 9998, 9999, 99999, 999999, 9999999]
_OUTSIZED = 5  # times the third largest of the years' largest tows
_MOST_OF_YEAR = 0.8
_BEYOND_CHANCE = 1e-4

Found = dict[int, str]


@dataclass(frozen=True, eq=False)
class Screening(Result):
    """By year: ``tows``, ``share_positive``, ``effort`` (the median, if there is any),
    ``share_missing`` (of the tows, lost to missing values) and ``largest_share`` (of the catch).
    """

    by_year: pd.DataFrame
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The measures by year."""
        return self.by_year


def screen_tows(
    filtered: FilteredTows,
    *,
    effort: str | None = None,
    covariates: Sequence[str] = (),
    accept: Collection[str] = (),
) -> Screening:
    """Look for thin years, changes of units, codes and outsized tows, and zeros left out.

    Args:
        covariates: The columns of numbers in which to look for a change of units.
        accept: Names from ``FINDINGS``, each alone or with a year, that fail no check.
    """
    tows, wanted, losses = filtered.tows, filtered.wanted, filtered.losses
    counts = wanted["count"].groupby(wanted["year"])
    columns = {
        "tows": losses["tows"].astype(int),
        "share_positive": (wanted["count"] > 0).groupby(wanted["year"]).mean(),
        "effort": wanted[effort].groupby(wanted["year"]).median() if effort else np.nan,
        "share_missing": 1 - losses["tows_kept"] / losses["tows"],
        "largest_share": counts.max() / counts.sum(),
    }
    by_year = pd.DataFrame(columns, losses.index).drop(columns=[] if effort else "effort")
    recorded = wanted.get("all_ages", wanted["count"]).loc[tows.index]
    units = _stray_effort(tows[effort], tows["year"]) if effort else {}
    for name in covariates:
        units |= _jumps(tows[name], tows["year"], name.replace("_", " "))
    if effort:
        units |= _jumps(tows[effort], tows["year"], "effort")
    found = {
        "few_tows": _thin_years(tows["year"]),
        "units": units,
        "count_code": _count_codes(recorded, tows["year"]),
        "large_tow": _large_tows(tows["count"], tows["year"]),
        "no_zeros": _no_zeros(recorded, tows["year"]),
    }
    return Screening(by_year, tuple(finding(name, each, accept) for name, each in found.items()))


def _thin_years(year: pd.Series) -> Found:
    sizes = year.value_counts()
    usual = sizes.median()
    return {
        when: f"{when} has {plural(size, 'tow')}; the usual year has {fixed(usual)}."
        for when, size in sizes[sizes < max(_FEWEST_TOWS, usual / 10)].items()
    }


def _jumps(values: pd.Series, year: pd.Series, what: str) -> Found:
    """Years whose middle half of values lies clear of the last year's, and far from it.

    The year before that is tried too, as units that change in mid-year blur the step.
    """
    groups, found = values.groupby(year), Found()
    spread = {name: groups.quantile(q) for name, q in (("low", 0.25), ("mid", 0.5), ("high", 0.75))}
    rows = list(pd.DataFrame(spread)[groups.size() >= _FEWEST_TOWS].itertuples())
    for place, now in enumerate(rows):
        for before in reversed(rows[max(place - 2, 0) : place]):
            small, large = sorted([abs(before.mid), abs(now.mid)])
            if (now.low > before.high or now.high < before.low) and large > _JUMP * small:
                way = "falls" if now.mid < before.mid else "rises"
                way += f" {number(large / small, 2)}-fold" if now.mid * before.mid > 0 else ""
                found[now.Index] = (
                    f"The usual {what} {way}, from {number(before.mid)} in "
                    f"{before.Index} to {number(now.mid)} in {now.Index}."
                )
            if now.Index in found or before.Index in found:
                break
    return found


def _stray_effort(effort: pd.Series, year: pd.Series) -> Found:
    ratio = effort / effort.groupby(year).transform("median")
    stray = effort[~ratio.between(1 / _STRAY_EFFORT, _STRAY_EFFORT)]
    return {
        when: f"In {when}, effort is over {_STRAY_EFFORT} times more or less than "
        f"usual in {plural(len(values), 'tow')}, such as {values.iloc[0]:g}."
        for when, values in stray.groupby(year)
    }


def _count_codes(count: pd.Series, year: pd.Series) -> Found:
    """A catch of 99 or 999 may be true, so it must be commoner than all those near it together."""
    found = Found()
    for code in count[count.isin(_CODES)].unique():
        coded = count == code
        if code > 999 or coded.sum() > (count.between(code / 3, 3 * code) & ~coded).sum():
            for when, times in year[coded].value_counts().items():
                found[when] = (
                    f"In {when} the catch is exactly {code:.10g} in {plural(times, 'tow')}."
                )
    return found


def _large_tows(count: pd.Series, year: pd.Series) -> Found:
    """Menhaden school, so one tow often holds most of a year. It must dwarf other years' too."""
    groups = count.groupby(year)
    largest = groups.max().loc[lambda most: most > 0]
    if len(largest) < 2:
        return {}
    share, usual = largest / groups.sum(), largest.nlargest(3).iloc[-1]
    return {
        when: f"One tow of {fixed(most)} fish holds {percent(share[when])} of {when}'s catch."
        for when, most in largest.items()
        if most > _OUTSIZED * usual and share[when] > _MOST_OF_YEAR
    }


def _no_zeros(count: pd.Series, year: pd.Series) -> Found:
    """Years with no empty tow, where that is beyond chance even for a good year."""
    groups = (count > 0).groupby(year)
    share, sizes = groups.mean(), groups.size()
    full = share.index[share == 1]
    if len(full) < len(share):
        full = full[share.drop(full).quantile(0.75) ** sizes[full] < _BEYOND_CHANCE]
    elif len(count) < 4 * _FEWEST_TOWS:
        return {}
    return dict.fromkeys(full, f"Every tow caught something in {year_list(full)}.")


def repeated_rows(cells: pd.DataFrame, year: pd.Series) -> Found:
    """Years in which more rows of a file are alike in every cell than chance would make them.

    Only rows with values in the file's two most varied columns are judged, as bare rows are often
    alike. If a column tells the other rows apart, as a tow's number does, one copy is enough.
    """
    variety = cells.nunique()
    cells = cells.dropna(subset=variety[variety > 0].nlargest(2).index)
    year = year.loc[cells.index].astype(int)
    copy = cells.duplicated()
    copies, rows = copy.groupby(year).sum(), copy.groupby(year).size()
    usual = (copies / rows).median()
    doubled = cells.duplicated(keep=False).groupby(year).all() & (rows - copies >= 3 * _FEWEST_TOWS)
    if variety.max() == (~copy).sum() and usual == 0:
        odd = copies > 0
    else:
        chance = bdtrc(copies - 1, rows, min(2 * usual + 0.01, 1))
        odd = doubled | ((copies > 0) & (chance < _BEYOND_CHANCE))
    return {
        when: f"In {when}, {fixed(copies[when])} of {plural(rows[when], 'row')} repeat another."
        for when in copies.index[odd]
    }
