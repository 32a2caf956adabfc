"""Recruits against the spawners that produced them."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from menhaden.models.recruitment import TITLES, RecruitmentFit
from menhaden.plots.series import DASHES, draw_lines, log_axis
from menhaden.plots.theme import GREY, PALETTE, legend, panels


def plot_recruitment(
    fits: Mapping[str, RecruitmentFit], xlabel: str, ylabel: str, *, interval: bool = False
) -> Figure:
    """Every curve over the first fit's year classes; ``interval`` shades that fit's 95% limits.

    The strongest year class is named beside its point, and the latest in the legend.
    """
    figure, ax = panels(height=4)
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
    return figure


def fitted_pairs(fits: Mapping[str, RecruitmentFit]) -> pd.DataFrame:
    """The data of ``plot_recruitment``: each year class, and what each curve expects of it."""
    pairs = next(iter(fits.values())).pairs.rename_axis("year_class")
    return pairs.assign(**{name: fit.predict(pairs["spawners"]) for name, fit in fits.items()})


def plot_survival(fit: RecruitmentFit, ylabel: str) -> Figure:
    """Recruits per spawner by year class, and below it recruits as a multiple of the curve's.

    The multiple is on a log scale, so that half and double look equally far from the curve.
    """
    figure, (observed, relative) = panels(2, sharex=True)
    draw_lines(observed, fit.survival[["observed"]], ylabel)
    relative.plot(1 + fit.survival["relative"], color=PALETTE[0])
    relative.axhline(1, color=GREY, lw=1)
    relative.set(xlabel="Year class", ylabel=f"Observed ÷ {TITLES[fit.model]}\n(log scale)")
    log_axis(relative, "y")
    return figure
