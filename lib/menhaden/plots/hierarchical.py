"""The hierarchical index, and how much each survey counts in it."""

from itertools import cycle
from textwrap import fill

import pandas as pd

from menhaden.models.surveys.hierarchical import HierarchicalIndex
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import log_axis
from menhaden.plots.theme import INK, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, listing, percent


@draws("index", HierarchicalIndex)
def plot_hierarchical(
    fit: HierarchicalIndex, ylabel: str = "Index (mean 1)", truth: pd.Series | None = None
) -> PageFigure:
    """The index and its interval, over the surveys on the same scale. The axis is logarithmic."""
    figure, ax = panels(height=3.6)
    table = fit.by_year.reindex(range(fit.by_year.index[0], fit.by_year.index[-1] + 1))
    ax.plot(table["index"], "o-", color=INK, lw=2, ms=3, label="Combined", zorder=3)
    bars = {"color": INK, "alpha": 0.15, "lw": 5, "label": f"{percent(fit.level)} interval"}
    ax.vlines(table.index, table["lower"], table["upper"], **bars)
    caught = fit.surveys[fit.surveys > 0]
    for (name, series), color, mark in zip(caught.items(), cycle(PALETTE), cycle("os^vDPX<>*h")):
        ax.plot(series, mark, color=color, ms=3, label=as_label(name))
    if truth is not None:
        ax.plot(truth, "--", color=INK, lw=1.1, label="True trend")
    ax.set_ylabel(ylabel)
    log_axis(ax, "y")
    year_axis(ax)
    legend(figure)
    data = fit.by_year.join(fit.surveys.add_prefix("Survey: "))
    data = data if truth is None else data.assign(truth=truth)
    return figure.showing(data, describe(fit.by_year["index"], "The combined index"))


@draws("weights", HierarchicalIndex)
def plot_weights(fit: HierarchicalIndex) -> PageFigure:
    """Each survey's weight, beside the process error that largely decides it."""
    table = fit.summary().sort_values("Weight")
    figure, (weight, error) = panels(1, 2, height=0.9 + 0.4 * len(table), sharey=True)
    names = [fill(str(name), 30) for name in table.index]
    weight.barh(names, 100 * table["Weight"], color=PALETTE[0])
    error.barh(names, table["Process SD"], color=PALETTE[1])
    weight.set_xlabel("Weight (%)")
    error.set_xlabel("Process error (SD of logs)")
    shares = listing(f"{name} {percent(share)}" for name, share in table["Weight"][::-1].items())
    return figure.showing(table, f"How much each survey counts: {shares}.")
