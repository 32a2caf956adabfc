"""Catchability by year, and fishing effort corrected for it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.biology.population import Population
from menhaden.models.numerics.regression import Line, fit_line
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class EffectiveEffort(Result):
    """``by_year`` holds ``f``, ``biomass``, ``nominal``, ``catchability`` and ``effective``.

    ``line`` regresses ln catchability on ln biomass, so its slope is the exponent of a power law.
    """

    by_year: pd.DataFrame
    base_year: int
    line: Line
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The first and last years."""
        return self.by_year.iloc[[0, -1]]


def effective_effort(
    population: Population, effort: pd.Series, biomass: pd.Series, *, base_year: int | None = None
) -> EffectiveEffort:
    """Equations 9 and 10 of Vaughan, Smith and Prager (2000).

        catchability q = F / effort        effective effort = effort q / q(base year)

    F is the mean over all ages, weighted by numbers alive. Effort cancels from the second
    equation but for the base year's, so effective effort is the VPA's F in other units, and is
    known even where effort is not. ``base_year`` defaults to the first with effort.
    """
    f = population.mean_f(int(population.f.columns[0]), weights=population.numbers)
    nominal = effort.reindex(f.index)
    q = (f / nominal).where((f > 0) & (nominal > 0))
    line = fit_line(biomass.map(np.log), q.map(np.log))
    base = int(q.dropna().index[0]) if base_year is None else base_year
    if base not in q.dropna().index:
        raise ModelError(f"base_year is {base}, which has no effort or no F.")
    columns = {"f": f, "biomass": biomass, "nominal": nominal, "catchability": q}
    failed = sum(not check.passed for check in population.checks)
    check = Check(
        "The VPA behind effective effort is sound",
        not failed,
        f"It failed {failed} of its {len(population.checks)} checks.",
        "Effective effort is the VPA's F in other units.",
        action="Put the VPA right first.",
        id="effort_vpa",
    )
    by_year = pd.DataFrame(columns).assign(effective=f / q[base])
    return EffectiveEffort(by_year, base, line, (check,))
