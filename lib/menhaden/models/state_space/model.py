"""A stock's terms, added up and handed to the engine."""

from collections.abc import Iterator, Mapping
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space import observations, processes
from menhaden.models.state_space.densities import Density
from menhaden.models.state_space.laplace import Laplace
from menhaden.models.state_space.search import Optimum, Search
from menhaden.models.state_space.settings import Settings
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import Year
from menhaden.models.stocks.stock import Stock

_USUAL_BEND = 30.0  # of the log-likelihood by a parameter, until the search has learnt better


class Model:
    """One stock under one set of settings.

    Attributes:
        log_history: ln SSB, ln F as the stock defines it, and ln recruits.
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.year = year = Year(stock, settings)
        terms = *processes.TERMS, *observations.TERMS
        self.densities = [*(each for term in terms for each in term(year)), *_extra(year)]
        self.parts: dict[str, Symbol] = {}
        for density in self.densities:
            self.parts[density.part] = self.parts.get(density.part, 0) + density.misfit()
        self.misfit = sum(self.parts.values())
        self.log_history = ca.log(ca.vertcat(year.ssb, _reported_f(year), year.numbers[0]))
        self.names = pd.Index(year.parameters, name="parameter")
        self.start, *bounds = np.array([*year.parameters.values()], dtype=float).T
        self.bounds = np.array(bounds)

    def laplace(self, data: Array | None = None) -> Laplace:
        """The marginal likelihood of the data, or of others in their place."""
        return Laplace(self.year, self.misfit, self.year.data() if data is None else data)

    def search(
        self,
        laplace: Laplace,
        like: "tuple[Model, Optimum] | None",
        held: Mapping[str, float] | None = None,
    ) -> Search:
        """From the rough values, or from whatever the fit of a like model has by the same name."""
        bounds = self.bounds.copy()
        for name, value in (held or {}).items():
            bounds[:, self.names.get_loc(name)] = value
        x, guide = self.start.copy(), _USUAL_BEND * np.eye(len(self.start))
        states = pd.DataFrame(self.year.guesses, self.year.years)
        if like:
            other, best = like
            states.update(pd.DataFrame(best.mode.states, other.year.years, [*other.year.guesses]))
            there = other.names.get_indexer(self.names)
            known = there >= 0
            x[known] = best.mode.x[there[known]]
            bends, axes = np.linalg.eigh(best.hessian[np.ix_(there[known], there[known])])
            guide[np.ix_(known, known)] = (axes * np.maximum(bends, 0.1)) @ axes.T
        return Search(laplace, x, states.to_numpy(), bounds, guide)


def _extra(year: Year) -> Iterator[Density]:
    for term in year.settings.extra:
        name = getattr(term, "__name__", "extra")
        found: Any = term(year)
        for each in found if isinstance(found, list | tuple | Iterator) else [found]:
            if not callable(each):
                raise ModelError(f"The term {name} must return a lognormal, or a list of them.")
            yield each(year, name)


def _reported_f(year: Year) -> Symbol:
    stock = year.stock
    first, last = np.subtract(stock.f_ages or stock.ages[[0, -1]], stock.ages[0]).tolist()
    f: Symbol = sum(year.fleet_f[s.name] for s in stock.fleets if s.fishery)
    f = f[first : last + 1] + 1e-100
    if stock.f_measure == "geometric_mean":
        return ca.exp(ca.sum1(ca.log(f)) / f.numel())
    return ca.mmax(f) if stock.f_measure == "max" else ca.sum1(f) / f.numel()
