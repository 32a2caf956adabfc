"""One year's step of any state-space model, in symbols that CasADi can differentiate."""

from collections.abc import Iterable, Sequence
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from menhaden.models.numerics.arguments import Array

Symbol = Any  # a CasADi expression: one number, or a column of them


class Step:
    """Hands out symbols for one year's states, parameters and data, and keeps what they stand for.

    Attributes:
        parameters: By name, each one's start and its two bounds.
        guesses: By name, each state's rough value in every year.
        past: 0 in the first year, in which nothing may depend on the year before; and then 1.
    """

    def __init__(self, years: pd.Index) -> None:
        self.years = years
        self.parameters: dict[str, tuple[float, float, float]] = {}
        self.guesses: dict[str, Array] = {}
        self._before: list[Symbol] = []
        self._now: list[Symbol] = []
        self._slots: dict[tuple[str, ...], Symbol] = {}
        self._data: dict[str, tuple[Symbol, Array]] = {}
        self.past, self.last = self.given(years > years[0]), self.given(years == years[-1])

    def states(self, names: Iterable[str], guesses: Array) -> Symbol:
        """New random effects, with their rough values by year."""
        first = len(self._now)
        for name, guess in zip(names, guesses.reshape(len(self.years), -1).T, strict=True):
            self.guesses[name] = guess
            self._before.append(ca.SX.sym("before"))
            self._now.append(ca.SX.sym("now"))
        return ca.vertcat(*self._now[first:])

    def parameter(
        self, name: str, start: float = 0.0, low: float = -np.inf, high: float = np.inf
    ) -> Symbol:
        """A number to estimate. One name is one number, and equal bounds hold it still."""
        self.parameters.setdefault(name, (start, low, high))
        return self.by_year([name] * len(self.years))

    def by_year(self, names: Iterable[str]) -> Symbol:
        """Whichever of the ``parameters`` is named for the year."""
        return self._slots.setdefault(tuple(names), ca.SX.sym("parameter"))

    def given(self, values: Any) -> Symbol:
        """The year's row of an array of data, with 0 for NaN."""
        row = []
        for column in np.nan_to_num(np.asarray(values, dtype=float)).reshape(len(self.years), -1).T:
            if column[0] in (0, 1) and (column == column[0]).all():
                row.append(ca.SX(column[0]))  # CasADi then drops whatever this switches off.
            else:
                row.append(ca.SX.sym(f"data {len(self._data)}"))
                self._data[row[-1].name()] = row[-1], column
        return ca.vertcat(*row)

    def before(self, value: Symbol) -> Symbol:
        """The same expression, a year earlier."""
        old, new, used = [*self._now], [*self._before], {x.name() for x in ca.symvar(value)}
        for names, symbol in list(self._slots.items()):
            if len(set(names)) > 1 and ca.depends_on(value, symbol):
                old.append(symbol)
                new.append(self.by_year((names[0], *names[:-1])))
        for name, (symbol, column) in list(self._data.items()):
            if name in used:
                old.append(symbol)
                new.append(self.given(np.r_[column[0], column[:-1]]))
        return ca.substitute(value, ca.vertcat(*old), ca.vertcat(*new))

    @property
    def inputs(self) -> list[Symbol]:
        """The states of the year before and of this one; the year's parameters; and its data."""
        data = [symbol for symbol, _ in self._data.values()]
        return [ca.vertcat(*x) for x in (self._before + self._now, self._slots.values(), data)]

    @property
    def places(self) -> Any:
        """By year, where each of its parameters is among them all."""
        place = {name: at for at, name in enumerate(self.parameters)}
        return np.array([[place[name] for name in names] for names in self._slots]).T

    def data(self, changes: Iterable[tuple[Symbol, Array]] = ()) -> Array:
        """A row for each year. ``changes`` gives other values to symbols from ``given``."""
        columns = {name: column for name, (_, column) in self._data.items()}
        for symbols, values in changes:
            pairs = ((symbols[at], column) for at, column in enumerate(values.T))
            columns |= {x.name(): column for x, column in pairs if x.is_symbolic()}
        return np.column_stack([*columns.values()])


class Yearly:
    """Runs one year's function on every year, with no copying into CasADi. Rows are years."""

    def __init__(self, function: Any, years: int) -> None:
        self._buffer, self._run = function.map(years).buffer()
        self._inputs = [np.zeros((years, function.nnz_in(i))) for i in range(function.n_in())]
        self._outputs = [np.zeros((years, function.nnz_out(i))) for i in range(function.n_out())]
        for at, array in enumerate(self._inputs):
            self._buffer.set_arg(at, array.reshape(-1).data)
        for at, array in enumerate(self._outputs):
            self._buffer.set_res(at, array.reshape(-1).data)

    def __call__(self, *values: Array) -> list[Array]:
        for array, value in zip(self._inputs, values, strict=True):
            array[:] = value
        self._run()
        return [array.copy() for array in self._outputs]


def taped(inputs: Sequence[Symbol], outputs: Iterable[Symbol]) -> Any:
    """A CasADi function that gives every element of its outputs, column by column."""
    return ca.Function("step", inputs, [ca.densify(ca.SX(x)) for x in outputs], {"cse": True})
