"""The files that describe the project agree with each other."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from pipeline.tiny import add_report, write
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
NEEDED = [Requirement(x) for x in (*PROJECT["dependencies"], *EXTRAS) if "menhaden[" not in x]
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


def test_the_dependencies_are_what_the_library_and_notebooks_import():
    notebooks = ROOT / "notebooks"
    files = [*(ROOT / "lib").rglob("*.py"), *notebooks.rglob("*.py")]
    sources = [path.read_text(encoding="utf-8") for path in files]
    for path in notebooks.glob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        sources += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    names = {"ipykernel"}  # Run, not imported.
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module)
    modules = {name.partition(".")[0] for name in names}
    modules -= {"menhaden", "loaders", "sections", *sys.stdlib_module_names}
    owners = packages_distributions()
    imported = {canonicalize_name(owners.get(module, [module])[0]) for module in modules}
    assert imported == {Requirement(line).name for line in PROJECT["dependencies"]}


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
    for name in (
        "Makefile",
        "notebooks/atlantic.ipynb",
        "notebooks/loaders/gulf.py",
        "params/atlantic.yml",
    ):
        assert f"menhaden/bundled/{name}" in files
    for name in ("bundled/released/sections/options.py", "_released/modules.txt", "__init__.pyi"):
        assert f"menhaden/{name}" in files
    assert "menhaden/pipeline/original_hashes_1_0.json" in files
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


@pytest.fixture
def installs(tmp_path):
    """Runs make in a checkout whose Python and uv only note their calls; gives what it installs."""
    for tool in (".venv/bin/python", "uv", "offline-uv"):
        status = 'test "$1" = --version' if tool == "offline-uv" else ""
        write(tmp_path / tool, f'#!/bin/sh\necho "{tool} $*" >> calls\n{status}\n')
        (tmp_path / tool).chmod(0o755)
    for name in ("lib/menhaden/cli.py", "pyproject.toml", "requirements.lock"):
        write(tmp_path / name, "")

    def run(*arguments):
        write(tmp_path / "calls", "")
        done = make(tmp_path, "PYTHON=true", "UV=./uv", *arguments)
        assert done.returncode == 0, done.stderr
        calls = (tmp_path / "calls").read_text().splitlines()
        locked = [call for call in calls if "--constraint requirements.lock --editable" in call]
        return [(call.split()[0], call.split()[-1]) for call in locked]

    return run


@needs_make
def test_a_target_installs_what_it_needs_once_and_again_when_the_lock_changes(installs, tmp_path):
    assert installs("report", "YEAR=2007") == [("uv", ".")]
    assert installs("check") == []
    assert installs("test", "lint") == [("uv", ".[lint,test]")]
    assert installs("lint") == installs("report", "YEAR=2007") == []
    write(tmp_path / "requirements.lock", "a==2")
    assert installs("lab") == [("uv", ".[lab]")]
    assert installs("test") == [("uv", ".[test]")]


@needs_make
@pytest.mark.parametrize("uv", ["", "./absent", "./offline-uv"])
def test_pip_installs_where_uv_cannot(installs, uv):
    assert installs("check", f"UV={uv}") == [(".venv/bin/python", ".")]


@needs_make
def test_a_failed_install_does_not_count(installs, tmp_path):
    write(tmp_path / ".venv/bin/python", "#!/bin/sh\nexit 1\n")
    assert make(tmp_path, "setup", "PYTHON=true", "UV=").returncode == 2
    write(tmp_path / ".venv/bin/python", "#!/bin/sh\n")
    assert installs("setup") == [("uv", ".")]
