"""``menhaden upgrade``, from one small made-up release to the next."""

import json
import shutil
from pathlib import Path

import pytest

from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, snapshot, write, write_notebook

WORDS, SHARED = "notebooks/sections/cod/words.py", "notebooks/sections/shared.py"


def release(root, number):
    """Cod's notebook needs its words, which need the shared section. Ling's needs nothing."""
    add_report(root, "cod", [f"%matplotlib inline\nfrom sections import cod  # {number}"])
    add_report(root, "ling", [f"release = {number}"])
    write(root / "params/cod.yml", f"scale: {number}\n")
    write(root / "data/cod/catch.csv", f"catch\n{number}\n")
    write(root / "Makefile", f"# {number}\n")
    write(root / "notebooks/sections/__init__.py", "")
    write(root / "notebooks/sections/cod/__init__.py", "from .words import say\n")
    write(root / WORDS, f"from .. import shared\nsay = {number}\n")
    write(root / SHARED, f"release = {number}\n")
    return root


@pytest.fixture
def new(tmp_path):
    root = release(tmp_path / "second", 2)
    add_report(root, "hake")
    write(root / "params/years/2007.yml", "cod:\n  scale: 9\n")
    write(root / "params/published/hake.csv", "id\n")
    write(root / "params/stocks/example.yml", "title: Example\n")
    write(root / "data/stocks/example/landings.csv", "year,landings\n")
    return root


@pytest.fixture
def own(tmp_path, new, monkeypatch):
    """A workspace from the first release, with the second installed."""
    old = release(tmp_path / "first", 1)
    write(old / "notebooks/sections/dropped.py", "")
    monkeypatch.setattr(Workspace, "bundled", lambda: Workspace.at(old))
    assert menhaden(tmp_path, "init", "my own").returncode == 0
    monkeypatch.setattr(Workspace, "bundled", lambda: Workspace.at(new))
    return tmp_path / "my own"


def upgraded(own):
    """What the command said, and the files that it changed."""
    before, done = snapshot(own), menhaden(own, "upgrade")
    assert done.returncode == 0, done.stderr
    after = snapshot(own)
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    return done.stdout, changed - {"notebooks/.given.json"}


def edit(path):
    write(path, path.read_text(encoding="utf-8").replace("import", "import mine,", 1))


def test_unedited_files_are_brought_up_to_date_and_values_left_alone(own, new):
    _, changed = upgraded(own)
    notebooks = {f"notebooks/{name}.ipynb" for name in ("cod", "ling", "hake")}
    brought = {*notebooks, WORDS, SHARED, "Makefile", "params/hake.yml"}
    assert changed == {*brought, "notebooks/sections/dropped.py"}
    assert all((own / name).read_bytes() == (new / name).read_bytes() for name in brought)
    assert upgraded(own)[1] == set()
    write(new / SHARED, "release = 3\n")
    assert upgraded(own)[1] == {SHARED}


def test_running_and_saving_on_windows_is_no_edit(own):
    path = own / "notebooks/cod.ipynb"
    notebook = json.loads(path.read_text(encoding="utf-8"))
    notebook["metadata"]["language_info"] = {"name": "python", "version": "3.12"}
    notebook["cells"][-1] |= {"execution_count": 2, "outputs": [{"text": "1"}], "id": "other"}
    notebook["cells"].append({"cell_type": "code", "source": [], "metadata": {}})
    path.write_text(json.dumps(notebook, indent=2), newline="\r\n")
    (own / SHARED).write_text("release = 1\n", newline="\r\n")
    assert {"notebooks/cod.ipynb", SHARED} <= upgraded(own)[1]


@pytest.mark.parametrize("edited", ["notebooks/cod.ipynb", WORDS])
def test_an_edit_keeps_what_must_stay_in_step_with_it(own, new, edited):
    together = {"notebooks/cod.ipynb", WORDS, SHARED}
    edit(own / edited)
    said, changed = upgraded(own)
    assert "notebooks/ling.ipynb" in changed
    assert not changed & together
    assert f"diff -u '{own / edited}' {new / edited}" in said
    assert f"in step with your {edited}" in said
    shutil.copy(new / edited, own / edited)
    assert upgraded(own)[1] == together - {edited}


def test_an_edit_to_a_file_that_the_release_leaves_alone_holds_nothing_back(own):
    edit(own / "notebooks/sections/cod/__init__.py")
    said, changed = upgraded(own)
    assert {"notebooks/cod.ipynb", WORDS, SHARED} <= changed
    assert "Kept notebooks/sections/cod/__init__.py" in said


def test_a_dropped_section_stays_while_a_notebook_of_ones_own_needs_it(own):
    write_notebook(own, "mine", ["import sections.dropped"])
    said, _ = upgraded(own)
    assert (own / "notebooks/sections/dropped.py").exists()
    assert "in step with your notebooks/mine.ipynb" in said


def test_a_deleted_notebook_stays_deleted(own):
    (own / "notebooks/ling.ipynb").unlink()
    (own / "params/ling.yml").unlink()
    assert not [name for name in upgraded(own)[1] if "ling" in name]


@pytest.mark.parametrize("linked", ["notebooks/ling.ipynb", "notebooks/sections"])
def test_nothing_is_written_through_a_link(own, tmp_path, linked):
    (tmp_path / "elsewhere").mkdir()
    (own / linked).symlink_to((own / linked).rename(tmp_path / "elsewhere/it"))
    before = snapshot(tmp_path / "elsewhere")
    assert "it is a link" in upgraded(own)[0]
    assert (own / linked).is_symlink()
    assert snapshot(tmp_path / "elsewhere") == before


@pytest.mark.parametrize("stop", [OSError, SystemExit], ids=["refused", "killed"])
def test_an_upgrade_that_is_cut_short_can_be_finished(own, new, monkeypatch, stop):
    before, replace = snapshot(own), Path.replace

    def stopping(source, target):
        if source.name == "ling.ipynb":
            raise stop(2)
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", stopping)
        assert menhaden(own, "upgrade").returncode == 2
    assert (snapshot(own) == before) == (stop is OSError)
    assert "Kept" not in upgraded(own)[0]
    assert snapshot(new / "notebooks").items() < snapshot(own / "notebooks").items()


def test_only_a_workspace_of_ones_own_is_upgraded(own, new, tmp_path):
    assert "is not in a workspace" in menhaden(tmp_path, "upgrade").stderr
    assert "is not in a workspace" in menhaden(own, "upgrade", "absent").stderr
    assert "own copy" in menhaden(new, "upgrade").stderr
