"""What a report's logistic model is fitted to, and how the page names it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

import menhaden as mh


@dataclass(frozen=True, eq=False)
class ProductionInput:
    """``settings`` go to ``fit_production``, and a failure among ``checks`` withholds its advice.

    ``source`` tells the reader where they came from. ``unit`` heads a table's column, and
    ``unit_in_words`` follows a number in a sentence.
    """

    catch: pd.Series
    index: pd.Series
    settings: dict[str, Any]
    checks: tuple[mh.Check, ...]
    source: str
    index_label: str
    effort_unit: str
    unit: str = "1,000 t"
    unit_in_words: str = "thousand t"


def from_effort(
    landings: pd.Series, effort: mh.EffectiveEffort, **settings: Any
) -> ProductionInput:
    """Landings (1,000 t), with landings per unit of effective effort (1,000 vtw) as the index."""
    effective = effort.by_year["effective"]
    return ProductionInput(
        catch=landings,
        index=landings / effective.where(effective > 0),
        settings=settings,
        checks=effort.checks,
        source="The index is landings per unit of effective effort. Effective effort is the VPA's "
        "F in other units, so both production models rest on the VPA and its natural mortality. "
        "Their agreement with it is not independent evidence.",
        index_label="Catch per effective effort\n(t per vtw)",
        effort_unit="1,000 vtw",
    )


def from_aspic(run: Any, landings: pd.Series) -> ProductionInput:
    """An ASPIC file's run. Its units are unknown, but its catch must be that of this stock."""
    return ProductionInput(
        catch=run.catch,
        index=run.index,
        settings=run.settings,
        checks=(run.check_catch(landings),),
        source=f"The catch, index and settings are those of aspic.inp (“{run.title}”), and the "
        "results are in that file's units.",
        index_label="Index in aspic.inp",
        effort_unit="effort units",
        unit="catch units",
        unit_in_words="catch units",
    )
