"""A whole VPA assessment as one step that can be repeated on other data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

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


# A whole assessment, from catch at age, M, biology and terminal F.
Assess = Callable[[pd.DataFrame, Any, Biology, float | None], Assessment]


@dataclass(frozen=True)
class Procedure:
    """An ``Assess`` made of three steps, each with its settings already chosen.

    ``vpa(catch, m, terminal_f=)`` gives a population, ``benchmarks(population, biology)`` its
    benchmarks, and ``rule(benchmarks)`` its status.
    """

    vpa: Callable[..., Population]
    benchmarks: Callable[[Population, Biology], Benchmarks]
    rule: Callable[[Benchmarks], ControlRule]

    def __call__(
        self, catch: pd.DataFrame, m: Any, biology: Biology, terminal_f: float | None
    ) -> Assessment:
        population = self.vpa(catch, m, terminal_f=terminal_f)
        benchmarks = self.benchmarks(population, biology)
        return Assessment(population, benchmarks, self.rule(benchmarks))
