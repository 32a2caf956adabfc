"""What the assessment rests on."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import listing, percent, span, year_list

_NOTES = {
    "from_results": "Taken from the source's own results, so the two are not wholly independent",
    "assumed": "Assumed",
    "unused": "In the source, but not used",
}


def show_indices_from_tows(report: mh.Report, indices: Mapping[str, Any]) -> None:
    """Where each index that was made from tows came from, and its checks."""
    for name, index in indices.items():
        report.check(index.checks, name)
        surveys = report.data.surveys[name]
        report.text(
            "The index **{name}** {how} the tows of {surveys}{joined}.",
            name=name,
            how="is standardised from" if index else "is left out: it could not be made from",
            surveys=listing(f"“{survey.title}”" for survey in surveys),
            joined=", joined by Conn's (2010) method" if index and len(surveys) > 1 else "",
        )


def sources(stock: mh.Stock) -> pd.DataFrame:
    """Each fleet and index, and the years that it has data for."""
    rows = {
        source.name: {
            "Kind": "Index" if source.survey else "Fleet" if source.fishery else "Not fishing",
            "Years": year_list(stock.years[source.seen])
            if source.seen.sum() < 3
            else span(*stock.years[source.seen][[0, -1]]),
            "Years with a value": int(source.seen.sum()),
            "Years with ages": int((source.sample_size > 0).sum()),
        }
        for source in stock.sources
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Source")


def assumptions(report: mh.Report) -> str:
    """For the first screen, what stands in for part of the tables."""
    m, said = report.params.natural_mortality, list(report.data.carried)
    if hasattr(m, "times"):
        said.append(f"Natural mortality is {percent(m.times)} of that in the biology table.")
    elif m is not None:
        by_age = f"{listing(f'{x:g}' for x in m)} by age" if isinstance(m, list) else f"{m:g}"
        said.append(f"Natural mortality is set at {by_age}, in place of the biology table's.")
    return " ".join(said)


def show_notes(report: mh.Report) -> None:
    """All that was assumed, left out or accepted."""
    notes = {_NOTES[key]: getattr(report.params.notes, key) for key in _NOTES}
    notes["Left out"] = report.data.left_out
    notes["Odd, but accepted as true"] = [x.detail for x in report.data.oddities if x.passed]
    for heading, lines in notes.items():
        if lines:
            report.text("**{heading}.** {lines}", heading=heading, lines=" ".join(lines))
