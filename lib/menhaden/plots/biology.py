"""Sizes of fish, and a reconstructed population."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns

from menhaden.models.biology.condition import Condition
from menhaden.models.biology.growth import GrowthFit, WeightLengthFit, power_law, von_bertalanffy
from menhaden.models.biology.population import Population
from menhaden.models.biology.weights import DerivedWeights
from menhaden.models.biology.yearly_growth import YearlyGrowth
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.series import DASHES, plot_panels, plot_series
from menhaden.plots.theme import PALETTE, PageFigure, legend, panels
from menhaden.words import describe, listing, number


@draws("curve", GrowthFit)
def plot_growth(fit: GrowthFit, oldest_age: float = 6) -> PageFigure:
    """The curve of length on age, up to ``oldest_age``."""
    age = pd.Index(np.linspace(0, oldest_age), name="Age (years)")
    length = von_bertalanffy(age.to_numpy(), fit.linf, fit.k, fit.t0)
    return _plot_curve(pd.Series(length, age, name="Length"))


@draws("curve", WeightLengthFit)
def plot_weight_length(fit: WeightLengthFit, longest: float = 300) -> PageFigure:
    """Mean weight at each length up to ``longest``, in the units of the fish that were fitted."""
    length = pd.Index(np.linspace(0, longest)[1:], name="Length")
    weight = power_law(length.to_numpy(), fit.ln_a, fit.b, fit.mse)
    return _plot_curve(pd.Series(weight, length, name="Weight"))


def _plot_curve(curve: pd.Series) -> PageFigure:
    figure, ax = panels()
    ax.plot(curve, color=PALETTE[0])
    ax.set(xlabel=curve.index.name, ylabel=curve.name, xlim=(0, None), ylim=(0, None))
    end = f"{number(curve.iloc[-1])} at {curve.index[-1]:g}"
    return figure.showing(curve, f"{curve.name} against {curve.index.name}, ending at {end}.")


@draws("sizes", YearlyGrowth)
def plot_sizes(growth: YearlyGrowth, ages: Sequence[int] = (1, 2, 3)) -> PageFigure:
    """Mid-year length and weight at each of ``ages``, by year."""
    sizes = {"Length (mm)": growth.length, "Weight (g)": growth.weight}
    frames = {label: size(pd.Index(ages), time_of_year=0.5) for label, size in sizes.items()}
    return plot_panels({label: frame.add_prefix("Age ") for label, frame in frames.items()})


@draws("weights", DerivedWeights)
def plot_weights(weights: DerivedWeights) -> PageFigure:
    """Mid-year weight at each age, by year."""
    return plot_series(weights.midyear.add_prefix("Age "), "Mid-year weight (g)")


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
        ax.plot(length, weight, color=color, ls=dash, lw=1.8, zorder=4, label=as_label(name))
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
