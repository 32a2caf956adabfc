"""The stock against its limits, and how certain that is."""

from dataclasses import replace

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import chance, is_defined, listing, number, percent, plural

from . import terms


def limits_in_words(report: mh.Report, status: mh.Status) -> str:
    """What each threshold is, what it leaves, and whose it is."""
    limits, values, given = status.limits, status.values, report.params.limits
    rule, table = limits.choices("f_threshold")[0], limits.table(status.fit)
    said = [
        f"{name} does not exist "
        + ("in many refits." if table["f"][name] > 0 else "for this stock.")
        for name in map(str, given.f_threshold[: given.f_threshold.index(rule)])
    ]
    if is_defined(values["f_threshold"]):
        said.append(
            f"The F threshold is {terms.f_rule(rule, limits.years)}, which leaves "
            f"{percent(table.loc[str(rule), 'spr'], 0)} of unfished spawning."
        )
    else:
        others = listing(f"{name} ({number(f, 2)})" for name, f in table["f"].dropna().items())
        said.append(
            f"The F threshold, {listing(given.f_threshold, 'or')}, does not exist for this stock. "
            f"These benchmarks do: {others}."
        )
    if is_defined(values["ssb_threshold"]):
        unfished = replace(limits, ssb_target="unfished").values(status.fit)["ssb_target"]
        said.append(
            f"The spawning stock's threshold is {percent(values['ssb_threshold'] / unfished, 0)} "
            "of the unfished stock."
        )
        recruits = status.fit.history["recruits"]
        lately = recruits.tail(5).mean() / recruits.agg(limits.recruits)
        by_mean = isinstance(limits.choices("ssb_threshold")[0], str)
        if by_mean and lately < 0.5 and not status.best.dynamics.curve:
            said.append(
                f"It assumes the {limits.recruits} recruits of all years. Those of the last five "
                f"averaged {percent(lately, 0)} of that, and at that level support a smaller stock."
            )
    by_rule = any(isinstance(limits.choices(f"{x}_threshold")[0], str) for x in ("f", "ssb"))
    whose = "are this report's own: nobody has adopted them"
    if given.source:
        whose = f"are {'worked out by the rule of' if by_rule else 'from'} {given.source}"
    return " ".join([*said, f"These limits {whose}."])


def limit_names(report: mh.Report, limits: mh.Limits) -> dict[str, str]:
    """Headings for the last year and its limits, each with its rule."""
    f_rules = {
        x: terms.f_rule(limits.choices(f"f_{x}")[0], limits.years) for x in ("threshold", "target")
    }
    ssb_rules = {x: terms.ssb_rule(limits.choices(f"ssb_{x}")[0]) for x in f_rules}
    return {
        "f": "F (per year)",
        **{f"f_{x}": f"F {x}: {rule}" for x, rule in f_rules.items()},
        "f_ratio": "F ÷ its threshold",
        "ssb": terms.labels(report)["ssb"],
        **{f"ssb_{x}": f"Its {x}: {rule}" for x, rule in ssb_rules.items()},
        "ssb_ratio": "Spawning stock ÷ its threshold",
    }


def show_comparison(report: mh.Report, status: mh.Status) -> str:
    """Our series against the other results, and a sentence on them for the first screen."""
    theirs, ours, other = report.data.results, status.history, _other(report)
    if theirs is None or theirs.empty:
        return ""
    rows = {}
    for name in theirs:
        both = ours.join(theirs[name].rename("other")).query(f"other > 0 and {name} > 0")
        if len(both) < 3:
            continue
        ratio, band = both[name] / both["other"], both.filter(like=f"{name}_")
        rows[name] = {
            "median_ratio": ratio.median(),
            "median_error": (ratio - 1).abs().median(),
            "log_correlation": np.log(both[name]).corr(np.log(both["other"])),
            "inside": both["other"].between(*band.T.to_numpy()).mean() if band.size else np.nan,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")
    seen = (
        "Some of this fit's inputs came from that assessment, so the two are not independent."
        if report.params.notes.from_results
        else "The fit never sees its results."
    )
    report.table(
        "comparison",
        table.rename(terms.labels(report)).rename_axis("Quantity"),
        caption=f"These estimates against {other}. {seen}",
        labels={
            "median_ratio": "Median ratio",
            "median_error": "Median gap",
            "log_correlation": "Correlation of logs",
            "inside": "Years inside the 90% interval",
        },
        formats={"median_error": percent, "inside": percent},
        digits={"median_ratio": 2, "log_correlation": 2},
        csv=table,
    )
    last = theirs.iloc[-1].dropna()
    parts = (
        [f"the spawning stock at {terms.spawners(report, last['ssb'])}"] if "ssb" in last else []
    )
    parts += [f"F at {number(last['f'], 2)}"] if "f" in last else []
    return f"{_capital(other)} puts {listing(parts)} in {theirs.index[-1]}." if parts else ""


def refits_in_words(status: mh.Status) -> str:
    """How many refits gave a status, and the chances that they give."""
    refits = status.ensemble
    assert refits
    failed = listing(f"{count:,} more {why}" for why, count in refits.failures.items())
    chances = (
        f"The chance of overfishing in {status.verdict.year} is {chance(refits.overfishing)}, "
        f"and of depletion {chance(refits.depleted)}."
        if status.passed
        else "No chances are given, because the assessment failed a check."
    )
    lost = f"; {failed}" if refits.failures else ", and none failed"
    return f"{plural(len(refits.draws), 'refit')} gave a status{lost}. {chances}"


def other_results(report: mh.Report) -> str:
    """Whose results are drawn beside ours, as a label."""
    return _capital(_other(report))


def _other(report: mh.Report) -> str:
    return str(report.params.comparison or "the other assessment")


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
