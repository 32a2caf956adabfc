"""A state-space fit beside its samples of lengths."""

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.state_space.densities import Counts
from menhaden.models.state_space.fit import StateSpaceFit
from menhaden.plots.drawing import draws
from menhaden.plots.stocks import grid
from menhaden.plots.theme import INK, PALETTE, PageFigure, legend, year_axis
from menhaden.words import listing, number


@draws("lengths", StateSpaceFit)
def _plot_lengths(fit: StateSpaceFit) -> PageFigure:
    """For each source, its lengths over all years, and their mean in each."""
    if not (found := _counts(fit)):
        raise ModelError("No source has samples of lengths.")
    figure, axes = grid(2 * len(found), columns=2, row_height=2.0)
    styles = {"Measured": {"color": INK, "ls": "", "marker": "."}, "Model": {"color": PALETTE[0]}}
    gaps = []
    for (name, table), left, right in zip(found.items(), axes[::2], axes[1::2], strict=True):
        edges = table.columns.to_numpy(float)
        middles = edges + np.diff(edges, append=2 * edges[-1] - edges[-2]) / 2
        means = table @ middles / table.sum(axis="columns")
        for kind, style in styles.items():
            fish = table.loc[kind].sum()
            left.plot(middles, fish / fish.sum(), label=kind, **style)
            right.plot(means[kind], label=kind, **style)
        left.set(title=name, xlabel="Length", ylabel="Share of fish", ylim=(0, None))
        right.set(title=name, ylabel="Mean length")
        year_axis(right)
        gaps.append(f"{number((means['Model'] - means['Measured']).abs().median())} for {name}")
    legend(figure)
    data = pd.concat(found, names=["source"]).rename(columns="{:g}".format)
    return figure.showing(data, f"The usual miss in mean length is {listing(gaps)}.")


def _counts(fit: StateSpaceFit) -> dict[str, pd.DataFrame]:
    """By source, the fish in each bin, by kind and year."""
    terms, found = {x.part: x for x in fit.model.densities if isinstance(x, Counts)}, {}
    for source in fit.stock.sources:
        if source.lengths and (term := terms.get(f"{source.name} lengths")):
            seen, shares = fit.laplace.evaluate(fit.optimum.mode, term.value, term.shares)
            size, labels = seen.sum(axis=1), (fit.stock.years, source.lengths.counts.columns)
            both = {"Measured": seen, "Model": shares * size[:, None]}
            tables = {kind: pd.DataFrame(x, *labels)[size > 0] for kind, x in both.items()}
            found[source.name] = pd.concat(tables, names=["kind", "year"])
    return found
