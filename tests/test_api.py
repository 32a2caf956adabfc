"""The public API, the layers behind it, and the names that release 1.0 gave out."""

import ast
import json
import re
import subprocess
import sys
from importlib import import_module
from types import ModuleType

import pytest

import menhaden as mh
from menhaden._released import modules
from released import released_files
from support import ROOT

LIB = ROOT / "lib" / "menhaden"
MAY_NOT_IMPORT = {
    LIB / "models": ("inputs", "plots", "report", "pipeline"),
    LIB / "inputs": ("plots", "report", "pipeline"),
    LIB / "plots": ("inputs", "report", "pipeline"),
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


def test_every_name_in_the_released_notebooks_and_manual_is_served(tmp_path):
    released_files(tmp_path, ("notebooks", "docs"))
    used = set()
    for path in [*tmp_path.rglob("*.ipynb"), *tmp_path.rglob("*.md")]:
        tree = ast.parse(code_of(path))
        for module, name, alias in imports(tree):
            used.add((module, name))
            found = getattr(__import__(module, fromlist=[name]), name, None)
            if isinstance(found, ModuleType):
                used |= {
                    (f"{module}.{name}", node.attr)
                    for node in ast.walk(tree)
                    if isinstance(node, ast.Attribute) and ast.unparse(node.value) == alias
                }
    assert len(used) > 200
    assert not [(module, name) for module, name in used if not hasattr(import_module(module), name)]
