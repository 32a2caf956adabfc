"""Weight at length, and the test of condition."""

import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError
from menhaden.models.biology.condition import compare_condition


def compare(seed, ratio, samples=12):
    rng, sample = np.random.default_rng(seed), pd.Series(np.repeat(np.arange(samples), 30))
    late, length = sample >= 8, pd.Series(rng.uniform(220, 340, len(sample)))
    noise = rng.normal(0, 0.03, samples)[sample] + rng.normal(0, 0.03, len(sample))
    weight = 2e-5 * length**3 * np.exp(noise) * np.where(late, ratio, 1)
    return compare_condition(length, weight, late.map({False: "a", True: "b"}), sample, ("a", "b"))


def test_a_known_loss_of_condition_is_found():
    result = compare(1, 0.85)
    assert result.interval[0] < -0.15 < result.interval[1] < 0
    assert result.differs and result.pvalue < 0.05
    for name, fish in result.points.groupby("group"):
        b, log_a = np.polyfit(np.log(fish["length"]), np.log(fish["weight"]), 1)
        assert list(result.curves.loc[name, ["a", "b"]]) == pytest.approx([np.exp(log_a), b])


def test_alike_fish_within_a_sample_raise_few_false_alarms():
    # Counting fish as independent would find a gap in about 60% of these.
    assert sum(compare(seed, 1).differs for seed in range(40)) <= 4


def test_one_sample_cannot_be_tested():
    with pytest.raises(ModelError, match="“b” has 30 from 1"):
        compare(1, 1, samples=9)
