"""The distributions that terms are made of. Each has its misfit beside its simulator.

A misfit is a negative log-likelihood. A simulator is given a function that evaluates expressions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.state_space.step import Step, Symbol

Evaluate = Callable[..., list[Array]]
_HALF_LOG_2PI = float(np.log(2 * np.pi) / 2)
_TINY = 1e-20  # keeps a share of zero out of a logarithm


@dataclass(frozen=True, eq=False)
class Normal:
    """``value`` is normal about ``mean``. Each may be a column, such as one by age.

    Attributes:
        part: Its name in the table of the likelihood.
        seen: 1 for each value that counts this year, and 0 for one that is missing.
        rho: The correlation of each value with the next. Those further apart have the product.
        cells: If the values are data, the source and the age (or None) of each.
    """

    part: str
    value: Symbol
    mean: Symbol
    sd: Symbol
    _: KW_ONLY
    seen: Symbol = 1.0
    rho: Symbol = 0.0
    cells: Sequence[tuple[str, int | None]] = ()

    @cached_property
    def _columns(self) -> tuple[Symbol, ...]:
        """``mean``, ``sd``, ``seen``, and the correlation of each value with the one before."""
        ones = ca.SX.ones(self.value.numel())
        rho = ca.vertcat(0, self.rho * ca.SX.ones(self.value.numel() - 1))
        return self.mean * ones, self.sd * ones, self.seen * ones, rho

    @cached_property
    def _whitened(self) -> tuple[Symbol, Symbol]:
        """Each value's error and spread, given those before it that were seen."""
        mean, sd, seen, rho = self._columns
        errors, spreads, expected, known = [], [], ca.SX(0), ca.SX(0)
        for at, error in enumerate(ca.vertsplit((self.value - mean) / sd)):
            expected, known = rho[at] * expected, rho[at] ** 2 * known
            spreads.append(ca.sqrt(1 - known))
            errors.append((error - expected) / spreads[-1])
            expected = seen[at] * error + (1 - seen[at]) * expected
            known = seen[at] + (1 - seen[at]) * known
        return seen * ca.vertcat(*errors), sd * ca.vertcat(*spreads)

    @property
    def residuals(self) -> Symbol:
        """Independent, with a spread of 1; and 0 where not seen."""
        return self._whitened[0]

    def misfit(self) -> Symbol:
        errors, sd = self._whitened
        return ca.sumsqr(errors) / 2 + ca.dot(self._columns[2], ca.log(sd) + _HALF_LOG_2PI)

    def simulate(self, evaluate: Evaluate, rng: np.random.Generator) -> Array:
        mean, sd, _, rho = evaluate(*self._columns)
        errors = rng.standard_normal(mean.shape) * np.sqrt(1 - rho**2)
        for at in range(1, mean.shape[1]):
            errors[:, at] += rho[:, at] * errors[:, at - 1]
        return np.asarray(mean + sd * errors)


@dataclass(frozen=True, eq=False)
class Counts:
    """``value`` is multinomial with these ``shares``; or with ``theta``, Dirichlet-multinomial
    with a concentration of theta times its size (Thorson et al. 2017)."""

    part: str
    value: Symbol
    shares: Symbol
    theta: Symbol | None
    cells: Sequence[tuple[str, int | None]]

    @property
    def residuals(self) -> Symbol:
        """Pearson's."""
        size = ca.sum1(self.value + _TINY)
        worth = size if self.theta is None else size * self.theta / (1 + self.theta)
        return (self.value / size - self.shares) * ca.sqrt(worth / (self.shares + _TINY))

    def misfit(self) -> Symbol:
        """Less what depends on the counts alone."""
        if self.theta is None:
            return -ca.dot(self.value, ca.log(self.shares + _TINY))
        size = ca.sum1(self.value)
        whole = self.theta * size
        return _log_rising(whole, size) - ca.sum1(_log_rising(whole * self.shares, self.value))

    def simulate(self, evaluate: Evaluate, rng: np.random.Generator) -> Array:
        size, shares, theta = evaluate(
            ca.sum1(self.value), self.shares, 1e9 if self.theta is None else self.theta
        )
        shares = np.array([rng.dirichlet(row + _TINY) for row in theta * (size + 1e-3) * shares])
        fish = np.ceil(size).astype(int)
        return np.asarray(rng.multinomial(fish[:, 0], shares) * size / np.maximum(fish, 1))


Density = Normal | Counts


def lognormal(
    expected: Symbol, observed: float | Mapping[int, float] | pd.Series, *, cv: Any
) -> Callable[[Step, str], Normal]:
    """What a term of your own returns: ``observed`` is lognormal about the model's ``expected``.

    Args:
        expected: One number, made from the year that the term is given.
        observed: Values by year. A single number counts once, and is of the last year.
        cv: One for all, or values by year.
    """

    def density(step: Step, name: str) -> Normal:
        given = {step.years[-1]: observed} if np.isscalar(observed) else observed
        table = pd.DataFrame({"value": pd.Series(given, dtype=float)}).dropna()
        table["cv"] = cv if np.isscalar(cv) else pd.Series(cv)
        if ca.SX(expected).numel() != 1:
            raise ModelError(f"{name} must expect one number. Pick an age, as in year.m[2].")
        if not ((table > 0) & np.isfinite(table)).all(axis=None):
            raise ModelError(f"{name} needs values above zero, each with a cv above zero.")
        value, spread = table.reindex(step.years).to_numpy().T
        seen, sd = step.given(value > 0), step.given(np.nan_to_num(log_sd(spread), nan=1))
        mean = ca.log(seen * expected + (1 - seen))
        return Normal(name, step.given(np.log(value)), mean, sd, seen=seen, cells=[(name, None)])

    return density


def _log_rising(a: Symbol, count: Symbol) -> Symbol:
    """ln Γ(a + count) - ln Γ(a)."""
    return (count > 0) * (_log_gamma(a + count + _TINY) - _log_gamma(a + _TINY))


def _log_gamma(x: Symbol) -> Symbol:
    """Less a constant, to seven digits: four steps up, then Stirling's series. CasADi has none."""
    y = x + 4
    r, pair = 1 / y, x * (x + 3)
    series = r * (1 / 12 - r * r * (1 / 360 - r * r / 1260))
    return (y - 0.5) * ca.log(y) - y + series - ca.log(pair * (pair + 2))
