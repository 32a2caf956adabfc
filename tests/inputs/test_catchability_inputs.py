"""Weekly files, the numbered weeks and the simulated example."""

import runpy

import pandas as pd
import pytest

from loaders.parts.fishing_weeks import fishing_weeks
from menhaden import InputError, read_catch_at_age
from menhaden.errors import NothingToReportError
from menhaden.inputs.loading import load_report
from support import ROOT

WEEKLY = "year,week,effort,1,2+\n1990,10,4,1.5,2\n1990,12,5,0,3\n1991,11,6,2,1\n"
ANNUAL_F = "year,1,2+\n1990,0.4,1\n1991,0.8,\n"


def load(tmp_path, weekly=WEEKLY, annual_f=ANNUAL_F, year=2007, sets=()):
    folder = tmp_path / "catchability"
    folder.mkdir(exist_ok=True)
    for name, text in (("weekly_catch", weekly), ("annual_f", annual_f)):
        if text:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    overrides = [f"catchability.{each}" for each in sets]
    return load_report("catchability", year, tmp_path, ROOT / "params", overrides).data


@pytest.mark.parametrize(
    ("day", "year", "week"),
    [
        ("1975-03-01", 1975, 1),  # Saturdays, against the thesis's Table 1
        ("1970-03-07", 1970, 1),
        ("1970-07-04", 1970, 18),
        ("1971-01-02", 1970, 44),
        ("1971-02-27", 1970, 52),
        ("1970-02-28", 1969, 53),
        ("1992-02-29", 1991, 53),
        ("1971-02-28", 1971, 1),  # a Sunday, whose week ends in March
    ],
)
def test_dates_fall_in_the_thesis_weeks(day, year, week):
    assert fishing_weeks(pd.Series(pd.to_datetime([day])), 3).iloc[0].tolist() == [year, week]


def test_dated_rows_are_summed_into_the_same_weeks(tmp_path):
    dated = (
        "date,effort,Age 1,Age 2+\n1990-04-30,1,0.5,1\n1990-05-05,3,1,1\n"
        "1990-05-19,5,0,3\n1991-05-11,6,2,1\n"
    )
    by_date, by_week = load(tmp_path, dated), load(tmp_path)
    pd.testing.assert_frame_equal(by_date.catch, by_week.catch)
    pd.testing.assert_series_equal(by_date.effort, by_week.effort)
    assert by_date.plus_group


@pytest.mark.parametrize("ages", ["N1,N2-8", "age_1,2plus", "A1,2 +"])
def test_ages_are_headed_as_in_any_catch_at_age(tmp_path, ages):
    data = load(tmp_path, WEEKLY.replace("1,2+", ages))
    pd.testing.assert_frame_equal(data.catch, load(tmp_path).catch)
    assert data.plus_group


def test_nothing_after_the_year_is_seen(tmp_path):
    data = load(tmp_path, year=1990)
    assert (data.last_year, len(data.catch), list(data.annual_f.index)) == (1990, 2, [1990])
    with pytest.raises(NothingToReportError, match="it starts in 1990"):
        load(tmp_path, year=1989)


@pytest.mark.parametrize(("value", "row"), [("0.7", [0.7, 0.7]), ("{1: 0.3, 2: 0.9}", [0.3, 0.9])])
def test_a_parameter_can_stand_for_the_annual_f_file(tmp_path, value, row):
    data = load(tmp_path, annual_f=None, sets=[f"vpa.annual_f={value}"])
    assert data.annual_f.to_numpy().tolist() == [row, row]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weekly": WEEKLY.replace("12,5,", "12,0,")}, "catch but no effort in week 12 of 1990"),
        ({"weekly": WEEKLY.replace("12,5,", "12,,")}, "catch but no effort in week 12 of 1990"),
        ({"weekly": "date,effort,1\n1990-05-19,0,3\n"}, r"week 12 of 1990 \(1990-05-19\)"),
        ({"weekly": WEEKLY.replace(",12,", ",10,")}, "appears 2 times"),
        ({"weekly": WEEKLY.replace(",12,", ",54,")}, "53"),
        ({"weekly": WEEKLY.replace("2+", "total")}, "'total' cannot be read as an age"),
        ({"weekly": WEEKLY.replace(",1,2+", ",1+,2")}, "only the oldest"),
        ({"weekly": "year,effort,1\n1990,1,1\n"}, "either a date column, or year and week"),
        ({"annual_f": None}, "or set vpa.annual_f"),
        ({"annual_f": "year,2\n1990,1\n"}, "no F above zero for age 1"),
        ({"sets": ["natural_mortality={1: 0.5}"]}, "natural_mortality lacks"),
        ({"sets": ["window.weeks={7: [3, 9]}"]}, "no age 7"),
        ({"sets": ["window.trim_end=0.9"]}, "sum to less than 1"),
    ],
)
def test_bad_input_is_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **change)


def test_the_example_sums_to_the_real_annual_catch_and_has_empty_runs():
    loaded = load_report("catchability", 2007, ROOT / "data", ROOT / "params")
    real = read_catch_at_age(ROOT / "data/atlantic/reduction_catch_at_age.csv").loc[1968:1982]
    catch = loaded.data.catch
    assert catch.groupby("year").sum().to_numpy() == pytest.approx(real.to_numpy(), abs=1e-9)
    assert catch[0].loc[:, :31].sum() == 0
    assert ((catch[2].loc[:, 30:42] == 0).groupby("year").sum() >= 2).all()
    assert {source.kind for source in loaded.folder.sources} == {"simulated"}


def test_the_script_regenerates_the_example(tmp_path):
    runpy.run_path(str(ROOT / "scripts/simulate_catchability.py"))["write"](tmp_path)
    for name in ("weekly_catch.csv", "annual_f.csv", "simulated_truth.csv"):
        made, kept = (pd.read_csv(at / name) for at in (tmp_path, ROOT / "data/catchability"))
        pd.testing.assert_frame_equal(made, kept, rtol=0, atol=2e-6)
