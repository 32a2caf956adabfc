"""From tows to an index that a stock assessment can take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.surveys.hierarchical import HierarchicalIndex, hierarchical_index
from menhaden.models.surveys.runs import SurveyRun, survey_index


@dataclass(frozen=True, eq=False)
class JoinedIndex(HierarchicalIndex):
    """One index from several surveys, with the ``runs`` that standardised each."""

    runs: tuple[SurveyRun, ...]


def index_from_tows(
    surveys: Sequence[Any], *, replicates: int, seed: int
) -> SurveyRun | JoinedIndex:
    """Standardise each survey as its recipe says, and join several by Conn's (2010) method.

    The result's ``by_year`` has the ``index`` and its ``cv``. Its checks are those of every step.
    """
    runs = {s.title: survey_index(s, replicates=replicates, seed=seed) for s in surveys}
    checks = [
        replace(check, name=f"{title}: {check.name}", id=f"{run.survey.name}.{check.id}")
        for title, run in runs.items()
        for check in run.checks
    ]
    tables = {title: run.by_year for title, run in runs.items() if run.finished}
    if not tables:
        raise ModelError(" ".join(check.detail for check in checks if not check.passed))
    if len(runs) == 1:
        return next(iter(runs.values()))
    both = pd.concat(tables, axis="columns").swaplevel(axis="columns").sort_index()
    joined = hierarchical_index(both["index"], both["cv"]).with_checks(checks)
    return JoinedIndex(**vars(joined), runs=tuple(runs.values()))
