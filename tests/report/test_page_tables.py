from io import StringIO

import numpy as np
import pandas as pd
import pytest

from menhaden.report.tables import MOST_ROWS, frame_csv, grid


def cells(values, name="x", index=None, **options):
    return grid(pd.DataFrame({name: values}, index), **options).columns[0].cells


def test_csv_gives_back_every_bit():
    values = np.random.default_rng(1).normal(size=(20, 3)) * [1e-12, 1, 1e15]
    frame = pd.DataFrame(values, pd.Index(range(1981, 2001), name="year"), ["a", "b", "c"])
    frame.iloc[0, 0] = np.nan
    back = pd.read_csv(
        StringIO(frame_csv(frame)),
        index_col=0,
        converters=dict.fromkeys("abc", lambda text: float(text or "nan")),
    )
    pd.testing.assert_frame_equal(back, frame, check_exact=True)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1"])
def test_csv_holds_no_live_formula(text):
    frame = pd.DataFrame({text: [text]}, pd.Index([text], name=text))
    assert frame_csv(frame) == f"'{text},'{text}\n" * 2


def test_csv_leaves_negative_numbers_and_dates_plain():
    frame = pd.DataFrame({"a": [-1.5], "b": ["-2"], "c": pd.to_datetime(["2007-05-01"])})
    assert frame_csv(frame) == "a,b,c\n-1.5,-2,2007-05-01\n"


def test_only_unnamed_row_numbers_are_dropped():
    frame = pd.DataFrame({"x": [1, 2]})
    assert grid(frame).stubs == []
    assert grid(frame.rename_axis("age")).stubs[0].heading == "Age"
    assert grid(frame.set_axis([1999, 2000])).stubs[0].cells == ["1999", "2000"]


def test_a_series_lines_up_and_named_rows_keep_three_digits():
    assert cells([0.594, 1.25, 12.345]) == ["0.59", "1.25", "12.35"]
    assert cells([0.594, 113.71], index=["F", "SSB"]) == ["0.594", "114"]


def test_years_have_no_comma_and_counts_do():
    assert cells([1999.0, np.nan], "year_class") == ["1999", "–"]
    assert cells([12, 25000]) == ["12", "25,000"]


def test_digits_formats_and_missing():
    assert cells([1.26, np.inf], digits=1, missing="not defined") == ["1.3", "not defined"]
    assert cells([1.26], digits={"x": 0}) == ["1"]
    assert cells([0.5, None], formats={"x": "{:.0%}".format}) == ["50%", "–"]
    assert cells([True, False]) == ["yes", "no"]


def test_two_levels_of_columns_are_grouped():
    frame = pd.DataFrame({("F", "low"): [1], ("F", "high"): [2], ("SSB", "low"): [3]})
    assert grid(frame).groups == [("F", 2), ("SSB", 1)]
    assert frame_csv(frame).startswith("F low,F high,SSB low\n")


def test_a_huge_table_is_cut_on_the_page_only(demo):
    demo.report().table("big", pd.DataFrame({"x": range(5000)}), caption="Big.")
    assert len(demo.last().select("details tbody tr")) == MOST_ROWS
    assert f"first {MOST_ROWS} of 5,000 rows" in demo.text()
    assert len(pd.read_csv(demo.out / "tables/demo/big.csv")) == 5000
