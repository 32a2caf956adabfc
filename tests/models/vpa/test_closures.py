"""Each VPA through years with no fishing, against a population whose truth is known."""

import numpy as np
import pytest

import menhaden as mh
from menhaden.errors import ModelError
from stocks import simulate

M, F = 0.4, 0.6
METHODS = {
    "murphy": lambda catch: mh.murphy_vpa(catch, M, full_age=2, terminal_f=F),
    "separable": lambda catch: mh.separable_vpa(catch, m=M, reference_age=2, terminal_f=F),
    "joined": lambda catch: mh.joined_vpa(catch, M, separable_from=1988, reference_age=2),
}


def stock(closed):
    f = np.tile(F * np.array([0.2, 0.5, 1, 1, 1, 1]), (24, 1))
    f[closed] = 0
    recruits = np.random.default_rng(1).lognormal(7, 0.4, len(f))
    return *simulate(f, M, recruits, 1000 * np.exp(-0.8 * np.arange(6))), f


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("closed", [[12], [12, 13], [23], [0]], ids=str)
def test_a_closed_year_has_no_f_and_leaves_the_numbers_right(method, closed):
    numbers, catch, f = stock(closed)
    vpa = METHODS[method](catch)
    assert (vpa.f.iloc[closed] == 0).all(axis=None)
    assert vpa.f.to_numpy()[:, 2] == pytest.approx(f[:, 2], abs=1e-4)
    assert vpa.numbers[2].to_numpy() == pytest.approx(numbers[2].to_numpy(), rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_stock_never_fished_is_refused(method):
    with pytest.raises(ModelError, match="zero everywhere"):
        METHODS[method](stock(slice(None))[1])
