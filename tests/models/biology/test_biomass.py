import numpy as np

from menhaden.models.biology.biomass import total_biomass
from stocks import atlantic


def test_mean_biomass_is_the_average_through_the_year():
    vpa, biology = atlantic()
    times = (np.arange(200) + 0.5) / 200
    alive = sum(vpa.numbers * np.exp(-(vpa.f + vpa.m) * t) for t in times) / len(times)
    expected = (alive * biology.midyear_weight).sum(axis=1) / 1000
    np.testing.assert_allclose(total_biomass(vpa, biology, "mean"), expected, rtol=1e-4)
