"""Catchability by week and against abundance, a panel for each age."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import ceil
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from menhaden.models.catchability.annual import AnnualCatchability
from menhaden.models.catchability.density import DensityFits
from menhaden.models.catchability.friedman import Friedman
from menhaden.models.catchability.null import NullSlopes
from menhaden.models.catchability.weekly_vpa import WeeklyVpa
from menhaden.plots.theme import GREY, PALETTE, legend, panels

AgeName = Callable[[int], str]
_MOST_UPRIGHT = 16  # labels that fit across the page


def plot_seasons(vpa: WeeklyVpa, name: AgeName, unit: str) -> Figure:
    """Mean q in each week, over the single years' values."""
    ages = list(vpa.q.columns[vpa.q.count() > 0])
    figure = _grid(len(ages), "Week of the fishing year", f"1,000 × q (per {unit})")
    for ax, age in _each(figure, ages, name):
        q, mean = 1000 * vpa.q[age].dropna(), 1000 * vpa.seasonal_q[age]
        weeks = q.index.get_level_values("week")
        ax.plot(weeks, q, ".", color=GREY, ms=2.5, alpha=0.45, mew=0, label="Single years")
        ax.plot(mean.index, mean, ".-", color=PALETTE[0], lw=1.3, ms=2.5, label="Mean")
        ax.set(xlim=(mean.index[0] - 1, mean.index[-1] + 1), ylim=(0, 1.5 * mean.max()))
        ax.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    _key(figure, len(ages))
    return figure


def plot_density(fits: DensityFits, name: AgeName, unit: str) -> Figure:
    """Mid-season q against N on log scales, with each year's line and the pooled one."""
    ages = list(fits.pooled.index)
    figure = _grid(len(ages), "Fish alive (millions)", f"1,000 × q (per {unit})")
    for ax, age in _each(figure, ages, name):
        numbers, q = (x[age][fits.window[age]] for x in (fits.vpa.mean_numbers, fits.vpa.q))
        ax.plot(numbers, 1000 * q, ".", color=GREY, ms=2.5, alpha=0.45, mew=0, label="Weeks")
        for (_, year), line in fits.yearly.query("age == @age").iterrows():
            ax.plot(*_ends(numbers[year], line), color=PALETTE[0], lw=0.8, label="One year")
        ax.plot(*_ends(numbers, fits.pooled.loc[age]), color=PALETTE[3], lw=1.8, label="Pooled")
        crowded = 1000 < numbers.max() < 30 * numbers.min()  # Long labels, close together.
        _log_axis(ax, "x", 2 if crowded else 3)
        _log_axis(ax, "y", 4)
    _key(figure, len(ages))
    return figure


def plot_null(fits: DensityFits, null: NullSlopes, name: AgeName) -> Figure:
    """Each age's pooled b beside the range that a constant q gives."""
    figure, ax = panels()
    x = np.arange(len(null.pooled))
    for shift, table, centre, style, color, label in (
        (-0.1, fits.pooled, "b", "o", PALETTE[0], "Estimate, with 95% interval"),
        (0.1, null.pooled, "median", "s", PALETTE[1], "With a constant q: median and 95% range"),
    ):
        ax.vlines(x + shift, table["low"], table["high"], color=color)
        ax.plot(x + shift, table[centre], style, color=color, ms=5, label=label)
    ax.axhline(0, color=GREY, lw=0.9)
    ax.set_xticks(x, [name(age) for age in null.pooled.index])
    ax.set(ylabel="Pooled slope b", xlim=(-0.5, len(x) - 0.5))
    legend(ax)
    return figure


def plot_annual(fit: AnnualCatchability, xlabel: str, ylabel: str) -> Figure:
    """Annual q against N on log scales, shaded by year. Both are drawn in thousands."""
    figure, ax = panels()
    numbers, q = fit.by_year["numbers"], fit.by_year["q"]
    points = ax.scatter(numbers / 1000, 1000 * q, c=q.index, s=22, zorder=3)
    x, y = _ends(numbers, pd.Series({"ln_a": fit.line.intercept, "b": fit.b}))
    ax.plot(x / 1000, y, color=PALETTE[3], label="Fitted line")
    figure.colorbar(points, label="Year", ticks=MaxNLocator(5, integer=True), format="{x:.0f}")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    _log_axis(ax, "x", 6)
    _log_axis(ax, "y", 6)
    legend(ax)
    return figure


def _ends(numbers: pd.Series, line: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The two ends of a fitted line, with q in thousandths."""
    x = numbers.agg(["min", "max"])
    return x, 1000 * np.exp(line["ln_a"] - line["b"] * np.log(x))


def _grid(count: int, xlabel: str, ylabel: str) -> Figure:
    columns = min(count, 3)
    rows = ceil(count / columns)
    figure, _ = panels(rows, columns, height=1.2 + 1.6 * rows)
    figure.supxlabel(xlabel, fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    return figure


def _each(figure: Figure, ages: Sequence[int], name: AgeName) -> Iterator[tuple[Axes, int]]:
    for ax, age in zip(figure.axes, ages, strict=False):
        ax.set_title(name(age))
        yield ax, age


def _key(figure: Figure, used: int) -> None:
    for spare in figure.axes[used:]:
        spare.remove()
    legend(figure, loc="outside upper center", markerscale=2.5)


def _log_axis(ax: Axes, which: Literal["x", "y"], most: int) -> None:
    """A log scale with at most ``most`` round ticks, however narrow the panel or the range."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    locator = MaxNLocator(most) if high < 5 * low else LogLocator(subs=(1, 2, 5), numticks=99)
    ticks = np.array([t for t in locator.tick_values(low, high) if low <= t <= high])
    if len(ticks) > most and high > 100 * low:
        ticks = 10.0 ** np.arange(ceil(np.log10(low)), np.log10(high))
    axis.set_major_locator(FixedLocator(list(ticks[:: max(ceil(len(ticks) / most), 1)])))
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_locator(NullLocator())


def plot_rank_bars(tests: Mapping[str, Friedman], alpha: float) -> Figure:
    """A panel for each test, under its title. Treatments that share no bar differ."""
    groups = [test.groups(alpha) for test in tests.values()]
    rows = [len(bars) + 1 for bars in groups]
    height = 0.2 + 0.6 * len(tests) + 0.075 * sum(rows)
    figure, _ = panels(len(tests), height=height, height_ratios=rows)
    for ax, (title, test), bars in zip(figure.axes, tests.items(), groups, strict=True):
        order = list(test.rank_sums.index)
        starts, ends = ([order.index(bar[end]) for bar in bars] for end in (0, -1))
        left, right = [x - 0.35 for x in starts], [x + 0.35 for x in ends]
        ax.hlines(range(len(bars), 0, -1), left, right, color=PALETTE[0], lw=2.5)
        rotation = 90 * (len(order) > _MOST_UPRIGHT)
        ax.set_xticks(range(len(order)), [str(x) for x in order], rotation=rotation, fontsize=8.5)
        ax.set(title=title, yticks=[], xlim=(-0.5, len(order) - 0.5), ylim=(0, len(bars) + 1))
        ax.spines["left"].set_visible(False)
        ax.grid(axis="x")
    figure.axes[-1].set_xlabel("From the lowest rank sum to the highest")
    return figure
