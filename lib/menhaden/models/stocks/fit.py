"""What a model of a stock provides. Limits, diagnostics and advice ask for nothing more."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result
from menhaden.models.stocks.residuals import SourceFit
from menhaden.models.stocks.stock import Stock

HISTORY = ("ssb", "f", "recruits")
LEADING = 3
# From a multiple of M, the ``LEADING`` errors and random numbers for the rest, it gives the stock
# with that M and its ``Fit.arrays``; or None.
Sampler = Callable[[float, Array, np.random.Generator], tuple[Stock, Array, Array] | None]


def errors_along(axes: Array, leading: Array, rng: np.random.Generator) -> Array:
    """Standard normal errors, whose parts along the orthonormal columns of ``axes`` are given.

    An ensemble spreads its leading errors evenly. If the axes are those that move the advice most,
    it then needs far fewer draws.
    """
    errors = rng.standard_normal(len(axes))
    return np.asarray(errors + axes @ (leading - errors @ axes))


class Fit(Result):
    """A stock as some model has fitted it. Its checks include "gradient" and "hessian"."""

    @property
    @abstractmethod
    def stock(self) -> Stock:
        """The data, with the weights that they were fitted with."""

    @property
    @abstractmethod
    def arrays(self) -> tuple[Array, Array]:
        """Numbers by year and age, and F by year, fleet and age."""

    @property
    @abstractmethod
    def sources(self) -> dict[str, SourceFit]:
        """Each fleet and index beside the model's account of it."""

    @property
    @abstractmethod
    def predicted(self) -> pd.DataFrame:
        """Each source's total by year, whether or not it was observed."""

    @property
    @abstractmethod
    def likelihood(self) -> pd.Series:
        """The negative log-likelihood, by part."""

    @abstractmethod
    def aic(self, overdispersion: float = 1.0) -> float:
        """To compare with other fits of the same model to the same data."""

    @abstractmethod
    def fit_to(self, stock: Stock) -> Self:
        """Fit a variation on the stock, starting from these estimates and keeping the weights."""

    @abstractmethod
    def held(self, name: str, times: float, start: Self) -> Self | None:
        """Refit from ``start``, with "M" or the "scale" at a multiple of this fit's; or None."""

    @abstractmethod
    def sampler(self) -> Sampler:
        """Makes the draws that stand for the errors of this fit."""

    def reweighted(self) -> Self:
        """Refit with the weights of the data estimated afresh, if ``fit_to`` has kept any."""
        return self

    def pulls(self) -> pd.DataFrame:
        """By ``source``, ``part`` ("total" or "ages") and ``year``, each observation's hold.

        ``pull`` is about how far leaving it out would move the log of the last SSB, F or survivors,
        and ``leverage`` how closely the fit follows it. A model that knows neither leaves this as
        it is: the later a value, the harder it is taken to pull.
        """
        years, found = self.stock.years, {}
        guess = pd.DataFrame({"pull": 1 / (1 + years[-1] - years), "leverage": 0.0}, years)
        for source in self.stock.sources:
            found[source.name, "total"] = guess[source.seen]
            found[source.name, "ages"] = guess[source.sample_size > 0]
        return pd.concat(found, names=["source", "part", "year"]).sort_index()

    @property
    def cautions(self) -> tuple[Check, ...]:
        """Further checks, on which ``passed`` does not depend."""
        return ()

    @property
    def converged(self) -> bool:
        """Whether the search ended at a minimum, which may be on a bound."""
        return self.holds("gradient", "hessian")

    @property
    def vital_passed(self) -> bool:
        """Whether it passed every check that a status needs of it."""
        return all(check.passed for check in self.checks if check.severity == "vital")

    def require_converged(self) -> None:
        """Raise ``ModelError`` for a fit that nothing can be built on."""
        if not self.converged:
            raise ModelError("The model did not converge, so it cannot be refitted.")

    def refit(self, stock: Stock | None = None, **changes: Any) -> Self:
        """``fit_to`` a stock, or to this one with ``changes`` such as ``m=0.8 * fit.stock.m``."""
        stock = stock or self.stock
        if "m" in changes:
            changes["m"] = np.broadcast_to(np.asarray(changes["m"], dtype=float), stock.m.shape)
        return self.fit_to(replace(stock, **changes))

    def best(self, recent_years: int) -> Draw:
        """The estimates, in the shape that the advice takes."""
        return Draw.of(self.stock, *self.arrays, recent_years)

    @property
    def numbers(self) -> pd.DataFrame:
        """Fish alive at the start of each year, by age."""
        return pd.DataFrame(self.arrays[0], self.stock.years, self.stock.ages)

    @property
    def f(self) -> pd.DataFrame:
        """F by year and age, summed over the fleets."""
        return pd.DataFrame(self.arrays[1].sum(axis=1), self.stock.years, self.stock.ages)

    @property
    def fishing(self) -> Array:
        """F by year, fleet and age, less any deaths that are not from fishing."""
        return self.stock.fishing(self.arrays[1])

    @property
    def history(self) -> pd.DataFrame:
        """``ssb``, ``f`` as the stock defines it, and ``recruits`` at the first age, by year."""
        best = self.best(recent_years=1)
        return pd.DataFrame({name: getattr(best, name) for name in HISTORY}, best.years)

    @property
    def landings(self) -> pd.DataFrame:
        """The weight that each fleet landed, by year: the model's, where it is not known."""
        (numbers, f), landed = self.arrays, {}
        z = f.sum(axis=1) + self.stock.m
        for at, fleet in enumerate(self.stock.fleets):
            each = np.ones(len(z))
            if fleet.mass is not None:
                caught = numbers * f[:, at] * -np.expm1(-z) / z
                each = np.average(fleet.mass, axis=1, weights=caught + 1e-300)
            total = np.where(np.isnan(fleet.total), self.predicted[fleet.name], fleet.total)
            landed[fleet.name] = total * each
        return pd.DataFrame(landed, self.stock.years)

    def summary(self) -> pd.DataFrame:
        """The last five years."""
        return self.history.tail()
