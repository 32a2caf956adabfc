"""Surplus-production models: the fit, status through time, the Kobe plot and yield curves."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import seaborn as sns

from menhaden.models.production.bootstrap import ProductionBootstrap
from menhaden.models.production.effective_effort import EffectiveEffort
from menhaden.models.production.logistic import ProductionFit
from menhaden.models.production.prodfit import ProdfitFit
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import DASHES, log_axis
from menhaden.plots.theme import (
    BAD,
    CAUTION,
    GOOD,
    GREY,
    INK,
    PALETTE,
    PageFigure,
    legend,
    panels,
    year_axis,
)
from menhaden.words import describe, number

_F_RATIO, _B_RATIO = "F / FMSY", "B / BMSY"
_MOST_DOTS = 1000


@draws("fit", ProductionFit)
def plot_production_fit(
    fits: ProductionFit | Mapping[str, ProductionFit], ylabel: str = "Index"
) -> PageFigure:
    """The index with each named fit through it, above the first fit's log residuals."""
    fits = {"Fitted": fits} if isinstance(fits, ProductionFit) else fits
    figure, (top, bottom) = panels(2, height=4.4, sharex=True, height_ratios=[2.4, 1])
    first = next(iter(fits.values())).trajectory
    top.plot(first["index"], "o", color=INK, ms=3.5, label="Observed", zorder=3)
    for (name, fit), color, dash in zip(fits.items(), cycle(PALETTE), cycle(DASHES)):
        top.plot(fit.trajectory["fitted"], color=color, ls=dash, label=as_label(name))
    top.set(ylabel=ylabel, ylim=(0, None))
    residuals = first["residual"].dropna()
    bottom.bar(residuals.index, residuals, 0.7, color=PALETTE[0], lw=0)
    bottom.axhline(0, color=GREY, lw=0.8)
    bottom.set_ylabel("Log residual")
    year_axis(bottom)
    legend(top)
    return figure.showing(first, describe(first["index"], "The index"))


@draws("profile", ProductionFit)
def plot_profile(fit: ProductionFit, xlabel: str = "MSY") -> PageFigure:
    """How much worse the best fit is at each MSY, against the limit of the 95% interval."""
    figure, ax = panels(height=3.0)
    rise, limit = 100 * (fit.profile["sse"] / fit.sse - 1), 100 * (fit.plausible_sse / fit.sse - 1)
    ax.plot(rise, "o-", color=PALETTE[0], ms=3, label="Best fit at that MSY")
    ax.axhline(limit, color="black", lw=1, ls="--", label="Ruled out above this (5% level)")
    ax.plot(fit.msy, 0, "s", color="black", ms=7, label="Estimate", clip_on=False, zorder=4)
    shown = rise.index[rise <= 3 * limit]
    ax.set(xscale="log", xlim=(shown[0] / 1.5, shown[-1] * 1.5), ylim=(0, 3 * limit))
    ax.set(xlabel=f"{xlabel}, log scale", ylabel="Rise in the sum of squares (%)")
    log_axis(ax, "x")
    legend(ax)
    low, high = (number(end, 2) for end in fit.msy_range)
    alt = f"The rise in the sum of squares against MSY. Its 95% interval is {low} to {high}."
    return figure.showing(fit.profile, alt)


@draws("ratios", ProductionBootstrap)
def plot_ratios(boot: ProductionBootstrap, low_biomass: float | None = None) -> PageFigure:
    """F/FMSY and start-of-year B/BMSY, with their intervals."""
    figure, axes = panels(2, sharex=True)
    for ax, frame, label in zip(
        axes, (boot.f_ratio, boot.b_ratio), (_F_RATIO, _B_RATIO), strict=True
    ):
        ax.plot(frame["estimate"], color=PALETTE[0], label="Estimate")
        band = {"color": PALETTE[0], "alpha": 0.22, "lw": 0, "label": _interval_label(boot)}
        ax.fill_between(frame.index, frame["lower"], frame["upper"], **band)
        ax.axhline(1, color="black", lw=1, ls="--", label="Level at MSY")
        ax.set(ylabel=label, ylim=(0, 1.08 * max(1, frame.max().max())))
        year_axis(ax)
    if low_biomass is not None and low_biomass != 1:
        axes[1].axhline(low_biomass, color=BAD, lw=1, ls=":", label="Depleted below this")
    legend(figure)
    f, b = (
        describe(boot.f_ratio["estimate"], _F_RATIO),
        describe(boot.b_ratio["estimate"], _B_RATIO),
    )
    return figure.showing(boot.ratios, f"{f} {b}")


@draws("kobe", ProductionFit)
def plot_kobe(fit: ProductionFit, boot: ProductionBootstrap | None = None) -> PageFigure:
    """Each year's F/FMSY against the B/BMSY that it left, with the last year's replicates."""
    figure, ax = panels(height=4.4)
    f, b = fit.trajectory["f_ratio"].iloc[:-1], fit.trajectory["b_ratio"].iloc[1:]
    right, top = max(2, b.max()), max(1.5, f.max())
    ax.plot(b, f, "o-", color=PALETTE[0], ms=3, lw=1, label="Path of the stock", zorder=3)
    ax.plot(
        b.iloc[0], f.iloc[0], "^", color=INK, mfc="white", ms=8, label=str(f.index[0]), zorder=4
    )
    ax.plot(fit.b_ratio, fit.f_ratio, "s", color="black", ms=7, label=str(fit.last_year), zorder=5)
    if boot is not None and len(boot.replicates):
        dots = boot.replicates.head(_MOST_DOTS)
        cloud = {"color": GREY, "alpha": 0.35, "ms": 4, "mew": 0, "label": "Replicates"}
        ax.plot(dots["b_ratio"], dots["f_ratio"], ".", **cloud)
        across, up = (
            boot.intervals.loc[name, ["lower", "upper"]] for name in ("b_ratio", "f_ratio")
        )
        bar = {"color": "black", "lw": 1, "zorder": 4}
        ax.plot(across, [fit.f_ratio] * 2, "|-", label=_interval_label(boot), **bar)
        ax.plot([fit.b_ratio] * 2, up, "_-", **bar)
        right, top = max(right, across.max()), max(top, up.max())
    right, top = 1.05 * right, 1.12 * top
    for x, y, color in (
        ((0, 1), (1, top), BAD),
        ((1, right), (0, 1), GOOD),
        ((0, 1), (0, 1), CAUTION),
        ((1, right), (1, top), CAUTION),
    ):
        ax.fill_between(x, *y, color=color, alpha=0.07 if color == CAUTION else 0.15, lw=0)
    ax.axhline(1, color=GREY, lw=1)
    ax.axvline(1, color=GREY, lw=1)
    ax.text(0.01, 0.98, "Overfishing, below BMSY", va="top", transform=ax.transAxes)
    ax.text(0.99, 0.02, "No overfishing, above BMSY", ha="right", transform=ax.transAxes)
    ax.set(xlabel=f"{_B_RATIO} at the end of the year", ylabel=_F_RATIO)
    ax.set(xlim=(0, right), ylim=(0, top))
    ax.grid(False)
    legend(ax)
    alt = (
        f"The stock's path. In {fit.last_year}, F/FMSY was {number(fit.f_ratio, 2)}, and B/BMSY "
        f"ended at {number(fit.b_ratio, 2)}."
    )
    return figure.showing(
        fit.trajectory[["f_ratio", "b_ratio"]] if boot is None else boot.ratios, alt
    )


def equilibrium_curves(prodfit: ProdfitFit, logistic: ProductionFit | None = None) -> pd.DataFrame:
    """Equilibrium catch by effort. The logistic fit's index must be catch over the same effort."""
    curves = prodfit.curve().to_frame("Pella-Tomlinson")
    if logistic is not None:
        share = curves.index.to_numpy() / logistic.effort_msy
        curves["Logistic"] = logistic.msy * np.maximum(share * (2 - share), 0)
    return curves


@draws("equilibrium", ProdfitFit)
def plot_equilibrium(
    prodfit: ProdfitFit,
    xlabel: str = "Effort",
    ylabel: str = "Catch",
    logistic: ProductionFit | None = None,
) -> PageFigure:
    """Each year's catch against its effort, with the curves of ``equilibrium_curves``."""
    figure, ax = panels(height=3.8)
    points = prodfit.points
    ax.plot(points["effort"], points["catch"], "o", color=GREY, ms=3.5, label="Earlier years")
    last = points.iloc[-1]
    ax.plot(last["effort"], last["catch"], "s", color="black", ms=7, label=str(points.index[-1]))
    curves = equilibrium_curves(prodfit, logistic)
    for (name, curve), color, dash in zip(curves.items(), PALETTE, DASHES, strict=False):
        ax.plot(curve, color=color, ls=dash, label=as_label(name))
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, curves.index[-1]), ylim=(0, None))
    legend(ax)
    return figure.showing(
        curves, f"Catch against effort. The Pella-Tomlinson curve peaks at {number(prodfit.msy)}."
    )


def _interval_label(boot: ProductionBootstrap) -> str:
    return f"{100 * boot.level:.3g}% interval"


@draws("catchability", EffectiveEffort)
def plot_catchability(effort: EffectiveEffort, xlabel: str = "Biomass") -> PageFigure:
    """Each year's catchability, as a share of the base year's, with the fitted power law."""
    figure, ax = panels()
    years = effort.by_year.dropna(subset="catchability")
    base = years["catchability"][effort.base_year]
    biomass, relative = years["biomass"], years["catchability"] / base
    sns.scatterplot(x=biomass, y=relative, s=24, label="Years", legend=False, ax=ax)
    grid = np.linspace(biomass.min(), biomass.max(), 100)
    curve = np.exp(effort.line.intercept) * grid**effort.line.slope / base
    ax.plot(grid, curve, color=PALETTE[1], label="Power law")
    for year, marker in {effort.base_year: "^", years.index[-1]: "s"}.items():
        ax.plot(biomass[year], relative[year], marker, color="black", ms=7, label=str(year))
    ylabel = f"Catchability ({effort.base_year} = 1)"
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, None), ylim=(0, None))
    legend(ax)
    alt = f"Catchability against biomass. The power law's exponent is {number(effort.line.slope)}."
    return figure.showing(effort.by_year[["biomass", "f", "catchability"]], alt)
