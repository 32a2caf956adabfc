"""A season day by day: indices, movement windows, biomass and landings."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator
from matplotlib.dates import num2date as to_date
from matplotlib.figure import Figure

from menhaden.models.depletion.movement import windows_of
from menhaden.plots.series import DASHES
from menhaden.plots.theme import BAD, GREY, INK, PALETTE, legend, panels

_HALF_DAY = pd.Timedelta(hours=12)
_WINDOWS = {"in": ("Fish enter", PALETTE[2], None), "out": ("Fish leave", PALETTE[1], "//")}
_MARKERS = (
    {"marker": "o", "color": PALETTE[0]},
    {"marker": "D", "color": BAD, "mfc": "none", "ms": 6},
)
_BIOMASS = "Exploitable biomass\n(million lb)"


def plot_fit(
    points: pd.DataFrame, curve: pd.Series | None, movement: pd.Series, ylabel: str
) -> Figure:
    """Each column of ``points`` over a fitted curve and the movement windows."""
    figure, ax = panels()
    if curve is not None:
        ax.plot(curve.index, curve, color=INK, label="Fitted")
    for (name, values), style in zip(points.items(), cycle(_MARKERS)):
        ax.plot(values.index, values, ls="", label=str(name), **style)  # type: ignore[arg-type]
    _shade(ax, movement)
    _finish(ax, ylabel)
    legend(ax)
    return figure


def plot_residuals(residuals: pd.DataFrame, movement: pd.Series) -> Figure:
    """Each index's log residuals by day."""
    figure, ax = panels(height=2.6)
    ax.axhline(0, color=GREY, lw=1)
    for (name, values), marker in zip(residuals.items(), cycle("o+x^")):
        ax.plot(values.index, values, marker, label=str(name))
    _shade(ax, movement)
    _finish(ax, "ln(observed ÷ fitted)", from_zero=False)
    legend(ax)
    return figure


def plot_movement(
    movements: Mapping[str, pd.Series], traps: pd.Series | None, ylabel: str
) -> Figure:
    """A strip for each set of windows, under the trap catches if there are any."""
    if traps is None:
        figure, strips = panels(height=1.8)
    else:
        figure, (top, strips) = panels(2, height=3.8, sharex=True, height_ratios=[3, 1])
        top.vlines(traps.index, 0, traps, color=PALETTE[0], lw=2.2)
        top.set(ylabel=ylabel, ylim=(0, None))
        top.yaxis.set_major_formatter("{x:,g}")
    count = len(movements)
    for row, movement in enumerate(movements.values()):
        middle = 1 - (row + 0.5) / count
        strips.plot(movement.index[[0, -1]], [middle] * 2, color=GREY, lw=0.6, zorder=0)
        _shade(strips, movement, (middle - 0.35 / count, middle + 0.35 / count), alpha=0.7)
    strips.set_yticks([1 - (row + 0.5) / count for row in range(count)], list(movements))
    strips.set_ylim(0, 1)
    strips.grid(False)
    _finish(strips, "")
    legend(figure)
    return figure


def plot_landings(
    cumulative: pd.Series, caps: Mapping[str, float], band: tuple[float, float] | None, ylabel: str
) -> Figure:
    """Cumulative landings under each cap. ``band`` is the interval of the first cap."""
    figure, ax = panels()
    ax.plot(cumulative.index, cumulative, color=PALETTE[0], lw=2, label="Landings")
    for (name, level), dash, color in zip(caps.items(), DASHES, (BAD, INK, INK), strict=False):
        ax.axhline(level, color=color, ls=dash, lw=1.2, label=name)
    top = 1.3 * max(cumulative.max(), *caps.values(), 0) or 1
    if band is not None:
        ax.axhspan(
            band[0], min(band[1], top), color=BAD, alpha=0.1, lw=0, label="95% interval of the cap"
        )
    ax.set_ylim(0, top)
    _finish(ax, ylabel)
    if caps:
        legend(ax)
    return figure


def _shade(
    ax: Axes, movement: pd.Series, height: tuple[float, float] = (0, 1), alpha: float = 0.16
) -> None:
    for window in windows_of(movement):
        label, color, hatch = _WINDOWS[window.direction]
        ends = (window.start - _HALF_DAY, window.end + _HALF_DAY)
        ax.axvspan(
            *ends,
            *height,
            fc=(color, alpha),
            ec="white",
            hatch=hatch,
            lw=0,
            label=label,
            zorder=0.4,
        )


def _finish(ax: Axes, ylabel: str, from_zero: bool = True) -> None:
    ax.set_ylabel(ylabel)
    if from_zero:
        ax.set_ylim(bottom=0)
    first, last = ax.get_xlim()
    if last - first < 7 or last - first > 400:  # One day alone is drawn on an axis of years.
        ax.set_xlim((first + last) / 2 - 4, (first + last) / 2 + 4)
    ax.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=9))
    ax.xaxis.set_major_formatter(lambda x, _: f"{to_date(x).day} {to_date(x):%b}")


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
