"""Possible stocks from the Hessian, with no refit for each."""

from dataclasses import dataclass, replace

import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.search import Gaussian
from menhaden.models.stocks.fit import errors_along
from menhaden.models.stocks.stock import Stock

M_STEP = 0.2  # in ln M, to the refit on either side


@dataclass(frozen=True, eq=False)
class HessianSampler:
    """Draws ln N, ln F and any estimate of ln M as jointly normal.

    Attributes:
        stock: With M as it was given.
        fished: 0 where a fleet takes nothing, by year, fleet and age; and elsewhere 1.
        with_m: The change in those logs at ``M_STEP`` below and above. A parabola joins them.
        axes: The errors that matter most to the advice.
    """

    stock: Stock
    fished: Array
    logs: Gaussian
    with_m: tuple[Array, Array]
    axes: Array

    def __call__(
        self, m: float, leading: Array, rng: np.random.Generator
    ) -> tuple[Stock, Array, Array]:
        (below, above), steps = self.with_m, np.log(m) / M_STEP
        logs = self.logs.draw(errors_along(self.axes, leading, rng))
        logs += steps * (above - below) / 2 + steps**2 * (above + below) / 2
        multiple, numbers, f = unpacked(logs, self.fished)
        return replace(self.stock, m=self.stock.m * multiple), numbers, f


def unpacked(logs: Array, fished: Array) -> tuple[Array, Array, Array]:
    """The multiple of M, numbers and F, from their logs side by side."""
    multiple, numbers, f = np.split(np.exp(logs), [1, 1 + fished.shape[2]], axis=1)
    return multiple, numbers, f.reshape(fished.shape) * fished
