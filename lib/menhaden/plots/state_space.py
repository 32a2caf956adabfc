"""What a state-space fit has beyond any other: residuals one step ahead, and F that changes."""

import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from menhaden.errors import ModelError
from menhaden.models.state_space.fit import StateSpaceFit
from menhaden.plots.drawing import draws
from menhaden.plots.stocks import grid, plot_bubbles
from menhaden.plots.theme import PageFigure
from menhaden.words import listing


@draws("one_step", StateSpaceFit)
def _plot_one_step(fit: StateSpaceFit) -> PageFigure:
    """A bubble for each source that is seen at age, by year and age."""
    if (found := fit.residuals.dropna()).empty:
        raise ModelError("No source is seen at age. The residuals of totals are in fit.residuals.")
    table = found.pivot_table("residual", ["source", "year"], "age", sort=False)
    return plot_bubbles(table.reindex(columns=fit.stock.ages), fit.stock.plus_group)


@draws("selectivity", StateSpaceFit)
def _plot_selectivity(fit: StateSpaceFit) -> PageFigure:
    """Each fleet's curves, and those of any index with ages, shaded by their first year."""
    shown = [s.name for s in fit.stock.sources if not s.survey or s.sample_size.any()]
    curves = {name: fit.sources[name].selectivity for name in shown}
    figure, axes = grid(len(curves), columns=2, row_height=2.2)
    shades = ScalarMappable(Normalize(*fit.stock.years[[0, -1]]), "viridis_r")
    for ax, (name, each) in zip(axes, curves.items(), strict=True):
        for year, curve in each.iterrows():
            ax.plot(curve, color=shades.to_rgba(year), lw=1)
        ax.set(title=name, xlabel="Age", ylim=(0, 1.05))
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.colorbar(shades, ax=list(axes), ticks=MaxNLocator(5, integer=True), label="Year")
    peaks = listing(f"{each.iloc[-1].idxmax()} for {name}" for name, each in curves.items())
    data = pd.concat(curves, names=["source", "year"])
    return figure.showing(data, f"The age most selected is now {peaks}.")
