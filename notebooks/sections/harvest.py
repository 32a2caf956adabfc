"""The wording of ``harvest_rules.ipynb``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import chance, is_defined, listing, number, percent, plural, span

from .options import short_chance, spelled

_SHARES = {
    "change": "Yearly change",
    "overfishing": "Overfishing",
    "depleted": "Depleted",
    "closed": "Closed",
}
_RISKS = ["overfishing", "depleted"]


def rules_in_words(
    report: mh.Report, rules: Mapping[str, mh.HarvestRule], tuned: Mapping[str, Any], today: float
) -> pd.DataFrame:
    """Each rule as a committee would write it down."""
    given, unit = report.params.harvest_rules.rules, report.params.units.landings
    rows = {}
    for name, rule in rules.items():
        said = [_kind(rule.rule, given.get(name), tuned.get(name), today, unit)]
        if name in tuned:
            said.append("It is tuned to the risk." if tuned[name] else tuned[name].why)
        if rule.assess_every:
            said.append(f"The stock is assessed every {plural(rule.assess_every, 'year')}.")
        if rule.max_catch:
            said.append(f"The quota is at most {number(rule.max_catch)} {unit}.")
        if rule.max_change:
            said.append(f"Short of a closure, it changes by at most {percent(rule.max_change)}.")
        rows[name] = " ".join(said)
    return pd.Series(rows, name="How it sets the quota").rename_axis("Rule").to_frame()


def _kind(rule: Any, given: Any, tuned: Any, today: float, unit: str) -> str:
    if isinstance(rule, mh.IndexRule):
        mix = listing(f"{name} (weight {weight:g})" for name, weight in rule.weights.items())
        return (
            f"{number(float(rule.catch))} {unit}, while {mix} over {plural(rule.years, 'year')} "
            f"stand at {percent(rule.full_at)} of their past mean or more. Below that it falls in "
            f"a straight line, to nothing at {percent(rule.closed_at)}."
        )
    if isinstance(rule, mh.HockeyStick):
        return (
            f"The catch at {f'an F of {number(rule.f)}' if rule.f else 'the target F'}, while the "
            f"spawning stock is thought to be {percent(rule.full_at)} of its threshold or more. "
            f"Below that F falls in a straight line, to nothing at {percent(rule.closed_at)}."
        )
    if given is None:
        return str(rule.__doc__ or "A function in the notebook.")
    if given.f is not None:
        return f"The catch at an F of {number(tuned or given.f)}."
    catch = tuned or (today if given.catch == "today" else given.catch)
    return f"{number(catch)} {unit} every year."


def cases_in_words(cases: Mapping[str, mh.Stress]) -> pd.DataFrame:
    """How each case departs from the assessment."""
    rows = {"As assessed": "Nothing."}
    for name, case in cases.items():
        when = f"for the first {plural(case.poor_years, 'year')}" if case.poor_years else "for good"
        changes = (
            (case.recruits != 1, f"Recruits are {percent(case.recruits)} of the usual {when}."),
            (case.m != 1, f"M moves steadily to {percent(case.m)} of today's."),
            (
                case.q_drift,
                f"Each index's catchability {'rises' if case.q_drift > 0 else 'falls'} by "
                f"{percent(abs(case.q_drift))} a year.",
            ),
            (
                case.q_power,
                "Catchability changes with the stock, as Atran (1986) proposed for purse seines: "
                f"when the fish halve, an index falls by {percent(1 - 0.5 ** (1 - case.q_power))}.",
            ),
            (case.unreported, f"A further {percent(case.unreported)} is caught, and not reported."),
            (case.noise != 1, f"Errors in landings and indices are {case.noise:g} times as large."),
        )
        rows[name] = " ".join(words for applies, words in changes if applies) or "Nothing."
    return pd.Series(rows, name="What changes").rename_axis("Case").to_frame()


def choice(trial: mh.Trial, risk: float, unit: str) -> dict[str, Any]:
    """For ``report.table``: each rule as assessed, and whether it meets the risk in every case."""
    table = trial.summary().groupby("rule", sort=False).head(1).droplevel("case")
    table = table.join(_worst(trial)).assign(meets=trial.risks <= risk)
    shown = _with_errors(table, unit).rename_axis("Rule")
    shown["Meets the risk"] = [
        f"{'Yes' if row.meets else 'No'}{'?' * _is_close(row, risk)} ({short_chance(row.risk)})"
        for row in table.itertuples()
    ]
    return {"frame": shown, "csv": table, "fold": False}


def by_case(trial: mh.Trial, unit: str) -> dict[str, Any]:
    """For ``report.table``: every rule in every case."""
    table = trial.summary().join(_worst_year(trial))
    shown = _with_errors(table, unit).drop(columns=_SHARES["change"])
    shown["Worst year"] = table["worst_year"].map(_share)
    return {"frame": shown.rename_axis(["Rule", "Case"]), "csv": table, "fold": False}


def in_practice(trial: mh.Trial) -> dict[str, Any]:
    """For ``report.table``: how steady the catch is, and how often a quota or a refit fails."""
    counts = trial.paths.groupby(["rule", "case"])[["refits", "failed"]].sum()
    table = trial.summary()[["change", "short"]].join(counts)
    return {
        "frame": table.rename_axis(["Rule", "Case"]),
        "csv": table,
        "labels": {
            "change": _SHARES["change"],
            "short": "Quota not all taken",
            "refits": "Refits",
            "failed": "Failed",
        },
        "formats": {"change": percent, "short": _share},
        "fold": False,
    }


def _share(share: float) -> str:
    return short_chance(share) if is_defined(share) else "no limit"


def _with_errors(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    def column(name: str) -> list[str]:
        pairs = zip(table[name], table[f"{name}_se"], strict=True)
        if name == "catch":
            return [f"{number(x)} ± {number(se, 2)}" for x, se in pairs]
        if name == "change":
            return [f"{percent(x, 0)} ± {100 * se:.1f}" for x, se in pairs]
        return [_share(x) + f" ± {100 * se:.1f}" * (se > 0) for x, se in pairs]

    headings = {"catch": f"Mean catch ({unit})"} | _SHARES
    return pd.DataFrame({headings[name]: column(name) for name in headings}, table.index)


def _worst(trial: mh.Trial) -> pd.DataFrame:
    """By rule: its greatest ``risk``, with that one's error, kind and case."""
    rows = {}
    for rule, cases in trial.summary().groupby("rule", sort=False):
        chances = cases.droplevel("rule")
        case, kind = chances[_RISKS].stack().idxmax()
        rows[rule] = chances.loc[case, kind], chances.loc[case, f"{kind}_se"], kind, case
    return pd.DataFrame.from_dict(rows, "index", columns=["risk", "risk_se", "of", "worst_case"])


def _is_close(row: Any, risk: float) -> bool:
    return bool(abs(row.risk - risk) < 2 * row.risk_se)


def _worst_year(trial: mh.Trial) -> pd.Series:
    """By rule and case, the highest chance of overfishing or of depletion in any one year."""
    paths = trial.paths.set_index(["rule", "case", "year"])
    past = pd.DataFrame({"f": paths["f_ratio"] > 1, "ssb": paths["ssb_ratio"] < 1})
    yearly = past.groupby(["rule", "case", "year"]).mean().max(axis="columns")
    return yearly.groupby(["rule", "case"]).max().rename("worst_year")


def show_first_screen(
    report: mh.Report,
    status: mh.Status,
    trial: mh.Trial | mh.Unfitted | None,
    risk: float,
    tuned: Mapping[str, Any],
) -> None:
    """Which rules meet the risk, and what each would land."""
    p = report.params
    if not isinstance(trial, mh.Trial):
        said = "The assessment failed a check, or has no threshold." if trial is None else trial.why
        report.summary(f"{p.title}: no rule could be tested", "bad", said)
        return
    table, unit = trial.summary().groupby("rule", sort=False).first(), p.units.landings
    worst, paths = _worst(trial), trial.paths
    meet = list(worst.index[worst["risk"] <= risk])
    count = f"{len(meet)} of {plural(len(table), 'rule')}" if meet else "no rule"
    text = [
        p.harvest_rules.note or "",
        f"A rule meets the risk if overfishing, and depletion, each come in at most "
        f"{percent(risk)} of the years {span(*paths['year'].agg(['min', 'max']))}, over "
        f"{plural(paths['future'].nunique(), 'simulated future')}. "
        + (f"{listing(meet)} {'does' if len(meet) == 1 else 'do'}." if meet else "None does."),
    ]
    if len(meet) > 1:
        text[-1] += f" Of those, {table.loc[meet, 'catch'].idxmax()} lands the most."
    if made := [name for name in tuned if tuned[name]]:
        text[-1] += (
            f" But {listing(made)} {'was' if len(made) == 1 else 'were'} tuned to meet it on these "
            "very futures. Another rule might do as well if it were tuned too."
        )
    numbers = [
        mh.KeyNumber(
            str(rule),
            row["catch"],
            f"{spelled(unit)} a year",
            f"As assessed, it changes by {percent(row['change'], 0)} a year; overfishing "
            f"{_share(row['overfishing'])}, depleted {_share(row['depleted'])}, closed "
            f"{_share(row['closed'])}. {'Meets' if rule in meet else 'Fails'} the risk, with "
            f"{_share(worst.loc[rule, 'risk'])} at worst ({worst.loc[rule, 'worst_case']}).",
        )
        for rule, row in table.iterrows()
    ]
    cautions = ["no manager has adopted these limits"] * (not p.limits.source)
    if close := [row.Index for row in worst.itertuples() if _is_close(row, risk)]:
        cautions.append(f"the verdict on {listing(close)} is within the simulation's error")
    peaks = _worst_year(trial).groupby("rule").max()
    text += [
        f"Under {rule}, the chance of passing a limit reaches {chance(peaks[rule])} in the worst "
        "year of a case."
        for rule in meet
        if peaks[rule] > risk
    ]
    if status.values[["f_threshold", "ssb_threshold"]].isna().any():
        cautions.append("one of the two thresholds does not exist")
    report.summary(
        f"{p.title}: {count} {'meet' if len(meet) > 1 else 'meets'} the risk in every case",
        "good" if meet else "bad",
        text,
        numbers,
        figure="trade_off",
        cautions=cautions,
    )
