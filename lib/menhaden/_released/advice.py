"""How release 1.0's notebooks put a VPA's advice together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from menhaden.models.advice.policies import Policy, policies_for
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology
from menhaden.models.reference_points.benchmarks import Benchmarks, ControlRule
from menhaden.models.vpa.assessment import Assessment

CATCH = "Catch of"


def standard_policies(base: Assessment, catches: Sequence[float]) -> dict[str, Policy]:
    """``policies_for`` an assessment by VPA."""
    return policies_for(base.best(), catches, "kt")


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
