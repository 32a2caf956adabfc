"""How far a VPA's verdict stands: the evidence against it, and limits that do not exist."""

import pandas as pd

import menhaden as mh
from menhaden.words import listing, number, percent

from . import status
from .stock_tables import FULL_F, benchmark_table

_LIMITS = ["F0.1", "Fmax", "Fmed", *(f"F{level}%" for level in range(20, 90, 10))]
# Each kind of evidence by its check's id, and why there may be none.
_KINDS = {
    "tracks_index": "no juvenile index covers ten year classes",
    "survives_revision": "there is no retrospective of a verdict",
    "survives_dome": "the fit with domed selectivity gives no verdict to compare",
}


def headline(base: mh.Assessment, threshold: str | float) -> str:
    """The paper's verdict on its own data, and else that of the method, or why there is none."""
    rule = base.rule
    if base.withheld:
        return f"Status in {rule.year} is not known: other evidence contradicts the VPA"
    if rule.f_threshold is None:
        return f"Status in {rule.year} is not known: the F threshold, {threshold}, does not exist"
    if base.as_published or not base.population.passed:
        return status.headline(rule, sound=base.population.passed)
    return f"As of {rule.year}, the VPA finds that {status.verdict(rule)}"


def cautions(base: mh.Assessment) -> list[str]:
    """What the colour must allow for: evidence against the verdict, and missed targets."""
    missed = {"f": "F is above its target", "ssb": "the spawning stock is below its target"}
    # Past a threshold, a missed target goes without saying.
    clear = base.verdict.tone() == "good"
    return ["other evidence contradicts the VPA"] * bool(base.doubts) + [
        missed[name] for name in base.rule.missed_targets if clear
    ]


def meaning(base: mh.Assessment) -> str:
    """What the thresholds leave of an unfished stock; empty if there are none."""
    rule, found = base.rule, base.benchmarks
    if rule.f_threshold is None or rule.ssb_threshold is None:
        return ""
    return (
        "Fishing at the F threshold leaves "
        f"{percent(float(found.spawning.spr_at(rule.f_threshold)), 0)} of the spawning of an "
        f"unfished stock, and the SSB threshold is "
        f"{percent(rule.ssb_threshold / (found.ssb(0.0) or 1), 0)} of unfished SSB."
    )


def no_verdict(base: mh.Assessment) -> str:
    """Why an assessment gives none, to follow its name."""
    return "is contradicted by other evidence" if base.withheld else "failed a check"


def doubts(base: mh.Assessment) -> str:
    """The evidence against the verdict, as the reason for withholding it or as a caution."""
    if not base.doubts:
        return ""
    details = " ".join(check.detail for check in base.doubts)
    if base.withheld:
        lead = "The verdict of the virtual population analysis (VPA) is withheld."
        return f"{lead} {details} A catch limit needs an assessment that is fitted to surveys."
    return f"This is the verdict on the paper's data, but other evidence is against it. {details}"


def show_evidence(report: mh.Report, base: mh.Assessment, label: str, name: str) -> None:
    """What each test found, and which could not be made."""
    if not base.evidence and not base.population.passed:
        report.text("{label}: it failed a check, so there is no verdict to test.", label=label)
        return
    if base.evidence:
        rows = {c.name: ["yes" if c.passed else "no", c.detail] for c in base.evidence}
        table = pd.DataFrame(rows, ["Holds", "Finding"]).T.rename_axis("Test")
        report.table(name, table, caption=f"{label}: the verdict against other evidence.")
    tested = {check.id for check in base.evidence}
    if untested := [why for kind, why in _KINDS.items() if kind not in tested]:
        report.text("{label}, not tested: {why}.", label=label, why=listing(untested))
    if not base.as_published:
        report.check(base.evidence, label)
    elif base.doubts:
        report.note("{label}. {doubts}", tone="caution", label=label, doubts=doubts(base))


def missing_threshold(base: mh.Assessment, threshold: str | float) -> str:
    """Why there is no F threshold, and the limits that could stand in; empty if there is one."""
    if base.rule.f_threshold is not None:
        return ""
    floor = percent(float(base.benchmarks.spawning.spr_at(1e4)), 0)
    why = f": however hard the stock is fished, a recruit keeps {floor} of its unfished spawning"
    limits = [f"{name} ({number(f, 2)})" for name, f in _existing(base)[FULL_F].items()]
    return (
        f"{threshold} does not exist for this stock{why if '%' in str(threshold) else ''}. "
        f"These limits on full F do, per year: {listing(limits) or 'none'}."
    )


def show_other_limits(report: mh.Report, base: mh.Assessment) -> None:
    """Where the F threshold does not exist, the limits that do."""
    if words := missing_threshold(base, report.params.control_rule.f_threshold):
        report.note("{words}", tone="caution", words=words)
        report.absent("a control_rule.f_threshold that exists", "The status")
        caption = "The limits that exist. SSB is the equilibrium with median recruitment."
        report.table("other_limits", _existing(base), caption)


def _existing(base: mh.Assessment) -> pd.DataFrame:
    return benchmark_table(base.benchmarks, _LIMITS).dropna()
