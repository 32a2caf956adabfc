"""A simulated stock, and the data that sampling it would give.

The estimators are tested against it, so it shares no selectivity or likelihood with them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import next_year

_BIOLOGY = ["m", "weight", "maturity"]
_AGES_ALIKE = 0.6  # the correlation of a sample's errors at neighbouring ages


@dataclass(frozen=True, eq=False)
class SimulatedStock:
    """The truth about a simulated stock. Numbers times weights are in the unit of the landings.

    Attributes:
        numbers: Fish at the start of each year, as years by ages.
        fleets: Each fleet's F, likewise.
        biology: ``m``, ``weight`` and ``maturity`` by age.
        m_times: Each year's M at each age, as a multiple of that ``m``.
    """

    numbers: pd.DataFrame
    fleets: Mapping[str, pd.DataFrame]
    biology: pd.DataFrame
    m_times: pd.DataFrame | float = 1.0

    @property
    def f(self) -> pd.DataFrame:
        """F by year and age, summed over fleets."""
        return sum(self.fleets.values())

    @property
    def z(self) -> pd.DataFrame:
        """F and M together, by year and age."""
        return self.f + self.m_times * self.biology["m"]

    @property
    def history(self) -> pd.DataFrame:
        """By year: ``ssb`` at its start, the highest ``f`` at any age, and ``recruits``."""
        ssb = self.numbers @ (self.biology["maturity"] * self.biology["weight"])
        recruits = self.numbers.iloc[:, 0]
        return pd.DataFrame({"ssb": ssb, "f": self.f.max(axis="columns"), "recruits": recruits})

    def catch(self, fleet: str) -> pd.DataFrame:
        """A fleet's catch in numbers, by year and age: N (F / Z) (1 - exp(-Z))."""
        z = self.z
        return self.numbers * self.fleets[fleet] / z * (1 - np.exp(-z))

    def surveyed(self, selectivity: ArrayLike, timing: float = 0.0) -> pd.DataFrame:
        """The fish that a survey meets when the share ``timing`` of each year has passed."""
        if not 0 <= timing <= 1:
            raise ModelError(f"timing is a share of the year, from 0 to 1, not {timing:g}.")
        selected = _by_year_and_age("selectivity", selectivity, self.numbers)
        return self.numbers * np.exp(-timing * self.z) * selected

    def sample(
        self,
        indices: Mapping[str, tuple[pd.Series, float]] | None = None,
        aged: Mapping[str, pd.DataFrame] | None = None,
        *,
        fish: int = 100,
        landings_cv: float = 0.05,
        age_sd: float = 0.0,
        seed: int | np.random.Generator = 0,
    ) -> dict[str, pd.DataFrame]:
        """The tables of a stock's data folder, by file name. ``results`` is the truth.

        Ages are multinomial. Landings and indices are lognormal about the truth as their median,
        with the CV as the standard deviation of their log.

        Args:
            indices: By survey, what it follows in each year and its CV.
            aged: By survey, the fish that it meets, if their ages are read. Every fleet's are.
            fish: How many are aged from each source in each year.
            age_sd: Overdisperses the ages, as fish that school by size do. It is the error in the
                log of each age's share before the fish are drawn, and neighbouring ages err alike.
        """
        if not 0 <= age_sd < np.inf:
            raise ModelError(f"age_sd must be zero or more, not {age_sd:g}.")
        rng, tables = np.random.default_rng(seed), {}
        if indices:
            seen = {
                name: pd.DataFrame({"index": true * rng.lognormal(0, cv, len(true)), "cv": cv})
                for name, (true, cv) in indices.items()
            }
            tables["indices"] = pd.concat(seen, names=["survey", "year"])
        catches = {name: self.catch(name) for name in self.fleets}
        caught = pd.concat(catches, names=["fleet"]).loc[lambda rows: rows.any(axis="columns")]
        landings = caught @ self.biology["weight"] * rng.lognormal(0, landings_cv, len(caught))
        met = pd.concat({**(aged or {}), **catches}, names=["source"])
        met = met[met.any(axis="columns")]
        if age_sd:
            alike = toeplitz(_AGES_ALIKE ** np.arange(met.shape[1]))
            errors = rng.standard_normal(met.shape) @ np.linalg.cholesky(alike).T
            met = met * np.exp(age_sd * errors)
        counts = rng.multinomial(fish, met.div(met.sum(axis="columns"), axis="index"))
        ages = pd.DataFrame(counts, met.index, list(met.columns))
        ages.insert(0, "sample_size", fish)
        tables |= {
            "landings": landings.rename("landings"),
            "ages": ages,
            "biology": self.biology,
            "results": self.history,
        }
        return {name: table.reset_index() for name, table in tables.items()}


def simulate_stock(
    recruits: pd.Series,
    fleets: Mapping[str, ArrayLike],
    biology: pd.DataFrame,
    *,
    plus_group: bool = True,
    burn_in: int = 200,
    m_times: ArrayLike | None = None,
    stock_recruit: Callable[[float], float] | None = None,
) -> SimulatedStock:
    """Follow each year's recruits through known mortality. ``sample`` then gives its data.

        N(y + 1, a + 1) = N(y, a) exp(-F(y, a) - M(y, a))

    Args:
        recruits: Fish of the first age, by year.
        fleets: Each fleet's F: years by ages, or one value for each age.
        biology: ``m``, ``weight`` and ``maturity``, indexed by age.
        plus_group: Whether the last age keeps its own survivors.
        burn_in: The years before the first, which have its Z and the geometric mean recruits.
        m_times: Varies survival. It multiplies M, and is years by ages.
        stock_recruit: From the parents' SSB, the number that multiplies a year's ``recruits``.
            Fish of age 0 are not their own parents.
    """
    for name, labels in (("recruits", recruits.index), ("biology", biology.index)):
        if len(labels) < 2 or labels.dtype.kind not in "iu" or (np.diff(labels) != 1).any():
            raise ModelError(f"{name} needs an index of two or more consecutive whole numbers.")
    if not (np.isfinite(recruits) & (recruits > 0)).all():
        raise ModelError("recruits must be above zero in every year.")
    biology = biology.reindex(columns=_BIOLOGY).rename_axis("age")
    if not ((np.isfinite(biology) & (biology >= 0)).all(axis=None) and biology["m"].all()):
        raise ModelError("biology needs m above zero, and a weight and maturity, at every age.")
    if not fleets:
        raise ModelError("fleets needs at least one fleet's F, which may be zero.")
    if burn_in < len(biology):
        raise ModelError(f"burn_in must be at least {len(biology)} years, to fill every age.")
    numbers = pd.DataFrame(0.0, recruits.index.rename("year"), biology.index)
    f = {name: _by_year_and_age(f"The F of {name}", x, numbers) for name, x in fleets.items()}
    times = 1.0 if m_times is None else _by_year_and_age("m_times", m_times, numbers)
    stock = SimulatedStock(numbers, f, biology, times)
    survival, usual = np.exp(-stock.z).to_numpy(), np.exp(np.log(recruits).mean())
    spawning, lag = (biology["maturity"] * biology["weight"]).to_numpy(), biology.index[0]
    survivors, alive = np.zeros(len(biology)), []
    for at, born in enumerate([*[usual] * burn_in, *recruits]):
        alive.append(next_year(survivors, 0.0, plus_group))
        if stock_recruit and at >= len(biology) + lag:  # by when there are parents of every age
            born *= stock_recruit(float(alive[at - lag] @ spawning))
            if not 0 <= born < np.inf:
                raise ModelError("stock_recruit must give a number of zero or more at every SSB.")
        alive[at][0] = born
        survivors = alive[at] * survival[max(at - burn_in, 0)]
    numbers[:] = alive[burn_in:]
    return stock


def _by_year_and_age(name: str, values: ArrayLike, like: pd.DataFrame) -> pd.DataFrame:
    """Frames, and series by age, are matched by label."""
    if isinstance(values, pd.DataFrame):
        values = values.reindex_like(like)
    elif isinstance(values, pd.Series):
        values = values.reindex(like.columns)
    array = np.asarray(values, dtype=float)
    fits = array.shape in (like.shape, like.shape[1:])
    if not (fits and (np.isfinite(array) & (array >= 0)).all()):
        raise ModelError(f"{name} must be zero or more at every age, or in every year and age.")
    return pd.DataFrame(np.broadcast_to(array, like.shape), like.index, like.columns, copy=True)
