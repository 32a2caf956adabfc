"""A fitted straight line over its points."""

import seaborn as sns

from menhaden.models.numerics.regression import Line
from menhaden.plots.drawing import draws
from menhaden.plots.theme import PALETTE, PageFigure, legend, panels
from menhaden.words import number, percent


@draws("line", Line)
def plot_line(line: Line, xlabel: str = "x", ylabel: str = "y") -> PageFigure:
    """The points that ``line`` was fitted to, and the line across their range."""
    figure, ax = panels()
    x = line.points["x"].sort_values()
    sns.scatterplot(line.points, x="x", y="y", s=24, label="Years", legend=False, ax=ax)
    ax.plot(x, line.predict(x), color=PALETTE[1], label="Fitted line")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    legend(ax)
    alt = (
        f"{ylabel} against {xlabel}. A line of slope {number(line.slope)} explains "
        f"{percent(line.r_squared)} of the variation."
    )
    return figure.showing(line.points, alt)
