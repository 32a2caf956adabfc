"""Yield and spawning per recruit, and recruits per spawner."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import describe, number, percent, relative_to, span

from ..stocks import stock_tables as tables
from . import mortality_runs


def show_by_year(report: mh.Report, histories: Mapping[str, pd.DataFrame]) -> None:
    """Yield per recruit and static SPR in each run. The first is the main one."""
    main, history = next(iter(histories.items()))
    drawn = {
        "Yield per recruit (g)": mortality_runs.by_run(histories, "yield_per_recruit"),
        "SPR, biomass (%)": 100 * mortality_runs.by_run(histories, "spr"),
        "SPR, eggs (%)": 100 * mortality_runs.by_run(histories, "egg_spr"),
    }
    report.figure(
        "per_recruit_by_year",
        mh.plot(drawn),
        caption=f"Yield per age-{report.params.biology.recruit_age} recruit and static SPR, under "
        f"each year's F and sizes. With {main}, SPR in {history.index[-1]} is "
        f"{percent(history['spr'].iloc[-1])} in biomass and "
        f"{percent(history['egg_spr'].iloc[-1])} in eggs.",
        alt=describe(100 * history["spr"], "Static SPR in biomass", "%"),
    )


def show_benchmarks(
    report: mh.Report, base: mh.Assessment, in_mean_f: Mapping[str, pd.Series]
) -> None:
    """The main run's curves, and every run's ``mean_f_benchmarks``."""
    settings, last = report.params.benchmarks, base.rule.year
    recent = base.history.index[-settings.recent_years :]
    names = ["F0.1", *(f"F{level:g}%" for level in settings.spr_percent)]
    marks = {name: base.benchmarks.f(name) for name in names} | {f"F in {last}": base.rule.f}
    report.figure(
        "per_recruit",
        mh.plot(base.benchmarks, marks=marks),
        caption="Yield per recruit and static SPR in biomass against full F, with "
        f"{next(iter(in_mean_f))} and the selectivity and weights of {span(recent[0], last)}.",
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
    report: mh.Report, ricker: mh.RecruitmentFit, pairs: pd.DataFrame, ssb: pd.Series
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
    if closer and report.data.as_published and report.data.last_year == 1997:
        late = pairs.loc[report.params.vpa.separable_from :]
        refit = mh.attempt(mh.fit_recruitment, late["ssb"], late["recruits"])
        report.note(
            "Here we differ from the paper, which found that the plain mean fits better than the "
            "curve. {why}",
            tone="caution",
            why=f"We find that too on the years from {late.index[0]} alone, so the "
            "difference lies in the earlier years, which the paper takes from another VPA."
            if refit and refit.r_squared < 0
            else "",
        )
    fits, age = {"Ricker": ricker}, report.params.biology.recruit_age
    report.figure(
        "recruitment",
        mh.plot(fits, xlabel=tables.SSB, ylabel=f"Age-{age} recruits (billions)", interval=True),
        caption="Recruits against their parents' SSB.",
    )
    table = tables.recruitment_table(fits)
    report.table("recruitment_fit", table, caption="The Ricker curve.", missing="not defined")
    report.figure(
        "survival",
        mh.plot(ricker, "survival", ylabel="Recruits per g of SSB"),
        caption="Survival from spawning to recruitment, as observed and relative to the curve. "
        f"That of the {pairs.index[-1]} year class is "
        f"{relative_to(1 + ricker.survival['relative'].iloc[-1], 1)} the curve's.",
    )
