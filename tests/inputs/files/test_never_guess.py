"""What could be read in two ways is refused, and what could be data is never dropped."""

import pytest

from menhaden import InputError
from menhaden.inputs.files import grid
from menhaden.inputs.files.table import Column, read_table

YEAR, CATCH, GEAR = Column("year", "integer"), Column("catch", minimum=0), Column("gear", "text")
YEARS = "year,catch\n1999,1\n2000,2\n"
GEARS = "gear,catch\nseine,1\ntrawl,2\n"


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        columns = columns or [GEAR if text.startswith("gear") else YEAR, CATCH]
        return read_table(tmp_path / "t.csv", columns, label="t.csv", **options)

    return read


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ['"1,234"', "5"], [1234, 5]),
        (",", ["1.234", "5"], [1.234, 5]),
        (",", ['"1,25"', '"0,5"'], [1.25, 0.5]),
        (";", ["1,234", "0,5"], [1.234, 0.5]),
        (";", ["1.234", "0,5"], [1234, 0.5]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        ("\t", ["1,234", "1,234,567"], [1234, 1234567]),
        (";", ["1\u202f234,5", "1'000"], [1234.5, 1000]),
    ],
)
def test_the_file_settles_its_decimal_mark(read, separator, cells, values):
    text = f"year{separator}catch\n" + "".join(f"1{separator}{cell}\n" for cell in cells)
    assert list(read(text)["catch"]) == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year;catch\n1;1,234\n2;5", "row 2, column 'catch': '1,234' could be 1.234 or 1234"),
        ("year\tcatch\n1\t1.234", "'1.234' could be 1.234 or 1234"),
        ("year;catch\n1;1,5\n2;2,5\n3;3.5", "row 4, column 'catch': '3.5' does not fit"),
        ('year,catch\n1,"1,234"\n2,"12,34"', "row 3, column 'catch': '12,34' does not fit"),
        ('year,catch\n1,1.234\n2,"1,5"\n3,"2,5"', "row 2, column 'catch': '1.234' does not fit"),
        ("year,catch\n1,1,234\n2,2,345", "rows 2 and 3: each has 3 cells"),
        ("year,catch,\n1,1,234\n2,5,", "row 2: has 3 cells"),
        ("year,catch\n1,12 34", "not a number"),
    ],
)
def test_a_doubtful_number_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        YEARS + "Total,3\nMean,1.5\n",
        YEARS + "Total 1999-2000,3\n",
        YEARS.replace("1999", "TOTAL:,3\n1999"),
        YEARS + "Source: Vaughan et al., 2001\n",
        YEARS + "Source:,NMFS\n* 2000 is preliminary,\n",
        YEARS + "-----,-----\n(2 rows)\n",
        YEARS + "\n2000 is preliminary\n",
        "sep=,\n2007\nExported,2007-06-01\n" + YEARS,
        YEARS.replace("1999", "-,-\n1999"),
        GEARS + "Total,3\n",
        GEARS + "Counts are from logbooks,\n",
    ],
)
def test_what_cannot_be_data_is_set_aside(read, text):
    assert list(read(text)["catch"]) == [1, 2]


@pytest.mark.parametrize(
    "last",
    [
        *("2001", "2001,", "2001*,NA", "2001;3", "2001 3", "2OO1,lots", "2001 no fishing,"),
        *("#2001,3", "Total 2001,3", "2001 total,3", ",3", "\n2001,", "\nlast year,3"),
        "A note amid the data\n2001,3",
    ],
)
def test_a_row_that_could_be_data_is_reported(read, last):
    with pytest.raises(InputError, match=r"t\.csv, row [45]"):
        read(YEARS + last)


def test_a_label_that_could_be_data_is_kept_or_reported(read):
    assert list(read(GEARS + "All,7\nSource Creek weir,8")["catch"]) == [1, 2, 7, 8]
    assert len(read(GEARS + "\nNote Bay purse seine fleet,8")) == 3
    assert len(read("gear\nseine\n\npound net with leader", [GEAR])) == 2
    with pytest.raises(InputError, match="row 4: 'Total' could be data"):
        read(GEARS + "Total,7")
    with pytest.raises(InputError, match="row 4, column 'catch': the cell is blank"):
        read(GEARS + "weir,")


def test_data_sorted_above_the_header_are_reported(read):
    with pytest.raises(InputError, match="row 1: this looks like data, but is above the header"):
        read("1998,5\n" + YEARS)


def test_a_total_among_further_columns_is_dropped_only_if_it_is_their_sum(read):
    assert list(read("year,a,b,Total\n1,1.5,2,3.5", [YEAR], extra=CATCH)) == ["year", "a", "b"]
    assert "Total" in read("year,a,b,Total\n1,1.5,2,9.5", [YEAR], extra=CATCH)


def test_a_column_may_have_its_own_marks_for_missing(read):
    column = Column("catch", blank=True, minimum=0, missing=(-99, "ND"))
    catch = read("year;catch\n1;-99,0\n2;ND\n3;0,5", [YEAR, column])["catch"]
    assert list(catch.fillna(-1)) == [-1, -1, 0.5]


@pytest.mark.parametrize("what", ["rows", "columns", "cells"])
def test_each_limit_is_stated_when_passed(read, monkeypatch, what):
    monkeypatch.setattr(grid, f"MOST_{what.upper()}", {"rows": 2, "columns": 1, "cells": 5}[what])
    with pytest.raises(InputError, match=rf"more than the limit of \d {what}"):
        read(YEARS)
