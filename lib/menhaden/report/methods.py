"""The index page's comparison of assessment methods, stock by stock."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from menhaden.report.scores import ratio
from menhaden.words import listing

Row = dict[str, Any]

_QUESTIONS = {
    "overfishing": ("overfishing", "overfishing", "no overfishing"),
    "depleted": ("depletion", "depleted", "not depleted"),
}
_RATIOS = {"f_ratio": "the F ratio", "biomass_ratio": "the biomass ratio"}
_FAR_APART = 1.25  # the largest ratio over the smallest


@dataclass(frozen=True)
class Stock:
    """Each method's row for one stock, and what they say when taken together."""

    name: str
    rows: list[Row]
    findings: list[str]
    disagree: bool


def by_stock(rows: Iterable[Row]) -> list[Stock]:
    """Group the methods' rows by stock, in the order that the stocks first appear."""
    stocks: dict[str, list[Row]] = {}
    for row in rows:
        stocks.setdefault(row["stock"], []).append(row)
    return [_compared(name, found) for name, found in stocks.items()]


def _compared(name: str, rows: list[Row]) -> Stock:
    # A failed fit or a simulated example is no evidence about the stock.
    usable = [row for row in rows if not row["failed"] and not row["simulated"]]
    disputes, agreed, unconfirmed = [], [], []
    for key, (topic, yes, no) in _QUESTIONS.items():
        ayes = [row["method"] for row in usable if row[key] is True]
        noes = [row["method"] for row in usable if row[key] is False]
        if ayes and noes:
            disputes.append(
                f"The methods disagree on {topic}. {yes.capitalize()}: {'; '.join(ayes)}. "
                f"{no.capitalize()}: {'; '.join(noes)}."
            )
        elif len(ayes + noes) > 1:
            agreed.append(yes if ayes else no)
        elif len(rows) > 1:
            unconfirmed.append((len(ayes + noes), topic))
    findings = list(disputes)
    if agreed:
        findings.append(f"{'They' if disputes else 'The methods'} agree: {listing(agreed)}.")
    if findings:
        findings += _differences(usable)
    for count, subject in enumerate(("No method", "Only one method")):
        if topics := [topic for voters, topic in unconfirmed if voters == count]:
            joined = listing(topics, "and" if count else "or")
            findings.append(f"{subject} gives a verdict on {joined}.")
    for key, why in (("failed", "having failed a check"), ("simulated", "as simulated")):
        if len(rows) > 1 and (left_out := [row["method"] for row in rows if row[key]]):
            findings.append(f"Not counted, {why}: {'; '.join(left_out)}.")
    return Stock(name, rows, findings, bool(disputes))


def _differences(rows: list[Row]) -> list[str]:
    """What the verdicts hide: ratios that are far apart, and different years."""
    ranges = []
    for key, label in _RATIOS.items():
        values = [row[key] for row in rows if row[key] is not None]
        if values and max(values) > _FAR_APART * min(values):
            ranges.append(f"{label} runs from {ratio(min(values))} to {ratio(max(values))}")
    found = [f"Their estimates differ: {', and '.join(ranges)}."] if ranges else []
    if len({row["year"] for row in rows}) > 1:
        found.append("They do not all describe the same year.")
    return found
