"""Joins a run's pages with those already in the output folder, and writes index and manifest."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from menhaden.hashing import sha256
from menhaden.inputs.registry import STOCKS, is_stock
from menhaden.pipeline import manifest
from menhaden.pipeline.cache import SHARED_FILES, altered, page_files
from menhaden.pipeline.catalog import PageSpec, pages
from menhaden.pipeline.manifest import Json
from menhaden.pipeline.plan import Plan
from menhaden.pipeline.staging import UNFINISHED, files_under, folder_lock, move, move_in
from menhaden.report.entry import CURRENT, Entry, State
from menhaden.report.index import write_index
from menhaden.report.stale import mark_stale

_CUT_SHORT = "A build stopped while replacing this page and its tables. Build again."


@dataclass(frozen=True)
class Outcome:
    """What became of a page in this run: its ``files`` to publish, and its manifest ``details``."""

    page: PageSpec
    state: State
    message: str = ""
    files: Path | None = None
    details: Json = field(default_factory=dict)


def failed_notebook(name: str) -> str:
    """The file that keeps a failed notebook, with its traceback."""
    return f"{name}.failed.ipynb"


def publish(
    plan: Plan, outcomes: Sequence[Outcome], folder: Path, staging: Path, fingerprint: str
) -> list[Entry]:
    """Bring ``folder`` up to date. Pages that this run was not asked for stay as they are.

    ``fingerprint`` lets the same run be passed over next time, unless a page has failed.
    """
    ready = staging / "ready"
    ready.mkdir()
    order = [page.name for page in pages(plan.request.workspace)]
    with folder_lock(folder):
        earlier, unfinished = manifest.read_pages(folder), _unfinished(folder)
        listed = _carried_over(plan, earlier, folder, order)
        dropped = [name for name in earlier if name not in listed]
        obsolete = [failed_notebook(name) for name in dropped if earlier[name]["state"] == "failed"]
        for outcome in outcomes:
            name = outcome.page.name
            listed[name] = _listing(outcome, earlier.get(name, {}))
            obsolete += _superseded(outcome, earlier.get(name, {}), unfinished)
            if outcome.files is not None:
                for file in files_under(outcome.files):
                    move(outcome.files, file, ready)
        listed = {name: listed[name] for name in (*order, *listed) if name in listed}
        for name, page in listed.items():
            if page["state"] in ("failed", "skipped") and (folder / f"{name}.html").is_file():
                page["stale"] = True
                shutil.copyfile(folder / f"{name}.html", ready / f"{name}.html")
                mark_stale(ready / f"{name}.html", page.get("message", ""))
        entries = [_entry(name, page, ready, folder) for name, page in listed.items()]
        # The old page of a deleted notebook has its banner, and no place in the index.
        write_index(ready, plan.year, [e for e in entries if e.name in order or e.state == "kept"])
        shared = {name: sha256(ready / name) for name in SHARED_FILES}
        last_run = {"fingerprint": fingerprint, "files": shared}
        failed = any(outcome.state == "failed" for outcome in outcomes)
        manifest.write_manifest(ready, plan.year, listed, None if failed else last_run)
        _write_notices(staging / "notices", files_under(ready), folder)
        move_in(ready, folder, obsolete, staging / "backup", staging / "notices")
    return entries


def _write_notices(notices: Path, files: list[str], folder: Path) -> None:
    """What a reader finds if the build is killed while it moves ``files`` into ``folder``."""
    notices.mkdir()
    head = "A build stopped while replacing these files, so some are old. Build again."
    lines = dict.fromkeys([head, *_unfinished(folder), *files])
    (notices / UNFINISHED).write_text("\n".join([*lines, ""]), encoding="utf-8")
    for name in files:
        if name.endswith(".html") and "/" not in name and (folder / name).is_file():
            shutil.copyfile(folder / name, notices / name)
            mark_stale(notices / name, _CUT_SHORT)


def _unfinished(folder: Path) -> list[str]:
    """The files that a killed build was replacing."""
    path = folder / UNFINISHED
    return path.read_text("utf-8", errors="replace").splitlines()[1:] if path.is_file() else []


def _listing(outcome: Outcome, earlier: Json) -> Json:
    """A page's manifest entry. If it was not rebuilt, the rest still describes its old files."""
    page = outcome.page
    head = {"report": page.report, "title": page.title}
    head |= {"state": outcome.state, "message": outcome.message}
    return head | outcome.details if outcome.state == "built" else earlier | head


def _superseded(outcome: Outcome, earlier: Json, unfinished: list[str]) -> list[str]:
    """The old tables of a page that has been rebuilt."""
    name = outcome.page.name
    left = [file.removeprefix(f"tables/{name}/") for file in unfinished if "/" in file]
    tables = [*earlier.get("tables", {}), *left] if outcome.state == "built" else []
    return [f"tables/{name}/{table}" for table in tables if Path(table).name == table]


def _carried_over(
    plan: Plan, earlier: dict[str, Json], folder: Path, known: list[str]
) -> dict[str, Json]:
    """The entries of pages that this run left alone. One that had failed is still failed."""
    asked = {page.name for page in plan.pages}
    carried = {}
    for name, page in earlier.items():
        is_current = page["state"] in CURRENT
        exists = (folder / f"{name}.html").is_file()
        if name in asked or (not exists and (is_current or name not in known)):
            continue
        if not plan.request.only:
            gone = "Its notebook is no longer a report."
            if is_stock(page["report"]):
                gone = "This run has no such stock."
            page = page | {"state": "skipped", "message": gone}
        elif is_current and _unfinished(folder) and altered(folder, page_files(name, page)):
            page = page | {"state": "skipped", "message": _CUT_SHORT}
        elif is_current:
            page = page | {"state": "kept", "message": _kept_message(plan, page)}
        carried[name] = page
    return carried


def _kept_message(plan: Plan, page: Json) -> str:
    same = manifest.inputs_now(plan.request.workspace.data, page) == page.get("inputs")
    when = f"Built on {str(page['built'])[:10]}" if "built" in page else "Built earlier"
    return f"{when}." if same else f"{when}, from data that differ from this run's."


def _entry(name: str, page: Json, ready: Path, folder: Path) -> Entry:
    home = {"built": ready, "kept": folder}.get(page["state"])
    record = manifest.read_json(home / f"{name}.json") if home else None
    message, stock = page.get("message", ""), page.get("report") == f"{STOCKS}/{name}"
    return Entry(name, page["title"], page["state"], message, record or None, stock)
