"""Catchability against the size of the stock."""

import numpy as np
from matplotlib.figure import Figure

from menhaden.models.effective_effort import EffectiveEffort
from menhaden.plots.theme import PALETTE, legend, panels


def plot_catchability(effort: EffectiveEffort, xlabel: str) -> Figure:
    """Each year's catchability, as a share of the base year's, with the fitted power law."""
    figure, ax = panels()
    years = effort.by_year.dropna(subset="catchability")
    base = years["catchability"][effort.base_year]
    biomass, relative = years["biomass"], years["catchability"] / base
    ax.plot(biomass, relative, "o", color=PALETTE[0], label="Years")
    grid = np.linspace(biomass.min(), biomass.max(), 100)
    curve = np.exp(effort.line.intercept) * grid**effort.line.slope / base
    ax.plot(grid, curve, color=PALETTE[1], label="Power law")
    for year, marker in {effort.base_year: "^", years.index[-1]: "s"}.items():
        ax.plot(biomass[year], relative[year], marker, color="black", ms=7, label=str(year))
    ylabel = f"Catchability ({effort.base_year} = 1)"
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, None), ylim=(0, None))
    legend(ax)
    return figure
