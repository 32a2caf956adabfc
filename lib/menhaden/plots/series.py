"""Plain frames and series: lines and stacked bars by year, and length frequencies."""

from collections.abc import Mapping
from itertools import cycle
from typing import Literal

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.theme import GREY, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, listing, number

# Lines differ in dash as well as colour, so that they survive a black-and-white print.
DASHES = ("-", "--", ":", "-.")


@draws("lines", pd.DataFrame, pd.Series)
def plot_series(
    frame: pd.DataFrame | pd.Series | Mapping[str, pd.DataFrame | pd.Series],
    ylabel: str = "",
    *,
    quartiles: bool = False,
    limits: Mapping[str, float | None] | None = None,
) -> PageFigure:
    """A line for each column. ``quartiles`` shades the first one's, and ``limits`` are levels."""
    if isinstance(frame, Mapping):
        return plot_panels(frame)
    figure, ax = panels()
    frame = pd.DataFrame(frame)
    draw_lines(ax, frame, ylabel)
    if quartiles:
        low, median, high = frame.iloc[:, 0].quantile([0.25, 0.5, 0.75])
        ax.axhspan(low, high, color=GREY, alpha=0.18, lw=0, label="25th to 75th percentile")
        ax.axhline(median, color=GREY, lw=1, zorder=1, label="Median")
    for (name, level), dash in zip((limits or {}).items(), cycle(DASHES[1:])):
        if level is not None:
            ax.axhline(level, color="black", lw=1, ls=dash, label=as_label(name))
    if len(ax.get_legend_handles_labels()[1]) > 1:
        legend(ax)
    return figure.showing(frame, _in_words(frame, ylabel))


@draws("panels", pd.DataFrame, pd.Series)
def plot_panels(frames: Mapping[str, pd.DataFrame | pd.Series]) -> PageFigure:
    """Stacked panels on one year axis. Each key, or column, is a panel's axis label."""
    frames = dict(frames.items())
    figure, _ = panels(len(frames), height=1.0 + 1.7 * len(frames), sharex=True)
    entries: list[str] = []
    for ax, (ylabel, frame) in zip(figure.axes, frames.items(), strict=True):
        draw_lines(ax, pd.DataFrame(frame), ylabel)
        ax.label_outer()
        labels = ax.get_legend_handles_labels()[1]
        if len(labels) > 1 and labels != entries:
            legend(ax)
            entries = labels
    alt = " ".join(_in_words(frame, label) for label, frame in frames.items())
    return figure.showing(pd.concat(frames, axis="columns"), alt)


@draws("stacked", pd.DataFrame)
def plot_stacked(frame: pd.DataFrame, ylabel: str = "") -> PageFigure:
    """A bar for each year, split among the columns."""
    figure, ax = panels()
    given, frame = frame, frame.fillna(0)
    bottoms = frame.cumsum(axis="columns") - frame
    for name, color in zip(frame.columns, cycle(PALETTE)):
        ax.bar(
            frame.index, frame[name], 0.85, bottoms[name], color=color, lw=0, label=as_label(name)
        )
    ax.set(ylabel=ylabel, ylim=(0, 1.03 * frame.sum(axis="columns").max()))
    year_axis(ax)
    if frame.shape[1] > 1:
        legend(ax)
    parts = listing(f"{name} {number(value)}" for name, value in frame.iloc[-1].items())
    return figure.showing(given, f"{ylabel or 'Bars'} by year. In {frame.index[-1]}: {parts}.")


@draws("monthly_lengths", pd.DataFrame)
def plot_monthly_lengths(counts: pd.DataFrame) -> PageFigure:
    """A sideways histogram for each column, scaled to its own tallest bar."""
    figure, ax = panels(height=3.6)
    given, counts = (
        counts,
        counts.reindex(range(counts.index.min(), counts.index.max() + 1), fill_value=0),
    )
    for place, (_, fish) in enumerate(counts.items()):
        ax.axvline(place, color=GREY, lw=0.5)
        right = place + 0.85 * fish / (fish.max() or 1)
        ax.fill_betweenx(fish.index, place, right, step="mid", color=PALETTE[0], lw=0)
    labels = [f"{name}\n{total:,}" for name, total in counts.sum().items()]
    ax.set_xticks(range(counts.shape[1]), labels, ha="left", fontsize=8.5)
    ax.set(xlabel="Month, and fish measured", ylabel="Length (cm)", ylim=(0, None))
    ax.set_xlim(-0.1, counts.shape[1])
    modes = listing(f"{fish.idxmax()} cm in {name}" for name, fish in counts.items() if fish.any())
    return figure.showing(given, f"Fish by length and month. The commonest length is {modes}.")


@draws("lengths", pd.Series)
def plot_lengths(counts: pd.Series, width: int = 5) -> PageFigure:
    """Fish by the lower end of each length class."""
    figure, ax = panels(height=2.7)
    ax.bar(counts.index, counts, 0.92 * width, align="edge", color=PALETTE[0], lw=0)
    ax.set(xlabel="Length (mm)", ylabel="Fish")
    mode = counts.idxmax()
    return figure.showing(counts, f"Fish by length. The commonest class starts at {mode:g} mm.")


def _in_words(frame: pd.DataFrame | pd.Series, label: str) -> str:
    """The first line of a panel, which is the main one."""
    name, series = next(pd.DataFrame(frame).items())
    several = frame.ndim > 1 and frame.shape[1] > 1
    return describe(series, f"{label}, {name}" if label and several else label or str(name))


def draw_lines(ax: Axes, frame: pd.DataFrame, ylabel: str) -> None:
    """Draw each column against the year, on an axis that takes in zero."""
    for (name, series), color, dash in zip(frame.items(), cycle(PALETTE), cycle(DASHES)):
        # A year between two gaps has no line through it, and would otherwise be invisible.
        alone = series.notna() & series.shift(1).isna() & series.shift(-1).isna()
        ax.plot(series.index, series, color=color, ls=dash, label=as_label(name))
        ax.plot(series.index[alone], series[alone], "o", color=color, ms=3)
    ax.set_ylabel(ylabel)
    if frame.min().min() >= 0:
        ax.set_ylim(bottom=0)
    year_axis(ax)


def log_axis(ax: Axes, which: Literal["x", "y"]) -> None:
    """Put an axis that is already drawn on a log scale, ticked with plain numbers."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
