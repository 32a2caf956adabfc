"""Length frequencies, and weight against length."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from menhaden.models.biology.condition import Condition
from menhaden.models.biology.population import Population
from menhaden.plots.drawing import draws
from menhaden.plots.series import DASHES, plot_panels
from menhaden.plots.theme import GREY, PALETTE, PageFigure, legend, panels
from menhaden.words import describe


def plot_monthly_lengths(counts: pd.DataFrame) -> Figure:
    """A sideways histogram for each column, scaled to its own tallest bar."""
    figure, ax = panels(height=3.6)
    counts = counts.reindex(range(counts.index.min(), counts.index.max() + 1), fill_value=0)
    for place, (_, fish) in enumerate(counts.items()):
        ax.axvline(place, color=GREY, lw=0.5)
        right = place + 0.85 * fish / (fish.max() or 1)
        ax.fill_betweenx(fish.index, place, right, step="mid", color=PALETTE[0], lw=0)
    labels = [f"{name}\n{total:,}" for name, total in counts.sum().items()]
    ax.set_xticks(range(counts.shape[1]), labels, ha="left", fontsize=8.5)
    ax.set(xlabel="Month, and fish measured", ylabel="Length (cm)", ylim=(0, None))
    ax.set_xlim(-0.1, counts.shape[1])
    return figure


def plot_lengths(counts: pd.Series, width: int = 5) -> Figure:
    """Fish by the lower end of each length class."""
    figure, ax = panels(height=2.7)
    ax.bar(counts.index, counts, 0.92 * width, align="edge", color=PALETTE[0], lw=0)
    ax.set(xlabel="Length (mm)", ylabel="Fish")
    return figure


def plot_condition(condition: Condition) -> Figure:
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
    return figure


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
