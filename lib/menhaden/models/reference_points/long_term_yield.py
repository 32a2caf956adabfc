"""MSY from a long deterministic projection with a spawner-recruit curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.biology.population import Population
from menhaden.models.reference_points.benchmarks import Benchmarks
from menhaden.models.reference_points.recruitment import RecruitmentFit
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class LongTermYield(Result):
    """``curve`` holds means over the projection's second half, by full F.

    Its columns are ``yield`` and ``ssb`` (1,000 t), ``recruits`` (billions), and the ``lowest``
    and ``highest`` yearly yield, which part where the stock cycles. ``fmsy`` is None if yield
    has no peak.
    """

    curve: pd.DataFrame
    fmsy: float | None
    checks: tuple[Check, ...]

    @property
    def msy(self) -> float | None:
        """The largest mean yield, in 1,000 t."""
        return None if self.fmsy is None else float(self.curve.loc[self.fmsy, "yield"])

    def summary(self) -> pd.DataFrame:
        """MSY and the F that takes it."""
        return pd.DataFrame({"Estimate": [self.msy, self.fmsy]}, ["MSY", "FMSY"], dtype=float)


def long_term_yield(
    population: Population, benchmarks: Benchmarks, recruitment: RecruitmentFit, *, years: int
) -> LongTermYield:
    """Project the last year's stock for ``years`` at each full F from 0 to 5, in steps of 0.01.

    Selectivity and weights are those of ``benchmarks``. ``recruitment`` takes SSB in 1,000 t and
    gives billions of recruits, which arrive when they reach the first age of the selectivity. A
    Ricker curve can make the stock cycle, which is why yield is projected and not solved for.
    """
    life, ages = benchmarks.biomass, benchmarks.selectivity.index
    f = np.round(np.arange(0, 5.005, 0.01), 2)
    f_at_age = f[:, None] * life.selectivity
    survival, caught = np.exp(-f_at_age - life.m), exploitation(f_at_age, life.m)
    numbers = np.tile(population.numbers.iloc[-1][ages].to_numpy() / 1000, (len(f), 1))
    ssb = [np.full(len(f), past) for past in benchmarks.history["ssb"]]
    landed, recruits = [], []
    for _ in range(years):
        survivors = numbers * survival
        numbers = np.column_stack([np.zeros(len(f)), survivors[:, :-1]])
        numbers[:, -1] += life.plus_group * survivors[:, -1]
        # Recruits of age 0 come from this year's spawners, which they cannot be among.
        parents = ssb[-ages[0]] if ages[0] else numbers @ life.spawning_output
        numbers[:, 0] = recruitment.predict(parents)
        ssb.append(numbers @ life.spawning_output)
        landed.append((numbers * caught) @ life.catch_weight)
        recruits.append(numbers[:, 0])
    late = np.array([landed, ssb[-years:], recruits])[:, years // 2 :]
    curve = pd.DataFrame(late.mean(axis=1).T, pd.Index(f, name="f"), ["yield", "ssb", "recruits"])
    curve = curve.assign(lowest=late[0].min(axis=0), highest=late[0].max(axis=0))
    peak = float(curve["yield"].idxmax())
    exists = 0 < peak < f[-1] and recruitment.max_recruits is not None
    check = Check(
        "Long-term yield has a peak",
        exists,
        f"Yield is largest at F = {peak:.2f}, of the 0 to {f[-1]:g} projected.",
        "MSY is not defined by this spawner-recruit curve.",
        action="Use the per-recruit benchmarks.",
        id="yield_peak",
    )
    return LongTermYield(curve, peak if exists else None, (check,))
