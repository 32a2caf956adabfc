"""The status and series under the field names of NOAA's Stock SMART.

The names are those of its two downloads, the assessment summary and the time series. There, each
series has a column; here they are stacked under Year and Value, as in the R package stocksmart.
"""

from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import number

from . import terms


def stock_smart(report: mh.Report, status: mh.Status) -> dict[str, Any]:
    """As ``Report.table`` takes them: the status to show, and a CSV with it beside each value."""
    p, values, limits, year = report.params, status.values, status.limits, status.verdict.year
    f_basis, b_unit = f"F, {terms.f_measure(p.f)}", terms.ssb_unit(report)

    def f_rule(limit: str) -> str:
        return ", or else ".join(terms.f_rule(x, limits.years) for x in limits.choices(limit))

    summary = {
        "Stock Name": "SIMULATED: " * report.folder.is_simulated() + p.title,
        "Assessment Year": report.year,
        "Last Data Year": year,
        "F Year": year,
        "Estimated F": values["f"],
        "F Unit": "per year",
        "F Basis": f_basis,
        "Flimit": values["f_threshold"],
        "Flimit Basis": f_rule("f_threshold"),
        "F/Flimit": values["f_ratio"],
        "Ftarget": values["f_target"],
        "Ftarget Basis": f_rule("f_target"),
        "F/Ftarget": values["f"] / values["f_target"],
        "B Year": year,
        "Estimated B": values["ssb"],
        "B Unit": b_unit,
        "B Basis": "Spawning stock",
        "Blimit": values["ssb_threshold"],
        "Blimit Basis": ", or else ".join(map(terms.ssb_rule, limits.choices("ssb_threshold"))),
        "B/Blimit": values["ssb_ratio"],
    }
    stock, history = status.fit.stock, status.history
    landed = status.fit.landings[[fleet.name for fleet in stock.fleets if fleet.fishery]]
    series = {
        ("Catch", "Landings", p.units.landings): landed.sum(axis="columns"),
        ("Abundance", "Spawning stock", b_unit): history["ssb"],
        ("Fmort", f_basis, "per year"): history["f"],
        ("Recruitment", f"Recruits at age {stock.ages[0]}", p.units.numbers): history["recruits"],
    }
    rows = pd.concat(series, names=["Parameter", "Description", "Unit", "Year"])
    rows = rows.rename("Value").reset_index()
    csv = pd.DataFrame(summary, rows.index).join(rows).set_index("Stock Name")
    words = {k: number(x) if isinstance(x, float) else str(x) for k, x in summary.items()}
    return {"frame": pd.Series(words, name="Value").rename_axis("Field").to_frame(), "csv": csv}
