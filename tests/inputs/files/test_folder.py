"""Data folders, their sources, and loading a report from them."""

import gzip
import hashlib
from types import SimpleNamespace

import pytest

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.files.folder import DataFolder, Source
from menhaden.inputs.files.table import Column
from menhaden.inputs.loading import load_report

COLUMNS = [Column("year", "integer"), Column("catch")]
GOOD, BAD = b"year,catch\n2000,1\n2001,2\n", b"year,catch\n2000,x\n"


@pytest.fixture
def make(tmp_path):
    def make(files):
        for name, content in files.items():
            path = tmp_path / "cod" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        (tmp_path / "cod.yml").write_text("seed: 3", encoding="utf-8")
        return DataFolder(tmp_path / "cod")

    return make


def test_files_are_found_by_stem_in_any_case_or_format(make):
    folder = make({"2007/Landings.CSV.gz": gzip.compress(GOOD), "v1.2.csv": GOOD})
    assert list(folder.table("2007/landings", COLUMNS)["catch"]) == [1, 2]
    assert folder.find("v1.2") == folder.find("v1.2.csv") == folder.path / "v1.2.csv"
    assert folder.table("2008/landings", COLUMNS, required=False) is None
    assert folder.problems == []


def test_problems_are_gathered_until_finish(make):
    folder = make({"landings.csv": BAD, "catch_at_ag.csv": GOOD})
    assert folder.table("landings", COLUMNS) is None
    assert folder.catch_at_age("catch_at_age") is None
    folder.problem("landings", "ends too soon.")
    with pytest.raises(InputError) as caught:
        folder.finish()
    cell, missing, own = caught.value.problems
    assert cell.startswith("cod/landings.csv, row 2, column 'catch'")
    assert missing.startswith("cod/catch_at_age.csv") and "If catch_at_ag.csv is" in missing
    assert own == "cod/landings.csv: ends too soon."


@pytest.mark.parametrize(
    ("files", "stem", "message"),
    [
        (["bait.csv", "bait.csv.gz"], "bait", "Keep only one"),
        (["bait.xlsb"], "bait", "cannot be read"),
        (["bait_landigns.csv"], "bait_landings", "looks like bait_landings.csv"),
        (["bait.csv"], "../cod/bait", "outside the data folder"),
    ],
)
def test_an_optional_file_is_never_passed_over_in_silence(make, files, stem, message):
    folder = make(dict.fromkeys(files, GOOD))
    folder.table(stem, COLUMNS, required=False)
    with pytest.raises(InputError, match=message):
        folder.stop_collecting()


def test_another_years_file_is_not_taken_for_a_slip(make):
    folder = make({"daily_landings_2007.csv": GOOD})
    assert folder.find("daily_landings_2008") is None
    folder.stop_collecting()


def test_sources_are_those_of_the_files_read(make):
    entries = b"a.csv: {citation: Survey, units: t, kind: published}\nb.csv: {kind: simulated}"
    files = {"sources.yml": entries, "a.csv": GOOD, "b.csv.gz": gzip.compress(GOOD), "c.csv": GOOD}
    folder = make(files)
    folder.table("a", COLUMNS)
    folder.table("c", COLUMNS)
    digest = hashlib.sha256(GOOD).hexdigest()
    assert folder.sources == [
        Source("a.csv", "Survey", "t", "published", digest),
        Source("c.csv", "", "", "user", digest),
    ]
    assert not folder.is_simulated()
    assert folder.is_simulated("a", "b")
    folder.table("b", COLUMNS)
    assert folder.is_simulated()
    assert not folder.is_simulated("a")


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (b"landings.csv:\n  kind: simulate", "line 2: 'kind' must be .* Did you mean 'simulated'"),
        (b"landings.csv:\n  knid: simulated", "line 2: .* Did you mean 'kind'"),
        (b"landings.csv: simulated", "line 1: .* must hold"),
        (b"landings.csv: {}\nlandings.csv: {}", "line 2: .* already set"),
        (b"landing.csv: {kind: simulated}", "marks 'landing' as simulated"),
    ],
)
def test_a_slip_in_sources_cannot_hide_simulated_data(make, entries, message):
    folder = make({"sources.yml": entries, "landings.csv": GOOD})
    folder.table("landings", COLUMNS)
    with pytest.raises(InputError, match=f"cod/sources.yml.*{message}"):
        folder.finish()


@pytest.fixture
def cod(monkeypatch):
    def load(folder, params, year):
        landings = folder.table("landings", COLUMNS)
        folder.table("bait", COLUMNS, required=False)
        if landings is None or year < 2000:
            raise NothingToReportError("No landings yet.")
        return landings[landings["year"] <= year]

    loader = SimpleNamespace(load=load)
    monkeypatch.setattr(
        "menhaden.inputs.loading.loader_of", lambda key, _: {"cod": loader}.get(key)
    )


def test_a_report_is_loaded_by_its_module(make, cod, tmp_path):
    make({"landings.csv": GOOD})
    loaded = load_report("cod", 2000, tmp_path, tmp_path, ["bootstrap=50"])
    assert (loaded.params.seed, loaded.params.bootstrap, len(loaded.data)) == (3, 50, 1)
    with pytest.raises(NothingToReportError, match="No landings yet"):
        load_report("cod", 1999, tmp_path, tmp_path)
    with pytest.raises(NothingToReportError, match="no 'hake' folder"):
        load_report("hake", 2000, tmp_path, tmp_path)


@pytest.mark.parametrize("files", [{"landings.csv": BAD}, {"landings.csv": GOOD, "bait.csv": BAD}])
def test_a_bad_file_is_an_error_whatever_load_makes_of_it(make, cod, tmp_path, files):
    make(files)
    with pytest.raises(InputError, match="'x' is not a number"):
        load_report("cod", 2000, tmp_path, tmp_path)


def test_a_report_of_ones_own_gets_the_folder_which_then_raises_at_once(make, tmp_path):
    make({"landings.csv": GOOD, "bait.csv": BAD})
    loaded = load_report("cod", 2000, tmp_path, tmp_path)
    assert loaded.data is loaded.folder
    assert len(loaded.data.table("landings", COLUMNS)) == 2
    with pytest.raises(InputError, match="'x' is not a number"):
        loaded.data.table("bait", COLUMNS)


def first_word(path, label):
    words = path.read_text(encoding="utf-8").split()
    if not words:
        raise InputError(f"{label}: is empty.")
    return words[0]


def test_a_file_that_is_no_table_is_read_by_its_own_reader(make):
    folder = make({"Model.INP": b"FIT", "sources.yml": b"model.inp: {kind: simulated}"})
    assert folder.read("model.inp", first_word) == "FIT"
    assert [(source.file, source.kind) for source in folder.sources] == [("Model.INP", "simulated")]
    assert folder.read("other.inp", first_word, required=False) is None
    folder.stop_collecting()


@pytest.mark.parametrize(
    ("files", "required", "message"),
    [
        ({"production.inp": b""}, False, "cod/production.inp: is empty"),
        ({"a.csv": GOOD}, True, "cod/production.inp: this file is needed"),
        ({"prodution.inp": b"FIT"}, False, "looks like production.inp"),
    ],
)
def test_such_a_file_has_its_problems_gathered_too(make, files, required, message):
    folder = make(files)
    assert folder.read("production.inp", first_word, required=required) is None
    with pytest.raises(InputError, match=message):
        folder.stop_collecting()


def test_unread_files_are_listed_apart_from_notes_and_other_seasons(tmp_path):
    stray = ["2007/extra.xlsx", "old/landings.csv", "survey.dat"]
    rest = ["2007/Landings.csv", "2006/landings.csv", "README.txt", "how.md", ".git/x", "~$a.xlsx"]
    for name in [*stray, *rest]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("year\n2000\n")
    (tmp_path / "sources.yml").write_text("survey.dat: {kind: user}\n")
    folder = DataFolder(tmp_path)
    folder.table("2007/landings", [Column("year")])
    assert folder.unread == stray
