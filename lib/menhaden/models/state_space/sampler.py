"""Possible stocks from the Hessian, with no refit for each."""

from dataclasses import dataclass, replace

import numpy as np

from menhaden.models.advice.draws import Dynamics
from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.msy import Curve
from menhaden.models.state_space.search import Gaussian
from menhaden.models.stocks.fit import errors_along
from menhaden.models.stocks.stock import Stock

M_STEP = 0.2  # in ln M, to the refit on either side


@dataclass(frozen=True, eq=False)
class HessianSampler:
    """Draws ln N, ln F, and any estimate of ln M or of a curve, as jointly normal.

    Attributes:
        stock: With M as it was given.
        fished: 0 where a fleet takes nothing, by year, fleet and age; and elsewhere 1.
        with_m: The change in those logs at ``M_STEP`` below and above. A parabola joins them.
        axes: The errors that matter most to the advice.
        dynamics: As estimated. With a curve, its two parameters end the logs.
        per_recruit: The unfished spawners that anchor those parameters.
    """

    stock: Stock
    fished: Array
    logs: Gaussian
    with_m: tuple[Array, Array]
    axes: Array
    dynamics: Dynamics
    per_recruit: float

    def __call__(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[Stock, Array, Array]:
        return self.with_dynamics(m, leading, rng)[0]

    def with_dynamics(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[tuple[Stock, Array, Array], Dynamics]:
        """A draw, and the curve that goes with it."""
        (below, above), steps = self.with_m, np.log(m) / M_STEP
        logs = self.logs.draw(errors_along(self.axes, leading, rng))
        logs += steps * (above - below) / 2 + steps**2 * (above + below) / 2
        multiple, numbers, f = unpacked(logs, self.fished)
        if curve := self.dynamics.curve:
            unfished, excess = np.exp(logs[-1, -2:])
            curve = Curve.of(curve.form, unfished, 1 + excess, self.per_recruit)
        stock = replace(self.stock, m=self.stock.m * multiple)
        return (stock, numbers, f), replace(self.dynamics, curve=curve)


def unpacked(logs: Array, fished: Array) -> tuple[Array, Array, Array]:
    """The multiple of M, numbers and F, from their logs side by side."""
    ends = np.cumsum([1, fished.shape[2], fished[0].size])
    multiple, numbers, f, _ = np.split(np.exp(logs), ends, axis=1)
    return multiple, numbers, f.reshape(fished.shape) * fished
