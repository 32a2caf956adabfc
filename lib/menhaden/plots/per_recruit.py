"""Equilibrium curves against fishing mortality."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from menhaden.models.long_term_yield import LongTermYield
from menhaden.plots.theme import PALETTE, legend, panels


def plot_per_recruit(
    curves: pd.DataFrame, marks: Mapping[str, float | None], xlabel: str = "Full F (per year)"
) -> Figure:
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
    return figure


def plot_long_term_yield(projection: LongTermYield) -> Figure:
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
    return figure
