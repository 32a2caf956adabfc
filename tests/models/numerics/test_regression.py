import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from menhaden.models.numerics.regression import fit_line


@pytest.mark.parametrize("intercept", [True, False])
def test_line_matches_statsmodels(intercept):
    rng = np.random.default_rng(5)
    x = pd.Series(rng.uniform(1, 9, 25))
    y = 2 + 0.3 * x + rng.normal(size=25)
    theirs = sm.OLS(y, sm.add_constant(x) if intercept else x).fit()
    ours = fit_line(x, y, intercept=intercept)
    assert (ours.slope, ours.slope_error, ours.pvalue, ours.r_squared) == pytest.approx(
        (theirs.params.iloc[-1], theirs.bse.iloc[-1], theirs.pvalues.iloc[-1], theirs.rsquared)
    )
    assert ours.passed


def test_one_far_point_fails_the_check():
    assert not fit_line(pd.Series([1, 1.1, 1.2, 50]), pd.Series([2, 1, 3, 9])).passed
