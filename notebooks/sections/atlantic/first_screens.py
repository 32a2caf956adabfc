"""Each page's summary, and each method's verdict for the index page."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import listing

from ..stocks import advice, status
from ..stocks import standing as stands
from . import age_structured_tables as shown
from . import agreement
from .setup import REDUCTION
from .vpa_sections import other_run, standing

_STOCK = "Atlantic menhaden"


def show_first_screen(
    report: mh.Report,
    runs: Mapping[str, mh.Assessment],
    uncertainty: mh.MonteCarlo,
    projection: mh.Projection | None,
    *,
    revisions: str,
    outlook: str,
) -> None:
    """The assessment's summary. The first run is the main one."""
    base = next(iter(runs.values()))
    rule, sound = base.rule, base.population.passed
    meaning = f"Full F is the death rate from fishing at ages {base.population.full_age} and up."
    doubts = [
        stands.meaning(base) if sound else "",
        advice.close_calls(base, uncertainty),
        revisions,
    ]
    threshold = report.params.control_rule.f_threshold
    recruits = status.standing(base.history["recruits"])
    recruitment = f"Recruitment in {rule.year}, an early estimate, was {recruits}."
    cautions = ["the last year's estimates may be far out" * bool(revisions)]
    if base is not runs[REDUCTION] and (doubted := stands.cautions(runs[REDUCTION])):
        cautions.append(f"without the bait catch, {listing(doubted)}")
    report.summary(
        status=stands.headline(base, threshold),
        text=[
            stands.missing_threshold(base, threshold),
            "" if base.withheld else " ".join([meaning if sound else "", standing(base), *doubts]),
            stands.doubts(base),
            f"{recruitment} {outlook}" if sound else outlook,
            _caveats(report, base, runs[REDUCTION]),
            "These results come from the catch alone, with no survey. Before setting a limit, see "
            "whether other models agree: the page “Atlantic menhaden: other models” tests them, "
            "and the index has a table of the methods side by side.",
        ],
        numbers=advice.status_numbers(base, uncertainty) if sound else [],
        figure="control_rule" if sound else None,
        **advice.grounds(report, base, uncertainty, projection, *cautions),
    )
    for run, found in runs.items():
        report.method(stock=_STOCK, method=f"VPA, {run.lower()}", **found.verdict.row)


def show_methods(
    report: mh.Report,
    vpas: Mapping[str, mh.Assessment],
    verdicts: Mapping[str, mh.Verdict],
    production: mh.Verdict,
) -> None:
    """The VPAs beside the age-structured ``verdicts`` by run, and the production model's."""
    others = {f"Age-structured, {run.lower()}": verdict for run, verdict in verdicts.items()}
    others["Production model"] = production
    for method, verdict in others.items():
        report.method(stock=_STOCK, method=method, **verdict.row)
    methods = {f"VPA, {run.lower()}": found.verdict for run, found in vpas.items()} | others
    caption = f"Each method's F and biomass in {report.data.last_year}, against its own thresholds."
    report.figure("agreement", mh.plot(methods), caption=caption)
    report.table(
        "methods",
        agreement.table({method: verdict.row for method, verdict in methods.items()}),
        caption="The VPA and the age-structured model use full F and SSB. The production model "
        f"uses FMSY, and total biomass against {100 * report.params.production.low_biomass:g}% of "
        "BMSY.",
        digits=2,
    )


def show_agreement(
    report: mh.Report,
    vpas: Mapping[str, mh.Assessment],
    fit: mh.AgeStructuredFit,
    judged: mh.Assessment | None,
    intervals: pd.DataFrame | None,
    *,
    verdicts: Mapping[str, mh.Verdict],
    production: mh.Verdict,
    robustness: str,
    cautions: list[str],
    dissent: str,
    other_evidence: list[str],
) -> None:
    """The second page's summary. ``judged`` is the main ``fit``, if it passed its checks."""
    (main, vpa), *rest = vpas.items()
    found = f"finds that {status.verdict(vpa.rule)}"
    found = stands.no_verdict(vpa) if vpa.verdict.failed else found
    finding = f"The virtual population analysis (VPA, {main.lower()}) {found}."
    numbers: list[mh.KeyNumber]
    if judged is None or intervals is None:
        doubts, numbers = [shown.failure(fit, main)], []
    elif judged.withheld:
        finding += " So is" if vpa.withheld else " Other evidence contradicts"
        finding += " the age-structured model, which takes old fish to be fully selected."
        doubts, numbers = [check.detail for check in judged.doubts], []
    else:
        same = not vpa.verdict.failed and judged.verdict.findings == vpa.verdict.findings
        verdict = "the same" if same else f"that {status.verdict(judged.rule)}"
        finding += f" The age-structured model finds {verdict}. "
        finding += shown.against_vpa(judged.history, vpa.history)
        doubts = [shown.within_intervals(judged.rule, intervals), robustness]
        doubts += [shown.missing_index(fit), *cautions]
        numbers = shown.key_numbers(judged.history, intervals, vpa.history)
    for run, other in rest:
        stance = agreement.stance(verdicts[run].row, other.verdict.row, "the VPA")
        finding += f" Without the bait catch, the age-structured model {stance}."
    others = {"age-structured model": verdicts[main].row, "production model": production.row}
    headline = agreement.headline(others, vpa.verdict.row, "the VPA")
    if vpa.withheld:
        headline = f"As of {vpa.rule.year}, other evidence contradicts the VPA"
    # The colour is that of the worst verdict that stands.
    standing_verdicts = [x for x in (vpa.verdict, verdicts[main], production) if not x.failed]
    report.summary(
        status=headline,
        verdict=max(standing_verdicts, key=lambda x: x.tone() == "bad", default=vpa.verdict),
        cautions=[*stands.cautions(vpa), "the paper's own fit found overfishing" * bool(dissent)],
        text=[finding, stands.doubts(vpa), " ".join(doubts), dissent, *other_evidence],
        numbers=numbers,
        figure="agreement",
    )


def _caveats(report: mh.Report, base: mh.Assessment, reduction: mh.Assessment) -> str:
    if report.data.bait is None:
        words = (
            "No bait catch is counted, so removals are understated. If old fish escape the "
            "reduction fleet, F is overstated and SSB understated."
        )
    elif reduction.withheld:
        words = "Without the bait catch, other evidence contradicts the VPA."
    elif base.withheld:
        words = "The run without the bait catch omits removals, and is no substitute."
    else:
        other = other_run(reduction.rule, base.rule, sound=reduction.population.passed)
        words = f"Without the bait catch, {other}"
    if report.data.midyear_weight is None:
        words += (
            " Fish weights are inferred from landings; on the paper's full data, that puts SSB "
            "above the paper's in most years."
        )
    return words
