"""What a committee reads first: the status, the catch, and what stands against them."""

import menhaden as mh
from menhaden.words import is_defined, listing, number, percent

from .. import options
from . import terms
from .status import limits_in_words

_OVERFISHING = {True: "Overfishing", False: "No overfishing", None: "No F threshold"}
_DEPLETED = {True: "depleted", False: "not depleted", None: "no spawning-stock threshold"}


def show_first_screen(
    report: mh.Report, status: mh.Status, projection: mh.Projection | None, comparison: str
) -> None:
    """The summary, and the verdict for the index page."""
    p, verdict, refits = report.params, status.verdict, status.ensemble
    report.method(stock=p.title, method="Survey-tuned assessment", **verdict.row)
    if not (projection and refits):
        report.summary(
            "No status: the assessment failed a check", "bad", "No catch advice is given."
        )
        return
    close = verdict.close_calls(overfishing=refits.overfishing, depleted=refits.depleted)
    doubts = [f"The finding on {listing(close)} is a close call."] if close else []
    doubts += [f"{c.detail} {c.remedy}" for c in status.cautions if not c.passed]
    unit, largest = p.units.landings, projection.largest_catch(p.projection.risk)
    landed = status.fit.landings.sum(axis="columns").iloc[-1]
    report.summary(
        status=f"{_OVERFISHING[verdict.overfishing]} in {verdict.year}, "
        f"and {_DEPLETED[verdict.depleted]}",
        tone="caution" if doubts and verdict.tone() == "good" else verdict.tone(),
        text=[
            options.advice(projection, p.projection.risk, unit),
            f"{limits_in_words(report, status)} {comparison}",
            " ".join(doubts),
        ],
        numbers=[
            mh.KeyNumber(
                f"Largest catch at {percent(p.projection.risk)} risk",
                "none" if largest is None else f"{largest:,.10g}",
                f"{unit} a year",
                f"{number(landed)} {unit} were landed in {verdict.year}",
            ),
            _key(status, "F", "f", "per year", "overfishing", refits.overfishing),
            _key(
                status,
                "Spawning stock",
                "ssb",
                terms.ssb_unit(report),
                "depletion",
                refits.depleted,
            ),
        ],
        figure="status",
    )


def _key(status: mh.Status, label: str, name: str, unit: str, risk: str, p: float) -> mh.KeyNumber:
    last, threshold = status.history.iloc[-1], status.values[f"{name}_threshold"]
    note = f"90% interval {number(last[f'{name}_low'], 2)} to {number(last[f'{name}_high'], 2)}"
    if is_defined(threshold):
        note += f"; threshold {number(threshold, 2)}; chance of {risk} {options.short_chance(p)}"
    return mh.KeyNumber(label, number(last[name], 2), unit, note)
