"""A separable VPA of the later years, carried back through the earlier ones by Murphy's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.numerics.arguments import Array, Values, aligned, catch_matrix
from menhaden.models.result import Check
from menhaden.models.vpa.catch_curve import by_cohort, catch_curve_f, fished_by_cohort
from menhaden.models.vpa.closures import fished_span, through_closures
from menhaden.models.vpa.murphy import SMALLEST_F, Cohorts
from menhaden.models.vpa.separable import (
    SeparableArrays,
    SeparableVpa,
    fit_separable,
    plus_group_checks,
    reference_column,
    without_zeros,
)

# Terminal F is suspect beyond this multiple, either way, of the median of the years before it.
_JUMP, _YEARS_BEFORE = 1.75, 5


@dataclass(frozen=True, eq=False)
class JoinedVpa(SeparableVpa):
    """Murphy's estimates before ``separable_from``, and the separable model's from then on."""

    separable_from: int


def joined_vpa(
    catch: pd.DataFrame,
    m: Values,
    *,
    separable_from: int,
    reference_age: int,
    terminal_f: float | None = None,
    terminal_selectivity: float = 1.0,
    terminal_cohorts: int = 1,
    zero_catch: float | None = None,
) -> JoinedVpa:
    """Reconstruct a stock as Vaughan, Smith and Prager (2000) do.

    Cohorts alive in ``separable_from`` are worked back from the separable model's numbers by the
    exact catch equation. Earlier ones start from catch curves, as in ``murphy_vpa``.

    Args:
        catch: Numbers caught, years by ages, from the age of recruitment.
        m: Natural mortality per year: a number, or one per age.
        separable_from: The first separable year; the next with a catch, if it has none.
        reference_age: The age whose selectivity is 1, and the first of each catch curve.
        terminal_f: F at that age in the last year fished. None takes the catch curve, less M, of
            the cohort that is then at the oldest age.
        terminal_selectivity: Selectivity at the oldest age.
        terminal_cohorts: How many of the latest finished cohorts' catch curves are averaged.
        zero_catch: What a catch of zero stands for in the separable years. None leaves it out.
    """
    whole = catch_matrix(catch)
    catch = fished_span(whole)
    years, ages, caught = catch.index, catch.columns, catch.to_numpy()
    natural, reference = aligned("m", m, list(ages)), reference_column(ages, reference_age)
    join = max(separable_from - int(years[0]), 0)
    while join < len(years) and not caught[join].any():
        join += 1
    if len(years) - join < 3:
        raise ModelError(
            f"The separable years start in {years[0] + join}, and the catch ends in {years[-1]}. "
            "Set separable_from earlier."
        )
    filled = without_zeros(caught, zero_catch)
    checks: tuple[Check, ...] = ()
    if terminal_f is None:
        terminal_f, checks = _from_catch_curves(
            caught, filled, natural, reference, terminal_cohorts
        )
    late = fit_separable(filled[join:], natural, reference, terminal_f, terminal_selectivity)
    numbers, f = _carry_back(caught[:join], natural, reference, late)
    checks += late.checks + plus_group_checks(catch, late.f, natural)
    vpa = JoinedVpa(
        catch=catch,
        numbers=pd.DataFrame(numbers, years, ages),
        f=pd.DataFrame(f, years, ages),
        m=pd.Series(natural, ages),
        full_age=int(reference_age),
        plus_group=False,
        checks=(*checks, _in_line(f[:, reference])),
        terminal_f=float(terminal_f),
        age_effect=pd.Series(late.selectivity, ages),
        residuals=pd.DataFrame(late.residuals, years[join:-1], ages[:-1]),
        degrees_of_freedom=late.degrees_of_freedom,
        separable_from=int(years[join]),
    )
    return through_closures(vpa, whole)


def fit_by_first_year(vpa: JoinedVpa, *, zero_catch: float | None, fewest: int = 5) -> pd.DataFrame:
    """``cv`` and ``sum_of_squares`` of the separable model, had it started in each year.

    A step up, going back in time, marks a change of selectivity. Years whose catches cannot be
    fitted are left out.
    """
    catch, m = without_zeros(vpa.catch.to_numpy(), zero_catch), vpa.m.to_numpy()
    reference = reference_column(vpa.catch.columns, vpa.full_age)
    rows = {}
    for row, year in enumerate(vpa.catch.index[: len(catch) - fewest + 1]):
        try:
            fit = fit_separable(catch[row:], m, reference, vpa.terminal_f, vpa.age_effect.iloc[-1])
        except ModelError:
            continue
        squares = np.nansum(fit.residuals**2)
        rows[year] = (np.sqrt(squares / (2 * fit.degrees_of_freedom)), squares)
    table = pd.DataFrame.from_dict(rows, "index", columns=["cv", "sum_of_squares"])
    return table.rename_axis("first_year")


def _from_catch_curves(
    caught: Array, filled: Array, m: Array, reference: int, cohorts: int
) -> tuple[float, tuple[Check, ...]]:
    if cohorts < 1:
        raise ModelError(f"terminal_cohorts must be at least 1, not {cohorts}.")
    fished = fished_by_cohort(caught)[:, reference:]
    curves = catch_curve_f(by_cohort(filled)[:, reference:], m[reference:], fished=fished)
    latest = curves[-cohorts:][np.isfinite(curves[-cohorts:])]
    if not latest.size or latest.mean() < SMALLEST_F:
        return _from_earlier_cohorts(curves[-cohorts - _YEARS_BEFORE : -cohorts])
    used = np.where(fished == 1, by_cohort(caught)[:, reference:], np.nan)[-cohorts:]
    zeros = int((used == 0).sum())
    check = Check(
        "Terminal F rests on recorded catches",
        zeros < cohorts,
        f"Of the {np.isfinite(used).sum()} catches in its catch curve, {zeros} "
        f"{'is' if zeros == 1 else 'are'} recorded as zero.",
        "The last year's F and stock size then follow from the rule for zeros.",
        action="Supply unrounded catches, raise terminal_cohorts, or set terminal_f.",
        id="terminal_f_recorded",
    )
    return float(latest.mean()), (check,)


def _from_earlier_cohorts(curves: Array) -> tuple[float, tuple[Check, ...]]:
    flat = "does not fall with age faster than natural mortality explains"
    usable = curves[curves >= SMALLEST_F]
    if not usable.size:
        raise ModelError(
            f"The catch of recent cohorts {flat}, so it gives no terminal F. "
            "Set terminal_f, or lower m."
        )
    check = Check(
        "The last finished cohort gives a terminal F",
        False,
        f"Its catch {flat}. The mean of {usable.size} earlier cohorts stands in.",
        action="Set terminal_f, raise terminal_cohorts, or lower M.",
        id="terminal_cohort",
    )
    return float(usable.mean()), (check,)


def _carry_back(
    early: Array, m: Array, reference: int, late: SeparableArrays
) -> tuple[Array, Array]:
    """Murphy's VPA, ended on the first separable year's fitted catch and F: so on its numbers."""
    if not len(early):
        return late.numbers, late.f
    fitted = late.numbers[0] * exploitation(late.f[0], m)
    cohorts = Cohorts(np.vstack([early, fitted]), m, reference, recent=1)
    oldest_f = cohorts.oldest_f(fallback=late.f[0, -1])
    numbers, f, _ = cohorts.solve(late.f[0], oldest_f, estimate_young=False)
    return np.vstack([numbers[:-1], late.numbers]), np.vstack([f[:-1], late.f])


def _in_line(f: Array) -> Check:
    before = f[f > 0][-1 - _YEARS_BEFORE : -1]
    usual = float(np.median(before))
    return Check(
        "Terminal F is in line with the years before",
        usual / _JUMP <= f[-1] <= usual * _JUMP,
        f"It is {f[-1]:.2f}, and the median of the {len(before)} years before is {usual:.2f}.",
        "Unless effort changed as much, the last year's status is an artefact of terminal F.",
        action="Raise terminal_cohorts, or set terminal_f.",
        id="terminal_f_in_line",
    )
