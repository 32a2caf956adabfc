"""Sizes of fish, and a reconstructed population."""

import numpy as np
import seaborn as sns

from menhaden.models.biology.condition import Condition
from menhaden.models.biology.population import Population
from menhaden.plots.drawing import draws
from menhaden.plots.series import DASHES, plot_panels
from menhaden.plots.theme import PALETTE, PageFigure, legend, panels
from menhaden.words import describe, listing, number


@draws("curves", Condition)
def plot_condition(condition: Condition) -> PageFigure:
    """Each group's fish, under its fitted curve."""
    figure, ax = panels()
    for (name, curve), color, dash in zip(
        condition.curves.iterrows(), PALETTE, DASHES, strict=False
    ):
        fish = condition.points[condition.points["group"] == name]
        length = np.linspace(fish["length"].min(), fish["length"].max())
        ax.plot(fish["length"], fish["weight"], ".", color=color, ms=2.5, mew=0, alpha=0.35)
        weight = curve["a"] * length ** curve["b"]
        ax.plot(length, weight, color="white", lw=3.4, zorder=3)
        ax.plot(length, weight, color=color, ls=dash, lw=1.8, zorder=4, label=str(name))
    ax.set(xlabel="Length (mm)", ylabel="Weight (g)")
    legend(ax)
    powers = listing(f"{number(b)} ({name})" for name, b in condition.curves["b"].items())
    return figure.showing(condition.points, f"Weight rises as length to the power {powers}.")


@draws("history", Population)
def plot_population(population: Population) -> PageFigure:
    """Full F, and the numbers at the youngest age."""
    youngest = population.numbers.columns[0]
    return plot_panels(
        {
            "Full F (per year)": population.full_f,
            f"Numbers at age {youngest}": population.numbers[youngest],
        }
    )


@draws("f", Population)
def plot_f_at_age(population: Population) -> PageFigure:
    """F by year and age, as a heat map."""
    figure, ax = panels()
    sns.heatmap(population.f.T, cmap="cividis", cbar_kws={"label": "F (per year)"}, ax=ax)
    ax.set(xlabel="Year", ylabel="Age")
    ax.invert_yaxis()
    return figure.showing(population.f, describe(population.f.max(axis="columns"), "Highest F"))
