"""The summary of each Atlantic page."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import (
    listing,
    number,
)

from ..stocks import advice, standing, status
from . import agreement, model_words
from .inputs import REDUCTION
from .vpa_words import against_limits


def show_assessment(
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
        standing.meaning(base) if sound else "",
        advice.close_calls(base, uncertainty),
        revisions,
    ]
    threshold = report.params.control_rule.f_threshold
    recruits = status.standing(base.history["recruits"])
    recruitment = f"Recruitment in {rule.year}, an early estimate, was {recruits}."
    cautions = ["the last year's estimates may be far out" * bool(revisions)]
    if base is not runs[REDUCTION] and (doubted := standing.cautions(runs[REDUCTION])):
        cautions.append(f"without the bait catch, {listing(doubted)}")
    report.summary(
        status=standing.headline(base, threshold),
        text=[
            standing.missing_threshold(base, threshold),
            ""
            if base.withheld
            else " ".join([meaning if sound else "", against_limits(base), *doubts]),
            standing.doubts(base),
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
    found = standing.no_verdict(vpa) if vpa.verdict.failed else found
    finding = f"The virtual population analysis (VPA, {main.lower()}) {found}."
    numbers: list[mh.KeyNumber]
    if judged is None or intervals is None:
        doubts, numbers = [model_words.failure(fit, main)], []
    elif judged.withheld:
        finding += " So is" if vpa.withheld else " Other evidence contradicts"
        finding += " the age-structured model, which takes old fish to be fully selected."
        doubts, numbers = [check.detail for check in judged.doubts], []
    else:
        same = not vpa.verdict.failed and judged.verdict.findings == vpa.verdict.findings
        verdict = "the same" if same else f"that {status.verdict(judged.rule)}"
        finding += f" The age-structured model finds {verdict}. "
        finding += model_words.against_vpa(judged.history, vpa.history)
        doubts = [model_words.within_intervals(judged.rule, intervals), robustness]
        doubts += [model_words.missing_index(fit), *cautions]
        numbers = _key_numbers(judged.history, intervals, vpa.history)
    for run, other in rest:
        stance = agreement.stance(verdicts[run], other.verdict, "the VPA")
        finding += f" Without the bait catch, the age-structured model {stance}."
    others = {"age-structured model": verdicts[main], "production model": production}
    stances = (
        f"the {name} {agreement.stance(found, vpa.verdict, 'the VPA')}"
        for name, found in others.items()
    )
    headline = f"As of {vpa.rule.year}, {'; '.join(stances)}"
    if vpa.withheld:
        headline = f"As of {vpa.rule.year}, other evidence contradicts the VPA"
    # The colour is that of the worst verdict that standing.
    standing_verdicts = [x for x in (vpa.verdict, verdicts[main], production) if not x.failed]
    report.summary(
        status=headline,
        verdict=max(standing_verdicts, key=lambda x: x.tone() == "bad", default=vpa.verdict),
        cautions=[*standing.cautions(vpa), "the paper's own fit found overfishing" * bool(dissent)],
        text=[finding, standing.doubts(vpa), " ".join(doubts), dissent, *other_evidence],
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


def other_run(rule: mh.ControlRule, main: mh.ControlRule, *, sound: bool) -> str:
    """Another run's finding beside the main one's, to follow words that name that run."""
    if not sound:
        return "the VPA failed a check and gives no status."
    same = status.verdict(rule) == status.verdict(main)
    missed = {"f": "F is above its target", "ssb": "SSB is below its target"}
    # Past a threshold, a missed target goes without saying.
    clear = not (rule.overfishing or rule.depleted)
    misses = [missed[name] for name in rule.missed_targets if clear]
    return (
        f"full F is {number(rule.f, 2)} and SSB {number(rule.ssb)} thousand t: "
        + ("the verdict is the same" if same else status.verdict(rule))
        + (f", but {listing(misses)}." if same and misses else ".")
    )


def _key_numbers(
    history: pd.DataFrame, intervals: pd.DataFrame, vpa: pd.DataFrame
) -> list[mh.KeyNumber]:
    """The last year's full F and SSB, each with its interval and the VPA's value."""
    keys = []
    for name, label, unit, digits in (
        ("full_f", "Full F", "per year", 2),
        ("ssb", "SSB", "thousand t", 3),
    ):
        low, high = (number(intervals[name, end].iloc[-1], digits) for end in ("low", "high"))
        keys += [
            mh.KeyNumber(
                f"{label}, age-structured",
                number(history[name].iloc[-1], digits),
                unit,
                f"95% interval {low} to {high}",
            ),
            mh.KeyNumber(f"{label}, VPA", number(vpa[name].iloc[-1], digits), unit, ""),
        ]
    return keys
