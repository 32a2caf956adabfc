"""Normalised series beside the recruits that they might explain."""

from matplotlib.figure import Figure

from menhaden.models.recruit_correlates import Correlates
from menhaden.plots.theme import GREY, PALETTE, legend, panels, year_axis


def plot_correlates(found: Correlates) -> Figure:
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
    return figure
