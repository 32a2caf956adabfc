"""Yield and spawning per recruit, and recruits per spawner."""

from collections.abc import Mapping

import pandas as pd

from menhaden.models.assessment import Assessment
from menhaden.models.recruitment import RecruitmentFit
from menhaden.plots.per_recruit import plot_per_recruit
from menhaden.plots.recruitment import fitted_pairs, plot_recruitment, plot_survival
from menhaden.plots.series import plot_panels
from menhaden.report.gulf import mortality_runs
from menhaden.report.page import Report
from menhaden.report.stocks import status
from menhaden.report.stocks import stock_tables as tables
from menhaden.report.words import listing, number, percent, relative_to, span


def show_by_year(report: Report, histories: Mapping[str, pd.DataFrame]) -> None:
    """Yield per recruit and static SPR in each run. The first is the main one."""
    main, history = next(iter(histories.items()))
    drawn = {
        "Yield per recruit (g)": mortality_runs.by_run(histories, "yield_per_recruit"),
        "SPR, biomass (%)": 100 * mortality_runs.by_run(histories, "spr"),
        "SPR, eggs (%)": 100 * mortality_runs.by_run(histories, "egg_spr"),
    }
    report.figure(
        "per_recruit_by_year",
        plot_panels(drawn),
        pd.concat(drawn, axis="columns"),
        caption=f"Yield per age-{report.params.biology.recruit_age} recruit and static SPR, under "
        f"each year's F and sizes. With {main}, SPR in {history.index[-1]} is "
        f"{percent(history['spr'].iloc[-1])} in biomass and "
        f"{percent(history['egg_spr'].iloc[-1])} in eggs.",
        alt=status.describe(100 * history["spr"], "Static SPR in biomass", "%"),
    )


def show_benchmarks(report: Report, base: Assessment, in_mean_f: Mapping[str, pd.Series]) -> None:
    """The main run's curves, and every run's ``mean_f_benchmarks``."""
    settings, last = report.params.benchmarks, base.rule.year
    recent = base.history.index[-settings.recent_years :]
    names = ["F0.1", *(f"F{level:g}%" for level in settings.spr_percent)]
    marks = {name: base.benchmarks.f(name) for name in names} | {f"F in {last}": base.rule.f}
    curves = base.benchmarks.curves(up_to=1.15 * max(f for f in marks.values() if f is not None))
    report.figure(
        "per_recruit",
        plot_per_recruit(curves, marks),
        curves,
        caption="Yield per recruit and static SPR in biomass against full F, with "
        f"{next(iter(in_mean_f))} and the selectivity and weights of {span(recent[0], last)}.",
        alt="Yield and SPR against F. "
        + listing(f"{name} is {number(f, 2)}" for name, f in marks.items()),
    )
    report.table(
        "benchmarks_by_m",
        mortality_runs.benchmark_table(in_mean_f, recent),
        caption="Recent F and its benchmarks, per year, by natural mortality. All are mean F over "
        "all ages, as in the paper's Table 5; the figure above and the control rule use full F.",
        digits=2,
        missing="not defined",
    )


def show_ricker(
    report: Report, ricker: RecruitmentFit, pairs: pd.DataFrame, ssb: pd.Series
) -> None:
    """The curve through the year classes in ``pairs``, and what it expects of the last SSB."""
    report.check(ricker, "Ricker curve")
    off_curve = pairs["recruits"] - ricker.predict(pairs["ssb"])
    closer = (off_curve**2).mean() < pairs["recruits"].var(ddof=0)
    report.text(
        "At the 5% level, β {differs} from zero. The curve lies {closer} the points than their "
        "plain mean does. From the SSB of {last} it expects {recruits} billion recruits (95% "
        "interval of the curve {lower} to {upper}); single year classes stray much further.",
        differs="differs" if ricker.beta_differs_from_zero else "does not differ",
        closer="closer to" if closer else "no closer to",
        last=ssb.index[-1],
        **ricker.interval(ssb.iloc[-1]).iloc[0].map(number),
    )
    fits, age = {"Ricker": ricker}, report.params.biology.recruit_age
    report.figure(
        "recruitment",
        plot_recruitment(fits, tables.SSB, f"Age-{age} recruits (billions)", interval=True),
        fitted_pairs(fits),
        caption="Recruits against their parents' SSB.",
        alt=status.describe(pairs["recruits"], "Recruits by year class", "billion"),
    )
    table = tables.recruitment_table(fits)
    report.table("recruitment_fit", table, caption="The Ricker curve.", missing="not defined")
    report.figure(
        "survival",
        plot_survival(ricker, "Recruits per g of SSB"),
        ricker.survival.rename_axis("year_class"),
        caption="Survival from spawning to recruitment, as observed and relative to the curve. "
        f"That of the {pairs.index[-1]} year class is "
        f"{relative_to(1 + ricker.survival['relative'].iloc[-1], 1)} the curve's.",
        alt=status.describe(ricker.survival["observed"], "Recruits per gram of SSB"),
    )
