"""The index page's comparison of assessment methods, stock by stock."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from menhaden.report.words import listing

Row = dict[str, Any]

_QUESTIONS = {
    "overfishing": ("overfishing", "overfishing", "no overfishing"),
    "depleted": ("depletion", "depleted", "not depleted"),
}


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
    findings, agreed, disagree = [], [], False
    for key, (topic, yes, no) in _QUESTIONS.items():
        ayes = [row["method"] for row in usable if row[key] is True]
        noes = [row["method"] for row in usable if row[key] is False]
        if ayes and noes:
            disagree = True
            findings.append(
                f"The methods disagree on {topic}: {yes} according to {listing(ayes)}; "
                f"{no} according to {listing(noes)}."
            )
        elif len(ayes + noes) > 1:
            agreed.append(yes if ayes else no)
    if agreed:
        findings.append(f"{'They' if disagree else 'The methods'} agree: {listing(agreed)}.")
    if findings and len({row["year"] for row in usable}) > 1:
        findings.append("They do not all describe the same year.")
    if len(rows) > 1 and (left_out := [row["method"] for row in rows if row not in usable]):
        findings.append(f"Not counted, as failed or simulated: {listing(left_out)}.")
    return Stock(name, rows, findings, disagree)
