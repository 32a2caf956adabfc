"""The largest catch that keeps a risk within bounds, and how well the futures fix it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from menhaden.errors import ModelError
from menhaden.models.advice.forward import Future, Projector
from menhaden.models.advice.policies import Outlook, Policy
from menhaden.models.numerics.arguments import Array

Level = Literal["threshold", "target"]
LEVELS = {"threshold": ("f_threshold", "ssb_threshold"), "target": ("f_target",)}
_FEWEST_DRAWS, _LARGEST_ERROR = 200, 0.05  # of advice that is more than a trial
_BLOCKS = 10
_PRECISION = 1e-3


@dataclass(frozen=True)
class Advice:
    """The largest constant catch whose chance of passing a limit is within a risk.

    Attributes:
        catch: ``exact``, rounded down to a step no finer than its error. It is zero where even no
            fishing is too risky.
        limit: The one that stops it from being more: "f_threshold", "ssb_threshold" or "f_target".
        years: The first and last in which it is taken.
        error: The standard error that the simulation leaves in it, as a share.
        trial: Whether there were too few draws for a stable answer.
    """

    catch: float
    exact: float
    risk: float
    limit: str
    years: tuple[int, int]
    error: float
    trial: bool

    @property
    def level(self) -> Level:
        """Whether the risk is of passing the "target" or a "threshold"."""
        return "target" if self.limit in LEVELS["target"] else "threshold"


def margins(future: Future, limits: dict[str, Array]) -> dict[str, Array]:
    """By limit, how far each future and year is past it, in logs; NaN if it does not exist.

    A catch that cannot be taken is past both limits on F. The first year's spawning stock is left
    out, as the catch can do little to it.
    """
    with np.errstate(divide="ignore"):
        f, ssb = np.log(future.f + 1e3 * future.capped), np.log(future.ssb[:, 1:])
    logs = {name: np.log(values)[:, None] for name, values in limits.items()}
    return {name: f - x if name.startswith("f_") else x - ssb for name, x in logs.items()}


def chance(margin: Array, *, each_year: bool = False) -> float:
    """Of being past a limit in some year; or the highest of the years' own chances."""
    if np.isnan(margin).all():
        return np.nan
    past = margin > 1e-9  # so that an F that is set at its limit is not past it
    return float(past.mean(axis=0).max() if each_year else past.any(axis=1).mean())


class CatchSearch:
    """Finds catches by their risks. It remembers each catch that it has tried."""

    def __init__(self, projector: Projector, each_year: bool) -> None:
        self.projector, self._each_year = projector, each_year
        self._tried: dict[float, dict[str, Array]] = {}

    def exists(self, level: str) -> bool:
        """Whether the stock has that limit on F."""
        if level not in LEVELS:
            raise ModelError(f'limit must be "threshold" or "target", not {level!r}.')
        return bool(np.isfinite(self.projector.limits[f"f_{level}"]).any())

    def largest(self, risk: float, limits: Sequence[str]) -> tuple[float, str]:
        """The catch, and which of ``limits`` sets it. The first of them is on F."""
        if not 0 < risk < 1:
            raise ModelError(f"A risk is a share between 0 and 1 (0.25 for 25%), not {risk:g}.")

        def excess(catch: float) -> dict[str, float]:
            found = {name: self._margin(catch, name) for name in limits}
            ends = {x: np.quantile(m, 1 - risk, axis=0, method="higher") for x, m in found.items()}
            return {
                name: float(np.nan_to_num(np.expm1(x.max()), nan=-1)) for name, x in ends.items()
            }

        def worst(catch: float) -> float:
            return max(excess(catch).values())

        high = min((x for x in self._tried if worst(x) > 0), default=None)
        if high is None:
            high = 1.001 * self._next_catch([], risk, limits[0]) + 1e-12
        low = max((x for x in self._tried if x < high and worst(x) <= 0), default=0.0)
        if worst(low) <= 0 < worst(high):
            brentq(worst, low, high, rtol=_PRECISION)
            high = min(x for x in self._tried if worst(x) > 0)
        catch = max((x for x in self._tried if x <= high and worst(x) <= 0), default=0.0)
        past = excess(high if catch else 0.0)
        return catch, max(past, key=past.__getitem__)

    def advice(self, risk: float, level: Level) -> Advice:
        """The ``largest`` catch, with its error."""
        exact, limit = self.largest(risk, LEVELS[level])
        draws, years = len(self.projector.last_f) // self.projector.each, self.projector.years
        error = self._error(exact, limit, draws) if exact else 0.0
        trial = draws < _FEWEST_DRAWS or error > _LARGEST_ERROR
        period = int(years[0]), int(years[-2])
        return Advice(round_down(exact, error), exact, risk, limit, period, error, trial)

    def yearly(self, risk: float, level: Level) -> list[float]:
        """Each year's catch with that chance of passing the limit on F, after the earlier ones."""
        path: list[float] = []
        for _ in self.projector.years[:-1]:
            path.append(self._next_catch(path, risk, f"f_{level}"))
        return path

    def _next_catch(self, path: Sequence[float], risk: float, limit: str) -> float:
        """The catch of the year after a ``path``, found by fishing each future at its limit."""

        def rule(outlook: Outlook) -> ArrayLike:
            if (at := int(outlook.year - self.projector.years[0])) < len(path):
                return path[at]
            return outlook.catch_at(np.nan_to_num(outlook.limits[limit]) * (at == len(path)))

        at_limit = self.projector.run(Policy(rule=rule)).catch[:, len(path)]
        return float(np.quantile(at_limit, risk, method="lower"))

    def _margin(self, catch: float, limit: str) -> Array:
        """By future, for each year or else for the worst."""
        if catch not in self._tried:
            found = margins(self.projector.run(Policy(catch)), self.projector.limits)
            self._tried[catch] = {
                name: x if self._each_year else x.max(axis=1, keepdims=True)
                for name, x in found.items()
            }
        return self._tried[catch][limit]

    def _error(self, catch: float, limit: str, draws: int) -> float:
        """The scatter of the risk between blocks of draws, over its slope by the log of catch."""
        past = self._margin(catch, limit) > 0
        by_draw = past[:, past.mean(axis=0).argmax()].reshape(draws, -1).mean(axis=1)
        blocks = [block.mean() for block in np.array_split(by_draw, min(_BLOCKS, draws))]
        less, more = (chance(self._margin(catch * x, limit), each_year=True) for x in (0.9, 1.1))
        if draws < 2 or more <= less:
            return 1.0
        return float(
            np.std(blocks, ddof=1) / len(blocks) ** 0.5 * np.log(1.1 / 0.9) / (more - less)
        )


def round_down(catch: float, error: float) -> float:
    """To two or three significant digits, in steps of 1, 2, 5 or 10 that its ``error`` allows."""
    if catch <= 0:
        return 0.0
    unit = 10.0 ** (floor(log10(catch)) - 2)
    step = unit * max(x for x in (1, 2, 5, 10) if x == 1 or x * unit <= error * catch)
    return float(f"{floor(catch / step + 1e-9) * step:.3g}")
