"""A VPA's status, and how well one selectivity describes its catch."""

import pandas as pd

from menhaden.models.vpa.assessment import Assessment
from menhaden.models.vpa.joined import JoinedVpa
from menhaden.models.vpa.separable import SeparableVpa
from menhaden.plots.drawing import draws
from menhaden.plots.reference_points import plot_control_rule
from menhaden.plots.series import draw_lines
from menhaden.plots.theme import GREY, PALETTE, PageFigure, legend, panels, year_axis
from menhaden.words import describe


@draws("status", Assessment)
def _plot_status(assessment: Assessment) -> PageFigure:
    """The stock's path among its targets and thresholds."""
    return plot_control_rule(assessment.history, assessment.rule)


@draws("residuals", SeparableVpa, JoinedVpa)
def plot_residuals(vpa: SeparableVpa) -> PageFigure:
    """A panel of bars by year for each pair of ages, all on one scale."""
    residuals = vpa.residuals.rename(columns=lambda age: f"Age {age} to {age + 1}")
    rows = residuals.shape[1]
    figure, _ = panels(rows, height=0.7 + 1.15 * rows, sharex=True, sharey=True)
    for ax, (name, series) in zip(figure.axes, residuals.items(), strict=True):
        ax.bar(series.index, series.fillna(0), 0.7, color=PALETTE[0], lw=0)
        ax.axhline(0, color=GREY, lw=0.8)
        ax.set_title(str(name))
        year_axis(ax)
    figure.supylabel("Residual of ln catch ratio", size="medium")
    largest = residuals.abs().max(axis="columns")
    return figure.showing(residuals, describe(largest, "Each year's largest residual"))


@draws("first_year", JoinedVpa)
def plot_fit_by_first_year(vpa: JoinedVpa, fits: pd.DataFrame) -> PageFigure:
    """The ``cv`` and ``sum_of_squares`` of ``fit_by_first_year``, with the chosen year marked."""
    chosen = vpa.separable_from
    figure, axes = panels(1, 2)
    labels = {"cv": "CV of a catch", "sum_of_squares": "Sum of squares"}
    for ax, (column, label) in zip(axes, labels.items(), strict=True):
        draw_lines(ax, fits[[column]].set_axis(["Separable fit"], axis="columns"), label)
        ax.axvline(chosen, color="black", lw=1, ls="--", label=f"Chosen start, {chosen}")
        ax.set(xlabel="First year fitted", ylim=(0, 1.1 * fits[column].max() or 1))
    legend(figure)
    return figure.showing(fits, describe(fits["cv"], "The CV by first year"))
