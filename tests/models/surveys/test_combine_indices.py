import pandas as pd
import pytest

from menhaden import ModelError
from menhaden.models.surveys.combine_indices import combine_indices


def rows(**surveys):
    table = [
        (year, name, name[0], value)
        for name, values in surveys.items()
        for year, value in enumerate(values, 2000)
        if value is not None
    ]
    return pd.DataFrame(table, columns=["year", "survey", "region", "index"])


def test_weights_are_renormalised_where_a_region_is_missing():
    # Each series has z-scores of -1, 0 and 1, whatever its unit.
    indices = rows(a1=[1, 2, 3, None], a2=[100, 300, 500, None], b1=[None, 9, 8, 7])
    combined = combine_indices(indices, {"a": 0.45, "b": 0.15, "absent": 0.4})
    assert combined.coastwide.tolist() == pytest.approx([-1, 0.25, 0.75, -1])


def test_dividing_by_the_mean_keeps_proportions():
    combined = combine_indices(rows(a1=[1, 2, 3], b1=[50, 100, 150]), method="mean")
    assert combined.coastwide.tolist() == pytest.approx([0.5, 1, 1.5])


def test_a_survey_too_short_to_standardise_is_named():
    combined = combine_indices(rows(a1=[1, 2, 3], a2=[5, 9]))
    assert list(combined.surveys) == ["a1"]
    assert (combined.passed, combined.checks[0].detail) == (False, "Left out: a2.")


def test_a_region_without_a_weight_is_refused():
    with pytest.raises(ModelError, match="region 'b'"):
        combine_indices(rows(a1=[1, 2, 3], b1=[3, 1, 2]), {"a": 1})
