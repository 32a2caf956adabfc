"""From an earlier report's spawning stock and catch to today's, one cause at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.alternatives import Alternatives
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result, Unfitted, attempt
from menhaden.models.stocks.fit import Fit

Run = tuple[Fit | Unfitted, Limits, dict[str, Any]]  # as ``Alternatives.table`` takes it


@dataclass(frozen=True, eq=False)
class Stored:
    """What the report of ``year`` found. What it lacks, or has in another measure, is NaN."""

    year: int
    ssb: pd.Series
    numbers: pd.DataFrame
    f: pd.DataFrame
    catch: float


@dataclass(frozen=True, eq=False)
class Bridge(Result):
    """The steps from the report of ``year``. Their sizes depend on their order.

    Attributes:
        steps: A ``year``, its ``ssb`` and ``recruits``, the ``catch``, ``ssb_change`` and
            ``catch_change`` after each cause: "stored", "method", "revised", "settings", "new_data"
            and "new_years". Causes that could not be told apart are joined by "+".
        checks: One that failed for each reason why they could not.
    """

    year: int
    steps: pd.DataFrame
    checks: tuple[Check, ...]

    def change(self, name: str) -> float:
        """Of "ssb" or "catch" over all steps, as a share; NaN if either end lacks it."""
        first, last = self.steps[name].to_numpy()[[0, -1]]
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(last / first - 1)

    def main_cause(self, name: str) -> str:
        """The step that moves "ssb" or "catch" furthest in the direction of its ``change``."""
        return str((self.steps[f"{name}_change"] * np.sign(self.change(name))).idxmax())

    def summary(self) -> pd.DataFrame:
        """The steps."""
        return self.steps


def bridge(stored: Stored, today: Run, runs: Mapping[str, Run], other: Alternatives) -> Bridge:
    """Set a stored report beside today's fit, whose ``Alternatives`` give each step's catch.

    ``runs`` are fits to today's data up to the stored last year: "revised" under the stored
    settings, and "settings" under today's. Without the second, the settings have not changed.
    """
    fit, last = _sound(today[0]), int(stored.ssb.index[-1])
    advice, gaps = other.advice, []
    # Every catch is rounded down as today's is, so that rounding is not taken for a change.
    rounded = advice.catch / advice.exact if advice and advice.exact else 1.0
    first: tuple[float, ...] = last, stored.ssb[last], stored.numbers.to_numpy()[-1, 0]

    def stock_of(fitted: Fit, year: int) -> tuple[float, ...]:
        return year, *fitted.history.loc[year, ["ssb", "recruits"]]

    @cache  # Each takes a refit of every form of selectivity.
    def catch_of(cause: str) -> float:
        fitted, limits, terms = runs[cause]
        return other.catch(_sound(fitted), limits, **terms)

    def step(cause: str, run: Run) -> tuple[float, ...]:
        fitted, limits, terms = _sound(run[0]), *run[1:]

        def catch_from(draw: Draw) -> float:
            draw = replace(draw, dynamics=fitted.best(limits.recent_years).dynamics)
            return other.catch(judged(draw, limits), limits, **terms)

        stock = stock_of(fitted, last)
        if cause == "method":  # One draw cannot follow every form, so it gives only the difference.
            was = Draw.of(fitted.stock, *_as_stored(stored, fitted), limits.recent_years)
            gap = catch_from(was) - catch_from(fitted.best(limits.recent_years))
            stock, catch = first, np.maximum(catch_of("revised") + gap, 0)
        elif cause == "new_data":
            then = fitted.stock.until(last)
            numbers, f = (x[: len(then.years)] for x in fitted.arrays)
            before = [*runs][-1]
            gap = catch_from(Draw.of(then, numbers, f, limits.recent_years))
            gap -= catch_from(_sound(runs[before][0]).best(limits.recent_years))
            catch = np.maximum(catch_of(before) + gap, 0)
        else:
            catch = catch_of(cause)
        if advice and np.isnan(catch):
            raise ModelError("No catch could be found under the earlier settings.")
        return *stock, rounded * catch

    route = {"method": runs["revised"], **runs}
    if fit.stock.years[-1] > last:
        _, limits, terms = runs.get("settings", runs["revised"])
        route |= {"new_data": (fit, limits, terms), "new_years": today}
    elif fit.stock.years[-1] < last:
        route = {"+".join(route): today}
        gaps.append(f"The data end before {last}, the last year of that report.")
    rows, causes = {"stored": (*first, stored.catch)}, []
    for cause, run in [*route.items()][:-1]:
        causes.append(cause)
        if isinstance(found := attempt(step, cause, run), Unfitted):
            gaps.append(found.why)
        else:
            rows["+".join(causes)], causes = found, []
    end = *stock_of(fit, fit.stock.years[-1]), advice.catch if advice else np.nan
    rows["+".join([*causes, [*route][-1]])] = end
    steps = pd.DataFrame.from_dict(rows, "index", columns=["year", "ssb", "recruits", "catch"])
    steps = steps.join(steps[["ssb", "catch"]].diff().add_suffix("_change")).rename_axis("step")
    name = "Each cause has a step of its own"
    checks = (Check(name, False, x, id="bridged", severity="caution") for x in dict.fromkeys(gaps))
    return Bridge(stored.year, steps, tuple(checks))


def _sound(fit: Fit | Unfitted) -> Fit:
    if isinstance(fit, Unfitted):
        raise ModelError(fit.why)
    if not fit.vital_passed:
        raise ModelError(f"A fit to the data up to {fit.stock.years[-1]} failed a check.")
    return fit


def _as_stored(stored: Stored, refit: Fit) -> tuple[Array, Array]:
    """The stored numbers, and the stored F shared among the fleets as it is in ``refit``.

    A report does not store its biology, so they can be used only if they agree with today's.
    """
    stock, (own, by_fleet) = refit.stock, refit.arrays
    if not (stored.f.index.equals(stock.years) and stored.f.columns.equals(stock.ages)):
        raise ModelError("That report has other ages, or starts in another year.")
    numbers, f = stored.numbers.to_numpy(), stored.f.to_numpy()
    survivors = (numbers * np.exp(-f - stock.m))[:-1, :-2]
    same_m = _same(survivors, numbers[1:, 1:-1]) or _same(own, numbers)
    if not (same_m and _same(stock.spawners(numbers, f).sum(axis=1), stored.ssb.to_numpy())):
        raise ModelError("That report's numbers do not follow from today's biology table.")
    shares = (by_fleet + 1e-300) / (by_fleet + 1e-300).sum(axis=1, keepdims=True)
    return numbers, shares * f[:, None]


def _same(these: Array, those: Array) -> bool:
    return np.allclose(these, those, rtol=1e-3, atol=0)
