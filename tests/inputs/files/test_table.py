"""The table reader: clean files read exactly, and bad ones are explained."""

import gzip
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from menhaden.errors import InputError
from menhaden.inputs.files import text_file
from menhaden.inputs.files.table import Column, read_table
from support import reference

YEAR, CATCH = Column("year", "integer"), Column("catch", minimum=0)
BY_YEAR = {"key": "year", "consecutive": "year"}


@pytest.fixture
def read(tmp_path):
    def read(content, columns=(YEAR, CATCH), **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, label="t.csv", **options)

    return read


@pytest.fixture
def problems(read):
    def problems(*args, **options):
        with pytest.raises(InputError) as caught:
            read(*args, **options)
        return list(caught.value.problems)

    return problems


def test_each_kind_is_typed_and_rows_are_sorted(read):
    columns = [
        YEAR,
        Column("catch", blank=True, aliases=("landings",)),
        Column("day", "date"),
        Column("gear", "text", choices=("Seine", "Trawl")),
        Column("site", "text", blank=True),
        Column("effort", required=False),
    ]
    text = (
        "Year, LANDINGS ,day,gear,site,note\n"
        '2001.0,NA,2001-06-05,seine,007,"a, b"\n2000, 1e3 ,2000-02-29,Trawl,,\n'
    )
    frame = read(text, columns, **BY_YEAR)
    assert list(frame) == ["year", "catch", "day", "gear", "site"]
    assert frame["year"].dtype == "int64"
    assert frame["year"].to_dict() == {0: 2000, 1: 2001}
    np.testing.assert_array_equal(frame["catch"], [1000, np.nan])
    assert list(frame["day"]) == [pd.Timestamp(2000, 2, 29), pd.Timestamp(2001, 6, 5)]
    assert list(frame["gear"]) == ["Trawl", "Seine"]
    assert list(frame["site"].fillna("none")) == ["none", "007"]


CLEAN = b"year,catch\n2000,1.5\n2001,2\n"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN, mtime=0),
        b"\xef\xbb\xbf" + CLEAN,
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        CLEAN.strip(),
        b"\n" + CLEAN.replace(b"\n", b"\n\n") + b",\n  \n",
        CLEAN.replace(b"\n", b",\n"),
    ],
    ids=["gzip", "bom", "crlf", "cr", "no last newline", "blank rows", "blank column"],
)
def test_harmless_differences_read_equal(read, content):
    assert read(content).to_dict("list") == {"year": [2000, 2001], "catch": [1.5, 2]}


def test_extra_reads_the_unlisted_columns(read, problems):
    frame = read("year,Flow,nao\n2000,1,\n", [YEAR], extra=Column("", blank=True))
    assert list(frame) == ["year", "Flow", "nao"]
    assert "column 2 has values but no heading" in problems("year,\n1,2.5", [YEAR], extra=CATCH)[0]


def test_every_problem_comes_in_one_pass(problems):
    text = "year,catch\n2000,1\n\n2001,-2\n2001,lots\n2004,\n2005,1,234\n"
    found = problems(text, [YEAR, CATCH, Column("effort")], **BY_YEAR)
    starts = [
        "t.csv, row 1: there is no column 'effort' among 'year' and 'catch'. Add it.",
        "t.csv, row 7: has 3 cells, but the header has 2. Remove any comma",
        "t.csv, row 4, column 'catch': '-2' is negative",
        "t.csv, row 5, column 'catch': 'lots' is not a number. Enter the number alone",
        "t.csv, row 6, column 'catch': the cell is blank, but a value is needed. Enter the value",
        "t.csv, rows 4 and 5, column 'year': year 2001 appears 2 times. Keep one",
        "t.csv, rows 4 and 6, column 'year': 2002 to 2003 are missing",
    ]
    assert [problem[: len(start)] for problem, start in zip(found, starts, strict=True)] == starts


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        *[(Column("x"), cell, "not a number") for cell in ("inf", "1e999", "1_0", "TRUE", "3 t")],
        (Column("x"), '"1,5,0"', "one decimal mark"),
        (Column("x"), "NA", "marks a missing value"),
        (Column("x", positive=True), "0", "must be more than 0"),
        (Column("x", minimum=1), "0.5", "is below 1"),
        (Column("x", maximum=1), "50", "is above 1"),
        (Column("x", "integer"), "1.5", "not a whole number"),
        (Column("x", "integer"), "1e30", "too large"),
        (Column("x", "integer", choices=(-1, 0, 1)), "2", "must be -1, 0 or 1"),
        (Column("x", "text", choices=("seine",)), "siene", "Did you mean 'seine'?"),
        (Column("x", "date"), "2007-02-30", "is not a date"),
        (Column("x", "date"), "5/6/2007", "YYYY-MM-DD"),
    ],
)
def test_a_bad_cell(problems, column, cell, message):
    [problem] = problems(f"year,x\n2000,{cell}\n", [column])
    assert problem.startswith("t.csv, row 2, column 'x': ")
    assert message in problem


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" ,\n", "is empty"),
        (b"year,catch\n", "no rows of data"),
        (b"year,catch,Catch\n2000,1,2\n", "columns 2 and 3 each give 'catch'"),
        (b"year,cach\n2000,1\n", "If 'cach' is that column, rename it."),
        (b"year,catch\n2000\n", "row 2: has 1 cell, but the header has 2"),
        (b'year,catch\n2000,1\n2001,"2\n2002,3\n', "row 3: this is not valid CSV"),
        (b"year,catch\n2000,\x81\n", "row 2: this is not UTF-8"),
        (b"year,catch,site\n2000,1,\xc3\xa9\n2001,1,\xe9\n", "row 3: this row is not UTF-8"),
        (CLEAN.decode().encode("utf-16")[:-1], "UTF-16 text is damaged or cut short"),
        ("year,catch,site\n2000,1,Азов".encode("cp1251"), "row 2: this is not UTF-8"),
        (b"year,catch\n,(t)\n2000,1\n", "row 2: has words where numbers belong"),
        (b"\x89PNG\x00\x00", "not a text file"),
        (b"\xd0\xcf\x11\xe0\x00", "damaged or cut short, or has a password"),
        (b"PK\x03\x04\x00", "damaged or cut short"),
        (gzip.compress(CLEAN, mtime=0)[:-9], "compressed file is damaged"),
    ],
)
def test_a_bad_file(problems, content, message):
    [problem] = problems(content, **BY_YEAR)
    assert problem.startswith("t.csv")
    assert message in problem


def test_an_absent_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "none.csv", [YEAR])
    with pytest.raises(InputError, match="cannot be read"):
        read_table(tmp_path, [YEAR])


def test_a_misspelt_optional_column_does_not_pass_for_absent(read, problems):
    columns = [YEAR, Column("fish_sampled", required=False)]
    assert "looks like 'fish_sampled'" in problems("year,fish_sampeld\n1,2\n", columns)[0]
    assert list(read("year,ports_sampled\n1,2\n", columns)) == ["year"]


def test_rows_are_numbered_as_in_a_spreadsheet(problems):
    [problem] = problems('year,catch,note\n2000,1,"two\nlines"\n2001,x,\n')
    assert problem.startswith("t.csv, row 3, ")


def test_an_unreadable_year_is_not_also_a_gap(problems):
    [problem] = problems("year,catch\n2000,1\n2OO1,1\n2002,1\n", **BY_YEAR)
    assert "'2OO1' is not a number" in problem


def test_keys_of_several_columns_and_gaps_in_dates(problems):
    text = "day,gear\n2007-06-01,a\n2007-06-01,b\n2007-06-03,a\n2007-06-01,a\n"
    columns = [Column("day", "date"), Column("gear", "text")]
    repeat, gap = problems(text, columns, key=("day", "gear"), consecutive="day")
    assert repeat.startswith("t.csv, rows 2 and 5: day 2007-06-01, gear 'a' appears 2 times")
    assert "2007-06-02 is missing" in gap


def test_a_flood_of_bad_cells_is_summed_up(problems):
    found = problems("year,catch\n" + "".join(f"{n // 2},x{n}\n" for n in range(5000)), key="year")
    assert len(found) == 27
    assert "4,992 more, column 'catch'" in found[0]


def test_the_size_limit_holds_once_unzipped(problems, monkeypatch):
    monkeypatch.setattr(text_file, "MOST_BYTES", 1000)
    assert "more than the limit" in problems(gzip.compress(CLEAN + b"2002,1\n" * 500))[0]


def test_real_tows_read_as_pandas_reads_them():
    path = reference("surveys/nj_ocean_trawl.csv")
    expected = pd.read_csv(path).astype(float)
    frame = read_table(path, [], extra=Column("", blank=True))
    pd.testing.assert_frame_equal(frame, expected, rtol=1e-14, atol=0)


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_read_back_exactly(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "exact.csv"
    path.write_text("x\n" + "\n".join(map(repr, values)), encoding="utf-8")
    assert list(read_table(path, [Column("x")])["x"]) == values


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.text('012,,\n\n\r" \t.-e\ufeff\x1a', max_size=30))
def test_damaged_files_give_sound_values_or_an_input_error(tmp_path_factory, body):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(f"year,catch\n{body}".encode())
    with suppress(InputError):
        frame = read_table(path, [YEAR, CATCH], **BY_YEAR)
        assert (frame["catch"] >= 0).all()
        assert (frame["year"].diff().dropna() == 1).all()
