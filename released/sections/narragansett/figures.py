"""The bulletin's own figures. They draw only what ``Disclosure`` has already let through."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import menhaden as mh

from .bulletin import UNIT

BIOMASS = f"Exploitable biomass\n({UNIT})"
_BLUE, _RED, _BLACK = mh.PALETTE[0], mh.PALETTE[3], "#1f2933"
_MARKERS: tuple[dict[str, Any], ...] = (
    {"marker": "o", "color": _BLUE},
    {"marker": "D", "color": _RED, "mfc": "none", "ms": 6},
)


def flights(
    points: pd.DataFrame,
    curve: pd.Series | None,
    movement: pd.Series,
    ylabel: str = f"Spotter index ({UNIT})",
) -> tuple[Figure, pd.DataFrame]:
    """Each column of ``points`` over any fitted curve and the windows; and the data drawn."""
    figure, ax = mh.panels()
    drawn = [points]
    if curve is not None:
        ax.plot(curve, color=_BLACK, label="Fitted")
        drawn.append(curve.to_frame("Fitted"))
    for (name, values), style in zip(points.items(), _MARKERS, strict=False):
        ax.plot(values, ls="", label=name, **style)
    mh.shade_windows(ax, movement)
    ax.set(ylabel=ylabel, ylim=(0, None))
    mh.day_axis(ax)
    mh.legend(ax)
    return figure, pd.concat(drawn, axis="columns", sort=True).rename_axis("date")


def windows(movements: Mapping[str, pd.Series], traps: pd.Series | None, ylabel: str) -> Figure:
    """A strip for each set of windows, under the trap catches if there are any."""
    if traps is None:
        figure, strips = mh.panels(height=1.8)
    else:
        figure, (top, strips) = mh.panels(2, height=3.8, sharex=True, height_ratios=[3, 1])
        top.vlines(traps.index, 0, traps, color=_BLUE, lw=2.2)
        top.set(ylabel=ylabel, ylim=(0, None))
        top.yaxis.set_major_formatter("{x:,g}")
    middles, half = 1 - (np.arange(len(movements)) + 0.5) / len(movements), 0.35 / len(movements)
    for middle, movement in zip(middles, movements.values(), strict=True):
        strips.plot(movement.index[[0, -1]], [middle] * 2, color="grey", lw=0.6, zorder=0)
        mh.shade_windows(strips, movement, (middle - half, middle + half), alpha=0.7)
    strips.set(yticks=middles, yticklabels=list(movements), ylim=(0, 1))
    strips.grid(False)
    mh.day_axis(strips)
    mh.legend(figure)
    return figure


def landings(
    cumulative: pd.Series, caps: Mapping[str, float], band: tuple[float, float] | None, ylabel: str
) -> Figure:
    """Cumulative landings under each cap. ``band`` is the interval of the first cap."""
    figure, ax = mh.panels()
    ax.plot(cumulative, color=_BLUE, lw=2, label="Landings")
    styles = ("-", _RED), ("--", _BLACK), (":", _BLACK)
    for (name, level), (dash, color) in zip(caps.items(), styles, strict=False):
        ax.axhline(level, color=color, ls=dash, lw=1.2, label=name)
    top = 1.3 * max(cumulative.max(), *caps.values(), 0) or 1
    if band is not None:
        label = "95% interval of the cap"
        ax.axhspan(band[0], min(band[1], top), color=_RED, alpha=0.1, lw=0, label=label)
    ax.set(ylabel=ylabel, ylim=(0, top))
    mh.day_axis(ax)
    if caps:
        mh.legend(ax)
    return figure


def runs(refits: pd.DataFrame, xlabel: str) -> Figure:
    """Exploitable biomass from each refit, and a cross for one that gives none."""
    figure, ax = mh.panels(height=2.3)
    biomass, dated = refits["exploitable_biomass"], isinstance(refits.index, pd.DatetimeIndex)
    labels = [f"{x.day} {x:%b}" if dated else f"{x:g}".replace("-", "−") for x in refits.index]
    x = np.arange(len(refits)) if dated else refits.index.to_numpy()
    ax.plot(x, biomass, "o-", color=_BLUE)
    if len(missing := x[biomass.isna()]):
        ax.plot(missing, 0 * missing, "x", color=_BLACK, ms=7, clip_on=False, label="No estimate")
        mh.legend(ax)
    every = len(refits) // 11 + 1
    ax.set_xticks(x[::every], labels[::every])
    ax.set(xlabel=xlabel, ylabel=BIOMASS, ylim=(0, 1.15 * biomass.fillna(1).max()))
    return figure
