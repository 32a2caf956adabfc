from itertools import combinations, groupby

import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError
from menhaden.models.advice.retrospective import retrospective
from menhaden.models.numerics.diagnostics import mohn_rho, runs_pvalue, runs_test
from support import reference


def test_runs_pvalue_matches_counting_every_order():
    orders = [[1 if i in above else -1 for i in range(9)] for above in combinations(range(9), 4)]
    runs = np.array([len(list(groupby(order))) for order in orders])
    for order, count in zip(orders, runs, strict=True):
        assert runs_pvalue(order) == pytest.approx(np.mean(runs <= count))


def test_long_runs_fail_and_gaps_are_skipped():
    assert not runs_test([1] * 10 + [np.nan] + [-1] * 10).passed
    assert runs_test([1, -1, np.nan, -1, 1, 1, -1]).passed


def test_mohn_rho_matches_ices_advice():
    runs = pd.read_csv(reference("mohn/southern_hake_retro.csv"), index_col="year")
    for peels, rho in pd.read_csv(reference("mohn/answers.csv")).itertuples(index=False):
        assert mohn_rho(runs, peels) == pytest.approx(rho, rel=1e-12)


def test_a_known_bias_is_found_and_a_failed_run_is_counted():
    def assess(last):
        if last == 1997:
            raise ModelError("No fit.")
        history = pd.DataFrame(1.0, range(1980, last + 1), ["full_f", "ssb", "recruits"])
        history.loc[last] = [0.8, 1.4, 1.0]
        return history

    retro = retrospective(assess, 2000)
    assert retro.rho.tolist() == pytest.approx([-0.2, 0.4, 0])
    assert retro.failed == (1997,)
    assert [check.passed for check in retro.checks] == [False, False]
    assert all(run.last_valid_index() == last for last, run in retro.series("ssb").items())
