"""What the Gulf page says, where that depends on the data or the results."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import (
    fixed,
    listing,
    number,
    p_value,
    plural,
    relative_to,
    span,
    year_list,
)

from ..stocks import status
from ..stocks.stock_tables import last_year_fished

_LEVEL = 0.05


def sources_text(growth: mh.YearlyGrowth) -> str:
    """Where the curves of length at age came from."""
    curves = growth.length_curves
    origins = {
        "Port samples": f"fitted to {number(int(curves['fish'].sum()))} port-sampled fish",
        "Table": "taken from growth.csv",
    }
    parts = [
        f"{origin} for {year_list(years)}"
        for source, origin in origins.items()
        if len(years := curves.index[curves["source"] == source])
    ]
    return f"Length at age is {'; it is '.join(parts)}."


def repairs_text(growth: mh.YearlyGrowth) -> str:
    """Each year whose curve was refitted or borrowed; empty if there is none."""
    sentences = []
    if growth.ages_left_out:
        years = listing(
            f"{year} (age {listing(ages)})" for year, ages in growth.ages_left_out.items()
        )
        sentences.append(
            f"A few fish of a rare age bent the growth curve away from the rest in {years}. "
            "Each such curve is refitted without them."
        )
    if growth.borrowed_years:
        sentences.append(
            f"A curve is missing for {year_list(growth.borrowed_years)}, so sizes there come from "
            "the nearest years that have one."
        )
    return " ".join(sentences)


def show_assumptions(report: mh.Report, vpa: mh.JoinedVpa, *, terminal_f_given: bool) -> None:
    """The VPA's years, M, terminal F and selectivity."""
    last, fished = vpa.catch.index[-1], last_year_fished(vpa)
    oldest_class = fished - vpa.catch.columns[-1]
    classes = span(oldest_class - report.params.vpa.terminal_cohorts + 1, oldest_class)
    report.text(
        "The separable years are {years}. At age {age}, natural mortality is {m:g} per year and F "
        "in {last} is {f}, {origin}. Selectivity is {selectivity}.",
        years=span(vpa.separable_from, last),
        age=vpa.full_age,
        m=vpa.m[vpa.full_age],
        last=fished,
        f=number(vpa.terminal_f, 2),
        origin="set by the analyst"
        if terminal_f_given
        else f"from the catch curve of fish born in {classes}",
        selectivity=listing(f"{s:.2f} at age {age}" for age, s in vpa.age_effect.items()),
    )


def zeros_text(vpa: mh.JoinedVpa, zero_catch: float | None) -> str:
    """How the separable fit treats catches recorded as zero; empty if there are none."""
    late = vpa.catch.loc[vpa.separable_from :]
    zeros = (late[late.any(axis="columns")] == 0).sum().sum()
    rule = "left out" if zero_catch is None else f"taken as {zero_catch:g} million"
    return f" Catches recorded as zero ({zeros} of them) are {rule}." if zeros else ""


def label(m: float | Mapping[int, float]) -> str:
    """A run's name."""
    return "M by age" if isinstance(m, Mapping) else f"M = {float(m)}"


def new_failures(run: mh.Assessment | mh.Unfitted, main: mh.Assessment) -> list[mh.Check]:
    """The checks that a run fails and the main one does not."""
    known = {check.id for check in main.population.checks if not check.passed}
    checks = run.checks if isinstance(run, mh.Unfitted) else run.population.checks
    return [check for check in checks if not check.passed and check.id not in known]


def across_m(runs: Mapping[str, mh.Assessment]) -> str:
    """Whether the other sound runs reach the verdict of the first, if it has one."""
    (_, main), *others = runs.items()
    if main.verdict.overfishing is None:
        return ""
    values: dict[str, list[str]] = {}
    for name, run in others:
        if run.population.passed:
            values.setdefault(status.verdict(run.rule), []).append(name.removeprefix("M = "))
    same = values.pop(status.verdict(main.rule), None)
    if values:
        changes = "; ".join(f"at {listing(ms, 'or')}, {found}" for found, ms in values.items())
        return f"The verdict depends on natural mortality (M): {changes}."
    if not same:
        return ""
    return f"The verdict is the same with a natural mortality (M) of {listing(same, 'or')}."


def show_scatter(report: mh.Report, retro: mh.Retrospective) -> str:
    """A warning if last-year SSBs have been far out both ways, which Mohn's rho averages away."""
    if retro.scatter is None:
        return ""
    low, high = retro.scatter
    now, *earlier = (history["full_f"] for history in retro.histories.values())
    f = [then.iloc[-1] / now[then.index[-1]] for then in earlier if then.iloc[-1]] or [1]
    warning = (
        f"The last year is uncertain: in {plural(len(retro.histories) - 1, 'earlier year')}, first "
        f"estimates of SSB ran from {relative_to(low, 1)} today's to "
        f"{relative_to(high, 1)}, and those of F from {relative_to(min(f), 1)} to "
        f"{relative_to(max(f), 1)}."
    )
    report.note(
        "{warning} Errors in opposite directions cancel in Mohn's rho.",
        tone="caution",
        warning=warning,
    )
    return warning


def show_production_source(report: mh.Report) -> dict[str, str]:
    """What the logistic model is fitted to. Returns the names of its units and its index."""
    if (aspic := report.data.aspic) is not None:
        report.note(
            "The catch, index and settings are those of aspic.inp (“{title}”), and the results "
            "are in that file's units.",
            title=aspic.title,
        )
        catch = dict.fromkeys(["heading", "catch"], "catch units")
        return catch | {"effort": "effort units", "index": "Index in aspic.inp"}
    report.note(
        "The index is landings per unit of effective effort. Effective effort is the VPA's F in "
        "other units, so both production models rest on the VPA and its natural mortality. Their "
        "agreement with it is not independent evidence."
    )
    index = "Catch per effective effort\n(t per vtw)"
    return {"heading": "1,000 t", "catch": "thousand t", "effort": "1,000 vtw", "index": index}


def profile_text(fit: mh.ProductionFit) -> str:
    """How well the data limit MSY, and the status that goes with it."""
    f, b = (" to ".join(number(x, 2) for x in ends) for _, ends in fit.ratio_ranges.iterrows())
    finding = f"Where it is not ruled out here, F/FMSY runs from {f} and B/BMSY from {b}."
    if side := " and ".join(fit.weak_sides):
        endless = fit.msy_range[0] == 0 or fit.msy_range[1] == float("inf")
        return f"The data {'do not' if endless else 'barely'} limit it from {side}. {finding}"
    return finding


def named(series: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Columns under their given names, in any letter case, or else made readable."""
    known = {heading.casefold(): name for heading, name in names.items()}
    plain = {x: (x[:1].upper() + x[1:]).replace("_", " ") for x in series}
    renamed = series.rename(columns=lambda x: known.get(x.casefold(), plain[x]))
    return renamed if renamed.columns.is_unique else series


def correlation_table(correlations: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Frames of ``years``, ``r`` and ``p`` side by side as text, each under its key."""
    parts = {
        kind: pd.DataFrame(
            {
                "Years": frame["years"].astype(int),
                "r": frame["r"].map(lambda r: fixed(r, 2)),
                "p": frame["p"].map(lambda p: p_value(p).removeprefix("p ").removeprefix("= ")),
            }
        )
        for kind, frame in correlations.items()
    }
    return pd.concat(parts, axis="columns").rename_axis("Series")


def findings_text(found: mh.Correlates) -> str:
    """The correlations that pass the 5% level, against the number that chance would pass."""
    kinds = {"levels": found.levels, "yearly changes": found.differences}
    tested = sum(int(frame["p"].count()) for frame in kinds.values())
    if not tested:
        return "No series shares enough years with the recruits to be tested."
    passing = [
        f"{name} in {kind} (r = {fixed(row['r'], 2)}, {p_value(row['p'])})"
        for kind, frame in kinds.items()
        for name, row in frame[frame["p"] < _LEVEL].iterrows()
    ]
    return (
        f"Of {plural(tested, 'correlation')} with recruits, {len(passing) or 'none'} "
        f"{'pass' if len(passing) > 1 else 'passes'} the 5% level"
        + (f": {listing(passing)}." if passing else ".")
        + f" Chance alone would pass {_LEVEL * tested:.1f} on average."
    )
