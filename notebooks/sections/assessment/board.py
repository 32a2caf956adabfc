"""The headings and formats of the board's tables, as ``Report.table`` takes them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import is_defined, listing, number, percent, span, year_list

from .. import options


def by_risk(table: pd.DataFrame, limit: str, advice: mh.Advice | None) -> dict[str, Any]:
    """For ``Projection.catches_by_risk``. The advised catch's row is marked, if it has one."""
    advised = advice.risk if advice and advice.limit == f"f_{limit}" else None
    rows = {risk: "► " * (risk == advised) + percent(risk) for risk in table.index}
    return {
        "frame": table.rename(rows).rename_axis(f"Chance of F above its {limit}"),
        "labels": {"all_years": f"Same in {span(*table.columns[[1, -1]])}"},
        "formats": dict.fromkeys(table, lambda catch: f"{catch:,.10g}"),
        "csv": table,
    }


def by_change(table: pd.DataFrame, projection: mh.Projection) -> dict[str, Any]:
    """For ``Projection.risks_by_change``."""
    rows = {x: f"{100 * x:+.3g}%".replace("-", "−") if x else "Today's" for x in table.index}
    names = {
        f"f_{limit}_{year}": f"F above {limit}, {year}"
        for limit in ("target", "threshold")
        for year in projection.years[:-1]
    }
    return {
        "frame": table.rename(rows).rename_axis("Change").dropna(axis="columns", how="all"),
        "labels": {"catch": f"Catch ({projection.unit})", **names},
        "formats": {"catch": number, **dict.fromkeys(names, options.short_chance)},
        "csv": table,
    }


def rebuilding(
    projection: mh.Projection, chance: float, advice: mh.Advice | None
) -> dict[str, Any]:
    """For ``Projection.rebuilding``, in order of catch."""
    table = projection.rebuilding(chance).reindex(options.by_catch(projection).index)
    return {
        "frame": table.rename(options.row_names(projection, advice)),
        "labels": {"year": "Year of rebuilding", "chance": "Chance of being at the target then"},
        "formats": {"year": "{:.0f}".format, "chance": options.short_chance},
        "missing": f"after {projection.years[-1]}",
        "csv": table,
    }


def unused_interim(projection: mh.Projection, given: Mapping[int, float]) -> str:
    """A sentence on any catch that is set for a later year than the policies start in."""
    later = [year for year in given if year > projection.years[0]]
    said = (
        f"The interim catch for {year_list(later)} is not used, as {projection.years[0]} has none."
    )
    return said if later else ""


def shares_in_words(projection: mh.Projection, usual: mh.Advice | None) -> str:
    """How the catch is shared, and the ``usual`` advice with the last year's mix of fleets."""
    shares = listing(f"{percent(x)} to {name}" for name, x in (projection.shares or {}).items())
    said = f"The catch is shared {shares}, and the limits are those for that mix of fleets. The "
    said += "fleets then keep their shares of F, so those of the catch drift as the ages change."
    if usual and is_defined(usual.catch):
        catch = options.spelled(f"{usual.catch:,.10g} {projection.unit}")
        said += f" With the last year's mix, the largest catch would be {catch}."
    return said
