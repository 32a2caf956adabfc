"""A statistical catch-at-age model: its estimates beside a VPA's, and its fit to the data."""

import pandas as pd

from menhaden.models.catch_at_age.appendix_b import AgeStructuredFit
from menhaden.plots.drawing import draws
from menhaden.plots.series import log_axis
from menhaden.plots.stocks import plot_bubbles, plot_fitted
from menhaden.plots.theme import PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe

_LABELS = {"full_f": "Full F (per year)", "recruits": "Recruits (billions)", "ssb": "SSB (1,000 t)"}


@draws("fit", AgeStructuredFit)
def _plot_fit(fit: AgeStructuredFit) -> PageFigure:
    """Landings, mean age and the index, against what the model makes of them."""
    return plot_fitted(fitted_series(fit))


@draws("beside_vpa", AgeStructuredFit)
def _plot_beside_vpa(
    fit: AgeStructuredFit,
    history: pd.DataFrame,
    vpa: pd.DataFrame,
    intervals: pd.DataFrame | None = None,
    interval_label: str = "Interval",
) -> PageFigure:
    """The fit's ``history`` and ``intervals``, beside a VPA's history."""
    return plot_beside_vpa(beside_vpa(history, vpa, intervals), interval_label)


def beside_vpa(
    history: pd.DataFrame, vpa: pd.DataFrame, intervals: pd.DataFrame | None
) -> pd.DataFrame:
    """The data of ``plot_beside_vpa``: ``ssb``, ``ssb_vpa``, ``ssb_low`` and so on."""
    frame = history[list(_LABELS)].join(vpa[list(_LABELS)].add_suffix("_vpa"))
    if intervals is None:
        return frame
    return frame.join(intervals.set_axis(intervals.columns.map("_".join), axis="columns"))


def plot_beside_vpa(frame: pd.DataFrame, interval_label: str) -> PageFigure:
    """Full F, recruits and SSB from both methods. SSB is on a log scale, as it spans the most."""
    figure, axes = panels(3, height=6.2, sharex=True)
    for ax, (name, label) in zip(axes, _LABELS.items(), strict=True):
        ax.plot(frame[name], color=PALETTE[0], label="Age-structured model")
        if f"{name}_low" in frame:
            band = frame.index, frame[f"{name}_low"], frame[f"{name}_high"]
            ax.fill_between(*band, color=PALETTE[0], alpha=0.2, lw=0, label=interval_label)
        ax.plot(frame[f"{name}_vpa"], color=PALETTE[1], ls="--", label="VPA")
        ax.set_ylabel(label)
        year_axis(ax)
        if name == "ssb":
            log_axis(ax, "y")
        else:
            ax.set_ylim(bottom=0)
    legend(axes[0])
    return figure.showing(frame, describe(frame["ssb"], "The model's SSB", "thousand t"))


def fitted_series(fit: AgeStructuredFit) -> pd.DataFrame:
    """Rows of ``observed`` and ``predicted`` by series and year, for ``plot_fitted``."""
    series = {}
    for name, fleet in fit.fleets.items():
        series[f"{name} landings (1,000 t)"] = fleet.landings
        series[f"{name} mean age (years)"] = fleet.mean_age
    if fit.index is not None:
        series["Juvenile index"] = fit.index
    return pd.concat(series, names=["series", "year"])


def composition_residuals(fit: AgeStructuredFit) -> pd.DataFrame:
    """Pearson residuals by fleet and year, with a column for each age."""
    by_fleet = {name: fleet.residuals for name, fleet in fit.fleets.items()}
    return pd.concat(by_fleet, names=["fleet", "year"])


@draws("residuals", AgeStructuredFit)
def plot_composition_residuals(fit: AgeStructuredFit) -> PageFigure:
    """A bubble for each year and age, whose area is the size of its residual."""
    return plot_bubbles(composition_residuals(fit), fit.plus_group)
