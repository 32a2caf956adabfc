"""The command line, and what is refused before anything runs."""

import subprocess
import sys
from datetime import date

import nbformat
import pytest

from menhaden.pipeline.plan import Problems, Request, choose_pages, plan_year
from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, snapshot, write, write_notebook


@pytest.fixture
def root(tmp_path):
    add_report(tmp_path, "cod")
    add_report(tmp_path, "ling")
    write_notebook(tmp_path, "cod_models", ["pass"], report="cod")
    return tmp_path


def test_help_imports_no_scientific_stack():
    command = [sys.executable, "-X", "importtime", "-m", "menhaden", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "report" in done.stdout
    assert "menhaden.cli" in imported
    assert not imported & {"numpy", "pandas", "matplotlib", "pydantic", "papermill", "nbformat"}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", "COMMAND"),
        ("report", "YEAR"),
        ("report 07", "four digits"),
        ("report 2007 --jobs 0", "whole number"),
        ("report 2007 --as-of July", "2007-07-15"),
        ("report 2007 --only ,", "name of a report"),
        ("report 2007 --only lign", "Did you mean ling?"),
        ("report 2007 --data nowhere", "does not exist"),
        ("report 2007 --set hake.seed=1", "no report 'hake'"),
        ("report 2007 --set cod.scael=2", "scale"),
        ("report 2007 --out params/cod.yml", "is a file"),
        ("report 2007 --data params", "nothing can be built for 2007"),
        ("check --data params", "no report can be built"),
        ("check --only hake", "no such report"),
    ],
)
def test_bad_usage_is_explained_and_writes_nothing(root, arguments, expected):
    done = menhaden(root, *arguments.split())
    assert done.returncode == 2
    assert expected in done.stderr
    assert not (root / "reports").exists()


@pytest.mark.parametrize("command", ["check", "report"])
def test_every_problem_is_listed_once_in_one_pass(root, command):
    write(root / "params/cod.yml", "seed: -1\nbootstrap: many\n")
    write(root / "params/ling.yml", "seed: 1\nseed: 2\n")
    path = root / "notebooks/ling.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[1].metadata.tags = []
    nbformat.write(notebook, path)
    done = menhaden(root, command, 2006, 2007, "--set", "hake.m=1")
    assert done.returncode == 2
    assert "5 problems" in done.stderr
    for place in ("cod.yml", "ling.yml", "ling.ipynb", "hake"):
        assert place in done.stderr


def test_check_without_a_year_reads_every_years_file(root):
    assert menhaden(root, "check").returncode == 0
    write(root / "params/years/1999.yml", "cod:\n  seed: -1\n")
    assert "1999.yml" in menhaden(root, "check").stderr
    assert menhaden(root, "check", 2007).returncode == 0


def test_a_report_without_data_needs_no_parameters(root):
    write_notebook(root, "hake", ["pass"])
    done = menhaden(root, "check")
    assert done.returncode == 0
    assert "skipped: The data folder has no 'hake' folder" in done.stdout


@pytest.mark.parametrize(
    ("only", "names"),
    [
        ((), ["cod", "cod_models", "ling"]),
        (("cod",), ["cod", "cod_models"]),
        (("ling", "cod_models"), ["cod_models", "ling"]),
    ],
)
def test_only_takes_reports_and_pages(root, only, names):
    chosen = choose_pages(Request(Workspace.at(root), only), Problems())
    assert [page.name for page in chosen] == names


def test_as_of_reaches_only_the_reports_that_have_it(root):
    write(root / "params/ling.yml", "as_of: null\n")
    request, problems = Request(Workspace.at(root), as_of=date(2007, 7, 15)), Problems()
    plan = plan_year(request, choose_pages(request, problems), 2007, problems)
    problems.finish()
    assert str(plan.params["ling"].as_of) == "2007-07-15"
    assert not hasattr(plan.params["cod"], "as_of")


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("index.html", "<p>My own page</p>", "did not write"),
        ("cod.ipynb", "{}", "did not write"),
        ("manifest.json", '{"generator": "menhaden", "format": 2}', "later menhaden"),
    ],
)
def test_files_that_are_not_ours_are_never_replaced(root, file, text, expected):
    write(root / "reports/2007" / file, text)
    done = menhaden(root, "report", 2007)
    assert done.returncode == 2
    assert expected in done.stderr
    assert snapshot(done.folder) == {file: text.encode()}
