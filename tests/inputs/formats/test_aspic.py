"""ASPIC 5 input: what carries over, and what is refused by name."""

import contextlib

import numpy as np
import pytest

from menhaden import InputError, fit_production
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.formats.aspic import MOST_BYTES, load_aspic, read_aspic
from production_stocks import MSY, K, simulate

STOCK = simulate()
HEAD = """\
BOT  ## run type
"Simulated côte stock"
LOGISTIC YLD SSE
2
500 80
0 1000
1d-8
3d-8 6
1d-4 0
6.0d0  ## maximum F
0.0  ## penalty
1  ## series
1.0
0.8  ## B1/K
250
3.0E+03
0.004
0 1 1 1
50 900
500, 9000
12345
36  ## years
"Index and catch"
CC
"""
ROWS = "".join(
    f"{year} {-1 if year == 1972 else row['index']} {row['catch']}\n"
    for year, row in STOCK.iterrows()
)
TEXT = HEAD + ROWS


@pytest.fixture
def read(tmp_path):
    def read(text=TEXT, encoding="utf-8"):
        (tmp_path / "aspic.inp").write_bytes(text.encode(encoding))
        return read_aspic(tmp_path / "aspic.inp")

    return read


def test_a_file_gives_all_that_a_fit_needs(read):
    run = read()
    assert run.index.isna().tolist() == list(STOCK.index == 1972)
    assert run.settings == {
        "b1_over_k": 0.8,
        "q": None,
        "timing": "mean",
        "bounds": {"msy": (50, 900), "k": (500, 9000)},
        "guess": {"b1_over_k": 0.8, "msy": 250, "k": 3000},
        "max_f": 6,
    }
    fit = fit_production(run.catch, run.index, **run.settings, starts=6)
    assert [fit.msy, fit.k] == pytest.approx([MSY, K], 1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_read_the_same(read, encoding):
    run = read(TEXT.replace("\n", "\r\n\r\n").replace("LOGISTIC", "Logistic"), encoding)
    assert run.title == "Simulated côte stock"
    assert run.catch.tolist() == STOCK["catch"].tolist()


def test_flags_fix_parameters_at_their_guesses(read):
    settings = read(TEXT.replace("0 1 1 1", "1 1 0 0")).settings
    assert (settings["b1_over_k"], settings["q"]) == (None, 0.004)
    assert settings["bounds"]["k"] == (3000, 3000)


def test_effort_becomes_catch_per_effort(read):
    head = HEAD.replace("CC", "CE").replace("36  ##", "3 ##")
    run = read(head + "2000 4 10\n2001 0 0\n2002 -1 7\n")
    np.testing.assert_array_equal(run.index, [2.5, np.nan, np.nan])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("BOT", "IRF", "line 1: the run type .IRF. is not supported"),
        ("BOT", "ASPIC-V7", "ASPIC-V7. is not supported"),
        ("LOGISTIC", "GENGRID", "line 3: the model shape .GENGRID. is not supported"),
        ("LOGISTIC YLD SSE", "FOX EFT LAV", "(?s)FOX.*EFT.*LAV"),
        ("1  ## series", "3", "3 data series is not supported"),
        ("CC", "I1", "series type .I1. is not supported"),
        ("0 1 1 1", "0 2 1 1", "flag must be 0 or 1"),
        ("0 1 1 1", "0 1 1", "line 18: needs 4 values"),
        ("50 900", "900 50", "bounds on MSY"),
        ("\n250\n", "\nnan\n", "line 15: .nan. is not a number"),
        ("\n250\n", "\n-250\n", "guess of MSY must be above zero"),
        ("36  ##", "37 ##", "ends before .*row 37 of 37"),
        ("36  ##", "35 ##", "go on past the 35 years"),
        ("\n1980 ", "\n1979 ", "line 35: the year is 1979"),
        ("1972 -1 ", "1972 0 ", "1972 has no CPUE above zero"),
        ("1972 -1 ", "1972 -1 -", "catch of 1972 is missing"),
    ],
)
def test_faults_and_unsupported_options_are_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXT.replace(old, new))


def test_the_penalty_is_refused_only_where_it_would_matter(read):
    text = TEXT.replace("0.0  ## penalty", "1")
    assert read(text).settings["b1_over_k"] == 0.8
    with pytest.raises(InputError, match="line 11: the penalty on B1 > K is not supported"):
        read(text.replace("0 1 1 1", "1 1 1 1"))


def test_damage_gives_only_the_projects_own_error(read, tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(300):
        at, junk = rng.integers(len(HEAD) + 200), rng.choice(list('\n\0-.,"#e9 ²'), rng.integers(4))
        with contextlib.suppress(InputError):
            run = read(TEXT[:at] + "".join(junk) + TEXT[at + rng.integers(9) :])
            assert (run.catch >= 0).all()
    for text, message in (("", "ends before the run type"), (" " * (MOST_BYTES + 1), "too large")):
        with pytest.raises(InputError, match=message):
            read(text)
    with pytest.raises(InputError, match="cannot be read"):
        read_aspic(tmp_path / "absent.inp")


def test_a_folder_checks_the_file_lists_it_and_stops_at_the_year(tmp_path):
    assert load_aspic(DataFolder(tmp_path), 1990) is None
    (tmp_path / "ASPIC.INP").write_text(TEXT, encoding="utf-8")
    folder = DataFolder(tmp_path)
    run = load_aspic(folder, 1990)
    assert run.catch.index[-1] == run.index.index[-1] == 1990
    assert [source.file for source in folder.sources] == ["ASPIC.INP"]
    (tmp_path / "ASPIC.INP").write_text(TEXT.replace("YLD", "EFT"), encoding="utf-8")
    folder = DataFolder(tmp_path)
    assert load_aspic(folder, 1990) is None
    assert "EFT" in folder.problems[0]
