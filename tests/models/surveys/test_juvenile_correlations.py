import numpy as np
import pandas as pd
import pytest
from scipy import stats

from menhaden.models.surveys import juvenile_indices as juveniles
from menhaden.models.surveys.combine_indices import combine_indices


def surveys(**regions):
    rng = np.random.default_rng(0)
    rows = [(y, s, r, rng.lognormal()) for s, r in regions.items() for y in range(1990, 2000)]
    return pd.DataFrame(rows, columns=["year", "survey", "region", "index"])


def test_correlations_match_scipy_on_the_years_shared():
    frame = surveys(a="N", b="N").pivot(index="year", columns="survey", values="index")
    frame.loc[:1991, "a"] = None
    frame["short"] = frame["a"].loc[1996:]
    expected = stats.pearsonr(frame["a"].loc[1992:], frame["b"].loc[1992:])
    among = juveniles.correlations_among(frame)
    assert among.loc["a with b"].tolist() == pytest.approx([8, *expected])
    assert among.loc["b with short"].isna().tolist() == [False, True, True]
    found = juveniles.correlations_with(frame, frame["b"][::-1])
    assert found.loc["a"].tolist() == pytest.approx([8, *expected])


def test_a_series_is_listed_once():
    three = juveniles.all_series(combine_indices(surveys(a="N", b="N", c="S")))
    assert list(three) == ["a", "b", "c", "N, combined", "Coastwide"]
    assert list(juveniles.all_series(combine_indices(surveys(a="N")))) == ["Coastwide"]


def test_a_region_without_a_weight_is_named():
    weights, check = juveniles.usable_weights(surveys(a="N", b="S"), {"N": 2})
    assert (weights, check.passed, check.detail) == (None, False, "Without one: S.")
    assert juveniles.usable_weights(surveys(a="N", b="S"), {"N": 2, "S": 0})[0] == {"N": 2, "S": 0}
    assert juveniles.usable_weights(surveys(a="Only"), {"N": 2})[1].passed
