"""Files as people keep them: with other sheets, footnotes, on their side, or from R."""

from pathlib import Path

import pandas as pd
import pytest

from menhaden import InputError, read_catch_at_age
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column, read_table
from support import ROOT

CASES = Path(__file__).parent / "cases"
YEAR = Column("year", "integer")
LANDINGS = [YEAR, Column("landings", unit="t"), Column("effort", blank=True)]
CLEAN = "year,landings,effort\n1999,1.5,3\n2000,2,4\n"
VALUES = {"year": [1999, 2000], "landings": [1.5, 2], "effort": [3, 4]}


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    "name",
    [
        *("two_data_sheets.xlsx", "with_readme_sheet.xlsx", "formatted_to_bottom.xlsx"),
        *("long_units.csv", "footnote_year.csv", "ages_as_rows.csv"),
    ],
)
def test_each_case_reads_as_the_clean_file(name):
    catch = DataFolder(CASES).catch_at_age(Path(name).stem)
    pd.testing.assert_frame_equal(catch, read_catch_at_age(ROOT / "data/gulf/catch_at_age.csv"))
    assert catch.attrs == {"plus_group": True}


def test_one_workbook_gives_each_table_its_own_sheet():
    table = read_table(CASES / "two_data_sheets.xlsx", [YEAR, Column("landings_kt")])
    assert list(table.iloc[0]) == [1964, 409.4]


@pytest.mark.parametrize(
    "note",
    [
        *("2000 data are preliminary,,", "2000 preliminary,,", "1999-2000 from logbooks"),
        *("1 Preliminary,,", "1) From logbooks,,", "¹ From logbooks,,"),
        *("2001 data are awaited,,", "2000 is low, as a plant closed,"),
    ],
)
def test_a_footnote_may_start_with_a_number(write, note):
    assert read_table(write(CLEAN + note), LANDINGS).to_dict("list") == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "year,1999,2000\nlandings,1.5,2\neffort,3,4",
        "Table 1,,\n,1999,2000\nLandings (kg),1500,2000\nEffort,3,4\nSource: logbooks",
        "landings;1,5;2\neffort;3;4\nyear;1999;2000",
        ",Year,1999,2000,Total\n,landings,1.5,2,3.5\n,effort,3,4,7",
    ],
)
def test_a_table_may_lie_on_its_side(write, text):
    assert read_table(write(text), LANDINGS).to_dict("list") == VALUES


@pytest.mark.parametrize("corner", ["age", "", "Age/Year", "year"])
def test_ages_may_run_down(write, corner):
    path = write(f"{corner},2001,2000\n0,3,1\n1+,4,2\nTotal,7,3")
    assert read_catch_at_age(path).to_dict("index") == {2000: {0: 1, 1: 2}, 2001: {0: 3, 1: 4}}


def test_figures_that_look_like_years_do_not_turn_a_table(write):
    table = read_table(write("by,year,flow\nA,1999,2000\nB,2000,2010"), [YEAR])
    assert list(table["year"]) == [1999, 2000]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "2001 no fishing took place,,", "row 4"),
        (CLEAN + "2000;seine;north;3", "row 4: has 1 cell"),
        (CLEAN + "Plant closed,,\n2001,1,1", "row 4: 'Plant closed' lacks the values"),
        (CLEAN + "year,landings,effort\n2001,1,1", "row 4: 'year, landings, effort' lacks"),
        (CLEAN + "2000,1,1\n2002,1,1", "year 2000 appears 2 times"),
        (CLEAN + "".join(f"{2001 + n},{n} t,1\n" for n in range(9)), "other 8 are like it"),
        ("year,1999,2000\nlandings,1,x\neffort,3,4", "column 3, row 'landings': 'x' is not"),
        ("year,1999,2000\nlandings,1,5,2\neffort,3,4", "row 2: has 4 cells, but row 1 has 3"),
        ("In pounds\nyear,1999,2000\nlandings,1,2\neffort,3,4", "says 'pounds'"),
    ],
)
def test_one_mistake_gets_one_message(write, text, message):
    with pytest.raises(InputError) as caught:
        read_table(write(text), LANDINGS, key="year", consecutive="year")
    [problem] = caught.value.problems
    assert message in problem


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_workbook_that_libreoffice_saves(suffix):
    """Row 3 has the formulas =1+2, =1/0, =NA() and ="". A hidden sheet has an older table."""
    path = CASES / f"cells.{suffix}"
    blanks = [Column(name, blank=True) for name in ("absent", "empty")]
    table = read_table(path, [YEAR, Column("date", "date"), Column("catch"), *blanks])
    assert list(table["date"].astype(str)) == ["2000-06-05", "2001-07-06"]
    figures = table.drop(columns="date").fillna(-1).to_numpy().tolist()
    assert figures == [[2000, 3, -1, -1], [2001, 1234.5, 2, 3]]
    with pytest.raises(InputError, match=r"row 3, column 'failed': .* is a spreadsheet's error"):
        read_table(path, [YEAR, Column("failed", blank=True)])


@pytest.mark.parametrize("compression", ["gzip", "xz", "bzip2"])
def test_a_data_frame_that_r_saves(compression):
    """Column t is 23:30 in New York, and u has no time zone."""
    path = CASES / f"frame_{compression}.rds"
    kinds = {"year": "integer", "date": "date", "st": "text", "x": "number", "t": "date"}
    table = read_table(path, [Column(name, kind, blank=True) for name, kind in kinds.items()])
    day = pd.Timestamp("2000-06-05")
    assert list(table.iloc[0]) == [2000, day, "Baía", 1.234, day]
    assert table.iloc[1].isna().all()
    with pytest.raises(InputError, match="with no zone' is not a date"):
        read_table(path, [Column("u", "date", blank=True)])


def test_an_r_object_that_is_no_table():
    with pytest.raises(InputError, match="not a data frame"):
        read_table(CASES / "list.rds", [YEAR])
