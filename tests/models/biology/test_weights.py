import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError
from menhaden.models.biology.weights import check_landings, derive_weights, landings_ratio
from stocks import atlantic

CATCH = pd.DataFrame(np.random.default_rng(2).lognormal(5, 1, (30, 6)), range(1970, 2000))
WEIGHT = 700 * (1 - np.exp(-0.4 * (np.arange(6) + 0.5 + 0.3))) ** 3
LANDINGS = CATCH @ WEIGHT / 1000


def test_a_known_growth_curve_is_recovered():
    derived = derive_weights(CATCH, LANDINGS)
    assert (derived.k, derived.t0) == pytest.approx((0.4, -0.3), abs=1e-5)
    np.testing.assert_allclose(derived.midyear, np.tile(WEIGHT, (30, 1)), rtol=1e-4)


def test_weights_use_no_later_year():
    early, late = (atlantic(year)[1].midyear_weight for year in (1990, 2000))
    assert early.index[-1] == 1990
    assert not np.allclose(early, late.loc[:1990], rtol=0.01)


def test_weights_that_miss_the_landings_fail_the_check():
    ratio = landings_ratio(CATCH, CATCH * 0 + 1.3 * WEIGHT, LANDINGS)
    assert ratio.to_numpy() == pytest.approx(1.3)
    assert not check_landings(ratio, 0.2).passed
    assert check_landings(ratio, 0.4).passed


def test_a_year_without_landings_is_named():
    with pytest.raises(ModelError, match="1975 has none"):
        derive_weights(CATCH, LANDINGS.drop(1975))
