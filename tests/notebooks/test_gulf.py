"""The Gulf report, from papermill to HTML."""

import re
import shutil

import pandas as pd
import pytest

from building import build
from in_process import run_notebook
from menhaden import Check, read_catch_at_age
from menhaden.inputs.formats.aspic import AspicInput, read_aspic
from menhaden.inputs.formats.lowestoft import write_lowestoft
from stocks import closed
from support import ROOT, reference

# K is held below 2,000 and B1/K at 0.3, so that the fit must end on a bound.
ASPIC_HEAD = """FIT
"Gulf menhaden in a corner"
LOGISTIC YLD SSE
2
0
0 0
1e-8
3e-8 6
1e-4 0
8
0
1
1
0.3
700
1900
0.001
0 1 1 1
100 3000
1800 2000
1
{years}
"Landings and nominal effort"
CE
"""


def run(tmp_path, year, *overrides, **options):
    found = run_notebook("gulf", year, tmp_path, "bootstrap=20", *overrides, **options)
    assert not re.search(r"\b(nan|NaN|None|inf)\b", found.text())
    return found


def first_screen(result):
    summary = result.record("gulf")["summary"]
    return " ".join([summary["status"], *summary["text"]])


def failed_methods(result):
    return [row["failed"] for row in result.record("gulf")["methods"]]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    only = ("--only", "gulf", "--set", "bootstrap=40")
    result = build(tmp_path_factory.mktemp("paper"), 2007, *only)
    assert result.returncode == 0, result.stderr
    assert not re.search(r"\b(nan|NaN|None|inf)\b", result.text("gulf"))
    return result


@pytest.fixture(scope="module")
def other_formats(tmp_path_factory):
    """The paper's data with the catch in a Lowestoft file, and an ASPIC run added."""
    work = tmp_path_factory.mktemp("formats")
    folder = shutil.copytree(ROOT / "data/gulf", work / "data/gulf")
    catch = read_catch_at_age(folder / "catch_at_age.csv")
    for name in ("catch_at_age.csv", "sources.yml"):
        (folder / name).unlink()
    write_lowestoft(1000 * catch, folder / "catch_at_age.dat", units="thousands")
    rows = pd.read_csv(folder / "landings.csv")[["year", "effort_kvtw", "landings_kt"]]
    text = ASPIC_HEAD.format(years=len(rows)) + rows.to_string(header=False, index=False)
    (folder / "aspic.inp").write_text(text, encoding="utf-8")
    return run(work, 1997, data=folder.parent)


def test_every_published_result_is_within_its_tolerance(paper):
    published = pd.read_csv(ROOT / "params/published/gulf.csv", index_col="id")
    gap = (paper.reproduction["recomputed"] - published["published"]).abs()
    scored = published[published["kind"] != "compare"]
    assert len(scored) == 21
    assert (gap[scored.index] <= scored["tolerance"]).all()
    assert gap[published.index].notna().all()
    text = paper.text("gulf")
    differing = published.loc[paper.reproduction["grade"] == "differs"]
    assert all(reason in text for reason in differing["reason"])
    assert "Here we differ from the paper" in text
    assert "leaves 30% of the spawning of an unfished stock" in first_screen(paper)


def test_table_5_in_biomass_is_the_papers_at_every_m(paper):
    table = paper.table("gulf", "benchmarks_by_m", index_col=0)
    assert list(table.loc["F20%, biomass"]) == pytest.approx([1.9, 2.1, 2.3, 2.4], abs=0.1)
    assert list(table.loc["F30%, biomass"]) == pytest.approx([1.2, 1.4, 1.5, 1.6], abs=0.1)
    assert list(table.loc["Mean F in 1997"]) == pytest.approx([0.77, 0.70, 0.63, 0.57], abs=0.03)


def test_numbers_are_laid_out_like_the_catch(paper):
    numbers = read_catch_at_age(paper.folder / "tables/gulf/numbers.csv")
    catch = read_catch_at_age(ROOT / "data/gulf/catch_at_age.csv").loc[:, 1:]
    assert numbers.index.equals(catch.index)
    assert numbers.columns.equals(catch.columns)
    assert (numbers >= catch).all().all()


def test_the_page_gives_status_and_counts_failed_replicates(paper):
    assert "As of 1997, overfishing is not occurring" in first_screen(paper)
    assert "barely limit it from above: anything from 730 to 2,600" in first_screen(paper)
    assert "SSB ran from 44% below today's to 75% above" in first_screen(paper)
    assert "not independent evidence" in first_screen(paper)
    assert "seem to have changed" not in first_screen(paper)
    assert re.search(r"40 bootstrap replicates, of which \d+ failed", paper.text("gulf"))
    methods = paper.record("gulf")["methods"]
    assert [(row["stock"], row["method"]) for row in methods] == [
        ("Gulf menhaden", "Separable VPA"),
        ("Gulf menhaden", "Production model"),
    ]


def test_an_aspic_run_must_be_of_this_stock():
    landings = pd.read_csv(ROOT / "data/gulf/landings.csv", index_col="year")["landings_kt"]

    def accepted(catch):
        return AspicInput("", catch, catch, {}).check_catch(landings).passed

    assert accepted(1000 * landings)
    assert not accepted(landings.set_axis(landings.index[::-1]))
    assert not accepted(landings.set_axis(landings.index + 100))
    assert not accepted(0 * landings)
    assert not accepted(read_aspic(reference("aspic_bigeye/aspic.inp")).catch)


def test_a_lowestoft_catch_gives_the_same_stock(paper, other_formats):
    pd.testing.assert_frame_equal(other_formats.table("numbers"), paper.table("gulf", "numbers"))


def test_an_aspic_run_on_a_bound_says_so_and_gives_no_advice(other_formats):
    assert "no advice, because an estimate is on a bound" in first_screen(other_formats)
    assert failed_methods(other_formats) == [False, True]
    assert "kobe" not in other_formats.tables()
    fit = other_formats.table("production_fit", index_col=0)
    assert fit.loc[1964, "index"] == pytest.approx(409.4 / 272.9)


def test_a_failed_vpa_gives_no_verdict_by_either_method(tmp_path):
    found = run(tmp_path, 1989)
    summary = found.record()["summary"]
    assert (summary["numbers"], summary["figure"]) == ([], None)
    assert failed_methods(found) == [True, True]
    assert "Full F was" not in found.text()
    assert not {"decision_table", "status_draws", "kobe"} & set(found.tables())
    assert found.table("numbers")["year"].max() == 1989


def test_an_edited_m_reaches_every_result_and_stops_the_comparison(tmp_path, paper):
    edit = {"p = report.assume()": "p = report.assume(natural_mortality=0.8)"}
    found = run(tmp_path, 2007, edit=edit)
    limits = paper.table("gulf", "limits", index_col=0).loc["M = 0.8"]
    estimates = found.table("status_intervals", index_col=0)["Estimate"]
    assert estimates["SSB (1,000 t)"] == pytest.approx(limits["SSB"])
    assert estimates["F threshold (per year)"] == pytest.approx(limits["F threshold"])
    before, after = paper.tables("gulf"), found.tables()
    for name in ("numbers", "recruitment", "retrospective", "production_fit", "prodfit"):
        assert after[name] != before[name]
    assert found.reproduction.query("kind == 'reproduce'")["recomputed"].isna().all()


@pytest.fixture
def reworded_checks(monkeypatch):
    """Every check's name is spelled backward, so that only its id can tell what it is."""
    settle = Check.__post_init__

    def reword(check):
        settle(check)
        object.__setattr__(check, "name", check.name[::-1])

    monkeypatch.setattr(Check, "__post_init__", reword)


@pytest.mark.slow
def test_outside_data_to_2004(tmp_path, reworded_checks):
    outside = run(tmp_path, 2004, data=reference("gulf-2004"))
    assert "the data cannot determine maximum sustainable yield" in first_screen(outside)
    assert "selects seem to have changed" in first_screen(outside)
    assert "survives_revision" in {check.id for check in outside["base"].evidence}
    assert "there is no retrospective" not in outside.text()
    assert {"retrospective", "status_draws", "decision_table"} <= set(outside.tables())
    growth = outside.table("gulf", "growth", index_col=0)
    assert growth.loc[1985, "L∞ (mm)"] == pytest.approx(233.7, abs=1)
    assert list(growth.index[growth["Source"] != "Port samples"]) == [1997]
    assert "1996 (age 0)" in outside.text("gulf")
    flow = outside.table("gulf", "environment_correlations", index_col=0).iloc[0]
    assert flow.name == "Mississippi River flow"
    assert flow["Changes r"] == pytest.approx(-0.46, abs=0.05)
    assert outside.reproduction.query("kind == 'reproduce'")["recomputed"].isna().all()


def test_the_modern_stock_runs_without_effort_and_is_shown_the_limits_that_exist(tmp_path):
    data = shutil.copytree(reference("assessments/gulf/paper_layout"), tmp_path / "data")
    landings = pd.read_csv(data / "gulf/landings.csv")[["year", "landings_kt"]]
    landings.to_csv(data / "gulf/landings.csv", index=False)
    found = run(tmp_path, 2023, data=data)
    assert "F30%, does not exist" in first_screen(found)
    assert {"F0.1", "F60%"} <= set(found.table("other_limits", index_col=0).index)
    assert not {"effective_effort", "production", "prodfit"} & set(found.tables())
    assert [row["method"] for row in found.record()["methods"]] == ["Separable VPA"]


@pytest.mark.parametrize("year", [1985, 1997])
def test_a_year_with_no_fishing(tmp_path, year):
    found = run(tmp_path, 1997, data=closed(tmp_path, "gulf", year))
    assert f"There was no fishing in {year}" in found.text()
    assert found["history"].loc[year, "full_f"] == 0
