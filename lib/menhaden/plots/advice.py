"""Uncertainty in status, and where each policy would take the stock."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from menhaden.models.benchmarks import ControlRule
from menhaden.models.monte_carlo import MonteCarlo
from menhaden.models.projection import Projection
from menhaden.plots.series import log_axis
from menhaden.plots.theme import BAD, PALETTE, legend, panels


def plot_draws(uncertainty: MonteCarlo, rule: ControlRule) -> Figure:
    """Each draw's F and SSB as multiples of its own thresholds, round the assessment's."""
    figure, ax = panels(height=3.8)
    draws = uncertainty.draws
    ax.plot(
        draws["ssb_ratio"], draws["f_ratio"], "o",
        color=PALETTE[0], ms=3, mew=0, alpha=0.4, label="Draws",
    )  # fmt: skip
    if rule.f_threshold and rule.ssb_threshold:
        estimate = rule.ssb / rule.ssb_threshold, rule.f / rule.f_threshold
        ax.plot(*estimate, "s", color="black", ms=7, label=f"Estimate for {rule.year}")
    ax.axhline(1, color=BAD, lw=1.2, label="Thresholds")
    ax.axvline(1, color=BAD, lw=1.2)
    ax.set(xlabel="SSB ÷ its threshold (log scale)", ylabel="Full F ÷ its threshold")
    log_axis(ax, "x")
    ax.set(xlim=(min(0.7, ax.get_xlim()[0]), None), ylim=(0, 1.05 * ax.get_ylim()[1]))
    legend(ax)
    return figure


def projected_ssb(projection: Projection) -> pd.DataFrame:
    """The ``lower`` (5%), ``median`` and ``upper`` (95%) SSB, by policy and year."""
    bands = {
        name: outcome.ssb.quantile([0.05, 0.5, 0.95]).set_axis(["lower", "median", "upper"]).T
        for name, outcome in projection.outcomes.items()
    }
    return pd.concat(bands, names=["policy", "year"])


def plot_projection(
    projection: Projection, history: pd.DataFrame, rule: ControlRule, policies: Sequence[str]
) -> Figure:
    """A panel for each of ``policies``: the last ten years' SSB, then its projected range."""
    figure, _ = panels(1, len(policies), height=3.0, sharey=True)
    bands, past = projected_ssb(projection), history["ssb"].tail(10)
    for ax, name in zip(figure.axes, policies, strict=True):
        band = bands.loc[name]
        ax.plot(past, color="black", label="Estimated")
        ax.plot(band["median"], color=PALETTE[0], label="Projected median")
        ax.fill_between(
            band.index, band["lower"], band["upper"],
            color=PALETTE[0], alpha=0.2, lw=0, label="90% of draws",
        )  # fmt: skip
        if rule.ssb_threshold is not None:
            ax.axhline(rule.ssb_threshold, color=BAD, lw=1.2, ls="--", label="Threshold")
        ax.set_title(name)
        ax.set_xticks([past.index[0], past.index[-1], band.index[-1]])
    figure.axes[0].set(ylabel="SSB (1,000 t)", ylim=(0, None))
    legend(figure)
    return figure
