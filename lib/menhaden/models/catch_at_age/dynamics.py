"""The population that a vector of parameters implies, and its derivatives.

Arrays are years by ages. A Jacobian has one more axis, for the parameters.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from menhaden.models.catch_at_age.observations import Observations
from menhaden.models.catch_at_age.parameters import FleetPlaces, Layout, Places
from menhaden.models.numerics.arguments import Array


@dataclass(frozen=True, eq=False)
class Fishing:
    """One fleet in the years that it fished. Selectivity is the logistic function of ``logit``."""

    slope: float
    logit: Array
    log_f: Array
    log_catch: Array


@dataclass(frozen=True, eq=False)
class State:
    """Log numbers at the start of each year, total mortality, and each fleet's part in it."""

    log_numbers: Array
    z: Array
    fishing: tuple[Fishing, ...]

    @property
    def newcomers(self) -> Array:
        """The share of each next year's plus group that has just grown into it."""
        survivors = self.log_numbers - self.z
        return np.asarray(expit(survivors[:-1, -2] - survivors[:-1, -1]))


def project(x: Array, layout: Layout, data: Observations) -> State:
    """Follow each year class forward, and take Baranov catches from it."""
    ages = data.ages.to_numpy()
    z = np.tile(data.m, (len(data.years), 1))
    rates = []
    for fleet, at in zip(data.fleets, layout.fleets, strict=True):
        slope = float(np.exp(x[at.log_slope]))
        logit = slope * (ages - x[at.a50, None])
        log_f = x[at.log_f, None] + log_expit(logit)
        z[fleet.rows] += np.exp(log_f)
        rates.append((slope, logit, log_f))
    log_numbers = np.empty_like(z)
    log_numbers[:, 0], log_numbers[0, 1:] = x[layout.log_recruits], x[layout.log_initial]
    for a in range(1, len(ages)):
        log_numbers[1:, a] = log_numbers[:-1, a - 1] - z[:-1, a - 1]
    if data.plus_group:
        oldest = log_numbers[:, -1]
        for y in range(len(z) - 1):
            oldest[y + 1] = np.logaddexp(oldest[y + 1], oldest[y] - z[y, -1])
    log_mean_numbers = log_numbers + np.log(-np.expm1(-z) / z)
    fishing = (
        Fishing(slope, logit, log_f, log_f + log_mean_numbers[fleet.rows])
        for fleet, (slope, logit, log_f) in zip(data.fleets, rates, strict=True)
    )
    return State(log_numbers, z, tuple(fishing))


def averaging_slope(z: Array) -> Array:
    """The derivative of ln[(1 - exp(-Z)) / Z], the log of mean numbers over starting numbers."""
    return np.asarray(np.exp(-z) / -np.expm1(-z) - 1 / z)


def averaging_curvature(z: Array) -> Array:
    """The derivative of ``averaging_slope``."""
    return np.asarray(1 / z**2 - np.exp(-z) / np.expm1(-z) ** 2)


def local_jacobian(fishing: Fishing) -> Array:
    """Of a fleet's log F at age, by that year's ln F, that year's A50 and the ln slope."""
    unselected = expit(-fishing.logit)
    columns = (np.ones_like(unselected), -fishing.slope * unselected, fishing.logit * unselected)
    return np.stack(columns, axis=-1)


def local_places(at: FleetPlaces) -> Places:
    """For each year fished, the places of the three parameters of ``local_jacobian``."""
    return np.column_stack([at.log_f, at.a50, np.full_like(at.a50, at.log_slope)])


@dataclass(frozen=True, eq=False)
class Jacobians:
    """Of ``State.log_numbers``, ``State.z`` and each fleet's ``log_f``."""

    log_numbers: Array
    z: Array
    log_f: tuple[Array, ...]


def jacobians(state: State, layout: Layout, data: Observations) -> Jacobians:
    """Differentiate ``project``, step for step."""
    years, ages = state.z.shape
    z = np.zeros((years, ages, len(layout.names)))
    log_f = []
    for fleet, at, fishing in zip(data.fleets, layout.fleets, state.fishing, strict=True):
        rate = np.zeros((len(fleet.rows), *z.shape[1:]))
        np.put_along_axis(rate, local_places(at)[:, None], local_jacobian(fishing), axis=2)
        z[fleet.rows] += np.exp(fishing.log_f)[..., None] * rate
        log_f.append(rate)
    numbers = np.zeros_like(z)
    numbers[np.arange(years), 0, layout.log_recruits] = 1
    numbers[0, np.arange(1, ages), layout.log_initial] = 1
    for a in range(1, ages):
        numbers[1:, a] = numbers[:-1, a - 1] - z[:-1, a - 1]
    if data.plus_group:
        oldest = numbers[:, -1]
        for y, share in enumerate(state.newcomers):
            oldest[y + 1] = share * oldest[y + 1] + (1 - share) * (oldest[y] - z[y, -1])
    return Jacobians(numbers, z, tuple(log_f))


def survivor_effects(direct: Array, state: State, data: Observations) -> Array:
    """How a function changes with each cell's log survivors, through all their later years.

    ``direct`` is its derivative by each cell's log numbers, with the other cells held still.
    """
    effect = np.zeros_like(direct)
    newcomers = state.newcomers if data.plus_group else np.ones(len(direct) - 1)
    for y in range(len(direct) - 2, -1, -1):
        effect[y, :-1] = direct[y + 1, 1:] + effect[y + 1, 1:]
        effect[y, -1] = effect[y, -2] * (1 - newcomers[y])
        effect[y, -2] *= newcomers[y]
    return effect
