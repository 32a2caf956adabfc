"""The files that describe the project agree with each other."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from pipeline.tiny import add_report, write
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
NEEDED = [Requirement(line) for line in (*PROJECT["dependencies"], *EXTRAS)]
CONDA_NAMES = {"python-build": "build", "matplotlib-base": "matplotlib"}

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def test_the_conda_environment_is_in_step_with_pyproject():
    text = (ROOT / "environment.yml").read_text(encoding="utf-8")
    *conda, pip = yaml.safe_load(text)["dependencies"]
    assert pip["pip"].pop() == "--editable ."
    listed = {
        canonicalize_name(CONDA_NAMES.get(item.name, item.name)): item.specifier
        for item in map(Requirement, [*conda, *pip["pip"]])
    }
    wanted = {canonicalize_name(item.name): item.specifier for item in NEEDED}
    assert listed == {**wanted, "python": PROJECT["requires-python"], "pip": ""}


def test_the_lock_satisfies_pyproject_and_names_no_host():
    text = (ROOT / "requirements.lock").read_text(encoding="utf-8")
    assert "://" not in text
    pins = [Requirement(line) for line in text.splitlines()]
    for needed in NEEDED:
        versions = [str(pin.specifier).lstrip("=") for pin in pins if pin.name == needed.name]
        assert versions, f"{needed.name} is not in the lock: run make lock"
        assert all(version in needed.specifier for version in versions), needed


def test_notebooks_are_kept_without_outputs():
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    assert notebooks
    for path in notebooks:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        ran = [cell for cell in cells if cell.get("outputs") or cell.get("execution_count")]
        assert not ran, f"run: jupyter nbconvert --clear-output notebooks/{path.name}"


def wheel_files(folder, version):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[version])
    with zipfile.ZipFile(wheel) as archive:
        return archive.namelist()


def test_the_wheel_carries_the_workspace(tmp_path):
    files = wheel_files(tmp_path, "standard")
    for name in ("Makefile", "notebooks/atlantic.ipynb", "params/atlantic.yml"):
        assert f"menhaden/bundled/{name}" in files
    for name in ("bundled/notebooks/sections/gulf/__init__.py", "_moved.txt", "__init__.pyi"):
        assert f"menhaden/{name}" in files
    assert "menhaden/pipeline/given_by_1_0.json" in files
    assert "menhaden/bundled/data/atlantic/landings.csv" in files


def test_an_editable_install_copies_nothing(tmp_path):
    files = wheel_files(tmp_path, "editable")
    assert any(name.endswith(".pth") for name in files)
    assert not [name for name in files if name.startswith("menhaden/")]


def make(folder, *arguments):
    """Run make, free of the variables of any make that is running these tests."""
    env = {name: os.environ[name] for name in ("PATH", "HOME", "PYTHONPATH") if name in os.environ}
    shutil.copy(ROOT / "Makefile", folder)
    return subprocess.run(["make", *arguments], cwd=folder, env=env, capture_output=True, text=True)


@needs_make
def test_the_makefile_serves_a_workspace_and_passes_awkward_values_whole(tmp_path):
    add_report(tmp_path, "cod")
    (tmp_path / "data").rename(tmp_path / "Jo's {new} données")
    variables = [f"PYTHON={sys.executable}", "DATA=Jo's {new} données", "ONLY=cod"]
    done = make(tmp_path, "check", *variables, "SET=bootstrap=9 cod.scale=[1,2]")
    assert done.returncode == 0, done.stderr
    assert "cod  ready" in done.stdout
    assert not (tmp_path / ".venv").exists()
    assert "YEAR=2007" in make(tmp_path, "report").stderr
    assert "repository" in make(tmp_path, "test").stderr


@needs_make
def test_the_environment_is_set_up_once_and_again_when_the_lock_changes(tmp_path):
    log, python = tmp_path / "calls", tmp_path / ".venv/bin/python"
    write(python, '#!/bin/sh\necho "$@" >> calls\n')
    python.chmod(0o755)
    write(tmp_path / "lib/menhaden/cli.py", "")

    def installs(lock):
        write(tmp_path / "requirements.lock", lock)
        assert make(tmp_path, "setup", "PYTHON=true").returncode == 0
        return log.read_text().count("--requirement")

    assert [installs(lock) for lock in ("a==1", "a==1", "a==2")] == [1, 1, 2]
