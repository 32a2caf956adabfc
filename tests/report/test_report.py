import subprocess
import sys
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

from menhaden.errors import MenhadenError
from menhaden.inputs.files.table import Column
from menhaden.models.result import Check
from menhaden.plots.theme import panels
from menhaden.report.record import vintage

FRAME = pd.DataFrame({"x": [1.5]})
COLUMNS = [Column("year", "integer"), Column("value")]


def converged(passed):
    return Check("Converged", passed, "It ran.", "Run it for longer.")


def test_in_jupyter_nothing_is_written_and_a_cell_can_be_run_again(demo):
    before = set(demo.root.rglob("*"))
    report = demo.report(out=None)
    for passed in (False, True):
        report.table("a", FRAME, caption="A.")
        report.check(converged(passed), "Fit")
    report.finish()
    assert demo.text().count("Table 1. A.") == 2
    assert "the fits: 1 passed" in demo.text()
    assert "CSV" not in demo.text()
    assert set(demo.root.rglob("*")) == before


def test_in_a_build_a_pass_never_hides_a_failure(demo):
    report = demo.report()
    report.check([converged(False)], "Fit")
    assert "1 check failed" in demo.text()
    report.check(converged(True), "Fit")
    report.finish()
    assert [check["passed"] for check in demo.record()["checks"]] == [False, True]


def test_many_failed_checks_fold_on_the_first_screen_under_their_analyses(demo):
    report = demo.report()
    report.check([Check(name, False, "No.", "Refit.") for name in "abc"], "Production")
    assert not demo.last().details
    for survey in range(5):
        report.check(converged(False), f"Survey {survey}")
    report.summary("Fine")
    box = demo.last().select_one(".mh-note")
    assert box.p.text == (
        "8 checks failed: Production (3); Survey 0; Survey 1; and 3 other analyses."
    )
    assert len(box.select("details li")) == 8


def test_one_csv_cannot_overwrite_another(demo):
    report = demo.report()
    report.table("a", FRAME, caption="A.")
    report.figure("a", panels()[0], FRAME, caption="The same data.", alt="Nothing.")
    with pytest.raises(MenhadenError, match="Rename one"):
        report.table("A", 2 * FRAME, caption="Other data.")
    assert (demo.out / "tables/demo/a.csv").read_bytes() == b"x\n1.5\n"


def test_a_name_from_the_data_stays_in_the_tables_folder(demo):
    demo.report().table("../Bay trawl", FRAME, caption="A.")
    assert demo.last().select_one(".mh-bare")["href"] == "tables/demo/Bay_trawl.csv"
    assert (demo.out / demo.last().select_one(".mh-bare")["href"]).is_file()


@pytest.mark.parametrize(
    ("files", "stated", "tagged", "share"),
    [
        (["catch"], None, False, "none"),
        (["catch"], True, True, "some"),
        (["catch", "index"], None, True, "some"),
        (["catch", "index"], False, False, "some"),
        (["index"], None, True, "all"),
    ],
)
def test_simulated_data_are_labelled(demo, files, stated, tagged, share):
    report = demo.report()
    for stem in files:
        report.folder.table(stem, COLUMNS)
    report.table("a", FRAME, caption="A.", simulated=stated)
    assert ("Simulated data" in demo.last().figcaption.text) == tagged
    report.summary("Fine")
    assert ("no real stock" in demo.last().text) == (share != "none")
    report.finish()
    assert demo.record()["simulated"] == share


def test_another_reports_sources_are_listed(demo):
    (demo.root / "params/second.yml").write_text("seed: 1\nbootstrap: 10\n")
    (demo.root / "data/second").mkdir()
    (demo.root / "data/second/catch.csv").write_text("year,value\n2000,1\n")
    report = demo.report()
    assert report.other("third") is None
    report.other("second").folder.table("catch", COLUMNS)
    report.finish()
    assert [source["file"] for source in demo.record()["sources"]] == ["second/catch.csv"]


def test_the_record_takes_numpy_values_and_nan(demo):
    report = demo.report()
    report.method(
        stock="S", method="M", year=np.int64(2000), f_ratio=np.nan, overfishing=np.bool_(True)
    )
    report.finish()
    (row,) = demo.record()["methods"]
    assert (row["year"], row["f_ratio"], row["overfishing"]) == (2000, None, True)


def test_the_vintage_says_where_data_end_early():
    assert vintage(2007, 2007) == "Data through 2007."
    assert "end in 2000, 7 years before 2007" in vintage(2000, 2007)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda r: r.summary("Fine", tone="green"), "tone must be good"),
        (lambda r: r.figure("a", panels()[0], FRAME, caption="A.", alt=" "), "needs alt text"),
        (lambda r: r.table("a", [1, 2], caption="A."), "not list"),
        (lambda r: r.check(True, "Fit"), "needs a fit"),
        (lambda r: (r.summary("Fine", figure="absent"), r.finish()), "never shown"),
    ],
)
def test_misuse_names_its_cause(demo, misuse, message):
    with pytest.raises(MenhadenError, match=message):
        misuse(demo.report())


@pytest.mark.parametrize(
    ("modules", "heavy"),
    [
        ("menhaden.report.index, menhaden.report.stale", {"numpy", "pandas", "nbconvert"}),
        ("menhaden.report.page, menhaden.plots.theme", {"scipy", "seaborn", "nbconvert"}),
    ],
)
def test_imports_stay_lean(modules, heavy):
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not heavy & set(loaded)


def test_a_script_prints_only_what_it_asks_for(demo, monkeypatch, capsys):
    monkeypatch.undo()
    monkeypatch.setattr("IPython.get_ipython", lambda: None)
    report = demo.report(None)
    assert capsys.readouterr().out == ""
    report.text("**Asked** for.")
    assert capsys.readouterr().out == "Asked for.\n"


def test_the_ends_of_an_interval_take_their_heading_from_the_estimate(demo):
    frame = pd.DataFrame({"ssb": [2.0], "ssb_low": [1.0]})
    demo.report().table("history", frame, "By year.", labels={"ssb": "Spawners (t)"})
    assert demo.last().select("th")[-1].text == "Spawners (t), low end"
    assert "Column ssb_low: Spawners (t), low end" in unquote(demo.last().a["href"])
