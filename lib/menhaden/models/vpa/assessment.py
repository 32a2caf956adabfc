"""A whole VPA assessment as one step that can be repeated on other data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import LIMITS
from menhaden.models.advice.verdict import Verdict
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology
from menhaden.models.reference_points.benchmarks import Benchmarks, ControlRule
from menhaden.models.result import Check


@dataclass(frozen=True, eq=False)
class Assessment:
    """A reconstructed stock, its benchmarks and its status.

    ``weigh_evidence`` sets ``evidence``, and ``as_published`` if that can only be a caution.
    """

    population: Population
    benchmarks: Benchmarks
    rule: ControlRule
    evidence: tuple[Check, ...] = ()
    as_published: bool = True

    @property
    def doubts(self) -> list[Check]:
        """The evidence that contradicts the verdict."""
        return [check for check in self.evidence if not check.passed]

    @property
    def withheld(self) -> bool:
        """Whether it is such evidence that leaves no verdict."""
        return bool(self.doubts) and not self.as_published

    @property
    def history(self) -> pd.DataFrame:
        """Full F, recruits, SSB, biomass and static SPR by year."""
        return self.benchmarks.history

    @property
    def verdict(self) -> Verdict:
        """The status; none if the population failed a check."""
        return Verdict.of_rule(self.rule, sound=self.population.passed)

    def best(self, recent_years: int = 0) -> Draw:
        """In the shape that the advice takes, with the recent years that its benchmarks took.

        Numbers are in billions, so that grams give 1,000 t.
        """
        fish, draw, values = self.population, self.benchmarks.draw, self.rule.values
        left = fish.numbers.to_numpy()[-1] * np.exp(-fish.f.to_numpy()[-1] - fish.m.to_numpy())
        limits = {name: values[name] for name in LIMITS}
        return replace(draw, survivors=left[-len(draw.ages) :] / 1000, limits=limits)


# A whole assessment, from catch at age, M, biology and terminal F.
Assess = Callable[[pd.DataFrame, Any, Biology, float | None], Assessment]
