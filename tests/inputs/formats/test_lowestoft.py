"""Lowestoft VPA files: read, written, and used as a report's catch."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from menhaden import InputError, read_catch_at_age, read_lowestoft, write_lowestoft
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column
from menhaden.inputs.loading import load_report
from support import ROOT, reference

HEAD = "Cod\n1 2\n2000 2001\n1 3\n"
ROWS = "1\n1000 2000 3000\n4000 5000 6000\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "catch.dat"


@pytest.mark.parametrize("name", ["cn", "cw", "mo", "nm", "sw"])
def test_herring_files_read_as_numpy_reads_them_and_survive_writing(path, name):
    source = reference(f"lowestoft_herring/{name}.dat")
    table, expected = read_lowestoft(source), np.loadtxt(source, skiprows=5)
    np.testing.assert_array_equal(table, np.where(expected == -1, np.nan, expected))
    assert (table.index[0], list(table.columns)) == (1947, list(range(9)))
    write_lowestoft(table, path)
    np.testing.assert_array_equal(np.loadtxt(path, skiprows=5), expected)
    assert read_lowestoft(path).attrs == table.attrs


@pytest.mark.parametrize(
    ("rest", "values"),
    [
        ("1\n1, 2, 3e0\n\n4\t5\n  -1 # 2001\n", [[1, 2, 3], [4, 5, np.nan]]),
        ("2 (same each year)\n1 2 3", [[1, 2, 3]] * 2),
        ("3\n0.2", [[0.2] * 3] * 2),
        ("5\n7\n8", [[7], [8]]),
    ],
)
def test_each_layout(path, rest, values):
    path.write_text(HEAD + rest, encoding="utf-8")
    table = read_lowestoft(path)
    np.testing.assert_array_equal(table, values)
    write_lowestoft(table, path)
    pd.testing.assert_frame_equal(read_lowestoft(path), table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 3: a Lowestoft file gives the first"),
        (HEAD.replace("2000", "2002") + ROWS, "line 3: give the first and then the last year"),
        (HEAD + "4\n1", "line 5: the layout must be 1"),
        (HEAD + "1\n1 2 3", "has 1 rows .* cut short"),
        (HEAD + "1\n1 2\n4 5 6", "line 6: has 2 numbers"),
        (HEAD + "1\n1 2 3,000\n4 5 6", "line 6: has 4 numbers"),
        (HEAD + ROWS + "7 8 9", "line 8: this is past the 2 rows"),
        (HEAD + "1\n1 x 3\n4 5 -9", "(?s)line 6, column 2: 'x'.*line 7, column 3: '-9'"),
        (HEAD + "1\n1 2 3\n4 -1 6", "-1 marks the catch as missing in 2001, at age 2"),
        (HEAD + "5\n7\n8", "has no ages"),
    ],
)
def test_a_bad_catch_file(path, text, message):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_catch_at_age(path)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({1: [1.0, 2.0]}, [2000, 2002]),
        pd.DataFrame({"6+": [1.0]}, [2000]),
        pd.DataFrame({1: [-1.0]}, [2000]),
        pd.DataFrame({1: ["x"]}, [2000]),
    ],
)
def test_what_the_format_cannot_hold_is_not_written(path, table):
    with pytest.raises(InputError):
        write_lowestoft(table, path)
    assert not path.exists()


@settings(max_examples=40)
@given(st.lists(st.lists(st.floats(0, 1e300), min_size=3, max_size=3), min_size=1), st.booleans())
def test_a_catch_reads_back_exactly(tmp_path_factory, values, plus_group):
    path = tmp_path_factory.getbasetemp() / "exact.dat"
    catch = pd.DataFrame(values, range(1990, 1990 + len(values)))
    catch.attrs["plus_group"] = plus_group
    write_lowestoft(catch, path)
    again = read_catch_at_age(path)
    assert (again.to_numpy().tolist(), again.attrs["plus_group"]) == (values, plus_group)


def folder_with(path, title, entry=""):
    path.write_text(HEAD.replace("Cod", title) + ROWS, encoding="utf-8")
    path.with_name("sources.yml").write_text(entry, encoding="utf-8")
    return DataFolder(path.parent)


@pytest.mark.parametrize(
    ("title", "entry", "first"),
    [
        ("Cod (units : thousands )", "", 1),
        ("Cod 1955-2000 ('000)", "", 1),
        ("Cod in millions", "", 1000),
        ("Cod", "catch.dat: {units: individuals}", 0.001),
        ("Cod in thousands", "catch.csv: {units: millions of fish}", 1),
    ],
)
def test_a_report_gets_millions_and_the_page_says_how(path, title, entry, first):
    folder = folder_with(path, title, entry)
    assert folder.catch_at_age("catch").loc[2000, 1] == first
    assert folder.sources[0].units.startswith("millions of fish")
    assert folder.sources[0].units.endswith("age 3 read as a plus group")


@pytest.mark.parametrize(
    ("title", "entry"),
    [
        ("Cod catch in numbers, 2000", ""),
        ("Cod, tens of thousands", ""),
        ("Cod, thousand tonnes", ""),
        ("Cod in thousands", "catch.dat: {units: millions}"),
    ],
)
def test_units_are_never_guessed(path, title, entry):
    folder = folder_with(path, title, entry)
    assert folder.catch_at_age("catch") is None
    assert "one clear unit" in folder.problems[0]


def test_no_other_table_may_be_in_this_format(path):
    folder = folder_with(path, "Cod")
    assert folder.table("catch", [Column("year")]) is None
    assert "only for catch at age" in folder.problems[0]


def test_the_atlantic_report_loads_the_same_catch_from_thousands(tmp_path):
    own = shutil.copytree(ROOT / "data" / "atlantic", tmp_path / "atlantic")
    table = own / "reduction_catch_at_age.csv"
    catch = read_catch_at_age(table)
    write_lowestoft(catch * 1000, table.with_suffix(".dat"), units="thousands")
    table.unlink()
    loaded = load_report("atlantic", 2007, tmp_path, ROOT / "params").data.reduction
    pd.testing.assert_frame_equal(loaded, catch, rtol=1e-14, atol=0)
    assert loaded.attrs == catch.attrs
