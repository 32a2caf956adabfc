"""A fitted straight line over its points."""

from matplotlib.figure import Figure

from menhaden.models.regression import Line
from menhaden.plots.theme import PALETTE, legend, panels


def plot_line(line: Line, xlabel: str, ylabel: str) -> Figure:
    """The points that ``line`` was fitted to, and the line across their range."""
    figure, ax = panels()
    x = line.points["x"].sort_values()
    ax.plot(line.points["x"], line.points["y"], "o", color=PALETTE[0], ms=4, label="Years")
    ax.plot(x, line.predict(x), color=PALETTE[1], label="Fitted line")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    legend(ax)
    return figure
