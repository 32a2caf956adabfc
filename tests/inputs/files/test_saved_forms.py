"""Catch, tow and daily landings files read the same however they were saved."""

from contextlib import suppress
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inputs.saving import DATES, Form, save
from menhaden import InputError, read_catch_at_age
from menhaden.inputs.files.table import Column, read_table

CATCH = ["year", "0", "1", "2+"], [[1999, 0.0, 1057.7, 13.0], [2000, 1.234, 12345.0, 0.5]]
TOWS = (
    ["date", "station", "depth", "count"],
    [
        [date(1998, 5, 6), "Bahía; north, 1", 7.25, 0.0],
        [date(1998, 5, 6), "b", None, 12034.0],
        [date(2007, 6, 15), "b", 1.125, 3.0],
    ],
)
TOW_COLUMNS = [
    Column("date", "date"),
    Column("station", "text"),
    Column("depth", blank=True),
    Column("count", minimum=0),
]
LANDINGS = ["date", "landings_lb"], [[date(2007, 6, 12), 1234567.0], [date(2007, 6, 13), 0.0]]
LANDINGS_COLUMNS = [Column("date", "date"), Column("landings_lb", minimum=0)]

FORMS = {
    "clean": Form(),
    "tsv": Form(".tsv", separator="\t"),
    "gzip": Form(".csv.gz"),
    "xlsx": Form(".xlsx"),
    "untidy xlsx": Form(".xlsx", title=True, blanks=True, totals=True, notes=True, missing="NA"),
    "unicode text": Form(".txt", "utf-16", "\t", "\r\n"),
    **{name: Form(encoding=name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "semicolons": Form(separator=";", decimal_comma=True),
    "thousands": Form(thousands=True),
    "both": Form(separator=";", decimal_comma=True, thousands=True),
    **{
        name: Form(**{name: True})
        for name in ("loud_header", "title", "blanks", "totals", "notes", "shuffled")
    },
    **{f"missing {mark}": Form(missing=mark) for mark in ("NA", ".", "-")},
    **{f"{name} dates": Form(dates=name) for name in DATES},
}


def rows_of(frame):
    frame = frame.assign(date=frame["date"].dt.date) if "date" in frame else frame.reset_index()
    return [[None if pd.isna(x) else x for x in row] for row in frame.itertuples(index=False)]


def read_tows(path):
    return read_table(path, TOW_COLUMNS, key=("date", "station"))


def read_landings(path):
    return read_table(path, LANDINGS_COLUMNS, key="date", consecutive="date")


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(
    ("table", "read"),
    [(CATCH, read_catch_at_age), (TOWS, read_tows), (LANDINGS, read_landings)],
    ids=["catch", "tows", "landings"],
)
def test_each_form_gives_the_values_that_were_saved(tmp_path, table, read, form):
    path = save(tmp_path, *table, form)
    before = path.read_bytes()
    assert rows_of(read(path)) == table[1]
    assert path.read_bytes() == before


FORM = st.builds(
    Form,
    suffix=st.sampled_from([".csv", ".csv.gz", ".tsv", ".xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    missing=st.sampled_from(["", "NA", ".", "-"]),
    dates=st.sampled_from(list(DATES)),
    **{name: st.booleans() for name, default in vars(Form()).items() if default is False},
)
AMOUNT = st.integers(0, 10**10).map(lambda thousandths: thousandths / 1000)
TOW = st.tuples(
    st.dates(date(1960, 1, 1), date(2020, 1, 1)),
    st.sampled_from(["a", "007", "Río, 2", 'the "Hole"', "Source Creek", "Total"]),
    st.none() | AMOUNT,
    AMOUNT,
).map(list)
# These settle the decimal mark, and the order of day and month.
SETTLING = [[date(2021, 6, day), "a", 0.5, 2.25] for day in range(13, 19)]


@settings(max_examples=60)
@given(FORM, st.lists(TOW, max_size=4, unique_by=lambda tow: tuple(tow[:2])))
def test_any_table_saved_in_any_way_reads_back_equal(tmp_path_factory, form, tows):
    rows = sorted([*tows, *SETTLING], key=lambda tow: tow[:2])
    path = save(tmp_path_factory.getbasetemp(), TOWS[0], rows, form)
    assert rows_of(read_tows(path)) == rows


@settings(max_examples=150)
@given(FORM, st.floats(0, 1), st.none() | st.integers(0, 9), st.binary(max_size=3))
def test_a_damaged_file_gives_only_an_input_error(tmp_path_factory, form, where, lost, junk):
    path = save(tmp_path_factory.getbasetemp(), *CATCH, form)
    raw = path.read_bytes()
    cut = int(where * len(raw))
    path.write_bytes(raw[:cut] + junk + (b"" if lost is None else raw[cut + lost :]))
    with suppress(InputError):
        catch = read_catch_at_age(path)
        assert catch.size
        assert (catch >= 0).all(axis=None)
