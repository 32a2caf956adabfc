"""The figures of depletion fits and rank tests that no bundled page draws."""

import numpy as np
import pytest

import menhaden as mh
from menhaden.models.catchability.friedman import skillings_mack
from menhaden.models.depletion.closed import leslie

CATCH = np.full(12, 5.0)
STOCK = 100 - CATCH.cumsum() + CATCH


def test_an_undated_fit_and_its_bootstrap_carry_what_they_draw():
    index = 0.5 * STOCK * np.random.default_rng(1).lognormal(0, 0.02, 12)
    fit = mh.fit_depletion(CATCH, index, np.zeros(12), 1.0)
    drawn = mh.plot(fit).data
    assert drawn["Flights"].to_numpy() == pytest.approx(index)
    assert drawn["Fitted"].to_numpy() == pytest.approx(0.5 * STOCK, rel=0.05)
    shares = mh.plot(mh.bootstrap_depletion(fit, 100, seed=1)).data["Replicates"]
    assert 99 <= shares.sum().round(6) <= 100
    assert shares.idxmax() == pytest.approx(100, rel=0.05)


def test_leslies_figure_holds_the_catch_rates():
    assert mh.plot(leslie(CATCH, 100 / STOCK)).data["y"].to_numpy() == pytest.approx(STOCK / 20)


def test_rank_tests_carry_their_ranks():
    table = [[3, 1, 2], [6, 4, 5], [9, 8, 7]]
    assert mh.plot(mh.friedman(table)).data.to_dict() == {1: 4, 2: 5, 0: 9}
    assert mh.plot(skillings_mack(table)).data.iloc[2].tolist() == [3, 2, 1]
