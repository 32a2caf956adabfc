"""Abundance and catchability by week, for each age in each fishing year (Atran 1986).

Each age and year is solved alone, from its first week with a catch to its last. With catch C,
effort f and numbers N at the start of the week (the thesis's equation 2),

    q(t) = (C(t) / f(t)) / ((N(t) + N(t + 1)) / 2)

A week with no catch has no q. Nor has the last week with one, as no N follows it.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.catchability.tomlinson import Solution, solve_backward, solve_total
from menhaden.models.numerics.arguments import Array, Values, aligned
from menhaden.models.result import Check, Result
from menhaden.words import year_list

Terminal: TypeAlias = Literal["last_week", "season_total"]

_AGREEMENT = 2.0  # the factor within which the weekly Fs should sum to the annual F


@dataclass(frozen=True, eq=False)
class WeeklyVpa(Result):
    """Frames of (year, week) by age, NaN where there is no estimate. F and M are per week.

    ``annual_f`` (years by ages) is the F that each season was started from.
    """

    catch: pd.DataFrame
    effort: pd.Series
    m: pd.DataFrame
    annual_f: pd.DataFrame
    terminal: Terminal
    numbers: pd.DataFrame
    mean_numbers: pd.DataFrame
    f: pd.DataFrame
    q: pd.DataFrame
    checks: tuple[Check, ...]

    @property
    def seasonal_q(self) -> pd.DataFrame:
        """Mean q over the years, weeks by ages (the thesis's Figures 1-4)."""
        return self.q.groupby("week").mean()

    @property
    def astray(self) -> list[int]:
        """The ages whose weekly Fs, in the median year, are far from summing to the annual F."""
        return _astray(_f_ratio(self.f, self.annual_f))

    def summary(self) -> pd.DataFrame:
        """For each age, the years and weeks with an estimate of q, its median, and the F ratio."""
        return pd.DataFrame(
            {
                "Years": self.q.notna().groupby("year").any().sum(),
                "Weeks": self.q.count(),
                "Median q": self.q.median(),
                "Weekly F summed ÷ annual F": _f_ratio(self.f, self.annual_f).median(),
            }
        )


def weekly_vpa(
    catch: pd.DataFrame,
    effort: pd.Series,
    m: "Values | pd.DataFrame",
    annual_f: "Values | pd.DataFrame",
    *,
    terminal: Terminal = "last_week",
) -> WeeklyVpa:
    """Work each age's season back from its last catch, and find q in each week.

    Args:
        catch: Numbers caught, indexed by (year, week), with a column for each age. A week that is
            not listed had no catch. A "week" may be any numbered part of the year.
        effort: Indexed by (year, week).
        m: Natural mortality over one week: a number, one per age, or a frame like ``catch``,
            which allows weeks of unequal length.
        annual_f: F over a whole year: a number, one per age, or a frame of years by ages.
        terminal: "last_week" gives the last week the annual F divided by the number of weeks with
            a catch, as the thesis did. "season_total" makes the weekly Fs sum to the annual F.
    """
    if terminal not in get_args(Terminal):
        raise ModelError(f"terminal must be 'last_week' or 'season_total', not {terminal!r}.")
    catch, effort = _every_week(catch, effort)
    ever = catch.groupby("year").sum() > 0
    m = _like("m", m, catch)
    annual_f = _like("annual_f", annual_f, ever).where(ever)
    _require("m must be zero or more", ~(m >= 0))
    _require("annual_f must be above zero where there is a catch", ever & ~(annual_f > 0))

    solved = solve_seasons(cube(catch), cube(m), annual_f.to_numpy().T, terminal)
    mean, q = catchability(cube(catch), cube(effort.to_frame()), solved.numbers)
    numbers, mean_numbers, f, q_frame = (
        pd.DataFrame(x.reshape(len(x), -1).T, catch.index, catch.columns)
        for x in (solved.numbers, mean, solved.f, q)
    )
    checks = (_sums_to_annual_f(_f_ratio(f, annual_f)),)
    return WeeklyVpa(
        catch, effort, m, annual_f, terminal, numbers, mean_numbers, f, q_frame, checks
    )


def solve_seasons(catch: Array, m: Array, annual_f: Array, terminal: Terminal) -> Solution:
    """The VPA of any number of seasons, with weeks on the last axis."""
    if terminal == "season_total":
        return solve_total(catch, m, annual_f)
    return solve_backward(catch, m, annual_f / np.maximum((catch > 0).sum(axis=-1), 1))


def catchability(catch: Array, effort: Array, numbers: Array) -> tuple[Array, Array]:
    """Mean numbers and q in each week that has a catch and is followed by an estimate of N."""
    mean = np.full(numbers.shape, np.nan)
    mean[..., :-1] = (numbers[..., :-1] + numbers[..., 1:]) / 2
    mean[catch == 0] = np.nan
    return mean, catch / (effort * mean)


def cube(frame: pd.DataFrame) -> Array:
    """One of a ``WeeklyVpa``'s frames as an array of ages by years by weeks."""
    years = len(frame.index.unique("year"))
    return np.asarray(frame.to_numpy(dtype=float).T.reshape(frame.shape[1], years, -1))


def fill_annual_f(annual_f: pd.DataFrame, years: pd.Index, ages: pd.Index) -> pd.DataFrame:
    """The thesis's rules for gaps: a year takes its age's mean, and older ages the oldest's F."""
    known = annual_f.where(annual_f > 0).dropna(axis="columns", how="all")
    filled = known.reindex(index=years).fillna(known.mean()).reindex(columns=ages)
    for age in ages[ages > known.columns.max()] if len(known.columns) else ():
        oldest = known[known.columns.max()]
        filled[age] = oldest.reindex(years).fillna(oldest.mean())
    return filled


def _every_week(catch: pd.DataFrame, effort: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    for name, table, kind in (("catch", catch, pd.DataFrame), ("effort", effort, pd.Series)):
        if not isinstance(table, kind) or table.empty or table.index.nlevels != 2:
            raise ModelError(f"{name} must be a {kind.__name__} indexed by year and week.")
        if not all(map(pd.api.types.is_integer_dtype, table.index.dtypes)):
            raise ModelError(f"{name} must have whole numbers for its years and weeks.")
        if table.index.has_duplicates:
            year, week = table.index[table.index.duplicated()][0]
            raise ModelError(f"{name} has week {week} of {year} more than once.")
    years, weeks = (catch.index.unique(level).sort_values() for level in (0, 1))
    index = pd.MultiIndex.from_product(
        [years, range(weeks[0], weeks[-1] + 1)], names=["year", "week"]
    )
    catch = catch.reindex(index, fill_value=0).astype(float).rename_axis(columns="age")
    effort = effort.reindex(index).fillna(0).astype(float)
    _require("catch must be zero or more", ~(np.isfinite(catch) & (catch >= 0)))
    idle = ~(np.isfinite(effort) & (effort > 0))
    _require("A week with a catch needs effort above zero", (catch > 0).mul(idle, axis="index"))
    return catch, effort


def _like(name: str, values: "Values | pd.DataFrame", frame: pd.DataFrame) -> pd.DataFrame:
    if isinstance(values, pd.DataFrame):
        return values.reindex(index=frame.index, columns=frame.columns).astype(float)
    by_age = aligned(name, values, list(frame.columns))
    return pd.DataFrame(np.tile(by_age, (len(frame), 1)), frame.index, frame.columns)


def _require(rule: str, broken: pd.DataFrame) -> None:
    for row, column in np.argwhere(broken.to_numpy())[:1]:
        when = broken.index[row]
        when = f"week {when[1]} of {when[0]}" if isinstance(when, tuple) else when
        raise ModelError(f"{rule}: see {when}, age {broken.columns[column]}.")


def _f_ratio(f: pd.DataFrame, annual_f: pd.DataFrame) -> pd.DataFrame:
    return f.groupby("year").sum() / annual_f


def _astray(ratio: pd.DataFrame) -> list[int]:
    median = ratio.median().dropna()
    return list(median.index[~median.between(1 / _AGREEMENT, _AGREEMENT)])


def _sums_to_annual_f(ratio: pd.DataFrame) -> Check:
    near, astray = ratio.stack().dropna().between(1 / _AGREEMENT, _AGREEMENT), _astray(ratio)
    passed = not astray and 2 * near.sum() > len(near)
    where = f"at age{'s' * (len(astray) > 1)} {year_list(astray)}" if astray else "in most seasons"
    return Check(
        "Weekly fishing mortality adds up to the year's at every age",
        passed,
        f"It is within a factor of {_AGREEMENT:g} in a typical year at every age, and in "
        f"{near.sum()} of {len(near)} seasons (one age in one year)."
        if passed
        else f"The weeks' fishing mortality misses the year's by more than a factor of "
        f"{_AGREEMENT:g} {where}, so stock size and catchability there are not to be trusted.",
        action="Set vpa.terminal to season_total: the last week is far from an average one.",
        id="weekly_f_adds_up",
    )
