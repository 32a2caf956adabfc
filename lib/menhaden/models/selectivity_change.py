"""Whether a separable model's residuals show that selectivity has changed."""

import pandas as pd

from menhaden.models.diagnostics import runs_pvalue
from menhaden.models.regression import fit_line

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
