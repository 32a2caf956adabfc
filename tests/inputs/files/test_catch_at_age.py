"""Tables of years by ages."""

import pytest

from menhaden import InputError, read_catch_at_age
from support import ROOT


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "catch.csv").write_text(text, encoding="utf-8")
        return read_catch_at_age(tmp_path / "catch.csv")

    return read


def test_the_bundled_catch_begins_as_table_2_3_does():
    catch = read_catch_at_age(ROOT / "data" / "atlantic" / "reduction_catch_at_age.csv")
    assert list(catch.loc[1955]) == [761, 674.1, 1057.7, 267.3, 307.2, 38.1, 13]


@pytest.mark.parametrize(
    ("header", "plus_group"),
    [("9,10", False), ("9,10+", True), ("9,10-12", True), ("Age 9,N10", False)],
)
def test_headings_become_integer_ages(read, header, plus_group):
    catch = read(f"year,{header}\n2001,3,4\n2000,1,0\n")
    assert catch.to_dict() == {9: {2000: 1, 2001: 3}, 10: {2000: 0, 2001: 4}}
    assert list(catch.index) == [2000, 2001]
    assert (catch.index.name, catch.columns.name) == ("year", "age")
    assert (catch.dtypes == "float64").all()
    assert catch.attrs["plus_group"] is plus_group


def test_ages_are_put_in_order(read):
    catch = read("2+,year,1\n5,2000,7\n")
    assert list(catch.loc[2000].items()) == [(1, 7), (2, 5)]
    assert catch.attrs["plus_group"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,0,2\n2000,1,1", "an age is missing between columns '0' and '2'"),
        ("year,0+,1\n2000,1,1", "only the oldest may"),
        ("year,1,1\n2000,1,1", "columns 2 and 3 each give '1'"),
        ("year,1,1+\n2000,1,1", "each give age 1"),
        ("year,0,effort\n2000,1,1", "'effort' is neither 'year' nor an age"),
        ("year,0,1,Total\n2000,1.5,2.5,9.5", "not the sum of the ages in 2000 (9.5 against 4"),
        ("gear,age,2000,2001\nseine,0,1,1", "the years run across"),
        ("year,age,weight\n2000,0,1", "there is no column 'catch'"),
        ("year,age,catch\n2000,0,1\n2000,1,1\n2001,0,1", "no row for age 1 in 2001"),
        ("year,age,catch\n2000,1,1\n2000,Age 1,1", "rows 2 and 3: year 2000, age '1' appears 2"),
        ("year,age,catch\n2000,1,1\n2000,old,1", "row 3, column 'age': 'old' is not allowed"),
        ("year,age,catch\n2000,1,1\n2000,3,1", "missing between ages '1' and '3'"),
        ("year,age,catch\n2000,1+,1\n2000,2,1", "only the oldest may"),
        ("year,age,catch\n2000,1,-1", "row 2, column 'catch': '-1' is negative"),
        ("year,0,\n2000,1,1.5", "column 3 has values but no heading"),
        ("season,0,1\n2000,1,1", "there is no column 'year'"),
        ("year;0;1\n2000;1.234;2.345", "could be 1.234 or 1234"),
        ("year\n2000", "there are no ages"),
        ("0,1\n1,1", "there is no column 'year'"),
        ("year,0\n99,1", "row 2, column 'year': '99' is below 1000"),
        ("year,0\n2000,", "row 2, column '0': the cell is blank"),
        ("year,0\n2000,1\n2002,1", "2001 is missing"),
    ],
)
def test_one_fault_gets_one_message(read, text, message):
    with pytest.raises(InputError) as caught:
        read(text)
    [problem] = caught.value.problems
    assert message in problem


def test_faults_in_header_and_cells_come_together(read):
    with pytest.raises(InputError, match=r"(?s)age is missing.*row 2, column '2'.*negative"):
        read("year,0,2\n2000,1,-1")


@pytest.mark.parametrize(
    "text",
    [
        "Year,Age,Numbers\n2001,1+,4\n2000,Age 0,1\n2001,0,3\n2000,1-3,2\nTotal,,10",
        "year,age,catch\n2000,0,1\n2000,1+,2\n2000,Total,3\n2001,0,3\n2001,1+,4\n2001,Total,7",
        "Table 1\nYear,Age,\n,0,1+\n2000,1,2\n2001,3,4",
        ",Age,\nYear,0,1+\n2000,1,2\n2001,3,4",
        '"","year","X0","age1plus"\n"1",2000,1,2\n"2",2001,3,4',
        "year,age0,Age 1 +,Total\n2000,1,2,3\n2001,3,4,=B3+C3\nTotal,4,6,10",
        "year,0,1+,Remarks\n2000,1,2,\n2001,3,4,2 plants closed",
    ],
    ids=["long", "long with totals", "merged year", "age above", "from R", "totals", "remarks"],
)
def test_other_layouts_read_the_same(read, text):
    catch = read(text)
    assert catch.to_dict("index") == {2000: {0: 1, 1: 2}, 2001: {0: 3, 1: 4}}
    assert catch.attrs == {"plus_group": True}
