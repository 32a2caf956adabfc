"""The catchability report's findings, as sentences."""

from collections.abc import Iterable, Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import chance, fixed, listing, percent, plural, span, year_list


def interval(row: pd.Series, centre: str = "b") -> str:
    """An estimate with its limits: 0.32 (0.20 to 0.44)."""
    return f"{fixed(row[centre], 2)} ({fixed(row['low'], 2)} to {fixed(row['high'], 2)})"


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
    return "There is no clear sign that catchability rises as abundance falls"


def borrowed_f(vpa: mh.WeeklyVpa, annual_f: pd.DataFrame) -> str:
    """How many seasons had no ``annual_f`` of their own; empty if none."""
    given = annual_f.reindex_like(vpa.annual_f) > 0
    if not (borrowed := (vpa.annual_f.notna() & ~given).sum().sum()):
        return ""
    return (
        f" For {plural(borrowed, 'season')} none was given, so it is the age's mean over the "
        "years, or the F of the oldest age given."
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
        f"At age {age}, over all years together, b is {interval(fits.pooled.loc[age])}. The method "
        f"would find {interval(row, 'median')} even if catchability never changed."
    )


def against_truth(fits: mh.DensityFits, true_b: Mapping[int, float], age: int) -> str:
    """One age's slope within a season, beside the one that an example was made with."""
    if age not in true_b or age not in fits.within.index:
        return ""
    row, truth = fits.within.loc[age], true_b[age]
    verdict = "agrees" if row["low"] <= truth <= row["high"] else "is too low"
    return (
        f"The example was made with a true b of {fixed(truth, 2)} within each season. The estimate "
        f"of that at age {age} is {interval(row)}, which "
        f"{'is too high' if truth < row['low'] else verdict}."
    )


def between_years(tests: mh.YearTests, what: str, plus_age: int | None) -> str:
    """Which ages' years differ."""
    if not tests.friedman:
        return f"No age has enough weeks and years to test {what} between years."
    found = sorted({*tests.differing, *tests.missed})
    alike = [age for age in tests.friedman if age not in found]
    if not found:
        return f"The tests find no clear difference in {what} between years."
    text = f"The tests find that {what} differs between years at {ages(found, plus_age)}."
    return text + f" They find no clear difference at {ages(alike, plus_age)}." * bool(alike)


def only_with_gaps(tests: mh.YearTests, plus_age: int | None) -> str:
    """The ages at which the two tests part."""
    return bool(tests.missed) * (
        f"At {ages(tests.missed, plus_age)}, only the Skillings–Mack test finds it, since "
        "Friedman's must leave out the weeks and years that have gaps."
    )


def false_alarms(null: mh.NullSlopes) -> str:
    """How often the test between years fires when q is constant."""
    rates = listing(f"{chance(rate)} at age {age}" for age, rate in null.false_alarms.items())
    return f"With a constant q, the share of simulations in which it finds a difference is {rates}."


def constant_q(errors: pd.Series) -> str:
    """The bias of F from a constant q, in the years of fewest fish and of most."""
    scarce, plentiful = (
        f"{percent(abs(errors[when]), 0)} {'above' if errors[when] > 0 else 'below'}"
        for when in ("scarce", "plentiful")
    )
    return (
        f"A constant q puts F {scarce} the VPA's when fish are scarce, and {plentiful} it when "
        "they are plentiful."
    )


def annual(fit: mh.AnnualCatchability, sound: bool) -> str:
    """The Gulf's annual slope; or that it is no finding, if its VPA is not ``sound``."""
    if not sound:
        return (
            "The estimate of the Gulf menhaden stock failed a check, so its slope is not a finding."
        )
    years, main = fit.by_year.index, fit.slopes.iloc[0]
    finding = "shows no clear link with abundance"
    if fit.is_clear:
        finding = f"{'rises' if fit.b > 0 else 'falls'} as abundance falls"
    return (
        f"For Gulf menhaden over {plural(len(years), 'year')} ({span(years[0], years[-1])}), "
        f"annual catchability {finding}: b is {interval(main)}."
    )


def annual_error(fit: mh.AnnualCatchability) -> str:
    """How wrong the VPA's numbers would have to be for the slope to be an artefact."""
    if fit.error_to_explain is None:
        return "Random error in the VPA's numbers could not alone give this slope."
    return (
        "With a constant q, random error in the VPA's numbers would give this slope if its CV "
        f"were {percent(fit.error_to_explain)}."
    )
