"""Uncertainty in status, and where each policy would take the stock."""

from collections.abc import Mapping, Sequence

import pandas as pd
import seaborn as sns
from matplotlib import colormaps
from matplotlib.ticker import StrMethodFormatter
from numpy.typing import ArrayLike

from menhaden.models.advice.projection import Projection
from menhaden.models.advice.retrospective import QUANTITIES, Retrospective
from menhaden.models.advice.verdict import Verdict
from menhaden.models.reference_points.benchmarks import ControlRule
from menhaden.models.vpa.monte_carlo import MonteCarlo
from menhaden.plots import stock_status  # noqa: F401  (registers its figures)
from menhaden.plots.drawing import draws
from menhaden.plots.series import log_axis
from menhaden.plots.theme import BAD, GREY, PALETTE, PageFigure, legend, panels
from menhaden.words import chance, fixed, is_defined, listing, number, plural

_LABELS = {"full_f": "Full F (per year)", "ssb": "SSB (1,000 t)", "recruits": "Recruits (billions)"}


@draws("draws", MonteCarlo)
def plot_draws(uncertainty: MonteCarlo, rule: ControlRule | None = None) -> PageFigure:
    """Each draw's F and SSB as multiples of its own thresholds, round the assessment's."""
    figure, ax = panels(height=3.8)
    dots = {"s": 10, "lw": 0, "alpha": 0.4, "label": "Draws", "legend": False}
    sns.scatterplot(uncertainty.draws, x="ssb_ratio", y="f_ratio", ax=ax, **dots)
    if rule and rule.f_threshold and rule.ssb_threshold:
        estimate = rule.ssb / rule.ssb_threshold, rule.f / rule.f_threshold
        ax.plot(*estimate, "s", color="black", ms=7, label=f"Estimate for {rule.year}")
    ax.axhline(1, color=BAD, lw=1.2, label="Thresholds")
    ax.axvline(1, color=BAD, lw=1.2)
    ax.set(xlabel="SSB ÷ its threshold (log scale)", ylabel="Full F ÷ its threshold")
    log_axis(ax, "x")
    ax.set(xlim=(min(0.7, ax.get_xlim()[0]), None), ylim=(0, 1.05 * ax.get_ylim()[1]))
    legend(ax)
    alt = (
        "Full F against SSB, as multiples of their thresholds. The chance of overfishing is "
        f"{chance(uncertainty.overfishing)}, and of depletion {chance(uncertainty.depleted)}."
    )
    return figure.showing(uncertainty.draws, alt)


def projected_ssb(projection: Projection, over: ArrayLike = 1.0) -> pd.DataFrame:
    """The ``lower`` (5%), ``median`` and ``upper`` (95%) SSB, by policy and year."""
    bands = {name: _band(outcome.ssb / over) for name, outcome in projection.outcomes.items()}
    return pd.concat(bands, names=["policy", "year"])


def _band(futures: pd.DataFrame) -> pd.DataFrame:
    return futures.quantile([0.05, 0.5, 0.95]).set_axis(["lower", "median", "upper"]).T


@draws("ssb", Projection)
def plot_projection(
    projection: Projection,
    history: pd.DataFrame | None = None,
    rule: ControlRule | None = None,
    policies: Sequence[str] = (),
    ylabel: str = _LABELS["ssb"],
    relative: bool = False,
) -> PageFigure:
    """A panel for each of ``policies``: the draws' SSB in the last ten years, and then projected.

    Args:
        history: Has no effect, as a best estimate need not join the median of the draws.
        rule: Anything with an ``ssb_threshold``.
        relative: Draws each future as a multiple of its own threshold. The data stay as they are.
    """
    policies = policies or list(projection.outcomes)[:3]
    figure, _ = panels(1, len(policies), height=2.7, sharey=True)
    over = projection.limits[["ssb_threshold"]].to_numpy() if relative else 1.0
    threshold = 1.0 if relative else getattr(rule, "ssb_threshold", None)
    past, bands = _band(projection.past_ssb / over), projected_ssb(projection, over)
    for ax, name in zip(figure.axes, policies, strict=True):
        band = pd.concat([past, bands.loc[name]])
        ax.plot(past["median"], color="black", label="Median so far")
        ax.plot(band["median"].loc[past.index[-1] :], color=PALETTE[0], label="Projected")
        ax.fill_between(
            band.index, band["lower"], band["upper"],
            color=PALETTE[0], alpha=0.2, lw=0, label="90% interval",
        )  # fmt: skip
        if projection.recent is not None:
            recent = (projection.recent.outcomes[name].ssb / over).median()
            ax.plot(recent, color=PALETTE[1], ls=":", label="With recent recruits")
        if is_defined(threshold):
            ax.axhline(threshold, color=BAD, lw=1.2, ls="--", label="Threshold")
        ax.set_title(name)
        ax.set_xticks([past.index[0], past.index[-1], band.index[-1]])
    figure.axes[0].set(ylabel=ylabel, ylim=(0, None))
    figure.axes[0].yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    legend(figure)
    ends = "; ".join(f"{name}: {number(bands.loc[name]['median'].iloc[-1])}" for name in policies)
    alt = f"{ylabel}, the median in {band.index[-1]}. {ends}."
    return figure.showing(projected_ssb(projection), alt)


@draws("runs", Retrospective)
def plot_retrospective(retro: Retrospective, *, years: int = 15) -> PageFigure:
    """Full F, SSB and recruits over the last ``years``. A dot marks where each run ends."""
    figure, axes = panels(1, 3, height=3.1)
    for ax, quantity in zip(axes, QUANTITIES, strict=True):
        runs = retro.series(quantity).tail(years)
        for place, (last, run) in enumerate(runs.items()):
            color = colormaps["viridis"](0.85 * place / runs.shape[1]) if place else "black"
            ax.plot(run, color=color, lw=1.1 if place else 1.8, label=f"Data to {last}")
            ax.plot(last, run.get(last), "o", color=color, ms=4)
        ax.set(title=_LABELS[quantity], ylim=(0, None))
        ax.set_xticks(runs.index[::-5][::-1])
    legend(figure)
    rho = listing(f"{fixed(retro.rho[key], 2)} for {name}" for key, name in QUANTITIES.items())
    alt = f"{plural(len(retro.histories), 'run')}, each a year shorter. Mohn's rho is {rho}."
    return figure.showing(retrospective_runs(retro), alt)


def retrospective_runs(retro: Retrospective) -> pd.DataFrame:
    """The data of ``plot_retrospective``, a row for each run and year."""
    return pd.concat(retro.histories, names=["last_year", "year"])[list(QUANTITIES)]


@draws("agreement", Verdict)
def _plot_verdicts(verdicts: Verdict | Mapping[str, Verdict]) -> PageFigure:
    """Each named method's F and biomass, against its own thresholds."""
    named = {"Estimate": verdicts} if isinstance(verdicts, Verdict) else verdicts
    return plot_agreement(Verdict.ratios(named))


def plot_agreement(ratios: pd.DataFrame) -> PageFigure:
    """A row for each method, from ``f_ratio``, ``biomass_ratio`` and ``failed``."""
    figure, axes = panels(1, 2, height=1.1 + 0.36 * len(ratios), sharey=True)
    rows = range(len(ratios))
    sides = (
        ("f_ratio", "F ÷ threshold", "Overfishing above 1"),
        ("biomass_ratio", "Biomass ÷ threshold", "Depleted below 1"),
    )
    for ax, (key, label, title) in zip(axes, sides, strict=True):
        right = 1.15 * max([1.5, *ratios[key].dropna()])
        danger = (1, right) if key == "f_ratio" else (0, 1)
        ax.axvspan(*danger, color=BAD, alpha=0.07, lw=0)
        ax.axvline(1, color=BAD, lw=1.2)
        ax.plot(ratios[key], rows, "o", color=PALETTE[0], ms=7)
        for row, (ratio, failed) in enumerate(zip(ratios[key], ratios["failed"], strict=True)):
            if pd.isna(ratio):
                words = "failed a check" if failed else "not defined"
                box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
                ax.text(right / 2, row, words, color=GREY, ha="center", va="center", bbox=box)
        ax.set(title=title, xlabel=label, xlim=(0, right), ylim=(len(ratios) - 0.5, -0.5))
    axes[0].set_yticks(rows, ratios.index)
    found = "; ".join(
        f"{name}: " + ("failed a check" if failed else f"{number(f, 2)} and {number(biomass, 2)}")
        for name, f, biomass, failed in ratios[["f_ratio", "biomass_ratio", "failed"]].itertuples()
    )
    return figure.showing(ratios, f"F and biomass as multiples of their thresholds. {found}.")
