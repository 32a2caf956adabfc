"""Murphy's virtual population analysis on the exact catch equation."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation, solve_f
from menhaden.models.biology.population import Population
from menhaden.models.numerics.arguments import Array, Values, aligned, catch_matrix
from menhaden.models.result import Check
from menhaden.models.vpa.catch_curve import by_cohort, catch_curve_f, fished_by_cohort
from menhaden.models.vpa.closures import fished_span, recent_mean, through_closures

# A catch curve that leaves less F than this after M is noise, and would inflate its cohort.
SMALLEST_F = 0.05
# Below this summed F, half or more of an error in terminal F survives the back-calculation.
_CONVERGED_F = float(np.log(2))


@dataclass(frozen=True, eq=False)
class MurphyVpa(Population):
    """``terminal_f`` is the last year's F at the first fully recruited age.

    ``assumed`` lists the young ages whose last-year numbers the catch could not determine.
    """

    terminal_f: float
    assumed: tuple[int, ...]


def murphy_vpa(
    catch: pd.DataFrame,
    m: Values,
    terminal_f: "Values | None" = None,
    *,
    oldest_f: "Values | Literal['catch_curve'] | None" = None,
    full_age: int | None = None,
    recent_years: int = 3,
    plus_group: bool | None = None,
) -> MurphyVpa:
    """Work each cohort back from its last catch (Murphy 1965).

    Solves C / N(next year) = (F / Z) (exp(Z) - 1) for F at every year and age.

    Args:
        catch: Numbers caught, years by ages. Numbers alive come back in the same unit.
        m: Natural mortality per year: a number, or one per age.
        terminal_f: F in the last year. A number applies to the fully recruited ages, and younger
            ages follow recent selectivity; one value per age is used as it stands. None takes
            the mean of the recent years' catch curves across ages, less M.
        oldest_f: F at the oldest true age in earlier years: a number, one per year, or
            "catch_curve" for each cohort's own catch curve less M. None follows ``terminal_f``
            if that is given, and otherwise the catch curves.
        full_age: The first fully recruited age; by default, the age with the largest catch.
        recent_years: Years averaged for the last year's catch curve and selectivity.
        plus_group: Whether the last column holds all older fish too; by default, as
            ``read_catch_at_age`` found it. It has the F of the oldest true age.

    A cohort starts from its last catch above zero, and its survivors carry on unfished. A young
    cohort with no usable catch yet takes the geometric mean of the five before it. After a
    last year with no fishing, ``terminal_f`` is that of the last year fished.

    Validated against Table 2.5 of Vaughan et al. (2001) and on simulated populations.
    """
    whole = catch_matrix(catch)
    catch = fished_span(whole)
    ages = [int(age) for age in catch.columns]
    plus = bool(catch.attrs.get("plus_group", False)) if plus_group is None else plus_group
    true = len(ages) - plus
    caught, natural = catch.to_numpy(), aligned("m", m, ages)
    full = _full_index(caught[:, :true], ages[:true], full_age)
    if recent_years < 1:
        raise ModelError(f"recent_years must be at least 1, not {recent_years}.")

    cohorts = Cohorts(caught[:, :true], natural[:true], full, recent_years)
    if terminal_f is None:
        last_f = np.full(len(ages), cohorts.last_year_f())
    else:
        last_f = aligned("terminal_f", terminal_f, ages)
        _require_positive("terminal_f", last_f[full:])
    if isinstance(oldest_f, str) and oldest_f != "catch_curve":
        raise ModelError(f"oldest_f must be numbers or 'catch_curve', not {oldest_f!r}.")
    if isinstance(oldest_f, str) or (oldest_f is None and terminal_f is None):
        old_f = cohorts.oldest_f(fallback=last_f[true - 1])
    else:
        given = last_f[true - 1] if oldest_f is None else oldest_f
        old_f = aligned("oldest_f", given, list(whole.index), what="year")
        old_f = old_f[whole.index.get_indexer(catch.index)]
        _require_positive("oldest_f", old_f)

    by_age = terminal_f is not None and not np.isscalar(terminal_f)
    numbers, f, assumed = cohorts.solve(last_f[:true], old_f, estimate_young=not by_age)
    if plus:
        plus_f = np.append(old_f[:-1], last_f[-1])
        numbers, f = _add_plus_group(numbers, f, caught[:, -1], natural, plus_f)
    vpa = MurphyVpa(
        catch=catch,
        numbers=pd.DataFrame(numbers, catch.index, catch.columns),
        f=pd.DataFrame(f, catch.index, catch.columns),
        m=pd.Series(natural, catch.columns),
        full_age=ages[full],
        plus_group=plus,
        checks=_checks(caught, numbers, f, natural, true),
        terminal_f=float(last_f[full]),
        assumed=tuple(ages[index] for index in assumed),
    )
    return through_closures(vpa, whole)


@dataclass(frozen=True)
class Cohorts:
    """The true ages of a catch matrix; ``full`` is the column of the first fully recruited."""

    catch: Array
    m: Array
    full: int
    recent: int

    def last_year_f(self) -> float:
        curves = catch_curve_f(self.catch[-self.recent :, self.full :], self.m[self.full :])
        curves = curves[np.isfinite(curves)]
        if not curves.size or curves.mean() < SMALLEST_F:
            raise ModelError(
                "The last years' catch does not fall with age faster than natural mortality "
                "explains, so a catch curve gives no terminal F. Set terminal_f, or lower m."
            )
        return float(curves.mean())

    def oldest_f(self, fallback: float) -> Array:
        """Each cohort's catch-curve F; one without a usable curve borrows from its neighbours."""
        followed = by_cohort(self.catch)[:, self.full :]
        points = min(3, followed.shape[1])
        fished = fished_by_cohort(self.catch)[:, self.full :]
        curves = catch_curve_f(followed, self.m[self.full :], minimum_points=points, fished=fished)
        usable = np.flatnonzero(curves >= SMALLEST_F)
        if not usable.size:
            return np.full(len(curves), fallback)
        return np.asarray(np.interp(np.arange(len(curves)), usable, curves[usable]))

    def solve(
        self, last_f: Array, old_f: Array, *, estimate_young: bool
    ) -> tuple[Array, Array, list[int]]:
        """Numbers and F, from the oldest age down, and the columns whose last year is assumed."""
        years, ages = self.catch.shape
        numbers, f = np.zeros((years, ages)), np.zeros((years, ages))
        assumed = []
        for age in reversed(range(ages)):
            caught, m = self.catch[:, age], self.m[age]
            survivors = np.append(numbers[1:, age + 1], 0) if age + 1 < ages else np.zeros(years)
            f[:, age] = solve_f(caught, survivors, m, backward=True)
            ends = np.isnan(f[:, age])
            # Each cohort's terminal F is that of the year in which it reaches the oldest age.
            start = np.append(old_f[ages - 1 - age : -1], np.full(years, last_f[age]))[:years]
            if age < self.full and estimate_young:
                start = start * self._recent_selectivity(f, age, survivors > 0)
            f[ends, age] = start[ends]
            numbers[:, age] = survivors * np.exp(f[:, age] + m)
            usable = ends & (start > 0)
            numbers[usable, age] = caught[usable] / exploitation(start[usable], m)
            if age < self.full and numbers[-1, age] == 0 and not self._seen_earlier(age):
                numbers[-1, age] = recent_mean(numbers[:-1, age])
                f[-1, age] = solve_f(caught[-1], numbers[-1, age], m, backward=False)
                assumed.append(age)
        for age in range(1, ages):
            carried = numbers[:-1, age - 1] * np.exp(-f[:-1, age - 1] - self.m[age - 1])
            numbers[1:, age] = np.where(numbers[1:, age] > 0, numbers[1:, age], carried)
        return numbers, f, sorted(assumed)

    def _seen_earlier(self, age: int) -> bool:
        """Whether the cohort of this age in the last year was caught when it was younger."""
        return bool(self.catch[-2::-1, :age][:, ::-1].diagonal().any())

    def _recent_selectivity(self, f: Array, age: int, solved: "np.typing.ArrayLike") -> float:
        """F at a young age relative to full F, over the latest years that are already solved."""
        weights = self.catch[:, self.full :]
        total = weights.sum(axis=1)
        years = np.flatnonzero(np.asarray(solved) & (total > 0))[-self.recent :]
        if not years.size:
            return 0.0
        full_f = (f[years, self.full :] * weights[years]).sum(axis=1) / total[years]
        return float(np.mean(f[years, age] / full_f))


def _add_plus_group(
    numbers: Array, f: Array, caught: Array, m: Array, fallback_f: Array
) -> tuple[Array, Array]:
    """Raise the plus group's catch by the oldest true age's F; with no catch, keep survivors."""
    plus_f = np.where(f[:, -1] > 0, f[:, -1], fallback_f)
    plus_f[-1] = fallback_f[-1]
    plus_n = caught / exploitation(plus_f, m[-1])
    plus_f = np.where(caught > 0, plus_f, 0.0)
    for year in np.flatnonzero(caught[1:] == 0):
        arriving = numbers[year, -1] * np.exp(-f[year, -1] - m[-2])
        plus_n[year + 1] = arriving + plus_n[year] * np.exp(-plus_f[year] - m[-1])
    return np.column_stack([numbers, plus_n]), np.column_stack([f, plus_f])


def _full_index(catch: Array, ages: list[int], full_age: int | None) -> int:
    if not catch.any():
        raise ModelError("catch is zero everywhere, so there is no stock to reconstruct.")
    if full_age is None:
        return int(catch.sum(axis=0).argmax())
    if full_age not in ages:
        raise ModelError(f"full_age must be from {ages[0]} to {ages[-1]}, not {full_age}.")
    return ages.index(full_age)


def _require_positive(name: str, values: Array) -> None:
    if (values <= 0).any():
        raise ModelError(f"{name} must be above zero on the fully recruited ages.")


def _checks(catch: Array, numbers: Array, f: Array, m: Array, true: int) -> tuple[Check, ...]:
    error = np.abs(numbers * exploitation(f, m) - catch) / np.where(catch > 0, catch, 1)
    missed = int(np.sum(~(error < 1e-8)))
    summed = by_cohort(f[:, :true])[min(true, len(f)) - 1 :, :-1]
    summed_f = float(np.median(np.nansum(summed, axis=1)))
    return (
        Check(
            "Numbers and F give back every catch",
            missed == 0,
            f"{missed} of {catch.size} catches are not reproduced.",
            "A young age has a catch but no recent selectivity.",
            action="Give terminal_f for each age.",
            id="catch_recovered",
        ),
        Check(
            "Finished cohorts depend little on terminal F",
            summed_f >= _CONVERGED_F,
            f"The median cohort's F sums to {summed_f:.2f} before its oldest age, so about "
            f"{np.exp(-summed_f):.0%} of an error in terminal F reaches its recruitment.",
            "Fishing is too light for an untuned VPA.",
            action="Use a model fitted to an abundance index.",
            id="terminal_f_converges",
        ),
    )
