"""Equilibrium curves against F, recruits against spawners, and a stock among its limits."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from menhaden.models.reference_points.benchmarks import Benchmarks, ControlRule
from menhaden.models.reference_points.long_term_yield import LongTermYield
from menhaden.models.reference_points.per_recruit import PerRecruit
from menhaden.models.reference_points.recruitment import TITLES, RecruitmentFit
from menhaden.plots.drawing import draws
from menhaden.plots.series import DASHES, draw_lines, log_axis
from menhaden.plots.theme import BAD, GOOD, GREY, PALETTE, PageFigure, legend, panels
from menhaden.words import describe, listing, number

_RECENT_YEARS = 10


@draws("per_recruit", Benchmarks, PerRecruit)
def _plot_curves(
    result: Benchmarks | PerRecruit,
    marks: Mapping[str, float | None] | None = None,
    up_to: float | None = None,
) -> PageFigure:
    """Yield and SPR from F = 0 to ``up_to``, which by default takes in every named F."""
    if marks is None:
        life = result if isinstance(result, PerRecruit) else result.spawning
        marks = {"F20%": life.f_spr(0.2), "F30%": life.f_spr(0.3), "F40%": life.f_spr(0.4)}
    highest = max(filter(None, marks.values()), default=2.0)
    return plot_per_recruit(result.curves(up_to or 1.15 * highest), marks)


def plot_per_recruit(
    curves: pd.DataFrame, marks: Mapping[str, float | None], xlabel: str = "Full F (per year)"
) -> PageFigure:
    """The ``yield`` and ``spr`` columns of ``curves``, with a marker at each named F."""
    figure, axes = panels(1, 2)
    heights = {"Yield per recruit (g)": curves["yield"], "Static SPR (%)": 100 * curves["spr"]}
    shown = {name: f for name, f in marks.items() if f is not None and f <= curves.index[-1]}
    for ax, (ylabel, height) in zip(axes, heights.items(), strict=True):
        ax.plot(curves.index, height, color="0.25")
        for (name, f), color, marker in zip(shown.items(), cycle(PALETTE), cycle("os^Dv<>")):
            label = name if ax is axes[0] else None
            ax.plot(f, np.interp(f, curves.index, height), marker, color=color, ms=7, label=label)
        ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, None), ylim=(0, 1.06 * height.max()))
    legend(figure)
    named = listing(f"{name} is {number(f, 2)}" for name, f in marks.items())
    return figure.showing(curves, f"Yield and SPR against F. {named}.")


@draws("yield", LongTermYield)
def plot_long_term_yield(projection: LongTermYield) -> PageFigure:
    """Mean yield by full F, with the range of yearly yields where the stock cycles."""
    figure, ax = panels()
    curve = projection.curve
    ax.plot(curve.index, curve["yield"], color=PALETTE[0], label="Mean")
    ax.fill_between(
        curve.index, curve["lowest"], curve["highest"],
        color=PALETTE[0], alpha=0.15, lw=0, label="Lowest to highest year",
    )  # fmt: skip
    if projection.fmsy is not None:
        ax.plot(projection.fmsy, projection.msy, "o", color=PALETTE[1], ms=7, label="MSY")
    ax.set(xlabel="Full F (per year)", ylabel="Yield (1,000 t)", xlim=(0, None), ylim=(0, None))
    legend(ax)
    return figure.showing(
        curve, f"Long-term yield against full F. MSY is {number(projection.msy)}."
    )


@draws("curve", RecruitmentFit)
def plot_recruitment(
    fits: RecruitmentFit | Mapping[str, RecruitmentFit],
    xlabel: str = "Spawners",
    ylabel: str = "Recruits",
    *,
    interval: bool = False,
) -> PageFigure:
    """Every curve over the first fit's year classes; ``interval`` shades that fit's 95% limits.

    The strongest year class is named beside its point, and the latest in the legend.
    """
    figure, ax = panels(height=4)
    fits = fits if isinstance(fits, Mapping) else {TITLES[fits.model]: fits}
    first = next(iter(fits.values()))
    pairs = first.pairs
    spawners = np.linspace(0, 1.05 * pairs["spawners"].max(), 200)
    ax.plot(pairs["spawners"], pairs["recruits"], "o", color="0.25", ms=3.5, label="Year classes")
    for (name, fit), color, dash in zip(fits.items(), cycle(PALETTE), cycle(DASHES)):
        ax.plot(spawners, fit.predict(spawners), color=color, ls=dash, label=name)
    if interval:
        band = first.interval(spawners)
        ax.fill_between(
            spawners, band["lower"], band["upper"],
            color=PALETTE[0], alpha=0.15, lw=0, label="95% interval of the curve",
        )  # fmt: skip
    ax.plot(*pairs.iloc[-1], "s", color="black", ms=6.5, label=f"Latest, {pairs.index[-1]}")
    strongest = pairs["recruits"].idxmax()
    point = tuple(pairs.loc[strongest])
    ax.annotate(str(strongest), point, (0, 5), textcoords="offset points", ha="center", size=9)
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, None), ylim=(0, 1.05 * ax.get_ylim()[1]))
    legend(ax)
    return figure.showing(
        fitted_pairs(fits), describe(pairs["recruits"], f"{ylabel} by year class")
    )


def fitted_pairs(fits: Mapping[str, RecruitmentFit]) -> pd.DataFrame:
    """The data of ``plot_recruitment``: each year class, and what each curve expects of it."""
    pairs = next(iter(fits.values())).pairs.rename_axis("year_class")
    return pairs.assign(**{name: fit.predict(pairs["spawners"]) for name, fit in fits.items()})


@draws("survival", RecruitmentFit)
def plot_survival(fit: RecruitmentFit, ylabel: str = "Recruits per spawner") -> PageFigure:
    """Recruits per spawner by year class, and below it recruits as a multiple of the curve's.

    The multiple is on a log scale, so that half and double look equally far from the curve.
    """
    figure, (observed, relative) = panels(2, sharex=True)
    draw_lines(observed, fit.survival[["observed"]], ylabel)
    relative.plot(1 + fit.survival["relative"], color=PALETTE[0])
    relative.axhline(1, color=GREY, lw=1)
    relative.set(xlabel="Year class", ylabel=f"Observed ÷ {TITLES[fit.model]}\n(log scale)")
    log_axis(relative, "y")
    survival = fit.survival.rename_axis("year_class")
    return figure.showing(survival, describe(survival["observed"], ylabel))


@draws("status", ControlRule)
def _plot_rule(
    rule: ControlRule, history: pd.DataFrame | None = None, **options: Any
) -> PageFigure:
    """The last year among its limits, after the years of ``history`` if that is given."""
    alone = pd.DataFrame({"ssb": rule.ssb, "full_f": rule.f}, [rule.year])
    return plot_control_rule(alone if history is None else history, rule, **options)


def plot_control_rule(
    history: pd.DataFrame,
    rule: ControlRule,
    *,
    f_interval: tuple[float, float] | None = None,
    ssb_interval: tuple[float, float] | None = None,
    interval_label: str = "Interval",
) -> PageFigure:
    """``full_f`` against ``ssb`` by year, with the last years joined and the last one named.

    SSB is on a log scale, or a few large early stocks would squeeze the limits into a corner.
    """
    figure, ax = panels(height=4.4)
    earlier, recent = history.iloc[:-_RECENT_YEARS], history.iloc[-_RECENT_YEARS:]
    if len(earlier):
        ax.plot(earlier["ssb"], earlier["full_f"], "o", color=GREY, ms=3.5, label="Earlier years")
    label = f"{recent.index[0]}–{recent.index[-1]}"
    ax.plot(recent["ssb"], recent["full_f"], "o-", color=PALETTE[0], ms=4, lw=1.2, label=label)
    ax.plot(rule.ssb, rule.f, "s", color="black", ms=8, label=str(rule.year), zorder=5)
    if ssb_interval is not None:
        ax.plot(ssb_interval, [rule.f] * 2, "|-", color="black", lw=1, label=interval_label)
    if f_interval is not None:
        ax.plot([rule.ssb] * 2, f_interval, "_-", color="black", lw=1)
    ax.set(xlabel="Spawning stock biomass (1,000 t, log scale)", ylabel="Full F (per year)")
    log_axis(ax, "x")
    _draw_limits(ax, rule)
    legend(ax)
    alt = (
        f"Full F against SSB by year. In {rule.year}, F is {number(rule.f, 2)} against a threshold "
        f"of {number(rule.f_threshold, 2)}, and SSB is {number(rule.ssb)} against "
        f"{number(rule.ssb_threshold)}."
    )
    return figure.showing(history[["ssb", "full_f"]], alt)


def _draw_limits(ax: Axes, rule: ControlRule) -> None:
    pairs = (
        ("Targets", rule.safe_f_target, rule.ssb_target, GOOD, "--"),
        ("Thresholds", rule.f_threshold, rule.ssb_threshold, BAD, "-"),
    )
    for name, f, ssb, color, dash in pairs:
        if f is not None:
            ax.axhline(f, color=color, ls=dash, lw=1.2, label=name)
        if ssb is not None:
            ax.axvline(ssb, color=color, ls=dash, lw=1.2, label=name if f is None else None)
    (left, right), top = ax.get_xlim(), 1.1 * ax.get_ylim()[1]
    left, right = left / 1.15, right * 1.15
    ax.set(xlim=(left, right), ylim=(0, top))
    if rule.f_threshold is not None:
        ax.axhspan(rule.f_threshold, top, color=BAD, alpha=0.07, lw=0)
        ax.text(0.99, 0.98, "Overfishing", ha="right", va="top", transform=ax.transAxes)
    if rule.ssb_threshold is not None:
        ax.axvspan(left, rule.ssb_threshold, color=BAD, alpha=0.07, lw=0)
        ax.text(0.01, 0.02, "Depleted", va="bottom", transform=ax.transAxes)
