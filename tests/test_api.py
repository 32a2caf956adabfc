"""The public API, the layers behind it, and the names that each release gave out."""

import ast
import json
import os
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

import menhaden as mh
from menhaden._released import modules
from released import RELEASES, released_files
from support import ROOT
from surface import losses, surface

LIB = ROOT / "lib" / "menhaden"
REPORTS = ("assessment", "atlantic", "catchability", "gulf", "narragansett", "surveys")
DEPARTURES = {
    "1.0": {
        # The optimiser of 1.0, and a method that took only that optimiser's data.
        "AgeStructuredFit.objective is gone",
        "AgeStructuredFit.refit is gone",
        # None is the main index, which is the spotter's in every fit that 1.0 could make.
        "DepletionFit.points: the default of name was 'Spotter', and is None",
    },
    "1.1": set(),
}
MAY_NOT_IMPORT = {
    LIB / "models": ("inputs", "plots", "report", "pipeline"),
    LIB / "inputs": ("plots", "report", "pipeline"),
    LIB / "plots": ("inputs", "report", "pipeline"),
    LIB / "report": ("pipeline",),
    ROOT / "released": ("models", "inputs", "plots", "report", "pipeline"),
    ROOT / "notebooks": ("models", "inputs", "plots", "report", "pipeline"),
}


def code_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    if path.suffix == ".ipynb":
        cells = json.loads(text)["cells"]
        return "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
    return text


def imports(tree):
    """Each (module, name, alias) that a program takes from the library."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("menhaden"):
            yield from ((node.module, a.name, a.asname or a.name) for a in node.names)
        elif isinstance(node, ast.Import):
            yield from ((a.name, "", "") for a in node.names if a.name.startswith("menhaden."))


def sources(folder):
    return [*folder.rglob("*.py"), *folder.glob("*.ipynb")]


def test_every_public_name_loads_and_is_documented():
    assert not [name for name in mh.__all__ if not getattr(mh, name).__doc__ and name != "PALETTE"]


def test_the_command_starts_without_the_scientific_stack():
    code = "import sys, menhaden.cli; print({'numpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert done.stdout == "set()\n", done.stderr


@pytest.mark.parametrize("folder", MAY_NOT_IMPORT, ids=lambda folder: folder.name)
def test_data_flow_one_way(folder):
    barred = tuple(f"menhaden.{layer}." for layer in MAY_NOT_IMPORT[folder])
    assert not [
        (path.relative_to(folder).as_posix(), module)
        for path in sources(folder)
        for module, name, _ in imports(ast.parse(code_of(path)))
        if f"{module}.{name}.".startswith(barred)
    ]


def test_every_old_path_leads_to_a_module():
    for old, homes in modules.homes().items():
        assert import_module(old) and all(map(modules.import_home, homes))


def names_given_out(root):
    """As "module:name", what a release made public, and what its workspace and manual import."""
    names = {"menhaden:*", "menhaden.words:*"}
    names |= {f"menhaden.inputs.{r}:{name}" for r in REPORTS for name in ("Params", "Data", "load")}
    for path in [*sources(root / "notebooks"), *root.rglob("*.md")]:
        tree = ast.parse(code_of(path))
        for module, name, alias in imports(tree):
            names.add(f"{module}:{name}")
            names |= {
                f"{module}.{name}:{node.attr}"
                for node in ast.walk(tree)
                if isinstance(node, ast.Attribute) and ast.unparse(node.value) == alias
            }
    return sorted(names)


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.slow
def test_every_name_and_argument_of_a_release_is_honoured(release, tmp_path):
    released_files(release, tmp_path, ("lib", "notebooks", "docs"))
    done = subprocess.run(
        [sys.executable, "-P", ROOT / "tests/surface.py"],
        input=json.dumps(names_given_out(tmp_path)),
        env=os.environ | {"PYTHONPATH": str(tmp_path / "lib")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    old = json.loads(done.stdout)
    assert len(old["roots"]) > 150
    assert "menhaden.inputs.gulf.Params" in old["classes"]  # It is the release's own library.
    lost = losses(old, surface(old["roots"]))
    assert set(lost) == DEPARTURES[release], "\n".join(lost)


@pytest.mark.parametrize(
    ("today", "loss"),
    [
        (lambda fit, year=1, more=2: 0, None),
        (lambda self, year=1: 0, "takes no fit"),
        (lambda fit, *, year=1: 0, "year has changed its position"),
        (lambda fit, year=2: 0, "the default of year was 1, and is 2"),
        (lambda fit, year=1, *, more: 0, "needs the new argument more"),
        (None, "can no longer be called"),
    ],
)
def test_a_lost_argument_is_noticed(monkeypatch, today, loss):
    def described(function):
        monkeypatch.setattr(mh.words, "span", function)
        return surface(["menhaden.words:span"])

    found = losses(described(lambda fit, year=1: 0), described(today))
    assert found[:1] == ([f"menhaden.words:span: {loss}"] if loss else [])


def test_the_library_has_no_import_circle():
    """Imports inside a function, or for the type checker, count too."""
    files = {
        ".".join(path.relative_to(LIB.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in LIB.rglob("*.py")
    }
    needs = {
        own: {
            f"{module}.{name}" if f"{module}.{name}" in files else module
            for module, name, _ in imports(ast.parse(code_of(path)))
        }
        for own, path in files.items()
    }
    assert needs["menhaden.cli"]
    TopologicalSorter(needs).prepare()  # Raises CycleError, which lists the circle.
