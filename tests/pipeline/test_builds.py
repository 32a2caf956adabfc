"""Real runs of tiny notebooks, from papermill to HTML."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from building import COMMAND, build
from pipeline.tiny import add_report, menhaden, report_cells, snapshot, write, write_notebook

PROBE = """\
import json, os, sys, warnings
from pathlib import Path
print(data_dir, params_dir, out_dir, np.__file__)
warnings.warn("look out")
seen = {"python": sys.executable, "pid": os.getpid(), **os.environ}
_ = Path("probe.json").write_text(json.dumps(seen))"""

START_WORKER = """\
import os, subprocess, sys, time
from pathlib import Path
worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
Path("pids.part").write_text(f"{os.getpid()} {worker.pid}")
Path("pids.part").rename("pids")"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A first build, under an awkward path, for a user whose python3 kernel is broken."""
    root = tmp_path_factory.mktemp("first") / "Évaluation {year} of 2007"
    cod = report_cells("cod")
    add_report(root, "cod", [*cod[:-1], PROBE, cod[-1]])
    add_report(root, "ling")
    add_report(root, "hake", data=False)
    write(root / "params/years/2007.yml", "cod:\n  scale: 2\n")
    spec = {"argv": ["no-such-python"], "language": "python", "display_name": "Other"}
    write(root / "jupyter/kernels/python3/kernel.json", json.dumps(spec))
    env = os.environ | {"JUPYTER_PATH": str(root / "jupyter"), "OPENBLAS_NUM_THREADS": "2"}
    done = build(root, 2007, "--jobs", 4, "--set", "cod.seed=7", cwd=root, env=env)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def root(first, tmp_path):
    """A copy of the workspace after the first build."""
    return shutil.copytree(first.folder.parents[1], tmp_path / "copy")


def is_gone(pid):
    deadline = time.monotonic() + 10
    while time.monotonic() < deadline:
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def states(done):
    return {name: page["state"] for name, page in done.manifest["pages"].items()}


def test_pages_are_built_from_the_resolved_parameters(first):
    table = first.table("cod", "draws")
    assert table["draw"].tolist() == pytest.approx(np.random.default_rng(7).random(5), rel=1e-14)
    assert set(table["catch"]) == {60}
    assert "All is well" in first.text("cod")
    assert first.stderr == ""
    assert "with warnings" in first.stdout


def test_a_report_without_data_is_skipped_with_its_reason(first):
    assert states(first) == {"cod": "built", "hake": "skipped", "ling": "built"}
    assert "no 'hake' folder" in first.stdout
    assert "no 'hake' folder" in first.text()


def test_the_kernel_is_this_python_with_its_share_of_the_cores(first):
    seen = json.loads((first.folder.parents[1] / "notebooks/probe.json").read_text())
    assert seen["python"] == sys.executable
    assert seen["OPENBLAS_NUM_THREADS"] == "1"
    assert seen["MENHADEN_JOBS"] in ("2", "4")  # All of them, if the other page had finished.
    assert is_gone(seen["pid"])


def test_nothing_published_holds_a_local_path(first):
    files = snapshot(first.folder)
    assert b"look out" in files["cod.ipynb"]
    for name, content in files.items():
        for private in ("valuation {year}", "staging-", sys.prefix, "ipykernel_"):
            assert private.encode() not in content, name


def test_the_manifest_describes_inputs_and_tables(first):
    def digest(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()

    page = first.manifest["pages"]["cod"]
    data = first.folder / page["data_folder"]
    assert first.manifest["format"] == 1
    assert page["inputs"] == {"cod/catch.csv": digest(data / "cod/catch.csv")}
    assert page["notebook"] == digest(data / "../notebooks/cod.ipynb")
    assert page["tables"]["draws.csv"] == digest(first.folder / "tables/cod/draws.csv")
    assert (page["seed"], page["parameters"]["cod"]["scale"]) == (7, 2)
    assert page["versions"]["numpy"] == np.__version__


def test_only_rebuilds_one_page_and_removes_only_our_old_tables(first, root):
    write_notebook(root, "ling", report_cells("ling", table="renamed"))
    write(root / "reports/2007/tables/ling/mine.csv", "a\n1\n")
    write(root / "data/cod/catch.csv", "year,catch\n2007,99\n")
    done = menhaden(root, "report", 2007, "--only", "ling", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert states(done) == {"cod": "kept", "hake": "skipped", "ling": "built"}
    assert done.html("cod") == first.html("cod")
    assert "data that differ" in done.text()
    tables = done.tables("ling")
    assert {"renamed", "mine"} <= set(tables)
    assert "draws" not in tables
    assert tables["renamed"] == first.tables("ling")["draws"]


def test_a_failure_names_its_cell_spares_the_rest_and_marks_the_old_page(first, root):
    write_notebook(root, "cod", ["m = 0", "ratio = 1 / m", "never = 1"])
    done = menhaden(root, "report", 2007, "--jobs", 2)
    assert done.returncode == 1
    assert 'cell 4, under "The cod report" (ratio = 1 / m): ZeroDivisionError' in done.stderr
    assert states(done) == {"cod": "failed", "hake": "skipped", "ling": "built"}
    assert "ZeroDivisionError" in done.text()
    assert "ZeroDivisionError" in done.text("cod")
    assert "All is well" in done.text("cod")
    assert done.tables("cod") == first.tables("cod")
    assert done.manifest["pages"]["cod"]["stale"]
    cells = json.loads((done.folder / "cod.failed.ipynb").read_text(encoding="utf-8"))["cells"]
    assert [cell["cell_type"] for cell in cells] == ["markdown", *["code"] * 5]
    assert cells[4]["outputs"][0]["ename"] == "ZeroDivisionError"

    later = menhaden(root, "report", 2007, "--only", "hake")
    assert states(later)["cod"] == "failed"

    write_notebook(root, "cod", report_cells("cod"))
    mended = menhaden(root, "report", 2007, "--only", "cod")
    assert mended.returncode == 0
    assert "ZeroDivisionError" not in mended.text("cod")
    assert "stale" not in mended.manifest["pages"]["cod"]
    assert not (done.folder / "cod.failed.ipynb").exists()


def test_pages_that_can_no_longer_be_built_are_marked_stale(root):
    shutil.rmtree(root / "data/cod")
    (root / "notebooks/ling.ipynb").unlink()
    done = menhaden(root, "report", 2007)
    assert done.returncode == 2
    assert "The data folder has no" in done.text("cod")
    assert "no longer a report" in done.text("ling")
    assert "ling.html" not in done.html("index")


def test_notebooks_that_stop_without_an_ordinary_error(tmp_path):
    nothing = "from menhaden.errors import NothingToReportError as E\nraise E('Too few years.')"
    edit = "_ = open(data_dir + '/edited/catch.csv', 'a').write('2008,1')"
    add_report(tmp_path, "crash", [START_WORKER, "os._exit(1)"])
    add_report(tmp_path, "early", ["raise SystemExit(0)", "pass"])
    add_report(tmp_path, "edited", [edit])
    add_report(tmp_path, "sparse", [nothing])
    add_report(tmp_path, "unfinished", ["pass"])
    done = menhaden(tmp_path, "report", 2007, "--jobs", 3)
    said = {name: page["message"] for name, page in done.manifest["pages"].items()}
    assert done.returncode == 1
    assert "cell 4" in said["crash"]
    assert "kernel died" in said["crash"]
    assert "exited before its last cell" in said["early"]
    assert "edited/catch.csv changed during the build" in said["edited"]
    assert "report.finish()" in said["unfinished"]
    assert (states(done)["sparse"], said["sparse"]) == ("skipped", "Too few years.")
    if sys.platform != "win32":
        assert all(is_gone(int(pid)) for pid in (tmp_path / "notebooks/pids").read_text().split())


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["ctrl-c", "sigterm"])
def test_an_interrupt_changes_nothing_and_leaves_no_process(root, number):
    write_notebook(root, "cod", [START_WORKER, "time.sleep(120)"])
    before, pids = snapshot(root / "reports"), root / "notebooks/pids"
    command = [*COMMAND, "report", "2007", "--jobs", "1"]
    with subprocess.Popen(command, cwd=root, stderr=subprocess.PIPE, text=True) as run:
        deadline = time.monotonic() + 120
        while not pids.exists() and run.poll() is None and time.monotonic() < deadline:
            time.sleep(0.05)
        run.send_signal(number)
        errors = run.communicate(timeout=60)[1]
    assert run.returncode == 130
    assert errors.strip().startswith("Interrupted")
    assert all(is_gone(int(pid)) for pid in pids.read_text().split())
    assert snapshot(root / "reports") == before


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_workers_end_with_a_build_that_is_killed(tmp_path):
    add_report(tmp_path, "cod", [START_WORKER, "time.sleep(120)"])
    pids = tmp_path / "notebooks/pids"
    with subprocess.Popen([*COMMAND, "report", "2007"], cwd=tmp_path) as run:
        while not pids.exists() and run.poll() is None:
            time.sleep(0.05)
        run.kill()
    assert all(is_gone(int(pid)) for pid in pids.read_text().split())


@pytest.mark.slow
def test_two_runs_at_once_both_reach_the_index(root):
    shutil.rmtree(root / "reports")
    command = [*COMMAND, "report", "2007", "--only"]
    runs = [subprocess.Popen([*command, name], cwd=root) for name in ("cod", "ling")]
    assert [run.wait(timeout=300) for run in runs] == [0, 0]
    pages = json.loads((root / "reports/2007/manifest.json").read_text(encoding="utf-8"))["pages"]
    assert sorted(page["state"] for page in pages.values()) == ["built", "kept"]
