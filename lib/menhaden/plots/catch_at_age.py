"""A statistical catch-at-age model: its estimates beside a VPA's, and its fit to the data."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from menhaden.models.catch_at_age.appendix_b import AgeStructuredFit
from menhaden.models.catch_at_age.profiles import PLAUSIBLE, Profile
from menhaden.plots.drawing import draws
from menhaden.plots.series import DASHES, log_axis
from menhaden.plots.theme import GREY, INK, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe, fixed

_LABELS = {"full_f": "Full F (per year)", "recruits": "Recruits (billions)", "ssb": "SSB (1,000 t)"}
_BUBBLE = 22  # square points for a residual of 1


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


def plot_fitted(frame: pd.DataFrame) -> PageFigure:
    """A panel for each series, with the data as dots and the model as a line."""
    groups = list(frame.groupby(level="series", sort=False))
    rows = (len(groups) + 1) // 2
    figure, axes = panels(rows, 2, height=0.6 + 2.0 * rows)
    for ax, (title, pair) in zip(axes, groups, strict=False):
        years = pair.index.get_level_values("year")
        ax.plot(years, pair["observed"], "o", color=INK, ms=2.8, label="Data")
        ax.plot(years, pair["predicted"], color=PALETTE[0], lw=1.3, label="Model")
        ax.set(title=title, ylim=(0, 1.1 * pair.to_numpy().max()))
        year_axis(ax)
    for ax in axes[len(groups) :]:
        ax.remove()
    legend(figure)
    title, first = groups[0]
    observed = describe(first["observed"].droplevel("series"), str(title))
    return figure.showing(frame, f"Each series with the model's line through it. {observed}")


def composition_residuals(fit: AgeStructuredFit) -> pd.DataFrame:
    """Pearson residuals by fleet and year, with a column for each age."""
    by_fleet = {name: fleet.residuals for name, fleet in fit.fleets.items()}
    return pd.concat(by_fleet, names=["fleet", "year"])


@draws("residuals", AgeStructuredFit)
def plot_composition_residuals(fit: AgeStructuredFit) -> PageFigure:
    """A bubble for each year and age, whose area is the size of its residual."""
    figure, _ = panels(len(fit.fleets), height=0.8 + 2.0 * len(fit.fleets), sharex=True)
    labels = [str(age) for age in fit.f.columns]
    labels[-1] += "+" * fit.plus_group
    for ax, (name, fleet) in zip(figure.axes, fit.fleets.items(), strict=True):
        values = fleet.residuals.to_numpy().ravel()
        ages, years = np.meshgrid(fleet.residuals.columns, fleet.residuals.index)
        faces = np.where(values > 0, PALETTE[0], "white")
        # A catch at an age that the model all but rules out would otherwise cover the panel.
        areas = _BUBBLE * np.minimum(np.abs(values), 10)
        ax.scatter(years, ages, areas, faces, edgecolors=INK, linewidths=0.4, alpha=0.8)
        ax.set(title=name, ylabel="Age", ylim=(ages.min() - 0.7, ages.max() + 0.7))
        ax.set_yticks(fleet.residuals.columns, labels)
        year_axis(ax)
    key = (("2 (more caught than predicted)", 2, PALETTE[0]), ("−2 (fewer)", 2, "white"))
    handles = [
        Line2D([], [], ls="", marker="o", ms=(_BUBBLE * size) ** 0.5, mfc=face, mec=INK, label=text)
        for text, size, face in key
    ]
    legend(figure, handles=handles)
    residuals = composition_residuals(fit)
    name, year, age = residuals.stack().abs().idxmax()
    alt = (
        f"The largest residual is {fixed(residuals.loc[(name, year), age], 1)}, at age {age} in "
        f"the {name.lower()} catch of {year}."
    )
    return figure.showing(residuals, alt)


@draws("likelihood", Profile)
def plot_profile(profile: Profile, assumed: float | None = None) -> PageFigure:
    """The negative log-likelihood and its parts against M."""
    figure, ax = panels()
    frame = profile.likelihood
    ax.plot(frame["Total"], "o-", color="black", lw=2, label="Total", zorder=3)
    for (name, part), color, dash in zip(frame.iloc[:, 1:].items(), PALETTE, DASHES, strict=False):
        ax.plot(part, color=color, ls=dash, lw=1.2, label=str(name))
    ax.axhline(PLAUSIBLE, color=GREY, lw=1, ls="--", label="95% limit")
    if assumed is not None:
        ax.axvline(assumed, color=GREY, lw=1, label="M assumed")
    ax.set(xlabel="Natural mortality M (per year)", ylabel="Change in negative log-likelihood")
    legend(ax)
    best = frame["Total"].idxmin()
    return figure.showing(frame, f"Negative log-likelihood against M. It is lowest at {best:.2g}.")
