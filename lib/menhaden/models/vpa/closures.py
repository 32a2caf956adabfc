"""Years with no fishing at either end of a catch series, which a VPA cannot work back from."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import next_year
from menhaden.models.biology.population import Population
from menhaden.models.numerics.arguments import Array

P = TypeVar("P", bound=Population)


def fished_span(catch: pd.DataFrame) -> pd.DataFrame:
    """From the first year with a catch to the last."""
    rows = np.flatnonzero(catch.to_numpy().any(axis=1))
    if not rows.size:
        raise ModelError("catch is zero everywhere, so there is no stock to reconstruct.")
    return catch if rows.size == len(catch) else catch.iloc[rows[0] : rows[-1] + 1]


def through_closures(vpa: P, catch: pd.DataFrame) -> P:
    """A VPA of ``fished_span(catch)``, carried to both ends of ``catch`` by natural mortality.

    Two things are assumed, since no catch shows them: later recruits are the geometric mean of
    the last five, and the oldest fish of an earlier year are as many as in the year after.
    """
    if len(vpa.catch) == len(catch):
        return vpa
    first, last = catch.index.get_indexer(vpa.catch.index[[0, -1]])
    f, m = vpa.f.reindex(catch.index, fill_value=0.0), vpa.m.to_numpy()
    numbers = vpa.numbers.reindex(catch.index).to_numpy(copy=True)
    for year in range(last + 1, len(catch)):
        left = numbers[year - 1] * np.exp(-f.to_numpy()[year - 1] - m)
        numbers[year] = next_year(left, recent_mean(numbers[: last + 1, 0]), vpa.plus_group)
    true = len(m) - vpa.plus_group
    for year in reversed(range(first)):
        numbers[year] = numbers[year + 1]
        numbers[year, : true - 1] = numbers[year + 1, 1:true] * np.exp(m[: true - 1])
    return replace(vpa, catch=catch, numbers=pd.DataFrame(numbers, f.index, f.columns), f=f)


def recent_mean(numbers: Array) -> float:
    """The geometric mean of the last five that are known."""
    known = numbers[numbers > 0][-5:]
    return float(np.exp(np.log(known).mean())) if known.size else 0.0
