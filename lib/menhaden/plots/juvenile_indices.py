"""Standardised juvenile indices against the recruits that followed them."""

from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from menhaden.models.combine_indices import CombinedIndex
from menhaden.models.juvenile_indices import COASTWIDE
from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, PALETTE, legend, panels, year_axis


def plot_juvenile_indices(
    combined: CombinedIndex, indices: pd.DataFrame, recruits: pd.Series
) -> Figure:
    """A panel for each region's surveys, then one for the coastwide index.

    ``indices`` says which survey is in which region, and ``recruits`` are standard scores by
    year class.
    """
    members = indices.groupby("region")["survey"].unique()
    frames = {
        str(region): combined.surveys.filter(members[region])
        for region in combined.regions
        if combined.surveys.shape[1] > 1
    }
    frames[COASTWIDE] = combined.coastwide.to_frame("Index")
    figure, _ = panels(len(frames), height=1.0 + 2.0 * len(frames), sharex=True)
    for ax, (title, frame) in zip(figure.axes, frames.items(), strict=True):
        ax.plot(recruits, color=GREY, lw=2.5, alpha=0.6, label="Recruits")
        frame = frame.reindex(range(frame.index[0], frame.index[-1] + 1))
        for (name, series), color, dash in zip(frame.items(), cycle(PALETTE), cycle(DASHES)):
            ax.plot(series, color=color, ls=dash, lw=1.2, marker="o", ms=2, label=str(name))
        ax.set(title=title, ylabel="Standard score")
        year_axis(ax)
        legend(ax)
    figure.axes[-1].set_xlabel("Year class")
    return figure
