"""Pope and Shepherd's separable virtual population analysis."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.biology.population import Population
from menhaden.models.numerics.arguments import Array, Values, aligned, catch_matrix
from menhaden.models.numerics.newton import minimise
from menhaden.models.result import Check
from menhaden.models.vpa.closures import fished_span, through_closures

# Outside these, an F says that the fit has run away and not how hard the stock was fished.
_LEAST_F, _MOST_F = 0.005, 10.0
# A plus group passes for a single age while no more than this share of it is older.
_MOST_OLDER = 0.4
_TOLERANCE = 1e-14  # of half the sum of squares: what a further step could still gain


@dataclass(frozen=True, eq=False)
class SeparableVpa(Population):
    """``numbers`` and ``f`` are the fitted model's, so they give back the catch only roughly.

    Attributes:
        terminal_f: F at the reference age (``full_age``) in the last year.
        age_effect: Selectivity, 1 at the reference age.
        residuals: Observed less fitted log catch ratios, under the earlier year and younger age.
        degrees_of_freedom: Catch ratios less parameters.
    """

    terminal_f: float
    age_effect: pd.Series
    residuals: pd.DataFrame
    degrees_of_freedom: int

    @property
    def sum_of_squares(self) -> float:
        """Of the residuals."""
        return float(np.nansum(self.residuals.to_numpy() ** 2))

    @property
    def cv(self) -> float:
        """The approximate coefficient of variation of one catch; a ratio holds two."""
        return float(np.sqrt(self.sum_of_squares / (2 * self.degrees_of_freedom)))


def separable_vpa(
    catch: pd.DataFrame,
    m: Values,
    reference_age: int,
    terminal_f: float,
    terminal_selectivity: float = 1.0,
    *,
    zero_catch: float | None = None,
) -> SeparableVpa:
    """Fit F(year, age) = f(year) s(age) to a catch matrix (Pope and Shepherd 1982).

    Least squares on each cohort's log catch ratios, ln C(y+1, a+1) / C(y, a), which do not depend
    on its size. Each cohort is then scaled to the geometric mean of what its catches imply.

    Args:
        catch: Numbers caught, years by ages. Numbers alive come back in the same unit. The oldest
            column is taken as a single age; a check fails if it is a plus group of many.
        m: Natural mortality per year: a number, or one per age.
        reference_age: The age whose selectivity is 1.
        terminal_f: F at the reference age in the last year.
        terminal_selectivity: Selectivity at the oldest age.
        zero_catch: What a catch of zero stands for. None leaves it out of the fit.

    A year with no catch at any age has an F of zero, and each ratio reaches across it.

    Validated against FLAssess on North Sea herring, and on simulated populations.
    """
    whole = catch_matrix(catch)
    catch = fished_span(whole)
    ages = catch.columns
    natural = aligned("m", m, list(ages))
    fit = fit_separable(
        without_zeros(catch.to_numpy(), zero_catch),
        natural,
        reference_column(ages, reference_age),
        terminal_f,
        terminal_selectivity,
    )
    vpa = SeparableVpa(
        catch=catch,
        numbers=pd.DataFrame(fit.numbers, catch.index, ages),
        f=pd.DataFrame(fit.f, catch.index, ages),
        m=pd.Series(natural, ages),
        full_age=int(reference_age),
        plus_group=False,
        checks=fit.checks + plus_group_checks(catch, fit.f, natural),
        terminal_f=float(terminal_f),
        age_effect=pd.Series(fit.selectivity, ages),
        residuals=pd.DataFrame(fit.residuals, catch.index[:-1], ages[:-1]),
        degrees_of_freedom=fit.degrees_of_freedom,
    )
    return through_closures(vpa, whole)


@dataclass(frozen=True)
class SeparableArrays:
    """A separable fit without its labels."""

    numbers: Array
    f: Array
    selectivity: Array
    residuals: Array
    degrees_of_freedom: int
    checks: tuple[Check, ...]


def fit_separable(
    catch: Array, m: Array, reference: int, terminal_f: float, terminal_selectivity: float
) -> SeparableArrays:
    """``separable_vpa`` on arrays. A catch of NaN is left out, and ``reference`` is a column."""
    fished = np.flatnonzero(np.isfinite(catch).any(axis=1))
    years, ages = len(fished), catch.shape[1]
    log_catch = np.log(catch)
    start = np.zeros(years + ages)
    start[:years] = np.log(_positive("terminal_f", terminal_f))
    start[-1] = np.log(_positive("terminal_selectivity", terminal_selectivity))
    free = np.delete(np.arange(years + ages), [years - 1, years + reference, -1])
    ratios = _Ratios(log_catch[fished], np.diff(fished), m, start, free)
    spare = ratios.year.size - free.size
    if spare < 1 or not ratios.reach():
        raise ModelError(
            f"{ratios.year.size} catch ratios cannot give an F for each of {years} years and a "
            f"selectivity for each of {ages} ages. Add years, drop an age that has no catch, "
            "start after a closure that no year class outlived, or set zero_catch."
        )
    found = minimise(ratios, start[free], tolerance=_TOLERANCE)
    ratios.value(found.x)
    x, converged = ratios.effects, found.converged
    f, residuals = np.zeros(catch.shape), np.full((len(catch) - 1, ages - 1), np.nan)
    f[fished] = np.exp(x[:years, None] + x[years:])
    residuals[fished[ratios.year], ratios.age] = ratios.residuals
    low, high = f[fished, reference].min(), f.max()
    check = Check(
        "The separable fit settles on plausible F",
        converged and low > _LEAST_F and high < _MOST_F,
        f"The search {'converged' if converged else 'did not converge'}. The least F at the "
        f"reference age is {low:.3g} and the greatest at any age is {high:.3g}.",
        "The catch contradicts M, terminal F or terminal selectivity.",
        action="Revise them, or start the separable years later.",
        id="plausible_f",
    )
    numbers = _numbers(log_catch, f, m)
    return SeparableArrays(numbers, f, np.exp(x[years:]), residuals, spare, (check,))


def without_zeros(catch: Array, zero_catch: float | None) -> Array:
    """``catch`` with ``zero_catch`` in place of each zero, or NaN if that is None.

    A year with no fishing is all NaN: its zeros are true, and not small catches rounded.
    """
    stand_in = np.nan if zero_catch is None else _positive("zero_catch", zero_catch)
    return np.where(catch > 0, catch, np.where(catch.any(axis=1, keepdims=True), stand_in, np.nan))


def reference_column(ages: pd.Index, reference_age: int) -> int:
    """The position of the reference age, which the oldest cannot be: both are fixed."""
    if reference_age not in ages[:-1]:
        raise ModelError(
            f"reference_age must be from {ages[0]} to {ages[-2]}, not {reference_age}."
        )
    return int(reference_age - ages[0])


def plus_group_checks(catch: pd.DataFrame, f: Array, m: Array) -> tuple[Check, ...]:
    """Where the oldest column is a plus group, whether it can pass for a single age."""
    if not catch.attrs.get("plus_group"):
        return ()
    older = float(np.exp(-f[:, -1].mean() - m[-1]))
    check = Check(
        "The plus group can be taken as a single age",
        older <= _MOST_OLDER,
        f"At its mean mortality, {older:.0%} of it is older than {catch.columns[-1]}.",
        "Its catch overstates the oldest age's, which lowers F.",
        action="Leave that column out.",
        id="plus_group_single",
    )
    return (check,)


class _Ratios:
    """Half the sum of squares of the known log catch ratios, as a function of the free effects.

    ``effects`` (ln f by year, then ln s by age) and ``residuals`` are those of the last ``value``.
    ``log_catch`` has only the years that were fished, and ``steps`` is the time between them.
    """

    lower, upper = np.array(-12.0), np.array(4.0)

    def __init__(
        self,
        log_catch: Array,
        steps: NDArray[np.intp],
        m: Array,
        effects: Array,
        free: NDArray[np.intp],
    ) -> None:
        year, age = np.nonzero(np.arange(len(m)) + steps[:, None] < len(m))
        older = age + steps[year]
        unfished = np.cumsum(m)[older - 1] - np.cumsum(m)[age]  # M in the years between
        observed = log_catch[year + 1, older] - log_catch[year, age] + unfished
        known = np.isfinite(observed)
        self.year, self.age, older = year[known], age[known], older[known]
        self._observed, self._m, self._linked = observed[known], m, (steps < len(m)).all()
        self._years, self.effects, self._free = len(log_catch), effects.copy(), free
        unit = np.eye(len(effects))[:, free]
        # Which parameters set F in the first catch of each ratio, and in the second.
        self._first = unit[self.year] + unit[self._years + self.age]
        self._second = unit[self.year + 1] + unit[self._years + older]
        self._cells = self.year * len(m) + self.age, (self.year + 1) * len(m) + older

    def reach(self) -> bool:
        """Whether every free parameter bears on some ratio, and some cohort spans each closure."""
        return bool(self._linked and (self._first + self._second).any(axis=0).all())

    def value(self, x: Array) -> float:
        self.effects[self._free] = x
        f = np.exp(self.effects[: self._years, None] + self.effects[self._years :])
        f, z = f.ravel(), (f + self._m).ravel()
        dying, (first, second) = -np.expm1(-z), self._cells
        log_caught = np.log(f * dying / z)
        self.residuals = self._observed - (log_caught[second] - log_caught[first] - z[first])
        self._mortality = f, z, dying
        return float(self.residuals.dot(self.residuals)) / 2

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        """The gradient, and Gauss and Newton's approximation to the Hessian."""
        (f, z, dying), (first, second) = self._mortality, self._cells
        slope = 1 + f * ((1 - dying) / dying - 1 / z)
        jacobian = (slope + f)[first, None] * self._first - slope[second, None] * self._second
        return self.residuals.dot(jacobian), jacobian.T.dot(jacobian)


def _numbers(log_catch: Array, f: Array, m: Array) -> Array:
    """Scale each cohort to its catches. One that was never caught has no fish."""
    years, ages = f.shape
    lost = np.zeros_like(f)
    for age in range(1, ages):
        lost[1:, age] = (lost[:-1] + f[:-1] + m)[:, age - 1]
    implied = log_catch - np.log(exploitation(np.where(f > 0, f, np.nan), m)) + lost
    cohort = np.arange(years)[:, None] - np.arange(ages) + ages - 1
    known = np.isfinite(implied)
    count = np.bincount(cohort[known], minlength=years + ages - 1)
    total = np.bincount(cohort[known], implied[known], minlength=years + ages - 1)
    size = np.exp(total / np.maximum(count, 1)) * (count > 0)
    return np.asarray(size[cohort] * np.exp(-lost))


def _positive(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ModelError(f"{name} must be one number above zero, not {value!r}.")
    return float(value)
