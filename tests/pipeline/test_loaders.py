"""A report's loader is a file of the workspace, for a user's report as for a paper's."""

import pickle
import shutil
import subprocess
import sys

import pytest

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.pipeline import manifest, original_hashes
from pipeline.tiny import add_report, menhaden, write
from support import ROOT

LOADER = """\
from dataclasses import dataclass

from menhaden.loaders import Column, ReportParams

from .parts.units import TIMES


class Params(ReportParams):
    scale: float


@dataclass
class Data:
    total: float


def load(folder, params, year):
    catch = folder.table("catch", [Column("year", "integer"), Column("catch", minimum=0)])
    return Data(catch["catch"].sum() * params.scale * TIMES)
"""
CELLS = [
    "import pandas as pd\nimport menhaden as mh\n"
    "report = mh.Report('cod', year, data_dir, params_dir, out_dir)",
    "report.table('total', pd.DataFrame({'total': [report.data.total]}), caption='Total.')\n"
    "report.summary(status='All is well')\nreport.finish()",
]


@pytest.fixture
def root(tmp_path):
    add_report(tmp_path, "cod", CELLS)
    write(tmp_path / "notebooks/loaders/cod.py", LOADER)
    write(tmp_path / "notebooks/loaders/parts/units.py", "TIMES = 1")
    return tmp_path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new))


def test_check_reads_a_users_parameters_and_data_with_their_loader(root):
    assert "No problems in the data or parameters" in menhaden(root, "check").stdout
    edit(root / "data/cod/catch.csv", "20\n", "-20\n")
    alone = menhaden(root, "check")
    assert alone.returncode == 2 and "cod/catch.csv" in alone.stderr
    assert "TypeError" not in alone.stderr
    edit(root / "params/cod.yml", "seed", "sead")
    both = menhaden(root, "check").stderr
    assert "cod/catch.csv" in both and "Did you mean 'seed'?" in both


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("scale: float", "scale: float float", "cod.py, line 9: SyntaxError"),
        (
            "parts.units",
            "parts.unit",
            "cod.py, line 5: ModuleNotFoundError: No module named '.parts",
        ),
        ('catch["catch"]', 'catch["cod"]', "cod.py, line 19: KeyError"),
        ("def load", "def read", "cod.py: a report's loader must define"),
        ("(ReportParams)", "", "cod.py: Params must be a subclass"),
    ],
)
def test_a_fault_in_a_loader_is_located(root, old, new, message):
    edit(root / "notebooks/loaders/cod.py", old, new)
    done = menhaden(root, "check")
    assert done.returncode == 2 and f"notebooks/loaders/{message}" in done.stderr


def test_an_edit_rebuilds_the_page_and_verify_names_it(root):
    assert menhaden(root, "report", 2007).table("cod", "total")["total"][0] == 30
    edit(root / "notebooks/loaders/parts/units.py", "1", "2")
    verdict = menhaden(root, "verify", "reports/2007").stdout
    assert "DO NOT agree" in verdict and "changed: notebooks/loaders/parts/units.py" in verdict
    assert menhaden(root, "report", 2007).table("cod", "total")["total"][0] == 60


def test_data_that_cannot_be_pickled_reach_the_notebook(root):
    edit(root / "notebooks/loaders/cod.py", "float\n\n\ndef", "float\n    f: object\n\n\ndef")
    edit(root / "notebooks/loaders/cod.py", "* TIMES", "* TIMES, lambda: 0")
    assert menhaden(root, "report", 2007).table("cod", "total")["total"][0] == 30


def test_in_jupyter_a_saved_edit_shows_in_the_next_report(root, monkeypatch):
    monkeypatch.chdir(root / "notebooks")
    before = mh.Report("cod", 2007).data
    edit(root / "notebooks/loaders/parts/units.py", "1", "2")
    assert (before.total, mh.Report("cod", 2007).data.total) == (30, 60)
    assert pickle.loads(pickle.dumps(before)) == before


def test_another_process_can_unpickle_what_a_loader_made(root):
    data = load_report("cod", 2007, root / "data", root / "params", (), root / "notebooks").data
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).total)"
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(data), capture_output=True
    )
    assert float(done.stdout) == 30


def test_a_workspaces_loader_comes_before_the_bundled_one(tmp_path):
    def last_year():
        return load_report(
            "gulf", 2007, ROOT / "data", ROOT / "params", (), tmp_path
        ).data.last_year

    assert last_year() == 1997
    shutil.copytree(ROOT / "notebooks/loaders", tmp_path / "loaders")
    edit(tmp_path / "loaders/gulf.py", "last_year=last", "last_year=0")
    assert last_year() == 0


@pytest.mark.parametrize("edited", ["gulf.ipynb", "loaders/gulf.py"])
def test_upgrade_keeps_a_notebook_and_its_loader_in_step(tmp_path, edited):
    menhaden(tmp_path, "init", ".")
    pair = [tmp_path / "notebooks" / name for name in ("gulf.ipynb", "loaders/gulf.py")]
    for path in pair:  # As an earlier release gave them out.
        edit(path, "Gulf", "Old Gulf")
    manifest.write_json(tmp_path / original_hashes.RECORD, original_hashes.offered(tmp_path))
    edit(tmp_path / "notebooks" / edited, "Old Gulf", "Old Gulf of Mexico")
    assert "Held back" in menhaden(tmp_path, "upgrade").stdout
    assert all("Old Gulf" in path.read_text(encoding="utf-8") for path in pair)
