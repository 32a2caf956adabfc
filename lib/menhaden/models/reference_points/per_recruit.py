"""Yield and spawning output per recruit at equilibrium."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, Values, aligned
from menhaden.models.result import Check, Result

# Roots are bracketed here. By its end every selected fish is dead, so no root lies beyond it.
_GRID = np.append(0.0, np.geomspace(1e-3, 1e4, 120))


@dataclass(frozen=True, eq=False)
class PerRecruit(Result):
    """The life of one recruit under any F. A benchmark that does not exist is None."""

    selectivity: Array
    m: Array
    catch_weight: Array
    spawning_output: Array
    plus_group: bool
    f_before_spawning: float | Array
    m_before_spawning: float | Array
    checks: tuple[Check, ...]

    def yield_at(self, f: ArrayLike) -> Array:
        """Yield per recruit, in the unit of ``catch_weight``."""
        return np.asarray(self._yield(np.asarray(f, dtype=float)))

    def spawners_at(self, f: ArrayLike) -> Array:
        """Spawning output per recruit, in the unit of ``spawning_output``."""
        f_at_age = np.asarray(f, dtype=float)[..., None] * self.selectivity
        early = np.exp(-self.f_before_spawning * f_at_age - self.m_before_spawning * self.m)
        alive = survivorship(f_at_age + self.m, self.plus_group)
        return np.asarray((alive * early * self.spawning_output).sum(axis=-1))

    def spr_at(self, f: ArrayLike) -> Array:
        """Spawning potential ratio: spawning output per recruit relative to no fishing."""
        return self.spawners_at(f) / self.spawners_at(0.0)

    @cached_property
    def f01(self) -> float | None:
        """The F at which yield rises at a tenth of its rate at F = 0."""
        tenth = 0.1 * self._slope(0.0)
        return _first_fall_through_zero(lambda f: self._slope(f) - tenth)

    @cached_property
    def fmax(self) -> float | None:
        """The F at the first peak of yield per recruit; None if yield only rises."""
        return _first_fall_through_zero(self._slope)

    def f_spr(self, spr: float) -> float | None:
        """The F that leaves a share ``spr`` of unfished spawning output; None if no F can."""
        if not 0 < spr <= 1:
            raise ModelError(f"spr is a share above 0 and up to 1 (0.3 for 30%), not {spr}.")
        return self.f_for_spawners(spr * float(self.spawners_at(0.0)))

    def f_for_spawners(self, spawners_per_recruit: float) -> float | None:
        """The F that leaves this spawning output per recruit, as Fmed needs."""
        if spawners_per_recruit > 0 and spawners_per_recruit == self.spawners_at(0.0):
            return 0.0
        return _first_fall_through_zero(lambda f: self.spawners_at(f) - spawners_per_recruit)

    def curves(self, up_to: float, points: int = 121) -> pd.DataFrame:
        """``yield``, ``spawners`` and ``spr`` from F = 0 to ``up_to``."""
        f = np.linspace(0, up_to, points)
        return pd.DataFrame(
            {"yield": self.yield_at(f), "spawners": self.spawners_at(f), "spr": self.spr_at(f)},
            index=pd.Index(f, name="f"),
        )

    def summary(self) -> pd.DataFrame:
        """The usual benchmarks."""
        f = {"F0.1": self.f01, "Fmax": self.fmax, "F20%": self.f_spr(0.2), "F30%": self.f_spr(0.3)}
        return pd.Series(f, name="F", dtype=float).to_frame()

    def _yield(self, f: NDArray[Any]) -> Any:
        f_at_age = f[..., None] * self.selectivity
        z = f_at_age + self.m
        caught = survivorship(z, self.plus_group) * f_at_age / z * -np.expm1(-z)
        return (caught * self.catch_weight).sum(axis=-1)

    def _slope(self, f: ArrayLike) -> Array:
        """d yield / d F by a complex step, which is exact to rounding."""
        return np.asarray(self._yield(np.asarray(f) + 1e-20j).imag / 1e-20)


def per_recruit(
    selectivity: Values,
    m: Values,
    catch_weight: Values,
    spawning_output: Values,
    plus_group: bool = False,
    *,
    f_before_spawning: float = 0.0,
    m_before_spawning: float = 0.0,
) -> PerRecruit:
    """Follow one recruit from the first age of ``selectivity`` (Gabriel et al. 1989).

    With F(a) = F selectivity(a) and survivorship l(a),

        yield = sum of l(a) (F(a) / Z(a)) (1 - exp(-Z(a))) catch_weight(a)
        spawning output = sum of l(a) spawning_output(a)

    ``spawning_output`` is maturity times weight or eggs. Spawning is at the start of the year,
    unless shares of F and M are said to come before it. Benchmarks are multipliers of
    ``selectivity``, which is not rescaled.

    Validated against the R package fishmethods on haddock and menhaden.
    """
    if isinstance(selectivity, pd.Series | dict):
        ages = sorted(selectivity.keys())
    else:
        ages = list(range(np.size(np.asarray(selectivity))))
    selected, natural = aligned("selectivity", selectivity, ages), aligned("m", m, ages)
    weight = aligned("catch_weight", catch_weight, ages)
    output = aligned("spawning_output", spawning_output, ages)
    if not selected.any():
        raise ModelError("selectivity is zero at every age, so F has no effect.")
    if not natural.all():
        raise ModelError("m must be above zero at every age.")
    if not (0 <= f_before_spawning <= 1 and 0 <= m_before_spawning <= 1):
        raise ModelError("f_before_spawning and m_before_spawning are shares, from 0 to 1.")
    spawns = Check(
        "Some age spawns",
        bool(output.any()),
        f"{np.count_nonzero(output)} of {len(ages)} ages have spawning output.",
        action="Give maturity above zero for the adult ages.",
        id="some_age_spawns",
    )
    return PerRecruit(
        selected, natural, weight, output, plus_group,
        f_before_spawning, m_before_spawning, (spawns,),
    )  # fmt: skip


def survivorship(z: NDArray[Any], plus_group: bool) -> NDArray[Any]:
    """Fish alive at the start of each age per recruit, from total mortality on the last axis."""
    alive: NDArray[Any] = np.exp(z - np.cumsum(z, axis=-1))
    if plus_group:
        alive[..., -1] /= -np.expm1(-z[..., -1])
    return alive


def _first_fall_through_zero(function: Callable[[ArrayLike], Array]) -> float | None:
    values = function(_GRID)
    # A curve that only levels off can dip below zero by rounding; that is not a crossing.
    below = np.flatnonzero(values < -1e-12 * abs(values[0]))
    if values[0] <= 0 or not below.size:
        return None
    above = np.flatnonzero(values[: below[0]] > 0)[-1]
    return float(brentq(function, _GRID[above], _GRID[below[0]], xtol=1e-12))
