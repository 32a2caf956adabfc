"""Checks on residuals and revisions that any fitted model can use."""

from collections.abc import Sequence
from math import comb

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from menhaden.models.result import Check


def runs_pvalue(residuals: ArrayLike) -> float:
    """The exact chance of so few runs of one sign, were the order random (Wald and Wolfowitz).

    It is one-sided, since misfit shows as long runs. Zero and missing residuals are left out.
    """
    above, below, runs = _runs(residuals)
    if not (above and below):
        return float(0.5 ** max(above + below - 1, 0))
    ways = sum(
        comb(above - 1, (count - 1) // 2) * comb(below - 1, (count - 2) // 2)
        + comb(above - 1, (count - 2) // 2) * comb(below - 1, (count - 1) // 2)
        for count in range(2, runs + 1)
    )
    return ways / comb(above + below, above)


def runs_test(
    residuals: ArrayLike, *, what: str = "Residuals", level: float = 0.05, id: str = "runs"
) -> Check:
    """Whether residuals in time order change sign as often as random ones would."""
    above, below, runs = _runs(residuals)
    pvalue = runs_pvalue(residuals)
    p = "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"
    return Check(
        f"{what} show no long runs",
        pvalue >= level,
        f"The {above + below} residuals form {runs} runs of one sign ({p})."
        if pvalue >= level
        else f"The model stays above or below the data for years at a time ({p}).",
        "Its results are less sure than they look.",
        action="Look for a change in catchability, selectivity or productivity.",
        id=id,
    )


def mohn_rho(runs: pd.DataFrame, peels: int | None = None) -> float:
    """The mean relative gap between each shortened run's last value and the full run's (Mohn 1999).

    ``runs`` has years as rows. Its first column is the full run, and the next ``peels`` are
    shortened ones, each blank after its last year. Validated against the R package icesAdvice.
    """
    full, shortened = runs.iloc[:, 0], runs.iloc[:, 1:].iloc[:, :peels]
    ends = [(run.dropna().iloc[-1], run.last_valid_index()) for _, run in shortened.items()]
    gaps = [value / full[year] - 1 for value, year in ends if full[year]]  # F can be zero
    return float(pd.Series(gaps, dtype=float).mean())


def mohn_rhos(histories: Sequence[pd.DataFrame]) -> pd.Series:
    """``mohn_rho`` of each column of some runs' histories, the full run first."""
    runs = pd.concat(histories, axis="columns")
    return pd.Series({name: mohn_rho(runs[[name]]) for name in histories[0]})


def _runs(residuals: ArrayLike) -> tuple[int, int, int]:
    values = np.nan_to_num(np.asarray(residuals, dtype=float))
    positive = values[values != 0] > 0
    runs = int(np.sum(positive[1:] != positive[:-1])) + bool(positive.size)
    return int(positive.sum()), int((~positive).sum()), runs
