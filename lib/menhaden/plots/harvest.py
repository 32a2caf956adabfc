"""The trade-off between harvest rules."""

from matplotlib.ticker import MaxNLocator, PercentFormatter

from menhaden.models.harvest.trial import Trial
from menhaden.plots.drawing import draws
from menhaden.plots.names import as_label
from menhaden.plots.theme import BAD, PageFigure, legend, panels
from menhaden.words import chance


@draws("trade_off", Trial)
def plot_trade_off(
    trial: Trial, risk: float | None = None, xlabel: str = "Mean catch"
) -> PageFigure:
    """Each rule's catch against its risks: large as assessed, and small in each other case."""
    figure, axes = panels(1, 2, height=3.3, sharex=True, sharey=True)
    table = trial.summary()
    for ax, name in zip(axes, ("overfishing", "depleted"), strict=True):
        for at, (rule, cases) in enumerate(table.groupby("rule", sort=False)):
            style = {"marker": "os^Dv"[at % 5], "color": f"C{at}", "ls": "", "clip_on": False}
            ax.plot(cases["catch"][:1], cases[name][:1], ms=9, label=as_label(rule), **style)
            ax.plot(cases["catch"][1:], cases[name][1:], ms=4.5, alpha=0.7, **style)
        if risk is not None:
            ax.axhline(risk, color=BAD, lw=1.2, ls="--", label="Accepted risk")
        ax.set(title=name.capitalize(), xlabel=xlabel)
    axes[0].set(ylabel="Share of years", ylim=(0, None))
    axes[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes[0].xaxis.set(major_locator=MaxNLocator(4), major_formatter="{x:,.10g}")
    legend(figure)
    worst = "; ".join(f"{rule}: {chance(x)}" for rule, x in trial.risks.items())
    return figure.showing(table, f"Catch against risk. The greatest risk of each rule is {worst}.")
