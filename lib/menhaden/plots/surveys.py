"""Survey indices, the diagnostics of their models, and indices combined across surveys."""

from collections.abc import Mapping
from itertools import cycle
from math import ceil

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from menhaden.models.surveys.combine_indices import CombinedIndex
from menhaden.models.surveys.juvenile_indices import COASTWIDE, all_series
from menhaden.models.surveys.recruit_correlates import Correlates
from menhaden.plots.drawing import draws
from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, INK, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, fixed, listing

_MOST_LABELLED = 12  # levels of a factor
_HEADROOM = 2.5  # An interval may run off the top, once it is this many times the highest point.


def plot_index(by_year: pd.DataFrame) -> Figure:
    """The ``index`` between ``lower`` and ``upper``, the ``nominal`` mean, and any ``truth``."""
    figure, ax = panels(height=2.9)
    table = _every_year(by_year)
    blue = PALETTE[0]
    ax.plot(table["index"], "o-", color=blue, ms=3, label="Index", zorder=3)
    ax.vlines(
        table.index,
        table["lower"],
        table["upper"],
        color=blue,
        alpha=0.3,
        lw=4,
        label="95% interval",
    )
    ax.plot(table["nominal"], "x", color=INK, ms=4, mew=0.9, label="Nominal mean", zorder=4)
    if "truth" in table:
        ax.plot(table["truth"], "--", color=PALETTE[1], label="True trend")
    highest = table.filter(["index", "nominal", "truth"]).max(axis=None)
    top = min(max(highest, table["upper"].max()), _HEADROOM * highest)
    if len(cut := table.index[table["upper"] > top]):
        ax.plot(cut, [1.02 * top] * len(cut), "^", color=blue, ms=5, label="Runs higher")
    ax.set(ylabel="Fish a tow", ylim=(0, 1.04 * top))
    year_axis(ax)
    legend(ax)
    return figure


def plot_diagnostics(diagnostics: pd.DataFrame) -> Figure:
    """Positive tows and mean catch by year, and the residuals against normal quantiles."""
    figure, (positive, catch, normal) = panels(1, 3, height=2.5)
    for ax, name, title, scale in (
        (positive, "share_positive", "Positive tows (%)", 100),
        (catch, "mean_catch", "Mean catch", 1),
    ):
        table = scale * _every_year(diagnostics.loc[name])
        ax.plot(table["observed"], "o", color=INK, ms=2.5, label="Observed", zorder=3)
        ax.plot(table["predicted"], "_-", color=PALETTE[0], lw=1.1, ms=3, label="Predicted")
        ax.set(title=title, ylim=(0, 1.08 * table.max(axis=None)))
        year_axis(ax)
        ax.locator_params(axis="x", nbins=4)
    residuals = diagnostics.loc["residuals"]
    normal.axline((0, 0), slope=1, color=PALETTE[0], lw=1.1)
    normal.plot(residuals["predicted"], residuals["observed"], "o", color=INK, ms=1.5)
    normal.set(title="Quantile residuals", xlabel="Normal quantile")
    for ax in figure.axes:
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    legend(figure)
    return figure


def plot_effects(effects: pd.DataFrame, kinds: Mapping[str, str]) -> Figure:
    """Expected catch against each covariate, which ``kinds`` calls "factor" or "continuous"."""
    columns = 2 if len(kinds) in (1, 2, 4) else 3
    rows = ceil(len(kinds) / columns)
    figure, axes = panels(rows, columns, height=0.2 + 1.8 * rows)
    for ax, (name, kind) in zip(axes, kinds.items(), strict=False):
        table = effects.xs(name)
        if kind == "factor":
            _draw_levels(ax, table)
        else:
            table = table.set_axis(table.index.astype(float))
            ax.fill_between(table.index, table["lower"], table["upper"], alpha=0.2, lw=0)
            ax.plot(table["catch"])
        ax.set_xlabel(name.replace("_", " ").capitalize(), parse_math=False)
        ax.set_ylim(0, min(ax.get_ylim()[1], _HEADROOM * table["catch"].max()))
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    for ax in axes[::columns]:
        ax.set_ylabel("Fish a tow")
    for ax in axes[len(kinds) :]:
        ax.set_axis_off()
    return figure


@draws("index", CombinedIndex)
def plot_combined(combined: CombinedIndex, ylabel: str = "Standardised index") -> PageFigure:
    """The combined index over its regions, or over its surveys where there is one region."""
    figure, ax = panels()
    parts = combined.regions if combined.regions.shape[1] > 1 else combined.surveys
    ax.plot(
        _every_year(combined.coastwide), "o-", color=INK, lw=2, ms=3, label="Combined", zorder=3
    )
    for (name, series), color, dash in zip(parts.items(), cycle(PALETTE), cycle(DASHES)):
        label = str(name).replace("$", r"\$")
        ax.plot(_every_year(series), color=color, ls=dash, lw=1.1, marker=".", ms=3, label=label)
    ax.axhline(round(combined.surveys.iloc[:, 0].mean()), color=GREY, lw=0.8, zorder=1)
    ax.set_ylabel(ylabel)
    year_axis(ax)
    legend(ax)
    return figure.showing(combined.by_year, describe(combined.coastwide, "The combined index"))


def _draw_levels(ax: Axes, table: pd.DataFrame) -> None:
    names = table.index.astype(str)
    numbers = pd.to_numeric(names, errors="coerce")
    if numbers.notna().all():
        table, names = table.iloc[numbers.argsort()], names[numbers.argsort()]
    places = range(len(table))
    ax.vlines(places, table["lower"], table["upper"], alpha=0.3, lw=min(4, 60 / len(table)))
    ax.plot(places, table["catch"], "o", ms=3)
    step = ceil(len(table) / _MOST_LABELLED)
    shown = [name[:12] for name in names[::step]]
    upright = sum(len(name) + 1 for name in shown) > 22
    ax.set_xticks(places[::step], shown, rotation=90 * upright, parse_math=False)
    ax.set_xlim(-0.6, len(table) - 0.4)


def _every_year(table: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
    """With a row for each year, so that no line is drawn across those with no survey."""
    return table.reindex(range(table.index.min(), table.index.max() + 1))


@draws("recruits", CombinedIndex)
def plot_juvenile_indices(
    combined: CombinedIndex, indices: pd.DataFrame, recruits: pd.Series
) -> PageFigure:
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
    shown = all_series(combined)
    data = shown.reindex(shown.index.union(recruits.index)).assign(vpa_recruits=recruits)
    alt = describe(combined.coastwide, "The coastwide index in standard scores")
    return figure.showing(data, alt)


@draws("series", Correlates)
def plot_correlates(found: Correlates) -> PageFigure:
    """A row for each series: its levels by year, and its yearly changes against the recruits'."""
    rows = found.normalised.shape[1]
    figure, axes = panels(rows, 2, 0.9 + 1.6 * rows, sharex="col", width_ratios=[2.3, 1])
    for (name, series), levels, changes in zip(
        found.normalised.items(), axes[::2], axes[1::2], strict=True
    ):
        levels.plot(found.recruits, color=GREY, lw=2.5, alpha=0.6, label="Recruits")
        levels.plot(series, "o-", color=PALETTE[0], lw=1.2, ms=2, label="Series")
        levels.set_ylabel("Standard score")
        levels.set_title(str(name), parse_math=False)
        year_axis(levels)
        changes.plot(series.diff(), found.recruits.diff(), "o", color=PALETTE[0], ms=3)
        changes.set_ylabel("Recruits' change")
    axes[-2].set_xlabel("Year class")
    axes[-1].set_xlabel("Series' change")
    legend(figure)
    r = listing(f"{fixed(r, 2)} for {name}" for name, r in found.levels["r"].items())
    data = pd.concat([found.normalised, found.recruits.rename("Recruits")], axis="columns")
    return figure.showing(data, f"Each series beside recruits. Their correlation is {r}.")
