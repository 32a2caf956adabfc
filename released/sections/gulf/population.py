"""The separable VPA: its fit, and the stock that it reconstructs."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import describe, listing, number, p_value, percent, span

from ..stocks import status
from ..stocks import stock_tables as tables
from .mortality_runs import MEAN_F, by_run


def show_vpa(
    report: mh.Report, vpa: mh.JoinedVpa, history: pd.DataFrame, *, terminal_f_given: bool
) -> None:
    """The VPA's settings and checks, and the last year against the rest."""
    last, fished = history.index[-1], tables.last_year_fished(vpa)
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
    tables.show_closures(report, vpa)
    report.check(vpa, "VPA")
    quartiles = tables.quartile_table({"": history})
    report.table(
        "quartiles",
        quartiles,
        caption=f"The stock in {last} against its own history, {span(history.index[0], last)}. "
        f"Full F is the mean over ages {vpa.full_age} and up, weighted by catch. Spawning stock "
        "biomass (SSB) and the spawning potential ratio (SPR) are defined below.",
        formats=dict.fromkeys(quartiles, number),
    )


def show_fit(report: mh.Report, vpa: mh.JoinedVpa, by_first_year: pd.DataFrame) -> str:
    """The residuals and the fit by first year. Returns a warning if selectivity has changed."""
    figure = mh.plot(vpa, "residuals")
    late = vpa.catch.loc[vpa.separable_from :]
    zeros = (late[late.any(axis="columns")] == 0).sum().sum()
    stand_in = report.params.vpa.zero_catch
    rule = "left out" if stand_in is None else f"taken as {stand_in:g} million"
    report.figure(
        "separable_residuals",
        figure,
        caption="Observed less fitted log catch ratios, under the first year of each pair. They "
        f"imply a CV of {percent(vpa.cv)} in each catch."
        + (f" Catches recorded as zero ({zeros} of them) are {rule}." if zeros else ""),
    )
    report.figure(
        "separable_by_first_year",
        mh.plot(vpa, "first_year", fits=by_first_year),
        caption=f"The separable fit, by its first year. Every fit ends in {vpa.catch.index[-1]}.",
    )
    return _show_change(report, figure.data)


def _show_change(report: mh.Report, residuals: pd.DataFrame) -> str:
    recent_years = report.params.benchmarks.recent_years
    tests = mh.selectivity_change(residuals, recent_years)
    pvalues = tests.pvalues.rename_axis("Catch ratio")
    report.table(
        "selectivity_tests",
        pvalues,
        caption="Tests of the residuals. For a 5% level in all, a p below "
        f"{number(tests.limit, 2)} shows a change in selectivity.",
        labels={"runs": "Long runs", "step": f"A step in the last {recent_years} years"},
        formats=dict.fromkeys(pvalues, p_value),
    )
    if not tests.changed:
        return ""
    warning = "The ages that the fleet selects seem to have changed; the model holds them fixed."
    report.note("{warning} Try a later `vpa.separable_from`.", tone="caution", warning=warning)
    return warning


def show_exploitation(report: mh.Report, vpa: mh.JoinedVpa) -> None:
    """Exploitation rates at each age but the oldest, and of all ages together."""
    rates, years = 100 * vpa.exploitation.iloc[:, :-1].add_prefix("Age "), vpa.catch.index
    rates["All ages"] = 100 * vpa.pooled_exploitation(vpa.catch.columns[0])
    caveat = (
        f" Before {vpa.separable_from}, the rate at a year class's last recorded catch is assumed "
        "from catch curves, and so may not vary."
    )
    report.figure(
        "exploitation",
        mh.plot(rates, ylabel="Exploitation rate (%)"),
        caption=f"Exploitation rates. Over {span(years[0], years[-1])}, that of all ages together "
        f"{status.trend(mh.fit_trend(rates['All ages']))}."
        + (caveat if vpa.separable_from > years[0] else ""),
        alt=describe(rates["All ages"], "Exploitation of all ages", "%"),
    )


def show_f_and_recruits(report: mh.Report, histories: Mapping[str, pd.DataFrame]) -> None:
    """Mean F and recruits in each run. The first is the main one."""
    main, history = next(iter(histories.items()))
    drawn = {MEAN_F: by_run(histories, "mean_f"), tables.RECRUITS: by_run(histories, "recruits")}
    report.figure(
        "f_and_recruits",
        mh.plot(drawn),
        caption=f"Mean F, and recruits at age {report.params.biology.recruit_age}. With {main}, "
        f"mean F in {history.index[-1]} is {status.standing(history['mean_f'])}, and recruitment "
        f"is {status.standing(history['recruits'])}.",
    )


def show_spawners(report: mh.Report, history: pd.DataFrame, maturity: pd.Series) -> None:
    """SSB, eggs, and the share of each from the youngest spawners."""
    age, last = maturity.gt(0).idxmax(), history.index[-1]
    youngest = 100 * history[["first_share_of_ssb", "first_share_of_eggs"]]
    youngest = youngest.set_axis(["Share of SSB", "Share of eggs"], axis="columns")
    drawn = {tables.SSB: history["ssb"], "Eggs (trillions)": history["eggs"]}
    report.figure(
        "spawners",
        mh.plot(drawn | {f"From age {age} (%)": youngest}),
        pd.DataFrame(drawn).join(youngest),
        caption=f"The spawning stock. SSB in {last} is {status.standing(history['ssb'])}. Age "
        f"{age} gave {percent(history.loc[last, 'first_share_of_eggs'])} of that year's eggs; "
        f"over the series its share {status.trend(mh.fit_trend(youngest['Share of eggs']))}.",
    )


def show_estimates(report: mh.Report, vpa: mh.JoinedVpa, history: pd.DataFrame) -> None:
    """The main series, and numbers and F at age."""
    estimates = tables.history_table(history)
    estimates.insert(1, MEAN_F, history["mean_f"])
    digits = dict(zip(estimates, (2, 2, 1, 0, 0), strict=True))
    report.table("history", estimates, caption="Main estimates by year.", digits=digits)
    for name, frame, caption, places in (
        ("numbers", vpa.numbers, "Millions of fish at each age, on 1 January.", 0),
        ("f", vpa.f, "F per year at each age.", 2),
    ):
        plus_group = report.data.catch.attrs["plus_group"]
        report.table(name, tables.label_ages(frame, plus_group), caption, places)
