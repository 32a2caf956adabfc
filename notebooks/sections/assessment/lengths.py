"""The fit to samples of lengths, which only the state-space model has."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

import menhaden as mh

_CAPTION = (
    "Lengths over all years, and their mean in each. Growth is taken never to change, so a run of "
    "years on one side of the line may be a change in growth that the model takes for one in ages."
)


def show_lengths(report: mh.Report, fit: Any) -> None:
    """A row of two panels for each source whose lengths were fitted."""
    if not (found := _counts(fit)):
        return
    figure, _ = mh.panels(len(found), 2, height=0.4 + 2.2 * len(found))
    pairs = zip(found.items(), figure.axes[::2], figure.axes[1::2], strict=True)
    for (name, table), left, right in pairs:
        edges = table.columns.to_numpy(float)
        middles = edges + np.diff(edges, append=2 * edges[-1] - edges[-2]) / 2
        for kind, style in (("Model", "-"), ("Measured", "k.")):
            fish = table.loc[kind]
            left.plot(middles, fish.sum() / fish.sum().sum(), style, label=kind)
            right.plot(fish @ middles / fish.sum(axis="columns"), style)
        left.set(title=name, xlabel="Length", ylabel="Share of fish", ylim=(0, None))
        right.set(title=name, xlabel="Year", ylabel="Mean length")
        right.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.axes[0].legend()
    data = pd.concat(found, names=["source"]).rename(columns="{:g}".format)
    report.figure("lengths", figure, data, caption=_CAPTION)


def _counts(fit: Any) -> dict[str, pd.DataFrame]:
    """By source, the fish in each bin, by kind and year."""
    found = {}
    for source in fit.stock.sources:
        if source.lengths and source.lengths.over(fit.stock.years).any():
            [term] = [x for x in fit.model.densities if x.part == f"{source.name} lengths"]
            seen, shares = fit.laplace.evaluate(fit.optimum.mode, term.value, term.shares)
            size, labels = seen.sum(axis=1), (fit.stock.years, source.lengths.counts.columns)
            both = {"Measured": seen, "Model": shares * size[:, None]}
            tables = {kind: pd.DataFrame(x, *labels)[size > 0] for kind, x in both.items()}
            found[source.name] = pd.concat(tables, names=["kind", "year"])
    return found
