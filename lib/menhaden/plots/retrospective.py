"""An assessment's estimates as they stood in each of the last few years."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from menhaden.models.retrospective import QUANTITIES, Retrospective
from menhaden.plots.theme import legend, panels

_LABELS = {"full_f": "Full F (per year)", "ssb": "SSB (1,000 t)", "recruits": "Recruits (billions)"}


def plot_retrospective(retro: Retrospective, *, years: int = 15) -> Figure:
    """Full F, SSB and recruits over the last ``years``. A dot marks where each run ends."""
    figure, axes = panels(1, 3, height=3.1)
    for ax, quantity in zip(axes, QUANTITIES, strict=True):
        runs = retro.series(quantity).tail(years)
        for place, (last, run) in enumerate(runs.items()):
            color = colormaps["viridis"](0.85 * place / runs.shape[1]) if place else "black"
            ax.plot(run, color=color, lw=1.1 if place else 1.8, label=f"Data to {last}")
            ax.plot(last, run.get(last), "o", color=color, ms=4)
        ax.set(title=_LABELS[quantity], ylim=(0, None))
        ax.set_xticks(runs.index[::-5][::-1])
    legend(figure)
    return figure


def retrospective_runs(retro: Retrospective) -> pd.DataFrame:
    """The data of ``plot_retrospective``, a row for each run and year."""
    return pd.concat(retro.histories, names=["last_year", "year"])[list(QUANTITIES)]
