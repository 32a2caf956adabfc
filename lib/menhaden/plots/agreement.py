"""Several methods' estimates of one year, each against its own threshold."""

import pandas as pd
from matplotlib.figure import Figure

from menhaden.plots.theme import BAD, GREY, PALETTE, panels


def plot_agreement(ratios: pd.DataFrame) -> Figure:
    """A row for each method, from ``f_ratio``, ``biomass_ratio`` and ``failed``."""
    figure, axes = panels(1, 2, height=1.1 + 0.36 * len(ratios), sharey=True)
    rows = range(len(ratios))
    sides = (
        ("f_ratio", "F ÷ threshold", "Overfishing above 1"),
        ("biomass_ratio", "Biomass ÷ threshold", "Depleted below 1"),
    )
    for ax, (key, label, title) in zip(axes, sides, strict=True):
        right = 1.15 * max([1.5, *ratios[key].dropna()])
        danger = (1, right) if key == "f_ratio" else (0, 1)
        ax.axvspan(*danger, color=BAD, alpha=0.07, lw=0)
        ax.axvline(1, color=BAD, lw=1.2)
        ax.plot(ratios[key], rows, "o", color=PALETTE[0], ms=7)
        for row, (ratio, failed) in enumerate(zip(ratios[key], ratios["failed"], strict=True)):
            if pd.isna(ratio):
                words = "failed a check" if failed else "not defined"
                box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
                ax.text(right / 2, row, words, color=GREY, ha="center", va="center", bbox=box)
        ax.set(title=title, xlabel=label, xlim=(0, right), ylim=(len(ratios) - 0.5, -0.5))
    axes[0].set_yticks(rows, ratios.index)
    return figure
