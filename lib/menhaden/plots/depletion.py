"""How sure a depletion estimate is: its bootstraps, its profile and its sensitivity runs."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, INK, PALETTE, legend, panels

_BIOMASS = "Exploitable biomass\n(million lb)"


def plot_bootstraps(histogram: pd.DataFrame, estimate: float) -> Figure:
    """An outline for each column of percentages, by the middle of each bin."""
    figure, ax = panels(height=2.9)
    for (name, shares), color, dash in zip(histogram.items(), cycle(PALETTE), cycle(DASHES)):
        ax.fill_between(shares.index, shares, step="mid", color=color, alpha=0.2, lw=0)
        ax.step(shares.index, shares, where="mid", color=color, ls=dash, label=str(name))
    ax.axvline(estimate, color=INK, lw=1, label="Estimate")
    ax.set(xlabel=str(histogram.index.name), ylabel="Replicates (%)", ylim=(0, None))
    legend(ax)
    return figure


def plot_profile(curve: pd.DataFrame, limit: float, interval: tuple[float, float]) -> Figure:
    """Misfit and exploitable biomass against q, with the 95% interval shaded."""
    figure, (left, right) = panels(1, 2, sharex=True)
    near = curve[curve["misfit"] <= 4 * limit]
    left.plot(curve.index, curve["misfit"], color=PALETTE[0])
    left.axhline(limit, color=INK, lw=1, ls="--", label="95% limit")
    left.set(ylabel="Misfit (F statistic)", ylim=(0, 3 * limit))
    biomass = near["exploitable_biomass"].replace(np.inf, np.nan)
    right.plot(near.index, biomass, color=PALETTE[0])
    right.set(ylabel=_BIOMASS, ylim=(0, 1.1 * min(biomass.max(), 8 * biomass.min())))
    for ax in (left, right):
        high = min(interval[1], curve.index[-1])
        ax.axvspan(interval[0], high, color=GREY, alpha=0.18, lw=0, label="95% interval")
        ax.set(xlabel="Spotter q", xlim=(0, 1.05 * near.index[-1]))
    legend(figure)
    return figure


def plot_runs(runs: pd.DataFrame, xlabel: str) -> Figure:
    """Exploitable biomass from each refit, and a cross for one that gives none."""
    figure, ax = panels(height=2.3)
    biomass, places = runs["exploitable_biomass"], np.arange(len(runs))
    dated = isinstance(runs.index, pd.DatetimeIndex)
    labels = [f"{x.day} {x:%b}" if dated else f"{x:g}".replace("-", "−") for x in runs.index]
    x = places if dated else runs.index.to_numpy()
    ax.plot(x, biomass, "o-", color=PALETTE[0])
    if (missing := biomass.isna().to_numpy()).any():
        ax.plot(
            x[missing], 0 * x[missing], "x", color=INK, ms=7, clip_on=False, label="No estimate"
        )
        legend(ax)
    every = len(runs) // 11 + 1
    ax.set_xticks(x[::every], labels[::every])
    ax.set(xlabel=xlabel, ylabel=_BIOMASS, ylim=(0, 1.15 * biomass.fillna(1).max()))
    return figure
