"""The parameters that maximise the marginal likelihood, and the errors of what follows."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from scipy.linalg.lapack import dtbtrs

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import minimise
from menhaden.models.state_space.laplace import Laplace, Mode
from menhaden.models.state_space.step import Step, Symbol

_ROUNDS, _NEAR, _THERE = 4, 1e-4, 1e-10  # gains in log-likelihood that end a round
_LONGEST_STEP, _NUDGE = 1.5, 1e-5
_FLAT = 1e-3  # curvature: a standard error of 30, on the log scale


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where a search ended.

    Attributes:
        gradient: Zero for a parameter that a bound holds back.
        hessian: With a parameter on a bound set apart from the rest.
        following: The slopes of the states by each parameter, on a last axis.
    """

    mode: Mode
    gradient: Array
    hessian: Array
    following: Array
    free: np.typing.NDArray[np.bool_]

    @cached_property
    def axes(self) -> tuple[Array, Array]:
        """As columns: a root of the parameters' covariance, and the flat directions it omits."""
        bends, axes = np.linalg.eigh(self.hessian)
        firm, axes = bends > _FLAT, axes * self.free[:, None]
        return axes[:, firm] / np.sqrt(bends[firm]), axes[:, ~firm]


class Search:
    """Quasi-Newton steps: ``minimise`` is given a BFGS matrix in place of the Hessian."""

    @np.errstate(all="ignore")
    def __init__(self, laplace: Laplace, x: Array, states: Array, bounds: Array, guide: Array):
        self._laplace, (self.lower, self.upper) = laplace, bounds
        if (mode := laplace.mode(x.clip(*bounds), states)) is None:
            raise ModelError(
                "No stock fits the data at the starting values. Look for a mistyped catch or "
                "index, and for a term of your own that takes the log of zero."
            )
        self._moving = self.lower < self.upper
        self.mode = self._tried = mode
        self.gradient = laplace.gradient(mode) * self._moving
        self._guide = guide + np.diag(np.abs(self.gradient))  # so that the first step is short

    def value(self, x: Array) -> float:
        if np.array_equal(x, self.mode.x):
            self._tried = self.mode
        elif np.abs(x - self.mode.x).max() > _LONGEST_STEP:
            return np.inf
        elif mode := self._laplace.mode(x, self.mode.states, self.mode.root):
            self._tried = mode
        else:
            return np.inf
        return self._tried.value

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        if self._tried is not self.mode:
            gradient = self._laplace.gradient(self._tried) * self._moving
            move, change = x - self.mode.x, gradient - self.gradient
            expected = self._guide @ move
            # Powell's damping keeps the matrix positive definite.
            if move @ change < 0.2 * (bend := move @ expected):
                share = 0.8 * bend / (bend - move @ change)
                change = share * change + (1 - share) * expected
            gained = np.outer(change, change) / (move @ change)
            self._guide = self._guide + gained - np.outer(expected, expected) / bend
            self.mode, self.gradient = self._tried, gradient
        return self.gradient, self._guide

    def descend(self, tolerance: float = _NEAR) -> bool:
        """Go downhill, and say whether there is less than ``tolerance`` left to gain."""
        return minimise(self, self.mode.x, tolerance=tolerance).converged

    @np.errstate(all="ignore")
    def finish(self) -> Optimum:
        """Descend until the true Hessian, from differences of the gradient, shows a minimum."""
        self.descend()
        for _ in range(_ROUNDS):
            value, free = self.mode.value, self._free()
            hessian, following = self._curvature(free)
            bends, axes = np.linalg.eigh(hessian)
            self._guide = (axes * np.maximum(np.abs(bends), _FLAT)) @ axes.T
            self.descend(_THERE)
            if value - self.mode.value < 10 * _NEAR:
                break
        return Optimum(self.mode, self.gradient * self._free(), hessian, following, free)

    def _free(self) -> np.typing.NDArray[np.bool_]:
        x, slope = self.mode.x, self.gradient
        held = ((x <= self.lower) & (slope >= 0)) | ((x >= self.upper) & (slope <= 0))
        return np.asarray(~held)

    def _curvature(self, free: np.typing.NDArray[np.bool_]) -> tuple[Array, Array]:
        mode, unit = self.mode, np.eye(len(free))
        mode = self._laplace.mode(mode.x, mode.states) or mode
        gradient = self._laplace.gradient(mode)
        hessian, following = np.diag(1.0 * ~free), np.zeros((*mode.states.shape, len(free)))
        for at in np.flatnonzero(free):
            if near := self._laplace.mode(mode.x + _NUDGE * unit[at], mode.states, mode.root):
                hessian[at] = (self._laplace.gradient(near) - gradient) * free / _NUDGE
                following[..., at] = (near.states - mode.states) / _NUDGE
        return (hessian + hessian.T) / 2, following


class Gaussian:
    """Expressions of each year's states and parameters, as linear in standard normal errors.

    There are ``size`` errors: those of the states, given the parameters; and the parameters'.
    """

    def __init__(self, step: Step, laplace: Laplace, best: Optimum, values: Symbol) -> None:
        (pair, parameters, _), (years, n) = step.inputs, best.mode.states.shape
        slopes = ca.jacobian(values, ca.vertcat(pair[n:], parameters))
        self.mean, flat = laplace.evaluate(best.mode, values, slopes.T)
        self._by_states, direct = np.split(flat.reshape(years, values.numel(), -1), [n], axis=2)
        by_parameters = laplace.by_parameter(direct, len(best.mode.x))
        self._by_errors = (by_parameters + self._by_states @ best.following) @ best.axes[0]
        self._mode, self.size = best.mode, years * n + best.axes[0].shape[1]

    @property
    def errors(self) -> Array:
        """Standard errors, by year."""
        n = self._by_states.shape[2]
        own = (self._by_states @ self._mode.covariances[:, n:, n:]) * self._by_states
        return np.asarray(np.sqrt(own.sum(axis=2) + (self._by_errors**2).sum(axis=2)))

    def draw(self, errors: Array) -> Array:
        """The values that go with these errors."""
        own, shared = np.split(errors, [self._mode.states.size])
        moves = self._by_states @ scattered(self._mode, own)[..., None]
        return np.asarray(self.mean + moves[..., 0] + self._by_errors @ shared)

    def response(self, weights: Array) -> Array:
        """The slope of a weighted sum of the values by each error."""
        by_states = np.einsum("yv,yvs->ys", weights, self._by_states).reshape(-1, 1)
        own = dtbtrs(self._mode.root, by_states, uplo="L")[0]
        return np.append(own, np.tensordot(weights, self._by_errors))


def scattered(mode: Mode, errors: Array) -> Array:
    """From standard normal errors to those of the states, given the parameters."""
    moves = dtbtrs(mode.root, errors.reshape(-1, 1), uplo="L", trans="T")[0]
    return np.asarray(moves.reshape(mode.states.shape))
