"""What a committee reads first: the status, the catch, and what stands against them."""

from collections.abc import Sequence

import menhaden as mh
from menhaden.words import chance, is_defined, number, percent, span

from .. import options
from . import terms
from .status import limits_in_words

_OVERFISHING = {True: "Overfishing", False: "No overfishing", None: "No F threshold"}
_DEPLETED = {True: "depleted", False: "not depleted", None: "no spawning-stock threshold"}


def show_first_screen(
    report: mh.Report,
    status: mh.Status,
    projection: mh.Projection | None,
    advice: mh.Advice | None,
    doubts: Sequence[mh.Caution],
    *news: str,
) -> None:
    """The summary, and the verdict for the index page. ``news`` are further paragraphs."""
    p, verdict, refits = report.params, status.verdict, status.ensemble
    report.method(stock=p.title, method="Survey-tuned assessment", **verdict.row)
    if not (projection and refits):
        headline = "No status: the assessment failed a check"
        failed = (check for check in status.cautions if not check.passed)
        others = [mh.Caution(x.id, f"{x.detail} {x.consequence}") for x in failed]
        report.summary(headline, verdict=verdict, advice="No catch advice is given.", doubts=others)
        return
    close = verdict.close_calls(overfishing=refits.overfishing, depleted=refits.depleted)
    cautions = [f"{topic} is a close call" for topic in close]
    said = options.advice_in_words(projection, advice)
    if advice and advice.trial:
        cautions.append("the catch is a trial")
    if advice and advice.years[1] < report.year:
        said += f" Those years have passed, so this is not advice for {report.year}."
    report.summary(
        status=f"{_OVERFISHING[verdict.overfishing]} in {verdict.year}, "
        f"and {_DEPLETED[verdict.depleted]}",
        verdict=verdict,
        adopted=bool(p.limits.source),
        cautions=cautions,
        advice=said,
        catch=advice,
        unit=projection.unit,
        doubts=doubts,
        trend=status.ratios[["f", "ssb"]].set_axis(["F", "Spawning stock"], axis="columns"),
        text=[
            *news,
            "Overfishing is F, the rate at which fishing kills fish, above its threshold. A stock "
            f"is depleted when its spawners are below theirs. {limits_in_words(report, status)}",
        ],
        numbers=[
            _advised(projection, advice),
            _today(projection, advice),
            _ratio(report, status, "ssb", refits.depleted),
            _ratio(report, status, "f", refits.overfishing),
        ],
        figure="status",
    )


def _advised(projection: mh.Projection, advice: mh.Advice | None) -> mh.KeyNumber:
    if advice is None:
        return mh.KeyNumber("Largest catch", "none")
    note = f"In {span(*advice.years)}"
    if advice.catch:
        note += f"; simulation error {percent(max(advice.error, 0.001))}"
    label = f"{'Trial' if advice.trial else 'Largest'} catch at {percent(advice.risk)} risk"
    unit = f"{options.spelled(projection.unit)} a year"
    return mh.KeyNumber(label, f"{advice.catch:,.10g}", unit, note)


def _today(projection: mh.Projection, advice: mh.Advice | None) -> mh.KeyNumber:
    [name] = projection.named("today")
    row, catch = projection.decision_table().loc[name], projection.outcomes[name].policy.catch
    risks = {"overfishing": "overfishing", "depleted": "depletion"}
    if advice and advice.level == "target":
        risks = {"above_target": "F above its target", "overfishing": "overfishing"}
    said = (f"{words} {chance(row[key])}" for key, words in risks.items() if is_defined(row[key]))
    note = ", of ".join(said)
    unit = f"{options.spelled(projection.unit)} a year"
    return mh.KeyNumber(
        "Today's catch", f"{catch:,.10g}", unit, note and f"If kept: chance of {note}"
    )


def _ratio(report: mh.Report, status: mh.Status, name: str, p: float) -> mh.KeyNumber:
    """The last year's "ssb" or "f" as a multiple of its threshold; or as it is, with none."""
    label, risk = {"f": ("F", "overfishing"), "ssb": ("Spawning stock", "depletion")}[name]
    label, year = f"{label} in {status.verdict.year}", status.verdict.year

    def amount(x: float) -> str:
        return f"{number(x, 2)} per year" if name == "f" else terms.spawners(report, x)

    note, known = amount(status.values[name]), report.data.results
    if report.folder.is_simulated() and known is not None and name in known and year in known.index:
        whose = report.params.comparison or "the other result"
        note += f"; {whose} is {amount(known.loc[year, name])}"
    if not is_defined(ratio := status.values[f"{name}_ratio"]):
        return mh.KeyNumber(label, "no threshold", "", note)
    low, high = (number(status.ratios.loc[year, f"{name}_{end}"], 2) for end in ("low", "high"))
    note = f"90% interval {low} to {high}; chance of {risk} {chance(p)}. It is {note}"
    digits = next(n for n in range(2, 8) if float(f"{ratio:.{n}g}") != 1 or n == 7)
    return mh.KeyNumber(label, number(ratio, digits), "× its threshold", note)
