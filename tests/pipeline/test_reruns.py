"""What is rebuilt and what is not, runs of years, and ``verify``."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from building import COMMAND
from menhaden.hashing import sha256
from menhaden.pipeline import manifest
from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, report_cells, snapshot, write, write_notebook


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Two reports, of which ling also reads cod's inputs."""
    root = tmp_path_factory.mktemp("reruns")
    add_report(root, "cod")
    add_report(root, "ling")
    write_notebook(root, "ling", report_cells("ling"), uses=["cod"])
    assert menhaden(root, "report", 2007).returncode == 0
    return root


@pytest.fixture
def root(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy")


@pytest.fixture
def due(monkeypatch):
    """Stands in for running the notebooks, and lists those that a run would have executed."""
    from menhaden.pipeline.publish import Outcome
    from menhaden.pipeline.run import Run

    names = []

    def record(run, page):
        names.append(page.name)
        return Outcome(page, "failed", "Not run.")

    monkeypatch.setattr(Run, "_build", record)
    return names


def append(path, text):
    write(path, path.read_text(encoding="utf-8") + text)


def test_an_unchanged_run_touches_nothing_and_loads_no_science(built):
    before = snapshot(built / "reports")
    os.utime(built / "data/cod/catch.csv")
    code = (
        "from menhaden.cli import main; import sys; main(['report', '2007']); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=built, capture_output=True, text=True)
    assert "Nothing has changed for 2007" in done.stdout
    assert not {"numpy", "pandas", "papermill"} & set(done.stdout.split())
    assert snapshot(built / "reports") == before


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda r: append(r / "params/cod.yml", "# A comment.\n"), []),
        (lambda r: append(r / "data/ling/catch.csv", "2008,1\n"), ["ling"]),
        (lambda r: append(r / "data/cod/catch.csv", "2008,1\n"), ["cod", "ling"]),
        (lambda r: write(r / "data/ling/weights.csv", "age\n1\n"), ["ling"]),
        (lambda r: write(r / "params/years/2007.yml", "ling:\n  scale: 3\n"), ["ling"]),
        (lambda r: write(r / "params/years/2006.yml", "ling:\n  scale: 3\n"), []),
        (lambda r: write(r / "params/published/cod_more.csv", "id\n"), ["cod"]),
        (lambda r: write_notebook(r, "cod", report_cells("cod", table="other")), ["cod"]),
        (lambda r: write(r / "notebooks/mine.py", "M = 1\n"), ["cod", "ling"]),
        (lambda r: write(r / "notebooks/sections/cod/words.py", "M = 1\n"), ["cod", "ling"]),
        (lambda r: write(r / "notebooks/sections/.ipynb_checkpoints/a-checkpoint.py", ""), []),
        (lambda r: write(r / "notebooks/sections/__pycache__/a.cpython-311.pyc", ""), []),
        (lambda r: shutil.copy(r / "notebooks/cod.ipynb", r / "notebooks/cod-Copy1.ipynb"), []),
        (lambda r: append(r / "reports/2007/tables/cod/draws.csv", "1,1\n"), ["cod"]),
        (lambda r: (r / "reports/2007/ling.html").unlink(), ["ling"]),
        (lambda r: (r / "reports/2007/index.html").unlink(), []),
    ],
)
def test_a_change_rebuilds_just_what_depends_on_it(root, due, change, expected):
    assert menhaden(root, "report", 2007).returncode == 0
    assert "Nothing has changed" in menhaden(root, "report", 2007).stdout
    change(root)
    menhaden(root, "report", 2007)
    assert sorted(due) == expected
    assert (root / "reports/2007/index.html").is_file()


@pytest.mark.parametrize(("name", "value"), [("code_hash", "other"), ("versions", {"numpy": "9"})])
def test_new_code_or_packages_rebuild_everything(root, due, monkeypatch, name, value):
    menhaden(root, "report", 2007)
    monkeypatch.setattr(f"menhaden.pipeline.manifest.{name}", lambda: value)
    menhaden(root, "report", 2007)
    assert sorted(due) == ["cod", "ling"]


@pytest.mark.parametrize("file", ["released/sections/options.py", "notebooks/loaders/gulf.py"])
def test_what_an_older_workspace_borrows_counts_as_the_librarys_code(file, tmp_path, monkeypatch):
    monkeypatch.setattr(Workspace, "bundled", lambda: Workspace.at(tmp_path))
    hashes = set()
    for words in ("Landings", "Catch"):
        write(tmp_path / file, f"CAPTION = {words!r}")
        hashes.add(manifest.code_hash.__wrapped__())
    assert len(hashes) == 2


@pytest.mark.parametrize("only", [(), ("--only", "cod")])
def test_a_deleted_notebook_that_had_failed_leaves_no_trace(root, only):
    write_notebook(root, "trial", ["1 / 0"], report="cod")
    assert menhaden(root, "report", 2007, "--only", "trial").returncode == 1
    (root / "notebooks/trial.ipynb").unlink()
    done = menhaden(root, "report", 2007, *only)
    assert done.returncode == 0
    assert "trial" not in done.text().lower()
    assert not list(done.folder.glob("trial*"))


def test_a_manifest_and_records_without_a_notebooks_changes_still_serve(root):
    """As release 1.0 wrote them."""
    folder = root / "reports/2007"
    content, record = (manifest.read_json(folder / f"{name}.json") for name in ("manifest", "ling"))
    for old in (record, *content["pages"].values()):
        del old["assumed"], old["edited"]
    del record["parameters"]
    manifest.write_json(folder / "ling.json", record)
    content["pages"]["ling"]["files"]["ling.json"] = sha256(folder / "ling.json")
    manifest.write_json(folder / "manifest.json", content)
    done = menhaden(root, "report", 2007, "--only", "cod")
    assert (done.returncode, done.manifest["pages"]["ling"]["state"]) == (0, "kept")
    assert menhaden(root, "verify", "reports/2007").stdout.count("the numbers agree") == 2


def test_force_rebuilds_and_a_failed_page_is_tried_again(root, due):
    assert menhaden(root, "report", 2007, "--force", "--only", "cod").returncode == 1
    assert menhaden(root, "report", 2007, "--only", "cod").returncode == 1
    assert due == ["cod", "cod"]


@pytest.mark.slow
def test_two_runs_at_once_leave_whole_years_and_one_page_that_lists_them(root):
    runs = [
        subprocess.Popen([*COMMAND, "report", years, "--only", "cod", "--set", seed], cwd=root)
        for years, seed in (("2006-2007", "seed=1"), ("2006", "seed=2"))
    ]
    assert [run.wait(timeout=120) for run in runs] == [0, 0]
    page = (root / "reports/index.html").read_text(encoding="utf-8")
    assert all(f'href="{year}/cod.html"' in page for year in (2006, 2007))
    assert page.count("All is well") == 3
    assert menhaden(root, "verify", "reports/2006").returncode == 0


def test_someone_elses_page_is_not_replaced_by_the_page_of_years(root):
    write(root / "reports/index.html", "Ours")
    assert "would be replaced" in menhaden(root, "report", "2006-2007").stderr
    assert (root / "reports/index.html").read_text() == "Ours"


@pytest.mark.parametrize("years", ["2000-1990", "1990-", "1000-2999"])
def test_bad_runs_of_years_are_refused(root, years):
    done = menhaden(root, "report", years)
    assert (done.returncode, years in done.stderr) == (2, True)


def test_verify_names_the_input_that_changed_and_leaves_the_reports_alone(root):
    before = snapshot(root / "reports")
    append(root / "data/ling/catch.csv", "2008,5\n")
    write(root / "params/cod.yml", "seed: 9\nbootstrap: 5\nscale: 1\n")
    done = menhaden(root, "verify", "reports/2007")
    cod, ling = done.stdout.split("\nling: ")
    assert done.returncode == 1
    assert "cod: the numbers agree" in cod
    assert "changed: cod's seed; the rebuild uses the manifest's" in cod
    assert ling.startswith("the numbers DO NOT agree")
    assert "changed: data/ling/catch.csv" in ling
    assert "draws.csv: 5 differ, the first in row 2, column 2 (30, now 35)" in ling
    assert snapshot(root / "reports") == before


def test_verify_notices_an_edited_table_and_a_lost_notebook(root):
    append(root / "reports/2007/tables/cod/draws.csv", "1,1\n")
    (root / "notebooks/ling.ipynb").unlink()
    done = menhaden(root, "verify", "reports/2007")
    assert done.returncode == 1
    assert "tables/cod/draws.csv was edited or removed after the build" in done.stdout
    assert "cannot be rebuilt: its notebook is gone" in done.stdout


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda m: "{", "no readable manifest.json"),
        (lambda m: json.dumps(m | {"format": 2}), "later menhaden"),
        (lambda m: json.dumps(m).replace("parameter_files", "x"), "missing or damaged"),
    ],
)
def test_verify_refuses_a_damaged_manifest(root, damage, message):
    path = root / "reports/2007/manifest.json"
    write(path, damage(json.loads(path.read_text(encoding="utf-8"))))
    done = menhaden(root, "verify", "reports/2007")
    assert (done.returncode, message in done.stderr) == (2, True)
