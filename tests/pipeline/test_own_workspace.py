"""``menhaden init``, and checking a workspace of one's own."""

import shutil

import pytest

from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, snapshot, write
from support import ROOT


@pytest.fixture
def own(tmp_path):
    assert menhaden(tmp_path, "init", "Bahía {2008}/my reports").returncode == 0
    return tmp_path / "Bahía {2008}" / "my reports"


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def test_init_copies_a_workspace_that_is_then_the_one_used(own):
    assert {path.name for path in own.iterdir()} == {"Makefile", "data", "notebooks", "params"}
    assert snapshot(own / "data" / "atlantic") == snapshot(ROOT / "data" / "atlantic")
    assert (own / "notebooks/sections/gulf/__init__.py").is_file()
    assert Workspace.find(own / "data") == Workspace.at(own)
    assert menhaden(own, "check", "--only", "atlantic").returncode == 0


def test_check_does_not_vouch_for_data_that_it_has_not_read(own):
    add_report(own, "cod")
    write(own / "data/cod/catch.csv", "nonsense")
    done = menhaden(own, "check", "--only", "cod")
    assert done.returncode == 0
    assert "Only a build can check the data of cod." in done.stdout
    assert "No problems" not in done.stdout


def test_init_neither_overwrites_nor_puts_examples_back(own):
    write(own / "params" / "atlantic.yml", "mine")
    shutil.rmtree(own / "data")
    before = snapshot(own)
    again = menhaden(own, "init", ".")
    assert (again.returncode, "never overwrites" in again.stderr) == (2, True)
    assert menhaden(own, "init", "Makefile").returncode == 2
    assert snapshot(own) == before


def test_a_failed_init_can_be_tried_again_and_spares_other_files(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    write(tmp_path / "notes.txt", "mine")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", full)
        assert menhaden(tmp_path, "init", ".").returncode == 2
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
    assert menhaden(tmp_path, "init", ".").returncode == 0
    assert (tmp_path / "notes.txt").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize("command", [["check"], ["report", 2007]])
@pytest.mark.parametrize("slip", ["natural_mortalty:", "natural_mortality: ["])
def test_faults_in_parameters_and_data_come_in_one_pass(own, command, slip):
    change(own / "params" / "atlantic.yml", "\nnatural_mortality:", f"\n{slip}")
    change(own / "data" / "atlantic" / "reduction_catch_at_age.csv", "674.1", "-674.1")
    done = menhaden(own, *command, "--only", "atlantic")
    assert done.returncode == 2
    count, parameter, cell = done.stderr.splitlines()
    assert count == "menhaden: 2 problems:"
    assert "params/atlantic.yml, line" in parameter
    assert "reduction_catch_at_age.csv, row 2, column '1': '-674.1' is negative" in cell
