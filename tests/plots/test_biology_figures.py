"""Figures of growth and weight carry the curve that they draw."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
from menhaden.models.biology.growth import GrowthFit, WeightLengthFit


def test_curves_end_where_their_equations_do():
    growth = mh.plot(GrowthFit(200, np.log(2), 0, 50, 0, ()), oldest_age=2)
    assert growth.data.iloc[-1] == pytest.approx(150)
    assert growth.alt == "Length against Age (years), ending at 150 at 2."
    weight = mh.plot(WeightLengthFit(np.log(1e-5), 3, 0, 50, ()), longest=200)
    assert weight.data.iloc[-1] == pytest.approx(80)


def test_yearly_sizes_are_at_mid_year():
    lengths = pd.DataFrame({"linf_mm": 200.0, "k": np.log(2), "t0": 0.5}, [2000, 2001])
    weights = pd.DataFrame({"ln_a": np.log(1e-5), "b": 3.0, "mse": 0.0}, [2000, 2001])
    drawn = mh.plot(mh.YearlyGrowth(lengths, weights, {}, ()), ages=[1]).data
    assert drawn.loc[2001].tolist() == pytest.approx([100, 10])


def test_derived_weights_are_drawn_at_mid_year():
    midyear = pd.DataFrame({1: [50.0, 60.0]}, [2000, 2001])
    drawn = mh.plot(mh.DerivedWeights(midyear, midyear / 2, 0.4, 0, ())).data
    assert drawn["Age 1"].tolist() == [50, 60]
