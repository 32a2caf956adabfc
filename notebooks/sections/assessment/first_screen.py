"""What a committee reads first: the status, the catch, and what stands against them."""

import menhaden as mh
from menhaden.words import is_defined, number, percent, plural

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
        headline = "No status: the assessment failed a check"
        report.summary(headline, verdict=verdict, advice="No catch advice is given.")
        return
    close = verdict.close_calls(overfishing=refits.overfishing, depleted=refits.depleted)
    doubts = [f"{c.detail} {c.remedy}" for c in status.cautions if not c.passed]
    cautions = [f"{topic} is a close call" for topic in close]
    cautions += [f"{plural(len(doubts), 'further test')} of the model raised doubt"] * bool(doubts)
    history, values = status.history, status.values
    unit, largest = options.spelled(p.units.landings), projection.largest_catch(p.projection.risk)
    landed = status.fit.landings.sum(axis="columns").iloc[-1]
    report.summary(
        status=f"{_OVERFISHING[verdict.overfishing]} in {verdict.year}, "
        f"and {_DEPLETED[verdict.depleted]}",
        verdict=verdict,
        adopted=bool(p.limits.source),
        cautions=cautions,
        advice=options.advice(projection, p.projection.risk, unit),
        trend=options.trend(
            history["f"], values["f_threshold"], history["ssb"], values["ssb_threshold"]
        ),
        text=[
            options.outlook(projection) if verdict.overfishing is not None else "",
            f"F is the rate at which fishing kills fish. {limits_in_words(report, status)}",
            comparison,
            *doubts,
        ],
        numbers=[
            mh.KeyNumber(
                f"Largest catch at {percent(p.projection.risk)} risk",
                "none" if largest is None else f"{largest:,.10g}",
                f"{unit} a year",
                f"{number(landed)} {unit} were landed in {verdict.year}",
            ),
            _key(report, status, "f", refits.overfishing),
            _key(report, status, "ssb", refits.depleted),
        ],
        figure="status",
    )


def _key(report: mh.Report, status: mh.Status, name: str, p: float) -> mh.KeyNumber:
    label, unit, risk = {
        "f": ("F", "per year", "overfishing"),
        "ssb": ("Spawning stock", options.spelled(terms.ssb_unit(report)), "depletion"),
    }[name]
    last, threshold = status.history.iloc[-1], status.values[f"{name}_threshold"]
    note = f"90% interval {number(last[f'{name}_low'], 2)} to {number(last[f'{name}_high'], 2)}"
    if is_defined(threshold):
        note += f"; threshold {number(threshold, 2)}; chance of {risk} {options.short_chance(p)}"
    known, year = report.data.results, status.verdict.year
    if report.folder.is_simulated() and known is not None and name in known and year in known.index:
        whose = report.params.comparison or "the other result"
        note += f"; {whose} is {number(known.loc[year, name], 2)}"
    return mh.KeyNumber(label, number(last[name], 2), unit, note)
