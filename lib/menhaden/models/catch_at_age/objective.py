"""The penalised negative log-likelihood, with its exact gradient and Hessian.

Constants are left out, so that every part is zero for a perfect fit.
"""

import numpy as np
from scipy.special import expit, xlogy

from menhaden.models.catch_at_age import dynamics
from menhaden.models.catch_at_age.dynamics import Fishing, State
from menhaden.models.catch_at_age.observations import FleetArrays, Observations
from menhaden.models.catch_at_age.parameters import Layout, Places
from menhaden.models.numerics.arguments import Array

LANDINGS, AGES, INDEX, DEVIATIONS = "Landings", "Age compositions", "Index", "Yearly deviations"
# The first year's older ages are held, this loosely on the log scale, near an unfished stock's.
# It only keeps an age that was never caught from running to zero.
_INITIAL_SPREAD = 5.0


class Objective:
    """The function that a fit minimises."""

    def __init__(self, data: Observations) -> None:
        self.data, self.layout = data, Layout(data)
        self.lower, self.upper = self.layout.lower, self.layout.upper
        self._normal = self._normal_terms()
        self._normal_hessian = sum(design.T @ design for design, _ in self._normal.values())

    def state(self, x: Array) -> State:
        """The population at ``x``."""
        return dynamics.project(x, self.layout, self.data)

    def parts(self, x: Array) -> dict[str, float]:
        """The objective, split by the kind of data."""
        parts = {LANDINGS: 0.0, AGES: 0.0}
        for fleet, fishing in zip(self.data.fleets, self.state(x).fishing, strict=True):
            parts[LANDINGS] += np.sum(_landings_errors(fleet, fishing)[0] ** 2) / 2
            misfit = xlogy(fleet.shares, fleet.shares) - fleet.shares * log_shares(fishing)
            parts[AGES] += fleet.sample_size * misfit.sum()
        for name, (design, target) in self._normal.items():
            parts[name] = np.sum((design @ x - target) ** 2) / 2
        return parts

    def value(self, x: Array) -> float:
        """The sum of ``parts``."""
        return float(sum(self.parts(x).values()))

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian.

        The data see the parameters only through log catch = log N + log F + ln[(1 - exp(-Z))/Z].
        By the chain rule, the Hessian is the data's curvature in log catch, plus the curvature
        of each step from parameters to log catch times the objective's slope in that step.
        """
        data, state = self.data, self.state(x)
        slopes = dynamics.jacobians(state, self.layout, data)
        averaging = dynamics.averaging_slope(state.z)
        mean_numbers = slopes.log_numbers + averaging[..., None] * slopes.z
        gradient = sum(design.T @ (design @ x - target) for design, target in self._normal.values())
        hessian = np.array(self._normal_hessian)

        by_catch, by_numbers = [], np.zeros_like(state.z)
        for fleet, fishing, log_f in zip(data.fleets, state.fishing, slopes.log_f, strict=True):
            first, second = _catch_derivatives(fleet, fishing)
            log_catch = mean_numbers[fleet.rows] + log_f
            gradient += first.ravel() @ _flat(log_catch)
            hessian += _flat(log_catch).T @ _flat(second @ log_catch)
            by_numbers[fleet.rows] += first
            by_catch.append(first)

        hessian += _weighted_square(slopes.z, by_numbers * dynamics.averaging_curvature(state.z))
        by_survivors = dynamics.survivor_effects(by_numbers, state, data)
        if data.plus_group:
            survivors = slopes.log_numbers[:-1, -2:] - slopes.z[:-1, -2:]
            mixing = by_survivors[:-1, -1] * state.newcomers
            hessian += _weighted_square(survivors[:, 0] - survivors[:, 1], mixing)
        by_z = by_numbers * averaging - by_survivors
        for i, fleet in enumerate(data.fleets):
            places = dynamics.local_places(self.layout.fleets[i])
            blocks = _fishing_curvature(state.fishing[i], by_catch[i], by_z[fleet.rows])
            np.add.at(hessian, (places[:, :, None], places[:, None, :]), blocks)
        return np.asarray(gradient), hessian

    def _normal_terms(self) -> dict[str, tuple[Array, Array]]:
        """The parts that are sums of squares of ``design @ x - target``."""
        at, data, unit = self.layout, self.data, np.eye(len(self.lower))

        def about(each: Places, mean: int, spread: float) -> Array:
            return np.asarray((unit[each] - unit[mean]) / spread)

        blocks = [
            about(at.log_initial, at.mean_log_recruits, _INITIAL_SPREAD),
            about(at.log_recruits, at.mean_log_recruits, data.spreads.recruitment),
            *(about(fleet.log_f, fleet.mean_log_f, data.spreads.f) for fleet in at.fleets),
            *(about(fleet.a50, fleet.mean_a50, data.spreads.a50) for fleet in at.fleets),
        ]
        target = np.zeros(sum(map(len, blocks)))
        target[: len(at.log_initial)] = -np.cumsum(data.m[:-1]) / _INITIAL_SPREAD
        terms = {DEVIATIONS: (np.vstack(blocks), target)}
        if at.log_q is not None:
            spread = np.sqrt(np.log1p(data.index_cv**2))
            surveyed = at.log_recruits[data.years.get_indexer(data.index.index)]
            design = unit[surveyed] + unit[at.log_q]
            terms[INDEX] = (design / spread, np.log(data.index.to_numpy()) / spread)
        return terms


def log_shares(fishing: Fishing) -> Array:
    """The log of each age's share of a fleet's predicted catch."""
    shifted = fishing.log_catch - fishing.log_catch.max(axis=1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)))


def _landings_errors(fleet: FleetArrays, fishing: Fishing) -> tuple[Array, Array]:
    """Predicted less observed landings, and each age's predicted landings, in standard errors."""
    by_age = np.exp(fishing.log_catch) * fleet.weight / fleet.landings[:, None] / fleet.landings_cv
    return by_age.sum(axis=1) - 1 / fleet.landings_cv, by_age


def _catch_derivatives(fleet: FleetArrays, fishing: Fishing) -> tuple[Array, Array]:
    """Of a fleet's landings and age parts by its log catch: a vector and a matrix for each year."""
    error, landed = _landings_errors(fleet, fishing)
    shares, n = np.exp(log_shares(fishing)), fleet.sample_size
    diagonal = error[:, None] * landed + n * shares
    second = landed[:, :, None] * landed[:, None] - n * shares[:, :, None] * shares[:, None]
    return diagonal - n * fleet.shares, second + diagonal[..., None] * np.eye(shares.shape[1])


def _fishing_curvature(fishing: Fishing, by_catch: Array, by_z: Array) -> Array:
    """What the exponential and the logistic add to the Hessian, in each year's three parameters."""
    through_z = by_z * np.exp(fishing.log_f)
    local = dynamics.local_jacobian(fishing)
    blocks = (local * through_z[..., None]).transpose(0, 2, 1) @ local
    selected, slope, logit = expit(fishing.logit), fishing.slope, fishing.logit
    by_logit = (by_catch + through_z) * (1 - selected)
    cross = -slope * (by_logit * (1 - selected * logit)).sum(axis=1)
    blocks[:, 1, 1] -= slope**2 * (by_logit * selected).sum(axis=1)
    blocks[:, 1, 2] += cross
    blocks[:, 2, 1] += cross
    blocks[:, 2, 2] += (by_logit * logit * (1 - selected * logit)).sum(axis=1)
    return np.asarray(blocks)


def _flat(jacobian: Array) -> Array:
    return jacobian.reshape(-1, jacobian.shape[-1])


def _weighted_square(jacobian: Array, weights: Array) -> Array:
    return _flat(jacobian).T @ _flat(weights[..., None] * jacobian)
