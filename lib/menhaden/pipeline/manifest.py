"""``manifest.json``: what each page was built from, and the tables that came out."""

import hashlib
import json
import os
import platform
import re
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from menhaden.hashing import module_hashes, sha256
from menhaden.pipeline.catalog import pages
from menhaden.workspace import Workspace

FILE = "manifest.json"
FORMAT = 1
GENERATOR = "menhaden"

# The packages that can change a number, a figure or a page.
_PACKAGES = (
    "formulaic ipykernel jinja2 joblib latex2mathml markdown-it-py matplotlib "
    "mdit-py-plugins nbconvert numpy pandas papermill pillow pydantic python-calamine pyyaml "
    "rdata scipy seaborn statsmodels"
)
_PACKAGE = Path(__file__).resolve().parents[1]

Json = dict[str, Any]


def input_hashes(data: Path, reports: Iterable[str], files: Iterable[str] = ()) -> dict[str, str]:
    """Every file in the reports' data folders, read or not: adding one can change a page.

    ``files`` are single ones from elsewhere in ``data``.
    """
    return {
        f"{name}/{file}": digest
        for name in reports
        for file, digest in folder_hashes(data / name).items()
    } | {file: sha256(data / file) for file in files if (data / file).is_file()}


def inputs_now(data: Path, page: Json, uses: Iterable[str] = ()) -> dict[str, str]:
    """What ``inputs`` in a page's entry would be today."""
    lenders = page.get("borrowed", ())
    whole = [name for name in (*page.get("parameter_files", ()), *uses) if name not in lenders]
    files = [file for file in page.get("inputs", ()) if file.partition("/")[0] in lenders]
    return input_hashes(data, whole, files)


def published_hashes(workspace: Workspace, name: str) -> dict[str, str]:
    """The files of published values whose names start with this page's, and no longer one's."""
    longer = tuple(page.name for page in pages(workspace) if page.name.startswith(f"{name}_"))
    return {
        file: digest
        for file, digest in folder_hashes(workspace.published).items()
        if file.startswith((f"{name}.", f"{name}_")) and not file.startswith(longer)
    }


def folder_hashes(folder: Path, without: str = "") -> dict[str, str]:
    """SHA-256 by relative path, leaving out hidden files, caches and Excel's lock files."""
    hashes = {}
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if path.name.startswith((".", "~$", "__pycache__")) or path.name == without:
            continue
        if path.is_file():
            hashes[path.name] = sha256(path)
        elif not folder.resolve().is_relative_to(path.resolve()):
            hashes |= {f"{path.name}/{name}": h for name, h in folder_hashes(path).items()}
    return hashes


@cache
def code_hash() -> str:
    """One hash of the library and its templates, the same in a checkout and a wheel.

    It covers what an older workspace borrows: the bundled loaders, and the frozen sections.
    """
    notebooks = Workspace.bundled().notebooks
    files = [
        folder_hashes(_PACKAGE, without="bundled"),
        module_hashes(notebooks / "loaders"),
        module_hashes(notebooks.with_name("released")),
    ]
    return hashlib.sha256(json.dumps(files, sort_keys=True).encode()).hexdigest()


@cache
def versions() -> dict[str, str]:
    packages = {name: _version(name) for name in _PACKAGES.split()}
    python = {"python": platform.python_version(), "platform": sysconfig.get_platform()}
    return {**python, "menhaden": own_version(), **packages}


def own_version() -> str:
    """The installed version, or that of the checkout which this code runs from."""
    project = _PACKAGE.parents[1] / "pyproject.toml"
    if _PACKAGE.parent.name == "lib" and project.is_file():
        found = re.search(r'^version = "(.+)"', project.read_text(encoding="utf-8"), re.MULTILINE)
        if found:
            return found.group(1)
    return _version("menhaden")


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def relative_folder(path: Path, folder: Path) -> str | None:
    """The way from an output folder to an input folder; None between Windows drives."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return None


def read_json(path: Path) -> Json:
    """The JSON object in a file; empty if the file is absent or damaged."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: Json) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    path.write_text(text, encoding="utf-8", newline="\n")


def read_pages(folder: Path) -> dict[str, Json]:
    """The pages in a folder's manifest, less any whose entry is damaged."""
    manifest = read_json(folder / FILE)
    listed = manifest.get("pages")
    if manifest.get("generator") != GENERATOR or not isinstance(listed, dict):
        return {}
    return {name: page for name, page in listed.items() if _is_sound(name, page)}


def _is_sound(name: str, page: Any) -> bool:
    return (
        Path(name).name == name
        and isinstance(page, dict)
        and all(isinstance(page.get(key), str) for key in ("report", "title", "state"))
        and isinstance(page.get("tables", {}), dict)
    )


def write_manifest(folder: Path, year: int, listed: dict[str, Json], last_run: Json | None) -> None:
    content = {"format": FORMAT, "generator": GENERATOR, "year": year, "pages": listed}
    write_json(folder / FILE, content | {"last_run": last_run})
