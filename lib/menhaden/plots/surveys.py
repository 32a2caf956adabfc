"""Survey indices, the diagnostics of their models, and indices combined across surveys."""

from collections.abc import Collection
from itertools import cycle
from math import ceil
from textwrap import fill

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from menhaden.errors import ModelError
from menhaden.models.surveys.choice import ChosenModel
from menhaden.models.surveys.combine_indices import CombinedIndex
from menhaden.models.surveys.counts.bootstrap import Bootstrap
from menhaden.models.surveys.index import IndexFit
from menhaden.models.surveys.juvenile_indices import COASTWIDE, all_series
from menhaden.models.surveys.recruit_correlates import Correlates
from menhaden.models.surveys.runs import SurveyRun
from menhaden.models.surveys.screening import Screening
from menhaden.models.surveys.selection import Selection, Vuong
from menhaden.models.surveys.simple_indices import SimpleIndices
from menhaden.models.surveys.tow_ages import AgedTows
from menhaden.models.surveys.tow_filters import FilteredTows
from menhaden.plots import hierarchical  # noqa: F401 (registers its figures)
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import DASHES
from menhaden.plots.theme import GREY, INK, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, fixed, listing, number, year_list

_MOST_LABELLED = 12  # levels of a factor
_QUANTILES = 150
_HEADROOM = 2.5  # An interval may run off the top, once it is this many times the highest point.
_SCREENED = {
    "tows": "Tows",
    "share_positive": "Tows with a catch",
    "effort": "Median effort",
    "share_missing": "Tows with gaps",
    "largest_share": "Catch in largest tow",
}


@draws("index", SurveyRun, ChosenModel, IndexFit, Bootstrap)
def plot_index(result: SurveyRun | ChosenModel | IndexFit | Bootstrap) -> PageFigure:
    """The index, with whichever it has of an interval, the nominal mean and a true trend."""
    boot = result.bootstrap if isinstance(result, SurveyRun) else result
    if isinstance(result, Bootstrap):
        by_year = result.table
    else:
        fit = _usable_fit(result)
        by_year = result.by_year if isinstance(result, SurveyRun) and boot else fit.by_year
    figure, ax = panels(height=2.9)
    table, blue = _every_year(by_year), PALETTE[0]
    top = table.filter(["index", "nominal", "truth"]).max(axis=None)
    ax.plot(table["index"], "o-", color=blue, ms=3, label="Index", zorder=3)
    if isinstance(boot, Bootstrap):
        bars = {"color": blue, "alpha": 0.3, "lw": 4, "label": f"{100 * boot.level:.3g}% interval"}
        ax.vlines(table.index, table["lower"], table["upper"], **bars)
        top = min(max(top, table["upper"].max()), _HEADROOM * top)
        if len(cut := table.index[table["upper"] > top]):
            ax.plot(cut, [1.02 * top] * len(cut), "^", color=blue, ms=5, label="Runs higher")
    if isinstance(result, SurveyRun) and (withheld := result.withheld):
        ax.vlines(withheld, 0, 1.04 * top, color=GREY, lw=1, ls=":", label="Withheld")
    if "nominal" in table:
        ax.plot(table["nominal"], "x", color=INK, ms=4, mew=0.9, label="Nominal mean", zorder=4)
    if "truth" in table:
        ax.plot(table["truth"], "--", color=PALETTE[1], label="True trend")
    ax.set(ylabel="Fish a tow", ylim=(0, 1.04 * top))
    year_axis(ax)
    legend(ax)
    return figure.showing(by_year, describe(by_year["index"], "The index", "fish a tow"))


def _usable_fit(result: SurveyRun | ChosenModel | IndexFit) -> IndexFit:
    if isinstance(result, SurveyRun) and result.model is None:
        raise ModelError(f"There is no index to draw. {result.failure}")
    model = result.model if isinstance(result, SurveyRun) else result
    assert model is not None
    fit = model.fit if isinstance(model, ChosenModel) else model
    if not fit.usable:
        raise ModelError(f"There is no index to draw. {fit.why_unusable}")
    return fit


@draws("diagnostics", SurveyRun, ChosenModel, IndexFit)
def plot_diagnostics(result: SurveyRun | ChosenModel | IndexFit, seed: int = 0) -> PageFigure:
    """Positive tows and mean catch by year, and the residuals against normal quantiles."""
    fit = _usable_fit(result)
    diagnostics = _diagnostics(fit, seed)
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
    sns.scatterplot(residuals, x="predicted", y="observed", color=INK, s=6, lw=0, ax=normal)
    normal.set(title="Quantile residuals", xlabel="Normal quantile", ylabel="")
    for ax in figure.axes:
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    legend(figure)
    alt = describe(100 * fit.by_year["share_positive"], "Positive tows", "%")
    return figure.showing(diagnostics, alt)


def _diagnostics(fit: IndexFit, seed: int) -> pd.DataFrame:
    """``observed`` and ``predicted`` for each panel: by year, or by rank for the residuals."""
    years = fit.by_year
    residuals = np.sort(fit.quantile_residuals(seed).to_numpy())
    normal = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
    # Evenly spaced on the plot, which keeps every point in the tails.
    ranks = np.unique(np.searchsorted(normal, np.linspace(normal[0], normal[-1], _QUANTILES)))
    parts = {
        "share_positive": years[["share_positive", "predicted_share_positive"]],
        "mean_catch": years[["nominal", "predicted"]],
        "residuals": pd.DataFrame({"a": residuals[ranks], "b": normal[ranks]}, ranks + 1),
    }
    named = {name: t.set_axis(["observed", "predicted"], axis=1) for name, t in parts.items()}
    return pd.concat(named, names=["panel", "year_or_rank"])


@draws("effects", SurveyRun, ChosenModel, IndexFit)
def plot_effects(result: SurveyRun | ChosenModel | IndexFit) -> PageFigure:
    """Expected catch against each covariate, over its usual range."""
    fit = _usable_fit(result)
    if not (kinds := fit.covariates):
        raise ModelError("The model has no covariate but year, so there are no effects to draw.")
    effects = fit.usual_effects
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
    return figure.showing(effects, f"Expected catch against {listing(kinds)}.")


@draws("shares", AgedTows)
def plot_age_shares(aged: AgedTows) -> PageFigure:
    """The distribution, over tows with a catch, of the share that is of the age group."""
    tows = aged.tows[aged.tows["all_ages"] > 0]
    shares = (100 * tows["count"] / tows["all_ages"]).dropna().rename("percent")
    figure, ax = panels(height=2.6)
    sns.histplot(x=shares, bins=20, binrange=(0, 100), color=PALETTE[0], ax=ax)
    ax.set(xlabel="Share of the catch in the age group (%)", ylabel="Tows")
    alt = f"The age group's share of each tow's catch. The median is {fixed(shares.median())}%."
    return figure.showing(shares, alt)


@draws("tows", FilteredTows)
def plot_tows(filtered: FilteredTows) -> PageFigure:
    """Each year's tows, by whether they were used or why they were dropped."""
    tows = pd.concat([filtered.tows.assign(reason="Used"), filtered.dropped], ignore_index=True)
    counts = pd.crosstab(tows["reason"], tows["year"].astype("Int64"))
    figure, ax = panels(height=1.4 + 0.3 * len(counts))
    shown = counts.rename(index=lambda reason: fill(reason, 36))
    sns.heatmap(shown, cmap="Blues", vmin=0, yticklabels=True, cbar_kws={"label": "Tows"}, ax=ax)
    ax.set(xlabel="", ylabel="")
    ax.tick_params(axis="y", rotation=0)
    ax.grid(False)
    alt = f"Tows by year: {len(filtered.tows):,} were used and {len(filtered.dropped):,} dropped."
    return figure.showing(counts.T, alt)


@draws("screening", Screening)
def plot_screening(screening: Screening, marked: Collection[int] = ()) -> PageFigure:
    """A row of bars for each yearly measure, with the ``marked`` years in another colour."""
    table = screening.by_year
    shown = table.filter(_SCREENED)
    figure, ax = panels(height=0.8 + 0.42 * shown.shape[1])
    # One set of axes, since five would take five times as long to lay out.
    width, names = min(10, 260 / (np.ptp(table.index) + 1)), []
    odd = table.index.isin(marked)
    for row, (name, values) in enumerate(shown.items()):
        top = 1.0 if "share" in name else values.max()
        names.append(f"{_SCREENED[name]}\n0 to {'100%' if 'share' in name else number(top)}")
        ax.axhline(-row, color=GREY, lw=0.6)
        for among, color, label in ((~odd, PALETTE[0], None), (odd, PALETTE[1], "Fails a check")):
            if among.any():
                heights = 0.8 * values[among].fillna(0) / top - row
                ax.vlines(heights.index, -row, heights, color=color, lw=width, label=label)
    year_axis(ax)
    ax.set_yticks(0.4 - np.arange(len(names)), names)
    ax.set_ylim(0.9 - len(names), 0.9)
    ax.tick_params(axis="y", length=0)
    ax.grid(False)
    if odd.any():
        legend(figure)
    alt = describe(table["tows"], "Tows by year")
    return figure.showing(table, alt + f" Failing a check: {year_list(marked)}." * bool(odd.any()))


@draws("aic", Selection)
def plot_aic(selection: Selection) -> PageFigure:
    """How far the best usable models' AIC lies above the chosen one's."""
    table = selection.table
    table = table[table["usable"] | table["selected"]].head(10)
    names = (table["formula"] + " | " + table["zero_formula"]).str.removesuffix(" | ")
    figure, ax = panels(height=0.9 + 0.5 * len(table))
    sns.barplot(x=table["delta_aic"], y=names.map(lambda name: fill(name, 50)), ax=ax)
    ax.set(xlabel="AIC above the chosen model", ylabel="")
    return figure.showing(table, f"Nested models by AIC. The one chosen is {names.iloc[0]}.")


@draws("z", Vuong)
def plot_vuong(test: Vuong) -> PageFigure:
    """The raw and corrected statistics, against the limits of a one-sided test at 5%."""
    figure, ax = panels(height=2.2)
    sns.barplot(x=test.table["z"].to_numpy(), y=["Raw", "As AIC", "As BIC"], ax=ax)
    for limit in ndtri([0.05, 0.95]):
        ax.axvline(limit, color=INK, lw=1, ls="--", label="5% level")
    ax.set_xlabel("z: above zero favours the first model")
    legend(ax)
    alt = f"Vuong's z is {fixed(test.z, 2)}, or {fixed(test.z_aic, 2)} corrected as AIC."
    return figure.showing(test.table, alt)


@draws("indices", SimpleIndices)
def plot_simple_indices(simple: SimpleIndices) -> PageFigure:
    """A panel for each of the three simple indices."""
    titles = {
        "presence": "Share positive",
        "mean_catch": "Mean catch",
        "least_squares": "Least-squares mean",
    }
    figure, axes = panels(1, 3, height=2.5)
    for ax, (name, title) in zip(axes, titles.items(), strict=True):
        ax.plot(_every_year(simple.indices[name]), "o-", ms=2.5)
        ax.set(title=title, ylim=(0, None))
        year_axis(ax)
    return figure.showing(simple.indices, describe(simple.indices["mean_catch"], "Mean catch"))


@draws("index", CombinedIndex)
def plot_combined(combined: CombinedIndex, ylabel: str = "Standardised index") -> PageFigure:
    """The combined index over its regions, or over its surveys where there is one region."""
    figure, ax = panels()
    parts = combined.regions if combined.regions.shape[1] > 1 else combined.surveys
    ax.plot(
        _every_year(combined.coastwide), "o-", color=INK, lw=2, ms=3, label="Combined", zorder=3
    )
    for (name, series), color, dash in zip(parts.items(), cycle(PALETTE), cycle(DASHES)):
        label = as_label(name)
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
            ax.plot(series, color=color, ls=dash, lw=1.2, marker="o", ms=2, label=as_label(name))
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
