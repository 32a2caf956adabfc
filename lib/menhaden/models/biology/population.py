"""Numbers and fishing mortality at age, as any age-structured method estimates them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.numerics.arguments import Array, values_like
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class Population(Result):
    """A reconstructed stock. Frames are years by ages, and numbers are in the catch's unit.

    ``numbers`` are the fish alive at the start of each year, and ``full_age`` is the first age
    that is fully recruited to the fishery.
    """

    catch: pd.DataFrame
    numbers: pd.DataFrame
    f: pd.DataFrame
    m: pd.Series
    full_age: int
    plus_group: bool
    checks: tuple[Check, ...]

    @property
    def exploitation(self) -> pd.DataFrame:
        """The share of each age that is caught in the year."""
        return pd.DataFrame(exploitation(self.f, self.m), self.f.index, self.f.columns)

    @property
    def full_f(self) -> pd.Series:
        """F on the fully recruited ages, weighted by catch in numbers."""
        return self.mean_f(self.full_age)

    @property
    def f_schedule(self) -> pd.DataFrame:
        """F at age for per-recruit analysis.

        A zero catch of old fish means that few were left, not that they were spared. Such an age
        takes the F of the age below, or the equilibrium stock would have a refuge from fishing.
        """
        return pd.DataFrame(self.f_schedule_array(), self.f.index, self.f.columns)

    def f_schedule_array(self) -> Array:
        """``f_schedule`` without its labels, for code that runs in every Monte Carlo draw."""
        f: Array = self.f.to_numpy(dtype=float, copy=True)
        for age in np.flatnonzero(self.f.columns.to_numpy() > self.full_age):
            f[:, age] = np.where(f[:, age] > 0, f[:, age], f[:, age - 1])
        return f

    def mean_f(self, first_age: int, *, weights: pd.DataFrame | None = None) -> pd.Series:
        """Mean F from ``first_age`` up, weighted by catch unless ``weights`` are given."""
        ages = self.f.columns.to_numpy() >= first_age
        weight = values_like(self.catch if weights is None else weights, self.f)[:, ages]
        weighted, total = (self.f.to_numpy()[:, ages] * weight).sum(axis=1), weight.sum(axis=1)
        return pd.Series(weighted / np.where(total == 0, 1, total), self.f.index)

    def pooled_exploitation(self, first_age: int) -> pd.Series:
        """The share caught of all fish from ``first_age`` up."""
        numbers = self.numbers.loc[:, first_age:]
        caught = numbers * self.exploitation.loc[:, first_age:]
        return caught.sum(axis="columns") / numbers.sum(axis="columns")

    def selectivity(self, years: int, *, flat: bool = False) -> pd.Series:
        """Mean F at age over the last ``years``, relative to mean full F.

        ``flat`` sets the fully recruited ages to 1, as a catch curve assumes. Their differences
        in a VPA's last years come mostly from its terminal F and from small catches.
        """
        relative = self.f_schedule_array()[-years:].mean(axis=0)
        relative /= self.full_f.to_numpy()[-years:].mean()
        full = flat & (self.f.columns.to_numpy() >= self.full_age)
        return pd.Series(np.where(full, 1.0, relative), self.f.columns)

    def summary(self) -> pd.DataFrame:
        """Numbers and F at age in the last year."""
        year = self.numbers.index[-1]
        return pd.DataFrame(
            {f"Numbers in {year}": self.numbers.loc[year], f"F in {year}": self.f.loc[year]}
        ).T
