"""The model's parameters: their places in one vector, their names, bounds and starting values."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from menhaden.models.catch_at_age.observations import FleetArrays, Observations
from menhaden.models.numerics.arguments import Array

Places = NDArray[np.intp]

_LOG_F = (np.log(1e-5), np.log(10.0))
_LOG_SLOPE = (np.log(0.1), np.log(20.0))
# Numbers and q may go this far, on the log scale, from what the catch suggests.
_LOG_RANGE = 12.0
_RECENT = 3


@dataclass(frozen=True, eq=False)
class FleetPlaces:
    """Where one fleet's parameters are. ``log_f`` and ``a50`` have one for each year fished."""

    log_f: Places
    a50: Places
    mean_log_f: int
    mean_a50: int
    log_slope: int


class Layout:
    """Names every parameter, so that one fit can start from another with other years or fleets."""

    def __init__(self, data: Observations) -> None:
        self._rows: list[tuple[str, float, float, float]] = []
        numbers = np.log(_rough_numbers(data))
        self.log_recruits = self._near((f"ln recruits in {y}" for y in data.years), numbers[:, 0])
        self.mean_log_recruits = int(self._near(["mean ln recruits"], numbers[:, 0].mean())[0])
        self.log_initial = self._near(
            (f"ln numbers at age {a} in {data.years[0]}" for a in data.ages[1:]), numbers[0, 1:]
        )
        self.fleets = tuple(self._fleet(fleet, data, np.exp(numbers)) for fleet in data.fleets)
        self.log_q: int | None = None
        if len(data.index):
            ratio = np.log(data.index.to_numpy()).mean() - numbers[:, 0].mean()
            self.log_q = int(self._near(["ln q"], ratio)[0])
        names, *columns = zip(*self._rows, strict=True)
        self.names = pd.Index(names, name="parameter")
        self.start, self.lower, self.upper = (np.array(column) for column in columns)

    def start_from(self, estimates: pd.Series) -> Array:
        """Another fit's estimates where it has them, and otherwise the usual start."""
        known = estimates.reindex(self.names).to_numpy(dtype=float)
        return np.where(np.isnan(known), self.start, known)

    def _add(
        self, names: Iterable[str], start: ArrayLike, low: ArrayLike, high: ArrayLike
    ) -> Places:
        labels, first = list(names), len(self._rows)
        values = (np.broadcast_to(value, len(labels)) for value in (start, low, high))
        self._rows += zip(labels, *values, strict=True)
        return np.arange(first, len(self._rows))

    def _near(self, names: Iterable[str], start: Array | float) -> Places:
        return self._add(names, start, start - _LOG_RANGE, start + _LOG_RANGE)

    def _fleet(self, fleet: FleetArrays, data: Observations, numbers: Array) -> FleetPlaces:
        name, years, ages = fleet.name.lower(), data.years[fleet.rows], data.ages.to_numpy()
        peak = fleet.shares.mean(axis=0).argmax()
        taken = fleet.catch[:, peak:].sum(axis=1) / numbers[fleet.rows, peak:].sum(axis=1)
        log_f = np.log(np.clip(1.5 * taken, 1e-3, 2))
        a50 = (ages[peak] - 0.5, ages[0] - 2, ages[-1] + 2)
        return FleetPlaces(
            log_f=self._add((f"{name} ln F in {y}" for y in years), log_f, *_LOG_F),
            a50=self._add((f"{name} A50 in {y}" for y in years), *a50),
            mean_log_f=int(self._add([f"{name} mean ln F"], log_f.mean(), *_LOG_F)[0]),
            mean_a50=int(self._add([f"{name} mean A50"], *a50)[0]),
            log_slope=int(self._add([f"{name} ln slope"], np.log(2.0), *_LOG_SLOPE)[0]),
        )


def _rough_numbers(data: Observations) -> Array:
    """Pope's cohort analysis, from a guess at the numbers of the oldest and the latest fish."""
    catch = np.zeros((len(data.years), len(data.ages)))
    for fleet in data.fleets:
        catch[fleet.rows] += fleet.catch
    catch = np.maximum(catch, 1e-5 * catch.mean())
    numbers = 2.5 * catch
    peak = catch.mean(axis=0).argmax()
    typical = 2.5 * catch[-_RECENT:, peak].mean()
    numbers[-1, :peak] = typical * np.exp(np.cumsum(data.m[:peak][::-1])[::-1])
    for y in range(len(catch) - 2, -1, -1):
        survivors = numbers[y + 1, 1:] * np.exp(data.m[:-1])
        numbers[y, :-1] = survivors + catch[y, :-1] * np.exp(data.m[:-1] / 2)
    return np.asarray(numbers)
