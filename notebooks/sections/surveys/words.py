"""Sentences about surveys that are written from their results."""

from collections.abc import Mapping, Sequence

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, listing, number, p_value, percent, plural, span, year_list

from ..stocks.status import standing

AGE_NAMES = {"0": "age 0", "1+": "age 1+", "all": "all ages"}
FAMILIES = {
    "delta_lognormal": "delta-lognormal",
    "negative_binomial": "negative binomial",
    "zinb": "zero-inflated negative binomial",
}


def file_name(kind: str, age: str) -> str:
    """The name of an age group's figure and CSV file: coastwide_age_1plus."""
    return f"{kind}_" + AGE_NAMES[age].replace("+", "plus").replace(" ", "_")


def terms(formula: str) -> str:
    """What a formula depends on: "year, month and depth"."""
    if not formula:
        return ""
    return listing(mh.formula_terms(formula) or ["a constant"])


def about_tows(run: mh.SurveyRun) -> str:
    """How the catch was aged, and how many tows were used and capped."""
    recipe, said = run.survey.recipe, []
    if run.aged is not None:
        caught, measured, of_age = run.aged.summary()["fish"]
        said.append(
            f"Of {fixed(caught)} fish caught, {fixed(measured)} were measured, and their lengths "
            f"put {fixed(of_age)} at {AGE_NAMES[recipe.age]}."
        )
    elif recipe.age != "all":
        said.append(f"With no lengths, every fish counted is taken as {AGE_NAMES[recipe.age]}.")
    if run.filtered is not None:
        used, dropped, capped = (
            len(run.filtered.tows),
            len(run.filtered.dropped),
            run.filtered.capped,
        )
        said.append(f"The filters keep {fixed(used)} of {plural(used + dropped, 'tow')}.")
        if len(capped):
            said.append(
                f"The catch is capped at {capped['count'].max():,g} in "
                f"{plural(len(capped), 'tow')}; the largest was {fixed(capped['caught'].max())}."
            )
        said += [
            f"{plural(tows, 'tow')} with no {name.replace('_', ' ')} took the mean for "
            + ("the month, over all years." if "month" in run.survey.tows else "the survey.")
            for name, tows in run.filtered.filled.items()
            if tows
        ]
    if absent := [name for name in recipe.if_present if name not in run.survey.tows]:
        said.append(f"These tows have no {listing(absent, 'or')}.".replace("_", " "))
    return " ".join(said)


def about_model(model: mh.ChosenModel) -> str:
    """The model, how well it fits, and how it fares against the other count family."""
    fit = model.fit
    text = f"The model is {FAMILIES[fit.family]}, with {terms(fit.formula)}"
    text += f"; its zero part has {terms(fit.zero_formula)}." if fit.zero_formula else "."
    if effort := fit.offset:
        text += f" Catch is proportional to {effort.replace('_', ' ')}, "
        text += f"and the index is for its mean of {number(fit.effort)}."
    if model.selection:
        text += (
            f" It has the lowest AIC of the usable models among {len(model.selection.table)} tried."
        )
    text += f" It explains {percent(fit.deviance_explained)} of the deviance, "
    text += f"with a dispersion of {fixed(fit.dispersion, 2)}"
    text += "." if fit.theta is None else f" and a shape θ of {number(fit.theta, 2)}."
    return f"{text} {_about_rival(model)}".strip()


def about_index(run: mh.SurveyRun) -> str:
    """The last year's index, with its interval and place in the series, and any years in doubt."""
    table = run.by_year.dropna(subset="index")
    year, last = table.index[-1], table.iloc[-1]
    if last["index"] == 0:
        text = f"Nothing was caught in {year}. " + (
            f"The index could still be as high as {number(last['upper'], 2)} fish a tow."
            if last["upper"] < float("inf")
            else "Its tows are too few to show that fish were scarce."
        )
    else:
        text = (
            f"In {year} the index was {number(last['index'])} fish a tow (95% interval "
            f"{number(last['lower'], 2)} to {number(last['upper'], 2)})"
        )
        text += "." if run.doubted else f", {standing(table['index'])}."
    if "truth" in table:
        text += f" The true value in the simulation was {number(last['truth'])}."
    if run.doubted:
        text += (
            f" The tows of {year_list(run.doubted)} fail a check, so do not rely on the trend "
            "until they have been looked at."
        )
    if run.withheld:
        text += f" There is no index for {year_list(run.withheld)}: too many records have gaps."
    return text


def about_coastwide(age: str, fit: mh.HierarchicalIndex, truth: pd.Series | None) -> str:
    """The coastwide index in its last year, and how many surveys it rests on then."""
    table, total = fit.by_year, fit.surveys.shape[1]
    year, last = table.index[-1], table.iloc[-1]
    text = (
        f"For {AGE_NAMES[age]}, the surveys together put the number of fish in {year} at "
        f"{percent(last['index'], 0)} of the {span(table.index[0], year)} average (95% interval "
        f"{percent(last['lower'], 0)} to {percent(last['upper'], 0)}). "
        f"That is {standing(table['index'])}."
    )
    if last["surveys"] < total:
        text += f" Only {fixed(last['surveys'])} of the {total} surveys had an index that year."
    if truth is not None:
        text += f" The true figure in the simulation was {percent(truth[year], 0)}."
    return text


def in_doubt(runs: Sequence[mh.SurveyRun]) -> str:
    """The surveys whose tows fail a screening check, and the years; nothing if none does."""
    named = [f"{run.survey.title} ({year_list(run.doubted)})" for run in runs if run.doubted]
    return f"This rests in part on tows that fail a check: {listing(named, most=4)}." * bool(named)


def about_difference(age: str, fit: mh.HierarchicalIndex, average: mh.CombinedIndex) -> str:
    """How closely the two ways of combining agree, and the year in which they differ most."""
    both = pd.concat([fit.by_year["index"], average.coastwide], axis="columns").dropna()
    ranks = both.rank(ascending=False, method="min").set_axis(["coastwide", "average"], axis=1)
    gaps = (ranks["coastwide"] - ranks["average"]).abs()
    if not gaps.any():
        return f"For {AGE_NAMES[age]}, the two put the years in the same order."
    year = gaps.idxmax()
    return (
        f"For {AGE_NAMES[age]}, the two have a rank correlation of "
        f"{fixed(ranks.corr().iloc[0, 1], 2)}. They differ most in {year}, which ranks "
        f"{fixed(ranks.at[year, 'coastwide'])} of {len(ranks)} years in the coastwide index and "
        f"{fixed(ranks.at[year, 'average'])} in the regional average."
    )


def about_replicates(run: mh.SurveyRun) -> str:
    """How many replicates there were, and what went wrong in any."""
    if (bootstrap := run.bootstrap) is None:
        return ""
    events = {
        "lost a factor level": bootstrap.lost_level,
        "had a year with no catch": bootstrap.empty_year,
        "had a degenerate zero part": bootstrap.degenerate,
    }
    kept = [f"{fixed(n)} {what}" for what, n in events.items() if n]
    text = f"Of {plural(bootstrap.n, 'replicate')}, "
    text += (
        f"{fixed(bootstrap.failed)} failed and are left out."
        if bootstrap.failed
        else "none failed."
    )
    return text + (f" Among those kept, {listing(kept)}." if kept else "")


def about_truth(run: mh.SurveyRun) -> str:
    """How often the interval holds the true trend; nothing for a real survey."""
    table = run.by_year.dropna(subset="index")
    if "truth" not in table:
        return ""
    held = table["truth"].between(table["lower"], table["upper"]).sum()
    years = f"{held} of {len(table)} years"
    return f"The true trend, scaled to the index, is inside the interval in {years}."


def left_out(runs: Sequence[mh.SurveyRun], pooled: Sequence[mh.SurveyRun]) -> list[str]:
    """Each survey that is not combined, with the reason."""

    def reason(run: mh.SurveyRun) -> str:
        if not run.finished:
            return "no index"
        return "simulated" if run.survey.recipe.region else "no region in its recipe"

    return [f"{run.survey.title} ({reason(run)})" for run in runs if run not in pooled]


def headline(runs: Sequence[mh.SurveyRun]) -> str:
    """How many surveys gave an index."""
    done = sum(run.finished for run in runs)
    kind = "simulated survey" if all(run.survey.simulated for run in runs) else "survey"
    if done == len(runs):
        return f"{plural(done, kind)} gave {'an index' if done == 1 else 'indices'} of abundance"
    return f"{done} of {plural(len(runs), kind)} gave an index of abundance"


def first_screen(
    report: mh.Report,
    runs: Sequence[mh.SurveyRun],
    pool: mh.SurveyPool,
    coastwide: Mapping[str, mh.HierarchicalIndex | mh.Unfitted],
) -> None:
    """Where the coastwide indices stand; or with none and few surveys, each survey's own."""
    made = {age: fit for age, fit in coastwide.items() if fit}
    done = [run for run in runs if run.finished]
    text = [
        about_coastwide(age, fit, pool.truth(age, fit.by_year["index"]))
        for age, fit in made.items()
    ]
    if made:
        text.append(in_doubt(pool.runs))
    elif len(done) <= 4:
        mark = "" if all(run.survey.simulated for run in runs) else " (simulated)"
        text = [
            f"{run.survey.title}{mark * run.survey.simulated}. {about_index(run)}" for run in done
        ]
    figures = [file_name("coastwide", age) for age in made]
    figures += [f"{run.survey.name}_index" for run in done]
    report.summary(
        status=headline(runs),
        tone="neutral" if all(run.passed for run in runs) else "caution" if done else "bad",
        text=text,
        numbers=key_numbers(runs, waiting=len(report.data.waiting)),
        figure=figures[0] if figures else None,
    )


def key_numbers(runs: Sequence[mh.SurveyRun], waiting: int) -> list[mh.KeyNumber]:
    """Indices, tows and precision."""
    tables = [run.by_year for run in runs if run.finished]
    read = sum(len(run.survey.tows) for run in runs)
    note = f"{plural(waiting, 'recipe')} waiting for data" if waiting else ""
    numbers = [
        mh.KeyNumber("Indices", str(len(tables)), note=note),
        mh.KeyNumber(
            "Tows used", fixed(sum(t["tows"].sum() for t in tables)), note=f"of {read:,} read"
        ),
    ]
    if cvs := sorted(t["cv"].median() for t in tables if t["cv"].count()):
        ends = dict.fromkeys(fixed(cv, 2) for cv in (cvs[0], cvs[-1]))
        numbers.append(
            mh.KeyNumber(
                "Median CV", "–".join(ends), note="the usual error, as a share of an index"
            )
        )
    if known := [t.dropna(subset=["index", "truth"]) for t in tables if "truth" in t]:
        years = pd.concat(known)
        held = years["truth"].between(years["lower"], years["upper"]).sum()
        note = "years; the 95% intervals should hold 19 in 20"
        numbers.append(mh.KeyNumber("Truth in the interval", f"{held} of {len(years)}", note=note))
    return numbers


def _about_rival(model: mh.ChosenModel) -> str:
    inflated = model.zero_inflated
    if inflated is None:
        return ""
    rival = "the plain negative binomial"
    if inflated is not model.fit:
        rival = f"a zero-inflated model with {terms(inflated.zero_formula or '')} in its zero part"
    if model.vuong is None:
        return f"There is no Vuong test, as {rival} is not usable. {inflated.why_unusable}"
    names = {"first": "the zero-inflated one", "second": "the plain one", "neither": "neither"}
    raw, corrected = (
        f"{names[row.favours]} (z = {fixed(row.z, 2)}, {p_value(row.pvalue)})"
        for row in model.vuong.table.loc[["raw", "aic"]].itertuples()
    )
    return (
        f"Against {rival}, the Vuong test favours {raw}; corrected for the extra parameters, it "
        f"favours {corrected}."
    )
