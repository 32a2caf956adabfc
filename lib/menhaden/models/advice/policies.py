"""What a committee can decide: a catch, a path of catches, an F, or a rule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.numerics.arguments import Array
from menhaden.words import listing


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a control rule knows when it sets a year's catch. Arrays have a value for each future.

    Attributes:
        ssb: This year's spawning stock, if fishing were to go on at last year's F.
        limits: ``f_target``, ``f_threshold``, ``ssb_target`` and ``ssb_threshold``.
        last_catch: Last year's; in a ``ClosedLoop``, its quota.
        catch_at: Gives this year's catch at an F.
        indices: In a ``ClosedLoop``, each index so far as futures by years, over its mean before
            the loop. Years without a value are left out.
    """

    year: int
    ssb: Array
    limits: Mapping[str, Array]
    last_catch: Array
    catch_at: Callable[[ArrayLike], Array]
    indices: Mapping[str, Array] = field(default_factory=dict)


Rule = Callable[[Outlook], ArrayLike]


@dataclass(frozen=True)
class HockeyStick:
    """A control rule whose F falls in a straight line as the spawning stock does.

    Attributes:
        f: The F of a large stock. It defaults to the target.
        full_at: The least spawning stock that is fished at ``f``, as a multiple of its threshold.
        closed_at: Likewise, that at which fishing stops.
        max_change: The most that the catch may change in a year, as a share, short of a closure.
    """

    f: float | None = None
    full_at: float = 1.0
    closed_at: float = 0.0
    max_change: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.closed_at < self.full_at:
            raise ModelError("A hockey stick needs closed_at of 0 or more, and full_at above it.")

    def __call__(self, outlook: Outlook) -> Array:
        stock = outlook.ssb / outlook.limits["ssb_threshold"]
        share = np.clip((stock - self.closed_at) / (self.full_at - self.closed_at), 0, 1)
        catch = outlook.catch_at(share * (outlook.limits["f_target"] if self.f is None else self.f))
        return within_change(catch, outlook.last_catch, self.max_change)


@dataclass(frozen=True)
class IndexRule:
    """A catch that falls in a straight line as the surveys do. It needs no assessment.

    Attributes:
        catch: While the weighted mean of the indices is at ``full_at`` or above.
        weights: By index. Each is averaged over its last ``years``, as ``Outlook`` has it.
    """

    catch: float
    weights: Mapping[str, float]
    years: int = 3
    full_at: float = 1.0
    closed_at: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.closed_at < self.full_at or self.years < 1 or not self.weights:
            raise ModelError("An index rule needs weights, years, and full_at above closed_at.")

    def __call__(self, outlook: Outlook) -> Array:
        if absent := [name for name in self.weights if name not in outlook.indices]:
            known = listing(outlook.indices)
            raise ModelError(f"A rule needs {listing(absent)}. The indices that go on are {known}.")
        recent = [outlook.indices[name][:, -self.years :].mean(axis=1) for name in self.weights]
        level = np.average(recent, axis=0, weights=list(self.weights.values()))
        return np.interp(level, [self.closed_at, self.full_at], [0, self.catch])


def within_change(catch: Array, last: Array, max_change: float | None) -> Array:
    """The catch, moved no further than a share of the last one, unless either is a closure."""
    if max_change is None:
        return catch
    held = np.clip(catch, last * (1 - max_change), last * (1 + max_change))
    return np.where((catch > 0) & (last > 0), held, catch)


@dataclass(frozen=True)
class Policy:
    """A ``catch``; or ``effort``, which is F as a multiple of the last year's; or ``f``; or a rule.

    Attributes:
        catch: For every year, or one for each year in turn. The last of those then holds.
        rule: A function from an ``Outlook`` to that year's catch, such as a ``HockeyStick``.
        kind: Its part among the options: "catch", "today", "advice", "added", or "" for any other.
    """

    catch: float | Sequence[float] | None = None
    effort: float | None = None
    f: float = 0.0
    rule: Rule | None = None
    kind: str = ""

    def __post_init__(self) -> None:
        catches = np.ravel(0 if self.catch is None else self.catch)
        amounts = np.append(catches, [self.effort or 0, self.f])
        if not (catches.size and (np.isfinite(amounts) & (amounts >= 0)).all()):
            raise ModelError("A policy's catch, effort and F must be numbers of 0 or more.")
        if not self.kind and np.isscalar(self.catch):
            object.__setattr__(self, "kind", "catch")


def policies_for(
    best: Draw, catches: Sequence[float], unit: str, today: float | None = None
) -> dict[str, Policy]:
    """Each catch, then no fishing, the last year's F, and the target (or else threshold) F."""
    policies = {f"Catch of {x:,.10g} {unit}".strip(): Policy(catch=x) for x in sorted(catches)}
    if today is not None:
        policies[f"Today's catch, {today:,.10g} {unit}".strip()] = Policy(today, kind="today")
    policies["No fishing"] = Policy(effort=0)
    if best.f[-1] > 0:
        policies[f"F of {best.years[-1]}"] = Policy(effort=1)
    target, threshold = best.limits["f_target"], best.limits["f_threshold"]
    usable = target > 0 and not target > threshold
    name, aim = ("Target", target) if usable else ("Threshold", threshold)
    if aim > 0:
        policies[f"{name} F"] = Policy(f=aim)
    return policies


def catches_around(last_catch: float) -> list[float]:
    """From half to one and a half times the last catch, each to two significant digits."""
    return sorted({float(f"{last_catch * share:.2g}") for share in (0.5, 0.75, 1, 1.25, 1.5)})
