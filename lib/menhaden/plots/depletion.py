"""A depletion fit day by day, the profile of its q, and its bootstraps."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator
from matplotlib.dates import num2date as to_date

from menhaden.models.depletion.bootstrap import DepletionBootstrap
from menhaden.models.depletion.closed import ClosedFit
from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import windows_of
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.numerics import plot_line
from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, INK, PALETTE, PageFigure, legend, panels
from menhaden.words import listing, number

_WINDOWS = {"in": ("Fish enter", PALETTE[2], None), "out": ("Fish leave", PALETTE[1], "//")}
_BIOMASS = "Exploitable biomass"
_BINS = 40


def shade_windows(
    ax: Axes, movement: pd.Series, height: tuple[float, float] = (0, 1), alpha: float = 0.16
) -> None:
    """Shade the days on which fish enter or leave, over a share of the axes' ``height``."""
    half_day = pd.Timedelta(hours=12) if isinstance(movement.index, pd.DatetimeIndex) else 0.5
    for window in windows_of(movement):
        label, color, hatch = _WINDOWS[window.direction]
        ends, face = (window.start - half_day, window.end + half_day), (color, alpha)
        ax.axvspan(*ends, *height, fc=face, ec="white", hatch=hatch, lw=0, label=label, zorder=0.4)


def day_axis(ax: Axes) -> None:
    """Tick an x axis of dates within one season: 15 Jun."""
    first, last = ax.get_xlim()
    if last - first < 7 or last - first > 400:  # One day alone is drawn on an axis of years.
        ax.set_xlim((first + last) / 2 - 4, (first + last) / 2 + 4)
    ax.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=9))
    ax.xaxis.set_major_formatter(lambda x, _: f"{to_date(x).day} {to_date(x):%b}")


@draws("index", DepletionFit)
def plot_fit(fit: DepletionFit, ylabel: str | None = None) -> PageFigure:
    """The main index over the exact fitted curve, from which the daily catch can be worked out."""
    figure, ax = panels()
    seen, axis = ("Catch rates", "CPUE") if fit.on_cpue else ("Flights", "Spotter index")
    frame = pd.DataFrame({seen: fit.points()["observed"], "Fitted": fit.expected_index})
    ax.plot(frame["Fitted"], color=INK, label="Fitted")
    ax.plot(frame[seen], "o", color=PALETTE[0], label=seen)
    ax.set(ylabel=ylabel or axis, ylim=(0, None))
    _over_season(ax, fit)
    return figure.showing(frame, f"The index and its fitted curve, with q of {number(fit.q)}.")


@draws("residuals", DepletionFit)
def plot_residuals(fit: DepletionFit) -> PageFigure:
    """Each index's log residuals by day."""
    figure, ax = panels(height=2.6)
    residuals = pd.DataFrame({name: fit.points(name)["residual"] for name in fit.season.series})
    ax.axhline(0, color=GREY, lw=1)
    for (name, values), marker in zip(residuals.items(), cycle("o+x^")):
        ax.plot(values, marker, label=as_label(name))
    ax.set_ylabel("ln(observed ÷ fitted)")
    _over_season(ax, fit)
    largest = number(residuals.abs().max().max(), 2)
    return figure.showing(residuals, f"Log residuals by day. The largest is {largest}.")


def _over_season(ax: Axes, fit: DepletionFit) -> None:
    shade_windows(ax, fit.movement)
    if isinstance(fit.season.days, pd.DatetimeIndex):
        day_axis(ax)
    legend(ax)


@draws("profile", DepletionFit)
def plot_profile(fit: DepletionFit, xlabel: str = "q", ylabel: str = _BIOMASS) -> PageFigure:
    """Misfit and exploitable biomass against q, with the 95% interval shaded."""
    figure, (left, right) = panels(1, 2, sharex=True)
    profile = fit.profile()
    curve, (low, high) = profile.curve.replace(np.inf, np.nan), profile.interval
    near = curve.loc[curve["misfit"] <= 4 * profile.limit, "exploitable_biomass"]
    left.plot(curve["misfit"], color=PALETTE[0])
    left.axhline(profile.limit, color=INK, lw=1, ls="--", label="95% limit")
    left.set(ylabel="Misfit (F statistic)", ylim=(0, 3 * profile.limit))
    right.plot(near, color=PALETTE[0])
    right.set(ylabel=ylabel, ylim=(0, 1.1 * min(near.max(), 8 * near.min())))
    for ax in (left, right):
        end = min(high, curve.index[-1])
        ax.axvspan(low, end, color=GREY, alpha=0.18, lw=0, label="95% interval")
        ax.set(xlabel=xlabel, xlim=(0, 1.05 * near.index[-1]))
    legend(figure)
    alt = f"Misfit and exploitable biomass against q, whose estimate is {number(fit.q)}."
    return figure.showing(curve.reset_index(), alt)


@draws("biomass", DepletionBootstrap)
def plot_bootstraps(
    bootstraps: DepletionBootstrap | Mapping[str, DepletionBootstrap], xlabel: str = _BIOMASS
) -> PageFigure:
    """The percentage of replicates by exploitable biomass, short of any long upper tail."""
    named = bootstraps if isinstance(bootstraps, Mapping) else {"Replicates": bootstraps}
    values = {name: each.replicates["exploitable_biomass"] for name, each in named.items()}
    pooled = pd.concat(values.values())
    estimate = next(iter(named.values())).estimate["exploitable_biomass"]
    top = min(pooled[np.isfinite(pooled)].quantile(0.998), 4 * estimate)
    width = float(f"{max(top - pooled.min(), estimate / 100) / _BINS:.1g}")
    edges = width * np.arange(min(pooled.min(), estimate) // width, top // width + 2)
    shares = pd.DataFrame(
        {name: 100 * np.histogram(x, edges)[0] / len(x) for name, x in values.items()},
        pd.Index((edges[:-1] + width / 2).round(9), name=xlabel),
    )
    figure, ax = panels(height=2.9)
    for (name, share), color, dash in zip(shares.items(), cycle(PALETTE), cycle(DASHES)):
        style = {"element": "step", "color": color, "alpha": 0.2, "linestyle": dash, "lw": 1.4}
        sns.histplot(
            x=share.index,
            weights=share.array,
            bins=list(edges),
            label=as_label(name),
            ax=ax,
            **style,
        )
    ax.axvline(estimate, color=INK, lw=1, label="Estimate")
    ax.set(xlabel=xlabel, ylabel="Replicates (%)", ylim=(0, None))
    legend(ax)
    medians = listing(f"{number(x.median())} ({name})" for name, x in values.items())
    return figure.showing(shares, f"{xlabel} in the replicates. The median is {medians}.")


@draws("line", ClosedFit)
def plot_closed(
    fit: ClosedFit, xlabel: str = "Fishing so far", ylabel: str = "Catch rate, or its log"
) -> PageFigure:
    """Leslie's line of catch rate on catch, or DeLury's of its log on effort."""
    figure = plot_line(fit.line, xlabel, ylabel)
    legend(figure.axes[0], labels=["Periods", "Fitted line"])
    return figure
