"""The longer pieces of a VPA report with one or more runs. The first run sets the status."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import describe, listing, number, percent, span

from ..stocks import standing as stands
from ..stocks import status
from ..stocks import stock_tables as tables
from .setup import REDUCTION, SUFFIX, Setup


def show_vpa(report: mh.Report, setup: Setup, runs: Mapping[str, mh.Assessment]) -> None:
    """What each run assumes, its checks, and its last year against its history."""
    vpas: dict[str, Any] = {run: found.population for run, found in runs.items()}
    data, vpa, last = report.data, vpas[setup.main], report.data.last_year
    fished = tables.last_year_fished(vpa)
    report.text(
        "Natural mortality is {m} per year at age {age}. Full F in {last} is {terminal}. "
        "Younger ages in that year follow their recent share of full F.",
        m=f"{vpa.m[vpa.full_age]:g}",
        age=vpa.full_age,
        last=fished,
        terminal=listing(
            f"{number(fit.terminal_f, 2)} ({run.lower()}, "
            + ("set by the analyst)" if setup.terminal_f[run] else "from recent catch curves)")
            for run, fit in vpas.items()
        ),
    )
    if data.bait is not None:
        bait, reduction = (mh.mean_age(catch)[last] for catch in (data.bait, data.reduction))
        if bait > reduction and vpa.terminal_f < vpas[REDUCTION].terminal_f:
            report.text(
                "Counting more catch lowers F because bait fish are older, and flatten the catch "
                "curve: their mean age in {last} was {bait:.1f}, against {reduction:.1f}.",
                last=last,
                bait=bait,
                reduction=reduction,
            )
    if vpa.assumed:
        report.note(
            "The catch says nothing yet about age {ages} in {last}, so numbers there are the mean "
            "of the five year classes before.",
            tone="caution",
            ages=listing(vpa.assumed),
            last=fished,
        )
    tables.show_closures(report, vpa)
    for run, fit in vpas.items():
        report.check(fit, f"VPA, {run.lower()}")
    quartiles = tables.quartile_table({run: found.history for run, found in runs.items()})
    report.table(
        "quartiles",
        quartiles,
        caption=f"The stock in {last} against its own history, {span(vpa.f.index[0], last)}.",
        formats=dict.fromkeys(quartiles, number),
    )


def show_exploitation(report: mh.Report, vpa: mh.Population, run: str) -> None:
    """Exploitation of each young age and of the rest together, with their trends."""
    ages = vpa.f.columns
    by_age = {f"Age {age}": vpa.exploitation[age] for age in ages[ages < vpa.full_age]}
    by_age[f"Ages {vpa.full_age} and up"] = vpa.pooled_exploitation(vpa.full_age)
    rates = 100 * pd.DataFrame(by_age)
    since = rates.loc[report.params.trend_since :]
    if len(since) >= 5:
        report.text(
            "Over {years}, exploitation {trends}.",
            years=span(since.index[0], since.index[-1]),
            trends=listing(
                f"{status.trend(mh.fit_trend(rate))} at {age.lower()}"
                for age, rate in since.items()
            ),
        )
    report.figure(
        "exploitation",
        mh.plot(rates, ylabel="Exploitation rate (%)"),
        caption=f"Exploitation rates, {run.lower()}.",
        alt=describe(rates.iloc[:, -1], "Exploitation of fully recruited ages", "%"),
    )


def show_recruits_and_spawners(
    report: mh.Report, histories: Mapping[str, pd.DataFrame], counted: str
) -> None:
    """Recruits, SSB and static SPR, which counts either "biomass" or "eggs"."""
    age = report.params.biology.recruit_age
    for name, heading, what, unit in (
        ("recruits", tables.RECRUITS, f"Recruits at age {age}", "billion"),
        ("ssb", tables.SSB, "Spawning stock biomass", "thousand t"),
        ("static_spr", tables.SPR, f"Static SPR in {counted}", "%"),
    ):
        show_history(report, name, histories, heading, what, unit)
    if report.data.fecundity is None:
        report.absent("fecundity.csv", "Static SPR in eggs")


def show_curves(
    report: mh.Report,
    fits: Mapping[str, mh.RecruitmentFit],
    refits: Mapping[str, mh.RecruitmentFit],
    run: str,
) -> None:
    """Spawner-recruit curves through every year class, and ``refits`` that leave some out."""
    report.text(
        "At the 5% level, β {tests}. The {closer} curve lies closer to the points.",
        closer=min(fits, key=lambda title: fits[title].sum_of_squares),
        tests=listing(
            f"{'differs' if fit.beta_differs_from_zero else 'does not differ'} from zero "
            f"in the {title} curve"
            for title, fit in fits.items()
        ),
    )
    curves, age = {**fits, **refits}, report.params.biology.recruit_age
    report.figure(
        "recruitment",
        mh.plot(curves, xlabel=tables.SSB, ylabel=f"Age-{age} recruits (billions)"),
        caption=f"Recruits against their parents' SSB, {run.lower()}.",
    )
    report.table(
        "recruitment_fits",
        tables.recruitment_table(curves),
        caption="Spawner-recruit curves. A β of zero in the Beverton-Holt curve means that "
        "recruits do not depend on SSB over the range seen.",
        missing="not defined",
    )


def show_benchmarks(report: mh.Report, runs: Mapping[str, mh.Assessment], names: list[str]) -> None:
    """The main run's per-recruit curves, and every run's benchmarks."""
    main, base = next(iter(runs.items()))
    marks = {name: base.benchmarks.f(name) for name in names}
    highest = max(base.rule.f, *(f for f in marks.values() if f and f < 5), 2.25)
    recent = base.history.index[-report.params.benchmarks.recent_years :]
    report.figure(
        "per_recruit",
        mh.plot(base.benchmarks, marks=marks, up_to=1.1 * highest),
        caption=f"Yield per recruit and static SPR, {main.lower()}, with the selectivity and "
        f"weights of {span(recent[0], recent[-1])}.",
    )
    for run, found in runs.items():
        report.table(
            f"benchmarks_{SUFFIX[run]}",
            tables.benchmark_table(found.benchmarks, names),
            caption=f"Benchmarks, {run.lower()}. SSB is the equilibrium at the median recruitment "
            f"of {number(found.benchmarks.median_recruits)} billion.",
            missing="not defined",
        )


def standing(base: mh.Assessment) -> str:
    """F and SSB against their limits, unless the VPA failed a check."""
    if base.population.passed:
        return status.against_limits(base.rule)
    if base.withheld:
        return "Other evidence contradicts the VPA, so its estimates set no status."
    return "The VPA failed a check, so its estimates are shown only to help find the cause."


def show_evidence(report: mh.Report, runs: Mapping[str, mh.Assessment]) -> None:
    """Each run's verdict against the evidence that a VPA does not use."""
    for run, found in runs.items():
        stands.show_evidence(report, found, f"VPA, {run.lower()}", f"evidence_{SUFFIX[run]}")


def show_status(report: mh.Report, setup: Setup, runs: Mapping[str, mh.Assessment]) -> None:
    """The control rule, and each run's limits."""
    settings, base = report.params.control_rule, runs[setup.main]
    rule, adopted = base.rule, settings.adopted
    report.check(rule, "Control rule")
    report.text(
        "The F target is {target}, the F threshold is {threshold}, and the SSB threshold is "
        "{fraction} of its target. {spared} {standing}",
        target=settings.f_target,
        threshold=settings.f_threshold,
        fraction=percent(setup.threshold_fraction),
        spared=stands.meaning(base),
        standing=standing(base),
    )
    stands.show_other_limits(report, base)
    report.figure(
        "control_rule",
        mh.plot(base),
        caption=f"The stock against its control rule, {setup.main.lower()}. Limits are those of "
        f"{rule.year}.",
        alt=f"Full F against SSB by year. {stands.headline(base, settings.f_threshold)}.",
    )
    aside = f" Those of {adopted.name} rest on other weights, and set no status." if adopted else ""
    report.table(
        "limits",
        tables.limits_table({run: found.rule for run, found in runs.items()}, adopted),
        caption=f"Full F (per year) and SSB (1,000 t) in {rule.year}, with their limits.{aside}",
    )


def show_adopted(report: mh.Report, runs: Mapping[str, mh.Assessment]) -> None:
    """The reduction run against a management plan's limits (the paper's Figure 6.3)."""
    adopted, run = report.params.control_rule.adopted, runs[REDUCTION]
    if adopted is None or not run.population.passed:
        return
    report.figure(
        "adopted_rule",
        mh.plot(replace(run.rule, **adopted.model_dump(exclude={"name"})), history=run.history),
        caption=f"The reduction-only run against the limits of {adopted.name}. This sets no "
        "status: those limits rest on other weights, so SSB here is not on their scale.",
    )


def show_history(
    report: mh.Report,
    name: str,
    histories: Mapping[str, pd.DataFrame],
    heading: str,
    what: str,
    unit: str,
) -> None:
    """One series of ``history_table`` for every run, against the quartiles of the first."""
    series, main = tables.side_by_side(histories, heading), next(iter(histories))
    whose = f" The quartiles are those of the run {main.lower()}." if len(histories) > 1 else ""
    report.figure(
        name,
        mh.plot(series, ylabel=heading, quartiles=True),
        caption=f"{what}. The value for {series.index[-1]} is {status.standing(series[main])}."
        + whose,
        alt=describe(series[main], what, unit),
    )


def show_estimates(
    report: mh.Report, vpa: mh.Population, history: pd.DataFrame, run: str, suffix: str
) -> None:
    """A run's tables by year, and by year and age. Their names end in ``suffix``."""
    caption = f"Main estimates by year, {run.lower()}."
    report.table(f"history_{suffix}", tables.history_table(history), caption, 2)
    for name, frame, what, digits in (
        ("numbers", vpa.numbers, "Millions of fish at each age, at the start of the year", 1),
        ("f", vpa.f, "F per year at each age", 2),
        ("exploitation", vpa.exploitation, "The share of each age that was caught", 2),
    ):
        table = tables.label_ages(frame, vpa.plus_group)
        report.table(f"{name}_{suffix}", table, f"{what}, {run.lower()}.", digits)


def show_runs(report: mh.Report, runs: Mapping[str, mh.Assessment]) -> None:
    """Every run's estimates, and the reduction run's numbers against any that were published."""
    for run, found in runs.items():
        show_estimates(report, found.population, found.history, run, SUFFIX[run])
    if report.data.published_numbers is None:
        return
    vpa = runs[REDUCTION].population
    true_ages = vpa.numbers.iloc[:, : vpa.numbers.shape[1] - vpa.plus_group]
    error = mh.relative_error(true_ages, report.data.published_numbers)
    printed = report.data.published_numbers.stack()
    grades = Counter(
        mh.grade(ours, f"{printed[cell]:.1f}")
        for cell, ours in true_ages.stack().items()
        if cell in printed.index
    )
    report.table(
        "numbers_against_published",
        100 * error,
        caption="Numbers at each age, reduction only, as a percentage above or below those in "
        f"published_numbers_at_age.csv. Half are within {percent(error.abs().stack().median())}. "
        f"Of {grades.total()} values, {grades['matches']} match, {grades['close']} are close and "
        f"{grades['differs']} differ. So many would swamp the page's score, so it omits them.",
        digits=1,
    )


def weights_on_other_fleet(ratio: pd.Series, fleet: str) -> str:
    """How derived weights fare on a fleet that took no part in deriving them."""
    ratio = ratio.dropna()
    if ratio.empty:
        return ""
    typical = f", and {ratio.median():.2f} times in the median year" if len(ratio) > 1 else ""
    return (
        f"The {fleet} catch tests them: they make it weigh {ratio.iloc[-1]:.2f} times its "
        f"landings in {ratio.index[-1]}{typical}."
    )


def msy_text(long_term: mh.LongTermYield, curve: mh.RecruitmentFit) -> str:
    """MSY, with a warning if the curve behind it does no better than constant recruitment."""
    if long_term.msy is None:
        return "MSY is not defined."
    words = f"MSY is {number(long_term.msy)} thousand t, at a full F of {long_term.fmsy:.2f}."
    if curve.r_squared > 0:
        return words
    return (
        f"{words} The curve fits past recruits worse than their plain average does, so this is no "
        "basis for a catch limit."
    )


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
