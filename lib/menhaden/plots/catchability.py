"""Catchability by week and against abundance, a panel for each age."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import ceil

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from menhaden.errors import ModelError
from menhaden.models.catchability.annual import AnnualCatchability
from menhaden.models.catchability.between_years import YearTests
from menhaden.models.catchability.density import DensityFits
from menhaden.models.catchability.friedman import Friedman, RankTest
from menhaden.models.catchability.null import NullSlopes
from menhaden.models.catchability.weekly_vpa import WeeklyVpa
from menhaden.plots.drawing import draws
from menhaden.plots.series import log_axis
from menhaden.plots.theme import GREY, PALETTE, PageFigure, legend, panels
from menhaden.words import fixed, listing, p_value

AgeName = Callable[[int], str]
_AGE: AgeName = "Age {}".format
_DOTS = {"color": GREY, "s": 3, "alpha": 0.45, "linewidth": 0, "legend": False}
_MOST_UPRIGHT = 16  # labels that fit across the page


@draws("seasons", WeeklyVpa)
def plot_seasons(vpa: WeeklyVpa, name: AgeName = _AGE, unit: str = "unit of effort") -> PageFigure:
    """Mean q in each week, over the single years' values."""
    ages = list(vpa.q.columns[vpa.q.count() > 0])
    figure = _grid(len(ages), "Week of the fishing year", f"1,000 × q (per {unit})")
    for ax, age in _each(figure, ages, name):
        q, mean = 1000 * vpa.q[age].dropna(), 1000 * vpa.seasonal_q[age]
        weeks = q.index.get_level_values("week")
        sns.scatterplot(x=weeks.array, y=q.array, label="Single years", ax=ax, **_DOTS)
        ax.plot(mean.index, mean, ".-", color=PALETTE[0], lw=1.3, ms=2.5, label="Mean")
        ax.set(xlim=(mean.index[0] - 1, mean.index[-1] + 1), ylim=(0, 1.5 * mean.max()))
        ax.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    _key(figure, len(ages))
    peaks = listing(f"{vpa.seasonal_q[age].idxmax()} ({name(age)})" for age in ages)
    return figure.showing(vpa.seasonal_q, f"Mean catchability by week. It peaks in week {peaks}.")


@draws("abundance", DensityFits)
def plot_density(
    fits: DensityFits,
    name: AgeName = _AGE,
    unit: str = "unit of effort",
    xlabel: str = "Fish alive",
) -> PageFigure:
    """Mid-season q against N on log scales, with each year's line and the pooled one."""
    ages = list(fits.pooled.index)
    figure = _grid(len(ages), xlabel, f"1,000 × q (per {unit})")
    for ax, age in _each(figure, ages, name):
        numbers, q = (x[age][fits.window[age]] for x in (fits.vpa.mean_numbers, fits.vpa.q))
        sns.scatterplot(x=numbers.array, y=1000 * q.array, label="Weeks", ax=ax, **_DOTS)
        for (_, year), line in fits.yearly.query("age == @age").iterrows():
            ax.plot(*_ends(numbers[year], line), color=PALETTE[0], lw=0.8, label="One year")
        ax.plot(*_ends(numbers, fits.pooled.loc[age]), color=PALETTE[3], lw=1.8, label="Pooled")
        log_axis(ax, "x")
        log_axis(ax, "y")
        ax.tick_params("x", labelrotation=60, labelsize=8.5)
    _key(figure, len(ages))
    used = {"mean_numbers": fits.vpa.mean_numbers, "q": fits.vpa.q}
    points = pd.DataFrame({key: x[fits.window].stack().dropna() for key, x in used.items()})
    points = points.reorder_levels(["age", "year", "week"]).sort_index()
    return figure.showing(points, f"Catchability against abundance. {_slopes(fits.pooled, name)}")


@draws("slopes", NullSlopes)
def plot_null(
    null: NullSlopes, fits: DensityFits | None = None, name: AgeName = _AGE
) -> PageFigure:
    """Each age's pooled b, with the intervals of any ``fits``, beside what a constant q gives."""
    figure, ax = panels()
    x = np.arange(len(null.pooled))
    estimates = null.pooled[["b"]] if fits is None else fits.pooled[["b", "low", "high"]]
    estimate = "Estimate" if fits is None else "Estimate, with 95% interval"
    for shift, table, centre, style, color, label in (
        (-0.1, estimates, "b", "o", PALETTE[0], estimate),
        (0.1, null.pooled, "median", "s", PALETTE[1], "With a constant q: median and 95% range"),
    ):
        if "low" in table:
            ax.vlines(x + shift, table["low"], table["high"], color=color)
        ax.plot(x + shift, table[centre], style, color=color, ms=5, label=label)
    ax.axhline(0, color=GREY, lw=0.9)
    ax.set_xticks(x, [name(age) for age in null.pooled.index])
    ax.set(ylabel="Pooled slope b", xlim=(-0.5, len(x) - 0.5))
    legend(ax)
    ranges = null.pooled.drop(columns="b").add_prefix("null_")
    alt = f"Slopes beside those of a constant q. {_slopes(estimates, name)}"
    return figure.showing(estimates.join(ranges), alt)


@draws("abundance", AnnualCatchability)
def plot_annual(
    fit: AnnualCatchability, xlabel: str = "Mean fish alive ÷ 1,000", ylabel: str = "1,000 × q"
) -> PageFigure:
    """Annual q against N on log scales, shaded by year. Both are drawn in thousands."""
    figure, ax = panels()
    numbers, q = fit.by_year["numbers"], fit.by_year["q"]
    sns.scatterplot(
        x=numbers / 1000, y=1000 * q, hue=q.index, palette="cividis", legend=False, ax=ax
    )
    x, y = _ends(numbers, pd.Series({"ln_a": fit.line.intercept, "b": fit.b}))
    ax.plot(x / 1000, y, color=PALETTE[3], label="Fitted line", zorder=0.9)
    years = ScalarMappable(Normalize(q.index[0], q.index[-1]), "cividis")
    figure.colorbar(
        years, ax=ax, label="Year", ticks=MaxNLocator(5, integer=True), format="{x:.0f}"
    )
    ax.set(xlabel=xlabel, ylabel=ylabel)
    log_axis(ax, "x")
    log_axis(ax, "y")
    legend(ax)
    alt = f"Annual catchability against abundance. The slope b is {fixed(fit.b, 2)}."
    return figure.showing(fit.by_year, alt)


def _slopes(lines: pd.DataFrame, name: AgeName) -> str:
    slopes = listing(f"{fixed(b, 2)} ({name(age)})" for age, b in lines["b"].items())
    return f"The pooled b is {slopes}."


def _ends(numbers: pd.Series, line: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The two ends of a fitted line, with q in thousandths."""
    x = numbers.agg(["min", "max"])
    return x, 1000 * np.exp(line["ln_a"] - line["b"] * np.log(x))


def _grid(count: int, xlabel: str, ylabel: str) -> PageFigure:
    if not count:
        raise ModelError("No age has enough weeks with a catch to draw.")
    columns = min(count, 3)
    rows = ceil(count / columns)
    figure, _ = panels(rows, columns, height=1.2 + 1.6 * rows)
    figure.supxlabel(xlabel, fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    return figure


def _each(figure: PageFigure, ages: Sequence[int], name: AgeName) -> Iterator[tuple[Axes, int]]:
    for ax, age in zip(figure.axes, ages, strict=False):
        ax.set_title(name(age))
        yield ax, age


def _key(figure: PageFigure, used: int) -> None:
    for spare in figure.axes[used:]:
        spare.remove()
    legend(figure, loc="outside upper center", markerscale=2.5)


@draws("ranks", RankTest)
def plot_ranks(test: RankTest) -> PageFigure:
    """Each treatment's rank in each block, as a heat map."""
    figure, ax = panels()
    sns.heatmap(test.ranks, cmap="cividis", cbar_kws={"label": "Rank"}, ax=ax)
    ax.grid(False)
    return figure.showing(test.ranks, f"Ranks within each block: {p_value(test.pvalue)}.")


@draws("comparisons", YearTests)
def plot_years(tests: YearTests, name: AgeName = _AGE) -> PageFigure:
    """The ages whose years differ, or all if none do. Years that share no bar differ."""
    shown = tests.differing or tests.friedman
    if not shown:
        raise ModelError("No age has enough weeks and years to test, so there is nothing to draw.")
    rows = [
        [age, year, total, test.critical_difference(tests.alpha)]
        for age, test in shown.items()
        for year, total in test.rank_sums.items()
    ]
    sums = pd.DataFrame(rows, columns=["age", "year", "rank_sum", "critical_difference"])
    found = listing(f"{name(age)} ({p_value(tests.pvalue(age))})" for age in shown)
    figure = _rank_bars({name(age): test for age, test in shown.items()}, tests.alpha)
    return figure.showing(sums, f"Bars over the years in order of rank sum, for {found}.")


@draws("comparisons", Friedman)
def plot_comparisons(test: Friedman, alpha: float = 0.05) -> PageFigure:
    """The treatments in order of rank sum. Those that share no bar differ."""
    alt = f"Bars over the treatments in order of rank sum: {listing(test.rank_sums.index)}."
    return _rank_bars({"": test}, alpha).showing(test.rank_sums.rename("rank_sum"), alt)


def _rank_bars(tests: Mapping[str, Friedman], alpha: float) -> PageFigure:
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
