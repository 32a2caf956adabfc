"""``menhaden verify``: rebuild a year from its manifest, and compare the numbers."""

import io
import shutil
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from menhaden.errors import InputError, MenhadenError
from menhaden.hashing import module_hashes, sha256
from menhaden.inputs.params.reading import dump_params, load_params
from menhaden.inputs.params.yaml_text import parse_yaml
from menhaden.inputs.registry import is_stock, name_of
from menhaden.inputs.surveys import named
from menhaden.pipeline import agreement, cache, manifest
from menhaden.pipeline.build import build_years
from menhaden.pipeline.catalog import pages
from menhaden.pipeline.manifest import Json
from menhaden.pipeline.request import Request
from menhaden.pipeline.staging import UNFINISHED, stage_params
from menhaden.report import stored
from menhaden.workspace import Workspace


@dataclass(frozen=True)
class Verdict:
    """How a page compares with its rebuild, and what has changed since it was built."""

    page: str
    differences: list[str]
    changes: list[str]
    environment: list[str]

    def __str__(self) -> str:
        head = "the numbers DO NOT agree" if self.differences else "the numbers agree"
        lines = [*(f"changed: {change}" for change in self.changes), *self.differences]
        if self.environment:
            lines.insert(0, f"the environment differs: {', '.join(self.environment)}")
        return "\n".join([f"{self.page}: {head}.", *(f"    {line}" for line in lines)])


def verify(folder: Path, jobs: int, data: Path | None = None) -> list[Verdict]:
    """Rebuild each page aside, with the manifest's parameters and today's data and notebooks."""
    content = manifest.read_json(folder / manifest.FILE)
    listed = {n: page for n, page in manifest.read_pages(folder).items() if "inputs" in page}
    if content.get("generator") == manifest.GENERATOR and content.get("format") != manifest.FORMAT:
        raise InputError(f"{folder} was written by a later menhaden. Upgrade to verify it.")
    if (folder / UNFINISHED).exists():
        raise InputError(f"A build stopped while replacing the files in {folder}. Build again.")
    if not listed or not isinstance(content.get("year"), int):
        raise InputError(
            f"{folder} has no readable {manifest.FILE} with a built page. "
            "Give a year's folder, such as reports/2007."
        )
    print(f"Numbers agree if they are within {agreement.TOLERANCE}.")
    verdicts = []
    for workspace, group in _groups(folder, listed, data):
        print(f"Rebuilding {', '.join(group)}")
        with TemporaryDirectory(prefix="menhaden-") as scratch:
            rebuilt = Path(scratch) / str(content["year"])
            earlier = {
                name: _copy_earlier(folder.resolve().parent, name, page, rebuilt)
                for name, page in group.items()
            }
            failures = _rebuild(workspace, group, rebuilt, jobs)
            for name, page in group.items():
                changes = _changes(workspace, name, page, content["year"]) + earlier[name]
                if name in failures:
                    differences = [failures[name]]
                else:
                    differences, recast = _compare(folder, rebuilt, name, page)
                    changes += recast
                verdicts.append(Verdict(name, differences, changes, _environment(page)))
    return verdicts


def _groups(
    folder: Path, listed: dict[str, Json], data: Path | None
) -> list[tuple[Workspace, dict[str, Json]]]:
    """Pages that one run can rebuild. Those of different runs may differ in data or parameters."""
    groups: list[tuple[Workspace, dict[str, Json]]] = []
    for name, page in listed.items():
        workspace, files = _workspace(folder, page, data), _parameter_files(name, page)
        for shared, group in groups:
            others = (item for n, p in group.items() for item in _parameter_files(n, p).items())
            if shared == workspace and all(files.get(key, text) == text for key, text in others):
                group[name] = page
                break
        else:
            groups.append((workspace, {name: page}))
    return groups


def _workspace(folder: Path, page: Json, data: Path | None) -> Workspace:
    """The folders that the manifest points to, or the present workspace's where they are gone."""
    found = Workspace.find(Path.cwd(), data=data)
    for role in ("notebooks", "params") if data else ("notebooks", "params", "data"):
        recorded = page.get(f"{role}_folder")
        if isinstance(recorded, str) and (folder / recorded).is_dir():
            found = replace(found, **{role: (folder / recorded).resolve()})
    return found


def _parameter_files(name: str, page: Json) -> dict[str, str]:
    files = page.get("parameter_files")
    if isinstance(files, dict) and all(
        isinstance(text, str) and Path(report).name == name_of(report)
        for report, text in files.items()
    ):
        return files
    raise InputError(f"{manifest.FILE}: the parameters of {name} are missing or damaged.")


def _copy_earlier(reports: Path, name: str, page: Json, rebuilt: Path) -> list[str]:
    """Put beside ``rebuilt`` the report that a page's bridge was from, and say what has changed."""
    was, now = page.get("earlier"), {}
    years = {file[:4] for file in was} if isinstance(was, dict) else ()
    for year in filter(str.isdecimal, years):
        now = stored.hashes(reports, name, int(rebuilt.name), int(year))
        for file in now:
            (rebuilt.parent / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(reports / file, rebuilt.parent / file)
    return _changed("the earlier report's ", was, now)


def _rebuild(workspace: Workspace, group: dict[str, Json], into: Path, jobs: int) -> dict[str, str]:
    """Build the pages in the year's folder ``into``, and say why any could not be built."""
    params = into.with_name("params")
    files = dict(item for each in group.items() for item in _parameter_files(*each).items())
    stage_params(params, files, workspace)
    workspace = replace(workspace, params=params)
    known = tuple(page.name for page in pages(workspace) if page.name in group)
    reasons = {
        name: f"its {'notebook or data are' if is_stock(page['report']) else 'notebook is'} gone"
        for name, page in group.items()
        if name not in known
    }
    try:
        if known:
            request = Request(workspace, only=known)
            with redirect_stdout(io.StringIO()):
                entries = build_years(request, [int(into.name)], into.parent, jobs)
            reasons |= {entry.name: entry.message for entry in entries if entry.state != "built"}
    except MenhadenError as error:
        reasons |= dict.fromkeys(known, str(error))
    return {name: f"cannot be rebuilt: {reason}" for name, reason in reasons.items()}


def _compare(folder: Path, rebuilt: Path, name: str, page: Json) -> tuple[list[str], list[str]]:
    """What disagrees, and the tables that another release has only added, widened or reworded."""
    other_release = "menhaden" in _other_versions(page)
    tables, recast = Path("tables", name), []
    old, new = page.get("tables", {}), manifest.folder_hashes(rebuilt / tables)
    files = cache.page_files(name, page)
    if files and page.get("stale"):
        del files[f"{name}.html"]  # It has been given a banner since.
    edited = cache.altered(folder, files)
    found = [f"{file} was edited or removed after the build" for file in edited]
    for table in sorted(old.keys() | new.keys()):
        file = (tables / table).as_posix()
        if table not in old and other_release:
            recast.append(f"{file} is new in this release")
        elif table not in old or table not in new:
            found.append(f"{file} is {'new' if table in new else 'no longer made'}")
        elif old[table] != new[table] and file not in edited:
            pair = folder / file, rebuilt / file
            if gaps := list(agreement.gaps(*pair, other_release)):
                found.append(f"{file}: {len(gaps):,} differ, the first in {gaps[0]}")
            elif other_release and any(agreement.gaps(*pair)):
                recast.append(f"{file} has additions or other words in this release")
    return found, recast


def _changes(workspace: Workspace, name: str, page: Json, year: int) -> list[str]:
    spec = next((spec for spec in pages(workspace) if spec.name == name), None)
    inputs = manifest.inputs_now(workspace.data, page, spec.uses if spec else ())
    found = _changed("data/", page["inputs"], inputs)
    found += _changed("notebooks/", page.get("helpers"), module_hashes(workspace.notebooks))
    if spec and sha256(spec.notebook) != page.get("notebook"):
        found.append(f"notebooks/{spec.notebook.name}")
    published = manifest.published_hashes(workspace, name)
    found += _changed("params/published/", page.get("published"), published)
    if manifest.code_hash() != page.get("code"):
        found.append("the library's code")
    for report, given in _parameter_files(name, page).items():
        with suppress(InputError):  # The rebuild does not need today's parameter files.
            now: Any = load_params(
                workspace.params, report, year, page.get("overrides", ()), workspace.notebooks
            )
            was = parse_yaml(given, report).values
            if report in page.get("borrowed", ()):
                now = named.only(now, was.get("surveys", ()))
            # The files' values on both sides: what the notebook assumes is part of the notebook.
            if keys := ", ".join(_changed("", was, parse_yaml(dump_params(now), report).values)):
                found.append(f"{name_of(report)}'s {keys}; the rebuild uses the manifest's")
    return found


def _environment(page: Json) -> list[str]:
    old, now = _other_versions(page), manifest.versions()
    return [f"{name} was {was} and is {now[name]}" for name, was in old.items()]


def _other_versions(page: Json) -> Json:
    """Each version, and the platform, that built the page and is not today's."""
    old = page.get("versions")
    return {
        name: old[name]
        for name, now in manifest.versions().items()
        if isinstance(old, dict) and old.get(name, now) != now
    }


def _changed(prefix: str, old: object, new: Json) -> list[str]:
    old = old if isinstance(old, dict) else {}
    return [
        f"{prefix}{key}{'' if key in old else ' (added)'}{'' if key in new else ' (removed)'}"
        for key in sorted(old.keys() | new.keys())
        if old.get(key) != new.get(key)
    ]
