"""Any stock's catch-at-age model beside its data, and beside other fits of it."""

from collections.abc import Mapping
from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.profiles import PLAUSIBLE, Profile
from menhaden.models.stocks.variants import Hindcast, Variants
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, INK, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, fixed, listing, number

LABELS = {"ssb": "Spawning stock", "f": "F (per year)", "recruits": "Recruits"}
_BUBBLE = 22  # square points for a residual of 1


@draws("indices", Fit)
def _plot_indices(fit: Fit) -> PageFigure:
    """Each index with its 90% error bars, and the model's line; with no index, the landings."""
    shown = fit.stock.indices or fit.stock.fleets
    return plot_fitted(_by_source({s.name: fit.sources[s.name].totals for s in shown}))


@draws("mean_age", Fit)
def _plot_mean_age(fit: Fit) -> PageFigure:
    """The mean age of each source's samples, and the model's."""
    return plot_fitted(_by_source({name: source.mean_age for name, source in fit.sources.items()}))


@draws("residuals", Fit)
def _plot_residuals(fit: Fit) -> PageFigure:
    """A bubble for each source, year and age."""
    residuals = _by_source({name: source.residuals for name, source in fit.sources.items()})
    return plot_bubbles(residuals, fit.stock.plus_group)


@draws("selectivity", Fit)
def _plot_selectivity(fit: Fit) -> PageFigure:
    """Each source's curves. One that takes all its ages alike has none to show."""
    curves = {name: source.selectivity for name, source in fit.sources.items()}
    curves = {name: each for name, each in curves.items() if _is_curved(each)} or curves
    figure, axes = grid(len(curves), columns=2, row_height=1.9)
    for ax, (name, each) in zip(axes, curves.items(), strict=True):
        for (year, curve), color, dash in zip(each.iterrows(), cycle(PALETTE), cycle(DASHES)):
            ax.plot(curve, color=color, ls=dash, label=f"From {year}")
        ax.set(title=name, xlabel="Age", ylim=(0, 1.05))
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        if 1 < len(each) <= 6:
            ax.legend(fontsize=8, labelspacing=0.2)
    peaks = listing(f"{each.iloc[-1].idxmax()} for {name}" for name, each in curves.items())
    return figure.showing(_by_source(curves), f"The age most selected is now {peaks}.")


@draws("histories", Variants, Fit)
def _plot_variants(
    runs: Variants | Fit | Mapping[str, Fit],
    labels: Mapping[str, str] = LABELS,
    years: int | None = None,
) -> PageFigure:
    """The spawning stock and F in each fit, over the last ``years``. A dot marks where it ends."""
    if not isinstance(runs, Variants):
        runs = Variants({"Estimate": runs} if isinstance(runs, Fit) else dict(runs), (), ())
    variants = runs
    figure, axes = panels(1, 2, height=2.9 + 0.1 * len(variants.fits))
    histories = variants.histories
    if years is not None:
        when = histories.index.get_level_values("year")
        histories = histories[when > when.max() - years]
    for ax, quantity in zip(axes, ("ssb", "f"), strict=True):
        lines = histories[quantity].groupby(level="run", sort=False)
        for place, (name, run) in enumerate(lines):
            color = colormaps["viridis"](0.9 * place / len(lines)) if place else "black"
            style = {"ls": DASHES[place % 4], "lw": 1.2 if place else 1.8, "markevery": [-1]}
            label = as_label(f"{str(name)[0].upper()}{str(name)[1:]}")
            ax.plot(run.droplevel("run"), marker="o", color=color, label=label, **style)
        from_zero(ax, labels[quantity])
    legend(figure)
    ends = listing(f"{number(ssb)} ({name})" for name, ssb in variants.summary()["ssb"].items())
    return figure.showing(variants.histories, f"The last spawning stock in each run: {ends}.")


@draws("forecasts", Hindcast)
def _plot_hindcast(hindcast: Hindcast) -> PageFigure:
    """Each index in the last years, and what was forecast for it a year before."""
    return plot_fitted(hindcast.forecasts)


def plot_fitted(frame: pd.DataFrame) -> PageFigure:
    """By series: ``observed`` as dots, ``predicted`` as a line, and any ``sd`` as bars."""
    groups = list(frame.groupby(level=0, sort=False))
    figure, axes = grid(len(groups), *((3, 1.6) if len(groups) > 6 else (2, 2.0)))
    for ax, (title, pair) in zip(axes, groups, strict=True):
        years, observed = pair.index.get_level_values("year"), pair["observed"]
        if "sd" in pair:
            reach = np.exp(1.645 * pair["sd"])
            ax.vlines(years, observed / reach, observed * reach, color=GREY, lw=0.6)
        ax.plot(years, observed, "o", color=INK, ms=2.8, label="Data")
        ax.plot(years, pair["predicted"], color=PALETTE[0], lw=1.3, label="Model")
        ax.set(title=title, ylim=(0, 1.15 * pair[["observed", "predicted"]].to_numpy().max()))
        year_axis(ax)
    legend(figure)
    title, first = groups[0]
    observed = describe(first["observed"].droplevel(0), str(title))
    return figure.showing(frame, f"Each series with the model's line through it. {observed}")


def plot_bubbles(residuals: pd.DataFrame, plus_group: bool) -> PageFigure:
    """From residuals by source and year, a bubble for each age, whose area is its size."""
    groups, columns = list(residuals.groupby(level=0, sort=False)), residuals.columns
    height = 2.0 if len(groups) < 4 else 1.45
    figure, _ = panels(len(groups), height=0.8 + height * len(groups), sharex=True)
    labels = [str(age) for age in columns]
    labels[-1] += "+" * plus_group
    step = ceil(len(labels) / 7)
    for ax, (name, each) in zip(figure.axes, groups, strict=True):
        values = each.to_numpy().ravel()
        ages, years = np.meshgrid(columns, each.index.get_level_values("year"))
        faces = np.where(values > 0, PALETTE[0], "white")
        # A catch at an age that the model all but rules out would otherwise cover the panel.
        areas = _BUBBLE * np.minimum(np.abs(values), 10)
        ax.scatter(years, ages, areas, faces, edgecolors=INK, linewidths=0.4, alpha=0.8)
        ax.set(title=name, ylabel="Age", ylim=(ages.min() - 0.7, ages.max() + 0.7))
        ax.set_yticks(columns[::step], labels[::step])
        year_axis(ax)
    key = (("2 (more caught than predicted)", 2, PALETTE[0]), ("−2 (fewer)", 2, "white"))
    handles = [
        Line2D([], [], ls="", marker="o", ms=(_BUBBLE * size) ** 0.5, mfc=face, mec=INK, label=text)
        for text, size, face in key
    ]
    legend(figure, handles=handles)
    name, year, age = residuals.stack().abs().idxmax()
    largest = fixed(residuals.loc[(name, year), age], 1)
    return figure.showing(
        residuals, f"The largest residual is {largest}: {name}, {year}, age {age}."
    )


def grid(count: int, columns: int, row_height: float) -> tuple[PageFigure, list[Axes]]:
    """A figure of ``count`` panels."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure, _ = panels(rows, columns, height=0.6 + row_height * rows)
    for ax in figure.axes[count:]:
        ax.remove()
    return figure, figure.axes


def from_zero(ax: Axes, title: str) -> None:
    """Title a panel by year, and start its axis at zero."""
    ax.set(title=title, ylim=(0, None))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    year_axis(ax)


def _by_source(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat({k: x for k, x in frames.items() if len(x)}, names=["source", "year"])


def _is_curved(curves: pd.DataFrame) -> bool:
    return not curves.round(6).isin([0, 1]).all(axis=None)


@draws("likelihood", Profile)
def plot_profile(
    profile: Profile, assumed: float | None = None, xlabel: str = "Natural mortality M (per year)"
) -> PageFigure:
    """The negative log-likelihood and its parts, against the value that was held."""
    frame = profile.likelihood
    figure, ax = panels(height=3.1 + 0.06 * frame.shape[1])
    ax.plot(frame["Total"], "o-", color="black", lw=2, label="Total", zorder=3)
    for (name, part), color, dash in zip(frame.iloc[:, 1:].items(), cycle(PALETTE), cycle(DASHES)):
        ax.plot(part, color=color, ls=dash, lw=1.2, label=as_label(name))
    ax.axhline(PLAUSIBLE, color=GREY, lw=1, ls="--", label="95% limit")
    if assumed is not None:
        ax.axvline(assumed, color=GREY, lw=1, label="M assumed")
    ax.set(xlabel=xlabel, ylabel="Change in negative\nlog-likelihood")
    legend(figure)
    best = frame["Total"].idxmin()
    return figure.showing(frame, f"{xlabel}: the negative log-likelihood is lowest at {best:.2g}.")
