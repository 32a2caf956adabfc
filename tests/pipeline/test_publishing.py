"""A build that is killed, or runs out of disk, at each step of publishing."""

import errno
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from menhaden.pipeline import manifest, run
from menhaden.pipeline.execute import Execution
from menhaden.pipeline.staging import UNFINISHED, aside, staging_folder
from pipeline.tiny import add_report, menhaden, snapshot, write

REBUILD = ("report", 2007, "--set", "seed=2", "--jobs", 1)


class Killed(BaseException):
    """Like a kill, this gives ``move_in`` no chance to undo anything."""


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A built workspace. No kernel runs: a page and its table just hold its parameters."""

    def execute(notebook, parameters, *_, **__):
        out = Path(parameters["out_dir"])
        values = Path(parameters["params_dir"], f"{out.name}.yml").read_text()
        write(out / "tables" / out.name / "values.csv", values)
        manifest.write_json(out / f"{out.name}.json", {"commentary": values})
        for cell in notebook.cells:
            cell.metadata.tags = []
        return Execution(notebook)

    monkeypatch.setattr(run, "execute", execute)
    monkeypatch.setattr(run, "render", lambda _, record: f"<body>{record['commentary']}")
    for name in ("cod", "ling"):
        add_report(tmp_path, name)
    assert menhaden(tmp_path, "report", 2007).returncode == 0
    return tmp_path


def failing(function, at, error):
    calls = count(1)

    def call(*arguments, **options):
        if "backup" not in str(arguments[0]) and next(calls) == at:
            raise error
        return function(*arguments, **options)

    return call


def test_after_a_kill_a_page_matches_its_tables_or_says_so(root, monkeypatch):
    folder, told = root / "reports/2007", 0
    shutil.copytree(folder, root / "old")
    for step in count(1):
        shutil.rmtree(folder)
        shutil.copytree(root / "old", folder)
        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Path, "replace", failing(Path.replace, step, Killed))
            menhaden(root, *REBUILD)
            break
        page, table = ((folder / f).read_text() for f in ("cod.html", "tables/cod/values.csv"))
        assert table in page or "Do not rely on it" in page
        if table not in page and not told:
            told = step
            assert menhaden(root, "verify", folder).returncode == 2
            later = menhaden(root, "report", 2007, "--only", "ling")
            assert later.manifest["pages"]["cod"]["stale"]
    assert told and not (folder / UNFINISHED).exists()
    assert (folder / "cod.html").read_text().startswith("<body>seed: 2")


@pytest.mark.parametrize(("owner", "name"), [(shutil, "copyfile"), (Path, "replace")])
def test_a_full_disk_gets_one_sentence_and_leaves_the_old_report(root, monkeypatch, owner, name):
    (root / "params/published").mkdir()
    before, full = snapshot(root / "reports"), OSError(errno.ENOSPC, "No space left on device")
    for step in count(1, 2):
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, failing(getattr(owner, name), step, full))
            done = menhaden(root, *REBUILD)
        if done.returncode == 0:
            break
        assert done.stderr.startswith("menhaden: the disk is full") and done.stderr.count("\n") == 1
        assert snapshot(root / "reports") == before
    assert step > 5


def test_folders_that_files_are_renamed_out_of_have_ordinary_permissions(tmp_path):
    (tmp_path / "plain").mkdir()
    with staging_folder(tmp_path) as staging, aside(tmp_path) as scratch:
        assert {staging.stat().st_mode, scratch.stat().st_mode} == {
            (tmp_path / "plain").stat().st_mode
        }
