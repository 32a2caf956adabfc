"""The stock against its limits, how certain that is, and the catch options."""

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import chance, is_defined, listing, number, percent, plural

from .. import options
from . import terms

DOUBTS = {
    "selectivity": "the form of selectivity",
    "m": "natural mortality",
    "data": "error in the data",
}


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
        unfished = (table["ssb"] / table["spr"]).median()
        said.append(
            f"The spawning stock's threshold is {percent(values['ssb_threshold'] / unfished, 0)} "
            "of the unfished stock."
        )
        recruits = status.fit.history["recruits"]
        lately = recruits.tail(5).mean() / recruits.agg(limits.recruits)
        if isinstance(limits.choices("ssb_threshold")[0], str) and lately < 0.5:
            said.append(
                f"It assumes the {limits.recruits} recruits of all years. Those of the last five "
                f"averaged {percent(lately, 0)} of that, and at that level support a smaller stock."
            )
    whose = (
        f"are from {given.source}"
        if given.source
        else "are this report's own: nobody has adopted them"
    )
    return " ".join([*said, f"These limits {whose}."])


def show_status(report: mh.Report, status: mh.Status) -> None:
    """The history against the limits, and beside any other results."""
    report.check(status, "Assessment")
    beside = {"beside": report.data.results, "beside_label": _capital(_other(report))}
    shown = {"labels": terms.labels(report), **beside}
    warning = "" if status.passed else " The assessment failed a check, so these are not reliable."
    report.figure(
        "status",
        mh.plot(status, **shown),
        caption=f"The spawning stock and F, which is {terms.f_measure(report.params.f)}. The "
        "limits are the best estimate's. They move with each refit, so the chance of passing them "
        f"cannot be read from the bands.{warning}",
    )
    stock = status.fit.stock
    basis = "estimated, and never under 0.6" if stock.widen_recruitment_sd else "as set"
    report.figure(
        "recruits",
        mh.plot(status, quantities=("recruits",), **shown),
        caption=f"Recruits at age {stock.ages[0]}, with a spread of {stock.recruitment_sd:.2f} in "
        f"their logs ({basis}). The last few year classes have hardly been sampled, so they lean "
        "towards the mean. A sudden collapse would be understated, by the intervals too."
        f"{warning}",
    )


def show_limits(report: mh.Report, status: mh.Status) -> None:
    """The last year and its limits with their intervals, and the usual benchmarks."""
    limits, ssb = status.limits, terms.labels(report)["ssb"]
    report.text("{words}", words=limits_in_words(report, status))
    f_rules = {
        x: terms.f_rule(limits.choices(f"f_{x}")[0], limits.years) for x in ("threshold", "target")
    }
    ssb_rules = {x: terms.ssb_rule(limits.choices(f"ssb_{x}")[0]) for x in f_rules}
    rows = {
        "f": "F (per year)",
        **{f"f_{x}": f"F {x}: {rule}" for x, rule in f_rules.items()},
        "f_ratio": "F ÷ its threshold",
        "ssb": ssb,
        **{f"ssb_{x}": f"Its {x}: {rule}" for x, rule in ssb_rules.items()},
        "ssb_ratio": "Spawning stock ÷ its threshold",
    }
    table = status.summary()
    if status.ensemble:
        table = table.join(status.ensemble.summary())
    table = table.loc[list(rows)].rename_axis("quantity")
    report.table(
        "status_intervals",
        table.rename(rows).rename_axis("Quantity"),
        caption=f"Estimates for {status.verdict.year}, and their percentiles over the refits.",
        labels={"estimate": "Estimate"},
        formats=dict.fromkeys(table, number),
        missing="none",
        csv=table,
    )
    report.table(
        "benchmarks",
        limits.table(status.fit).rename_axis("Benchmark"),
        caption=f"Benchmarks under the selectivity and biology of the last "
        f"{plural(limits.recent_years, 'year')}, with {limits.recruits} recruitment. Recruits are "
        "not taken to fall with the spawning stock. One that no F can reach does not exist.",
        labels={"f": "F (per year)", "spr": "Share of unfished spawning", "ssb": ssb},
        formats={"spr": percent, "f": number, "ssb": number},
        missing="none",
        fold=True,
    )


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
    report.table(
        "comparison",
        table.rename(terms.labels(report)).rename_axis("Quantity"),
        caption=f"These estimates against {other}, which the fit never sees.",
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
    last, unit = theirs.iloc[-1].dropna(), terms.ssb_unit(report)
    said = {"ssb": f"the spawning stock at {{}} {unit}", "f": "F at {}"}
    parts = [text.format(number(last[key])) for key, text in said.items() if key in last]
    return f"{_capital(other)} puts {listing(parts)} in {theirs.index[-1]}." if parts else ""


def show_uncertainty(report: mh.Report, status: mh.Status) -> None:
    """The refits, what spreads them, and every caution."""
    if refits := status.ensemble:
        failed = listing(f"{count:,} more {why}" for why, count in refits.failures.items())
        report.text(
            "{kept} gave a status{failed}. {chances}",
            kept=plural(len(refits.draws), "refit"),
            failed=f"; {failed}" if refits.failures else ", and none failed",
            chances=f"The chance of overfishing in {status.verdict.year} is "
            f"{chance(refits.overfishing)}, and of depletion {chance(refits.depleted)}."
            if status.passed
            else "No chances are given, because the assessment failed a check.",
        )
        report.figure(
            "status_draws",
            mh.plot(refits),
            caption=f"{status.verdict.year} in each refit, by its form of selectivity. Above a "
            "level line is overfishing, and left of an upright one is depleted.",
        )
        shares = refits.shares()
        names = {
            "ssb": "Spawning stock",
            "ssb_ratio": "Spawning stock ÷ threshold",
            "f_ratio": "F ÷ threshold",
        }
        report.table(
            "sources_of_doubt",
            shares.rename({key: _capital(text) for key, text in DOUBTS.items()}).rename_axis(
                "Source"
            ),
            caption=f"The share of the spread that each source of doubt explains. The stock's "
            f"size is moved most by {DOUBTS[shares['ssb'].idxmax()]}.",
            labels=names,
            formats=dict.fromkeys(names, lambda share: percent(share, 0)),
            csv=shares,
        )
    found = [(c.name, "✓ Yes" if c.passed else "✗ No", c.detail) for c in status.cautions]
    report.table(
        "cautions",
        pd.DataFrame(found, columns=["Diagnostic", "Holds", "Finding"]).set_index("Diagnostic"),
        caption="Diagnostics that call for caution when they fail, but do not withhold the status.",
    )


def show_options(report: mh.Report, status: mh.Status, projection: mh.Projection | None) -> None:
    """The decision table and the projected stock; with no projection, why there is no advice."""
    if projection is None:
        report.note("No catch advice is given, because the assessment failed a check.", tone="bad")
        return
    unit, ssb = report.params.units.landings, terms.labels(report)["ssb"]
    options.show_options(report, projection, status.history, status.values, unit=unit, ssb=ssb)


def _other(report: mh.Report) -> str:
    return str(report.params.comparison or "the other assessment")


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
