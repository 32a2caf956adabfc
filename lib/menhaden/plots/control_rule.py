"""The stock's path among its targets and thresholds."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from menhaden.models.benchmarks import ControlRule
from menhaden.plots.series import log_axis
from menhaden.plots.theme import BAD, GOOD, GREY, PALETTE, legend, panels

_RECENT_YEARS = 10


def plot_control_rule(
    history: pd.DataFrame,
    rule: ControlRule,
    *,
    f_interval: tuple[float, float] | None = None,
    ssb_interval: tuple[float, float] | None = None,
    interval_label: str = "Interval",
) -> Figure:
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
    return figure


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
