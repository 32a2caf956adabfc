"""Whether a separable model's residuals show that selectivity has changed."""

from dataclasses import dataclass

import pandas as pd

from menhaden.models.numerics.diagnostics import runs_pvalue
from menhaden.models.numerics.regression import fit_line

_LEVEL = 0.05  # for all the tests together
_FEWEST = 4  # residuals on each side of a step


def selectivity_pvalues(residuals: pd.DataFrame, recent_years: int) -> pd.DataFrame:
    """Two p-values for each column of residuals by year.

    ``runs`` is the runs test. It sees only signs and can miss one lasting step, so ``step`` is a
    t test of the last ``recent_years`` against the years before; NaN with too few of either.
    """
    recent = pd.Series(residuals.index > residuals.index[-1] - recent_years, residuals.index, float)

    def step(values: pd.Series) -> float:
        late = recent[values.notna()]
        enough = min(late.sum(), len(late) - late.sum()) >= _FEWEST
        return fit_line(late, values.dropna()).pvalue if enough else float("nan")

    return pd.DataFrame({"runs": residuals.apply(runs_pvalue), "step": residuals.apply(step)})


@dataclass(frozen=True, eq=False)
class SelectivityChange:
    """``pvalues`` as from ``selectivity_pvalues``. One below ``limit`` shows a change."""

    pvalues: pd.DataFrame
    limit: float
    changed: bool


def selectivity_change(residuals: pd.DataFrame, recent_years: int) -> SelectivityChange:
    """Test every column of residuals, with Bonferroni's correction for their number."""
    pvalues = selectivity_pvalues(residuals, recent_years)
    limit = _LEVEL / pvalues.count().sum()
    return SelectivityChange(pvalues, limit, bool((pvalues < limit).any(axis=None)))
