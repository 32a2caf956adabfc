"""Tests of separable residuals, against SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from menhaden.models.vpa.selectivity_change import selectivity_pvalues


def test_a_step_is_the_two_sample_t_test_and_needs_years_on_both_sides():
    residuals = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 3)), range(1980, 2004))
    residuals.loc[1996:, 0] += 3
    residuals.loc[1999, 1] = residuals.loc[:1992, 2] = np.nan
    step = selectivity_pvalues(residuals, 8)["step"]
    expected = ttest_ind(residuals.loc[1996:], residuals.loc[:1995], nan_policy="omit").pvalue
    assert list(step[:2]) == pytest.approx(expected[:2])
    assert step[0] < 0.001
    assert np.isnan(step[2])
