"""Reading a Narragansett Bay season."""

import runpy

import pandas as pd
import pytest

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.loading import load_report
from support import ROOT

FLIGHTS = "date,spotter_million_lb\n2008-05-19,3\n2008-05-22,\n2008-05-23,2.5\n"
LANDINGS = """date,vessel,landings_lb,sets
2008-05-20,A,30000,2
2008-05-20,B,10000,3
2008-05-22,A,20000,
2008-05-22,B,6000,1
"""


def load(folder, *settings, year=2008, **files):
    season = folder / "narragansett/2008"
    season.mkdir(parents=True)
    for name, text in ({"flights": FLIGHTS, "landings": LANDINGS} | files).items():
        (season / f"{name}.csv").write_text(text, encoding="utf-8")
    settings = [f"narragansett.{setting}" for setting in settings]
    return load_report("narragansett", year, folder, ROOT / "params", settings)


def windows(*spans):
    entries = (f"{{direction: in, start: 2008-{a}, end: 2008-{b}}}" for a, b in spans)
    return f"windows=[{', '.join(entries)}]"


def test_an_absent_day_is_no_catch_but_a_missing_flight(tmp_path):
    data = load(tmp_path).data
    assert data.catch.tolist() == [0, 0.04, 0, 0.026, 0]
    assert data.flights.tolist() == [3, 2.5]
    assert data.cpue.tolist() == [8, 6]
    assert data.sets.fillna(-1).tolist() == [0, 5, 0, -1, 0]
    assert not data.is_example


def test_a_header_alone_means_no_records_yet(tmp_path):
    data = load(tmp_path, landings="Date,vessel,landings_lb,sets\n", traps="date,catch_lb\n").data
    assert data.catch.tolist() == [0] * 5
    assert data.cpue.empty
    assert data.traps is None


def test_a_lone_record_is_not_taken_for_a_header(tmp_path):
    with pytest.raises(InputError, match="landings"):
        load(tmp_path, landings="2008-05-20,A,30000,2\n")


def test_as_of_cuts_the_data_and_the_windows(tmp_path):
    loaded = load(tmp_path, "as_of=2008-05-21", windows(("05-20", "05-22"), ("05-23", "05-30")))
    assert loaded.data.catch.tolist() == [0, 0.04, 0]
    assert loaded.data.flights.tolist() == [3]
    assert [str(window.end) for window in loaded.params.windows] == ["2008-05-21"]


def test_further_indices_take_their_weights(tmp_path):
    indices = "date,name,value\n2008-05-20,trawl,4\n2008-05-20,seine,1\n"
    further = load(tmp_path, "model.further.trawl.weight=0.2", indices=indices).data.further
    assert {name: index.weight for name, index in further.items()} == {"seine": 1, "trawl": 0.2}


@pytest.mark.parametrize(
    ("settings", "files", "message"),
    [
        (
            [windows(("05-20", "05-22"), ("05-22", "05-30"))],
            {},
            "2008-05-20 to 2008-05-22 overlaps the immigration window 2008-05-22 to 2008-05-30",
        ),
        ([windows(("05-22", "05-20"))], {}, "2008-05-22 to 2008-05-20 ends before it starts"),
        ([windows(("11-28", "12-02"))], {}, "2008-11-28 to 2008-12-02 reaches outside the season"),
        (["as_of=2007-07-13"], {}, "2007-07-13 is outside the season of 2008"),
        (["season.opens=April"], {}, "month and day"),
        (
            [],
            {"flights": FLIGHTS + "2007-06-01,2\n"},
            "flights.csv: 2007-06-01 is outside the season",
        ),
        ([], {"landings": LANDINGS + "2008-05-23,A,-5,1\n"}, "row 6.*landings_lb.*negative"),
        ([], {"landings": LANDINGS + "2008-05-23,A,5,0\n"}, "from 0 sets on 2008-05-23"),
        ([], {"landings": LANDINGS + "2008-05-22,B,6000,1\n"}, "appears 2 times"),
        ([], {"flights": FLIGHTS + "2008-06-01,3600000\n"}, "is above 1000"),
        (
            ["model.further.trwl.weight=1"],
            {"indices": "date,name,value\n2008-05-20,trawl,4\n"},
            "no index 'trwl'",
        ),
    ],
)
def test_mistakes_are_refused_by_name(tmp_path, settings, files, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, *settings, **files)


def test_a_year_or_day_with_no_data_is_skipped(tmp_path):
    with pytest.raises(NothingToReportError, match=r"no folder narragansett/1997.*2008"):
        load(tmp_path / "a", year=1997)
    with pytest.raises(NothingToReportError, match="no flights or landings by 2008-05-01"):
        load(tmp_path / "b", "as_of=2008-05-01")


def test_the_script_writes_the_committed_example(tmp_path):
    runpy.run_path(str(ROOT / "scripts/simulate_narragansett.py"))["write_season"](tmp_path)
    written = sorted(tmp_path.glob("*.csv"))
    assert len(written) == 6
    for path in written:
        committed = pd.read_csv(ROOT / "data/narragansett/2007" / path.name)
        pd.testing.assert_frame_equal(pd.read_csv(path), committed)


@pytest.mark.parametrize(("flights", "on_cpue"), [(0, True), (5, True), (6, False)])
def test_catch_rates_stand_in_for_too_few_flights(tmp_path, flights, on_cpue):
    days = [f"2008-06-0{day}" for day in range(1, 7)]
    files = {
        "landings": "date,landings_lb,sets\n" + "".join(f"{day},8000,2\n" for day in days),
        "flights": "date,spotter_million_lb\n" + "".join(f"{day},3\n" for day in days[:flights]),
    }
    assert load(tmp_path / "a", **files).data.on_cpue == on_cpue
    assert not load(tmp_path / "b", "model.cpue.weight=0", **files).data.on_cpue
    secret = load(tmp_path / "c", "confidential=true", **files).data
    assert secret.cpue.max() == (1 if on_cpue else 4)


def test_a_truth_left_beside_real_data_is_not_read(tmp_path):
    assert not load(tmp_path, simulated_truth="date,quantity,value\n2008-05-20,q,1\n").data.truth
