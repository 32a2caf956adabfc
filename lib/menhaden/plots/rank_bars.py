"""Multiple comparisons: treatments in order of rank sum, with a bar over each run that is alike."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from menhaden.models.friedman import Friedman
from menhaden.plots.theme import PALETTE, panels

_MOST_UPRIGHT = 16  # labels that fit across the page


def plot_rank_bars(tests: Mapping[str, Friedman], alpha: float) -> Figure:
    """A panel for each test, under its title. Treatments that share no bar differ."""
    groups = [test.groups(alpha) for test in tests.values()]
    rows = [len(bars) + 1 for bars in groups]
    height = 0.2 + 0.6 * len(tests) + 0.075 * sum(rows)
    figure, _ = panels(len(tests), height=height, height_ratios=rows)
    for ax, (title, test), bars in zip(figure.axes, tests.items(), groups, strict=True):
        order = list(test.rank_sums.index)
        starts, ends = ([order.index(bar[end]) for bar in bars] for end in (0, -1))
        left, right = [x - 0.35 for x in starts], [x + 0.35 for x in ends]
        ax.hlines(range(len(bars), 0, -1), left, right, color=PALETTE[0], lw=2.5)
        rotation = 90 * (len(order) > _MOST_UPRIGHT)
        ax.set_xticks(range(len(order)), [str(x) for x in order], rotation=rotation, fontsize=8.5)
        ax.set(title=title, yticks=[], xlim=(-0.5, len(order) - 0.5), ylim=(0, len(bars) + 1))
        ax.spines["left"].set_visible(False)
        ax.grid(axis="x")
    figure.axes[-1].set_xlabel("From the lowest rank sum to the highest")
    return figure
