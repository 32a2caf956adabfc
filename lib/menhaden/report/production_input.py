"""What a report's logistic model is fitted to, and how the page names it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from menhaden.inputs import aspic
from menhaden.models.result import Check

_MOST_DRIFT = 0.15


@dataclass(frozen=True, eq=False)
class ProductionInput:
    """``settings`` go to ``fit_production``, and a failure among ``checks`` withholds its advice.

    ``unit`` heads a table's column, and ``unit_in_words`` follows a number in a sentence.
    """

    catch: pd.Series
    index: pd.Series
    settings: dict[str, Any]
    checks: tuple[Check, ...]
    index_label: str
    effort_unit: str
    unit: str = "1,000 t"
    unit_in_words: str = "thousand t"


def from_aspic(run: aspic.AspicInput, landings: pd.Series) -> ProductionInput:
    """An ASPIC file's run. Its units are unknown, but its catch must be that of this stock."""
    ratio = (run.catch / landings).dropna()
    drift = (ratio / ratio.median() - 1).abs().median() if ratio.any() else float("inf")
    found = "The two share no year with a catch."
    if drift < float("inf"):
        found = f"In the median year their ratio is {drift:.0%} off its usual value."
    check = Check(
        f"The catch in {aspic.FILE} follows the landings",
        drift <= _MOST_DRIFT,
        found,
        "The file may describe another stock. Correct it, or remove it.",
    )
    return ProductionInput(
        run.catch, run.index, run.settings, (check,),
        f"Index in {aspic.FILE}", "effort units", aspic.UNIT, aspic.UNIT,
    )  # fmt: skip
