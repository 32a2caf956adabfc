"""Deciding by content what need not be built again: a whole run, or single pages.

A page is reused only if all that it rests on is the same and its files are as they were written.
"""

import hashlib
import json
import shutil
from pathlib import Path

from menhaden.hashing import module_hashes, sha256
from menhaden.inputs.registry import STOCKS, is_stock
from menhaden.pipeline import manifest
from menhaden.pipeline.catalog import pages
from menhaden.pipeline.manifest import Json
from menhaden.pipeline.request import Request
from menhaden.pipeline.staging import UNFINISHED, folder_lock
from menhaden.report import stored
from menhaden.report.entry import CURRENT

SHARED_FILES = ("index.html", "reproduction.csv")


def run_fingerprint(request: Request, year: int) -> str:
    """One hash of the request and of every file that it could read, none of them parsed."""
    workspace, catalog = request.workspace, pages(request.workspace)
    reports = sorted({name for page in catalog for name in (page.report, *page.uses)})
    reports += ["surveys"] * any(map(is_stock, reports))  # A stock may name their recipes.
    parameters = [*workspace.params.glob("*.y*ml*"), *workspace.params.glob("years/*")]
    parameters += workspace.params.glob(f"{STOCKS}/*")
    content = [
        [year, request.only, request.overrides, str(request.as_of)],
        [str(workspace.notebooks), str(workspace.params), str(workspace.data)],
        {page.name: sha256(page.notebook) for page in catalog},
        {str(path): sha256(path) for path in parameters if path.is_file()},
        module_hashes(workspace.notebooks),
        manifest.folder_hashes(workspace.published),
        manifest.input_hashes(workspace.data, reports),
        [name for name in reports if (workspace.data / name).is_dir()],
        manifest.code_hash(),
        manifest.versions(),
    ]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def is_up_to_date(folder: Path, fingerprint: str) -> bool:
    """Whether the last run into ``folder`` had this fingerprint, and its files are untouched."""
    content = manifest.read_json(folder / manifest.FILE)
    last, listed = content.get("last_run"), manifest.read_pages(folder)
    return (
        content.get("format") == manifest.FORMAT
        and not (folder / UNFINISHED).exists()
        and isinstance(last, dict)
        and last.get("fingerprint") == fingerprint
        and len(listed) == len(content.get("pages", ())) > 0
        and not altered(folder, last.get("files"))
        and not any(
            altered(folder, page_files(name, page))
            for name, page in listed.items()
            if page["state"] in CURRENT
        )
        and all(
            page.get("earlier")
            == stored.hashes(folder.parent, name, int(folder.name), page.get("bridge_from"))
            for name, page in listed.items()
            if page["state"] == "built"
        )
    )


def reuse(name: str, provenance: Json, folder: Path, destination: Path) -> Json | None:
    """Copy a page that needs no rebuild to ``destination``, and return its manifest entry.

    The copy is what gets published, so another run that replaces the page meanwhile cannot leave
    its files under this run's manifest.
    """
    wanted = json.loads(json.dumps(provenance))
    del wanted["parameter_files"]  # They hold keys that it ignores; "parameters_used" does not.
    with folder_lock(folder):
        page = manifest.read_pages(folder).get(name, {})
        if page.get("state") not in CURRENT or any(page.get(k) != v for k, v in wanted.items()):
            return None
        files = page_files(name, page)
        if files is None or altered(folder, files):
            return None
        for file in files:
            (destination / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / file, destination / file)
    return page


def own_files(name: str) -> list[str]:
    """A page's files, but for its tables."""
    return [f"{name}.html", f"{name}.ipynb", f"{name}.json"]


def page_files(name: str, page: Json) -> dict[str, str] | None:
    """The hash of each of a page's files by its path; None if the manifest entry is unsound."""
    files, tables = page.get("files"), page.get("tables", {})
    if not isinstance(files, dict) or sorted(files) != own_files(name):
        return None
    if any(Path(table).name != table for table in tables):
        return None
    return files | {f"tables/{name}/{table}": digest for table, digest in tables.items()}


def altered(folder: Path, files: object) -> list[str]:
    """Those of ``files`` (hashes by path) that are missing or no longer as they were written."""
    if not isinstance(files, dict):
        return [manifest.FILE]
    return [
        file
        for file, digest in files.items()
        if not (folder / file).is_file() or sha256(folder / file) != digest
    ]
