"""The catchability report's findings, as sentences."""

from collections.abc import Iterable

import pandas as pd

import menhaden as mh
from menhaden.words import chance, fixed, listing, percent, plural, span, year_list

from .tables import interval


def ages(chosen: Iterable[int], plus_age: int | None = None) -> str:
    """Ages in a sentence: age 2, ages 1–4 and 6+, no age."""
    chosen = list(chosen)
    if not chosen:
        return "no age"
    return f"age{'s' * (len(chosen) > 1)} {year_list(chosen)}{'+' * (plus_age in chosen)}"


def headline(null: mh.NullSlopes, plus_age: int | None) -> str:
    """Whether catchability rises as the stock falls, by more than the method itself explains."""
    if null.pooled.empty:
        return "There are too few weeks or years to relate catchability to abundance"
    if null.steeper:
        return f"Catchability rises as abundance falls at {ages(null.steeper, plus_age)}"
    return (
        "No age clearly shows catchability rising as abundance falls, beyond what the method adds"
    )


def seasons(fits: mh.DensityFits, age: int) -> str:
    """The range of one age's mean seasonal curve."""
    q = fits.vpa.seasonal_q[age].dropna()
    if len(q) < 2:
        return ""
    return (
        f"At age {age}, mean q is highest in week {q.idxmax()}, at {fixed(q.max() / q.min(), 1)} "
        f"times its low in week {q.idxmin()}."
    )


def against_null(fits: mh.DensityFits, null: mh.NullSlopes, age: int) -> str:
    """One age's pooled slope, and how much of it a constant q would give."""
    row = null.pooled.loc[age]
    return (
        f"At age {age} the pooled b is {interval(fits.pooled.loc[age])}. With a constant q the "
        f"method itself would give {interval(row, 'median')}."
    )


def between_years(tests: mh.YearTests, what: str, plus_age: int | None) -> str:
    """Which ages' years differ."""
    if not tests.friedman:
        return f"No age has enough weeks and years to test {what} between years."
    alike = [age for age in tests.friedman if age not in tests.differing]
    missed = tests.missed
    return (
        f"At the {percent(tests.alpha)} level, Friedman's test finds that years differ in {what} "
        f"at {ages(tests.differing, plus_age)}"
        + (f", but not at {ages(alike, plus_age)}." if alike and tests.differing else ".")
        + bool(missed) * f" With the incomplete weeks too, they differ at {ages(missed, plus_age)}."
    )


def false_alarms(null: mh.NullSlopes) -> str:
    """How often the test between years fires when q is constant."""
    rates = listing(f"{chance(rate)} at age {age}" for age, rate in null.false_alarms.items())
    return f"With a constant q, the share of simulations in which it finds a difference is {rates}."


def constant_q(yearly: pd.DataFrame) -> str:
    """The bias of F from a constant q, in the years of fewest fish and of most."""
    errors = mh.f_errors(yearly)
    scarce, plentiful = (
        f"{percent(abs(errors[when]), 0)} {'above' if errors[when] > 0 else 'below'}"
        for when in ("scarce", "plentiful")
    )
    return (
        f"A constant q puts F {scarce} the VPA's when fish are scarce, and {plentiful} it when "
        "they are plentiful."
    )


def annual(fit: mh.AnnualCatchability, stock: str) -> str:
    """The annual slope."""
    years, main = fit.by_year.index, fit.slopes.iloc[0]
    finding = "shows no clear link with abundance"
    if fit.is_clear:
        finding = f"{'rises' if fit.b > 0 else 'falls'} as abundance falls"
    return (
        f"For {stock} over {plural(len(years), 'year')} ({span(years[0], years[-1])}), annual "
        f"catchability {finding}: b is {interval(main)}."
    )


def annual_error(fit: mh.AnnualCatchability) -> str:
    """How wrong the VPA's numbers would have to be for the slope to be an artefact."""
    if fit.error_to_explain is None:
        return "Random error in the VPA's numbers could not alone give this slope."
    return (
        "With a constant q, random error in the VPA's numbers would give this slope if its CV "
        f"were {percent(fit.error_to_explain)}."
    )
