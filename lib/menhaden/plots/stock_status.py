"""A fitted stock among its limits, with the spread of its refits."""

from collections.abc import Mapping
from textwrap import fill

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from menhaden.models.advice.bridge import Bridge
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.influence import Influence
from menhaden.models.advice.status import Status
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import log_axis
from menhaden.plots.stocks import LABELS, from_zero
from menhaden.plots.theme import BAD, GOOD, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import chance, describe, number

_BRIDGED = {"ssb": "Spawning stock", "catch": "Largest catch"}
_RATIOS = {"ssb": "Spawning stock ÷ its threshold", "f": "F ÷ its threshold"}


@draws("history", Status)
def _plot_history(
    status: Status,
    quantities: tuple[str, ...] = ("ssb", "f"),
    labels: Mapping[str, str] = LABELS,
    beside: pd.DataFrame | None = None,
    beside_label: str = "Other results",
) -> PageFigure:
    """Each quantity with its 90% interval and limits, and with the same column of ``beside``."""
    history = status.history
    figure, _ = panels(1, len(quantities), height=3.0)
    for ax, name in zip(figure.axes, quantities, strict=True):
        ax.plot(history[name], color=PALETTE[0], label="Estimate")
        if f"{name}_low" in history:
            band = history.index, history[f"{name}_low"], history[f"{name}_high"]
            ax.fill_between(*band, color=PALETTE[0], alpha=0.2, lw=0, label="90% interval")
        if beside is not None and name in beside:
            ax.plot(beside[name], color="black", lw=1.1, ls=":", label=as_label(beside_label))
            history = history.join(beside[name].rename(f"{name}_beside"))
        for limit, color, dash in (("threshold", BAD, "-"), ("target", GOOD, "--")):
            if np.isfinite(level := status.values.get(f"{name}_{limit}", np.nan)):
                ax.axhline(level, color=color, lw=1.1, ls=dash, label=limit.capitalize())
        if name == "recruits":  # which M alone can move several times over
            ax.set_title(f"{labels[name]}, on a log scale")
            log_axis(ax, "y")
            year_axis(ax)
        else:
            from_zero(ax, labels[name])
            _keep_in_view(ax, history[name], status.values.get(f"{name}_threshold"))
    legend(figure)
    shown = [column for column in history if column.split("_")[0] in quantities]
    alt = " ".join(describe(history[name], labels[name]) for name in quantities)
    return figure.showing(history[shown], alt)


@draws("ratios", Status)
def _plot_ratios(status: Status) -> PageFigure:
    """The spawning stock and F as multiples of their thresholds, with their 90% intervals."""
    ratios, values = status.ratios, status.values
    figure, axes = panels(1, 2, height=2.7)
    for ax, (name, title) in zip(axes, _RATIOS.items(), strict=True):
        ax.plot(ratios[name], color=PALETTE[0], label="Estimate")
        if f"{name}_low" in ratios:
            band = ratios.index, ratios[f"{name}_low"], ratios[f"{name}_high"]
            ax.fill_between(*band, color=PALETTE[0], alpha=0.2, lw=0, label="90% interval")
        ax.axhline(1, color=BAD, lw=1.1, label="Threshold")
        if np.isfinite(target := values[f"{name}_target"] / values[f"{name}_threshold"]):
            ax.axhline(target, color=GOOD, lw=1.1, ls="--", label="Target")
        from_zero(ax, title)
        _keep_in_view(ax, ratios[name], 1)
    legend(figure)
    alt = " ".join(describe(ratios[name], title) for name, title in _RATIOS.items())
    return figure.showing(ratios, alt)


def _keep_in_view(ax: Axes, estimates: pd.Series, limit: float) -> None:
    """Let a wide band run off the top, so that it cannot squash the estimates and the limit."""
    if (top := 1.5 * np.nanmax([0, *estimates, limit])) > 0:
        ax.set_ylim(0, min(top, ax.get_ylim()[1]))


@draws("draws", Ensemble)
def _plot_refits(ensemble: Ensemble) -> PageFigure:
    """Each refit's last year, as multiples of its own thresholds; or as it is, with none."""
    draws = ensemble.draws
    figure, ax = panels(height=3.6)
    x, y = (f"{x}_ratio" if draws[f"{x}_ratio"].notna().any() else x for x in ("ssb", "f"))
    dots = {"hue": "form", "style": "form", "s": 14, "lw": 0, "alpha": 0.6}
    sns.scatterplot(draws, x=x, y=y, ax=ax, **dots)
    for name, line in ((x, ax.axvline), (y, ax.axhline)):
        if name.endswith("ratio"):
            line(1, color=BAD, lw=1.2, label="Threshold")
    names = {f"{name}_ratio": title for name, title in _RATIOS.items()} | LABELS
    ax.set(xlabel=f"{names[x]} (log scale)", ylabel=names[y], ylim=(0, 1.05 * ax.get_ylim()[1]))
    log_axis(ax, "x")
    legend(ax)
    alt = (
        f"F against the spawning stock in each refit. The chance of overfishing is "
        f"{chance(ensemble.overfishing)}, and of depletion {chance(ensemble.depleted)}."
    )
    return figure.showing(draws, alt)


@draws("steps", Bridge)
def _plot_bridge(
    bridge: Bridge, labels: Mapping[str, str] = _BRIDGED, names: Mapping[str, str] | None = None
) -> PageFigure:
    """The spawning stock and the catch then and today, and each step between, by its ``names``."""
    steps = bridge.steps
    rows = [fill((names or {}).get(step, step), 32) for step in steps.index] + ["This report"]
    figure, axes = panels(1, 2, height=1.2 + 0.4 * len(rows))
    for ax, name in zip(axes, _BRIDGED, strict=True):
        levels = steps[name].to_numpy()
        starts, ends = np.array([0, *levels[:-1], 0]), np.append(levels, levels[-1])
        colours = [PALETTE[0], *[PALETTE[1]] * (len(steps) - 1), PALETTE[0]]
        ax.barh(range(len(rows)), ends - starts, 0.6, left=starts, color=colours)
        for row, change in enumerate(np.diff(levels), start=1):
            if abs(change) > 0.03 * np.nanmax(levels):
                ax.plot(levels[row] - change / 2, row, "k>" if change > 0 else "k<", ms=4)
        ax.vlines(levels, np.arange(len(steps)) - 0.3, np.arange(len(steps)) + 1.3, "black", lw=0.8)
        ax.set_yticks(range(len(rows)), rows if name == "ssb" else [""] * len(rows))
        ax.set(title=labels.get(name, _BRIDGED[name]), ylim=(len(rows) - 0.5, -0.5))
        ax.set_xlim(0, 1.05 * np.nanmax([1e-9, *levels]))
        ax.locator_params(axis="x", nbins=3)
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.grid(False, axis="y")
    alt = " ".join(
        f"{title} goes from {number(steps[name].iloc[0])} to {number(steps[name].iloc[-1])}."
        for name, title in _BRIDGED.items()
    )
    return figure.showing(steps, alt)


@draws("pulls", Influence)
def _plot_influence(influence: Influence) -> PageFigure:
    """Each value's misfit against its pull on the advice. One to doubt is high in both."""
    figure, ax = panels()
    for name, values in influence.values.groupby("source", sort=False):
        ax.plot(values["surprise"], values["pull"], "o", ms=3, label=as_label(name))
    ax.set(xlabel="Misfit ÷ the source's usual one", ylabel="Pull on the last year")
    legend(figure)
    source, _, year = influence.summary().index[0]
    return figure.showing(influence.values, f"{source} in {year} pulls hardest.")
