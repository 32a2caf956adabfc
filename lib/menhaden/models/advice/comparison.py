"""Cautions on a stock's size: that it rests on unseen fish, or is far from another assessment's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from menhaden.models.numerics.diagnostics import runs_pvalue
from menhaden.models.result import Check
from menhaden.models.stocks.fit import Fit
from menhaden.words import number, percent

USUAL_GAP = 0.2  # the median over the years
_LAST_GAP = 1.5  # as a multiple, either way. The catch rests on the last year.
_AS_GOOD = 5.0  # in negative log-likelihood: 10 in AIC, as for the forms of selectivity
_MOST_HIDDEN = 0.25  # of the spawning stock
_FEWEST_YEARS = 3


def of_size(
    fit: Fit, results: pd.DataFrame | None = None, whose: str = "", *, differs: bool = False
) -> Iterator[Check]:
    """Whether the samples see the spawning stock, and whether another assessment agrees on it.

    Args:
        results: The other's ``ssb`` by year.
        differs: Whether the other is known to use data or assumptions that this fit does not.
    """
    hidden = hidden_share(fit)
    yield Check(
        "The samples see most of the spawning stock",
        hidden <= _MOST_HIDDEN,
        f"Old fish that no fleet or survey samples make up {percent(hidden, 0)} of the spawning "
        "stock.",
        "They are there only because the model lets old fish escape the gear. If they have died "
        "instead, the stock is smaller and F is higher.",
        action="Try a sensitivity run in which one fleet's selectivity is logistic.",
        id="old_fish_seen",
        severity="caution",
    )
    if results is None or "ssb" not in results:
        return
    ratio = (fit.history["ssb"] / results["ssb"].where(results["ssb"] > 0)).dropna()
    if len(ratio) < _FEWEST_YEARS:
        return
    gap, last = (ratio - 1).abs().median(), ratio.iloc[-1]
    near = gap <= USUAL_GAP and 1 / _LAST_GAP <= last <= _LAST_GAP
    reasons = {} if near else _reasons(fit, ratio.median(), hidden, differs)
    yield Check(
        "The spawning stock agrees with the other results",
        near,
        f"In a usual year this spawning stock is {percent(gap, 0)} away from that of "
        f"{whose or 'the other assessment'}, and in {ratio.index[-1]} it is {number(last, 2)} "
        "times as large.",
        f"Likely reasons: {'; '.join(reasons.values())}."
        if reasons
        else "No reason is plain here: the two may weigh the same data differently.",
        action="Find the cause before this advice is used in place of that.",
        id="near_other_results",
        about=tuple(reasons),
        severity="caution",
    )


def hidden_share(fit: Fit) -> float:
    """The share of the spawning stock that is past every sampled source's selectivity.

    Each source counts with its mean curve, and sees in full the ages up to its peak.
    """
    stock, seen = fit.stock, []
    for source in stock.sources:
        if source.sample_size.any():
            curves = fit.sources[source.name].selectivity.reindex(stock.years[source.seen])
            curve = curves.ffill().mean().to_numpy()
            seen.append(np.maximum.accumulate(curve[::-1])[::-1] / curve.max())
    if not seen:
        return 0.0
    spawners = stock.spawners(fit.numbers.to_numpy(), fit.f.to_numpy())
    return float(np.median(spawners @ (1 - np.max(seen, axis=0)) / spawners.sum(axis=1)))


def _reasons(fit: Fit, ratio: float, hidden: float, differs: bool) -> dict[str, str]:
    stock = fit.stock
    theirs = fit.held("scale", 1 / ratio, fit) if abs(ratio - 1) > USUAL_GAP else None
    found = {
        "old_fish": (
            ratio > 1 and hidden > _MOST_HIDDEN / 2,
            "this model counts many old fish that nothing samples",
        ),
        "no_ages": (
            not any(source.sample_size.any() for source in stock.sources),
            "there are no age samples to show how fast fish die",
        ),
        "no_index": (not stock.indices, "there is no survey"),
        "weak_data": (
            theirs is not None and theirs.likelihood.sum() - fit.likelihood.sum() < _AS_GOOD,
            "these data fit a stock of either size about as well",
        ),
        "index_runs": (
            any(runs_pvalue(fit.sources[x.name].log_residuals) < 0.05 for x in stock.indices),
            "the surveys and the catch disagree, and each model settles that in its own way",
        ),
        "other_inputs": (
            differs,
            "that assessment uses data or assumptions that this one leaves out",
        ),
    }
    return {name: reason for name, (holds, reason) in found.items() if holds}
