"""The pages that a workspace can build, as its notebooks declare them."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from menhaden.errors import InputError
from menhaden.inputs.hints import suggest
from menhaden.workspace import Workspace, declares_report

_DEFAULT_ORDER = 1000
_REPORT_NAME = re.compile(r"[\w-]+")
# As JupyterLab, Windows and macOS name a duplicate.
_COPY = re.compile(r".+(-Copy\d+| - Copy( \(\d+\))?| copy( \d+)?)")


@dataclass(frozen=True)
class PageSpec:
    """One notebook, and the page that it becomes.

    Attributes:
        name: The notebook's stem, which names the page.
        report: Whose parameters and data folder it reads.
        uses: Other reports whose inputs it also reads.
    """

    name: str
    report: str
    notebook: Path
    uses: tuple[str, ...] = ()
    title: str = ""


def pages(workspace: Workspace) -> list[PageSpec]:
    """Every notebook with the metadata key ``menhaden``, by its ``order`` and then by name."""
    found: list[tuple[float, PageSpec]] = []
    problems: list[str] = []
    for notebook in sorted(workspace.notebooks.glob("*.ipynb")):
        if notebook.name.startswith(".") or not declares_report(notebook) or _is_copy(notebook):
            continue
        try:
            declared = _declaration(notebook)
        except InputError as error:
            problems += [f"notebooks/{notebook.name}: {problem}" for problem in error.problems]
            continue
        if declared is not None:
            order, uses = declared.pop("order"), tuple(declared.pop("uses"))
            found.append((order, PageSpec(notebook.stem, notebook=notebook, uses=uses, **declared)))
    if problems:
        raise InputError(*problems)
    return [page for _, page in sorted(found, key=lambda pair: pair[0])]


def notes_on_copies(workspace: Workspace) -> list[str]:
    """A line for each duplicate of a report's notebook, since none of them is built."""
    return [
        f"notebooks/{path.name} is a copy, and is not built. To make it a page, rename it and "
        'give its Report page="NEW_NAME".'
        for path in sorted(workspace.notebooks.glob("[!.]*.ipynb"))
        if declares_report(path) and _is_copy(path)
    ]


def _is_copy(notebook: Path) -> bool:
    """Whether it is named as a duplicate, and has not been made a page of that name."""
    if not _COPY.fullmatch(notebook.stem):
        return False
    named = rf"""["']{re.escape(notebook.stem)}\\?["']"""
    return not re.search(named, notebook.read_text(encoding="utf-8", errors="replace"))


def _declaration(notebook: Path) -> dict[str, Any] | None:
    """The notebook's ``menhaden`` metadata, checked and with defaults filled in."""
    try:
        given = json.loads(notebook.read_bytes())["metadata"].get("menhaden")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"this is not a readable notebook ({error}). Restore it from a good copy."
        ) from error
    if not isinstance(given, dict):
        return None
    defaults = {
        "report": notebook.stem,
        "title": notebook.stem.replace("_", " ").capitalize(),
        "order": _DEFAULT_ORDER,
        "uses": [],
    }
    problems = [
        f"the metadata key menhaden.{key} is not known. {suggest(key, defaults, 'keys')}"
        for key in given
        if key not in defaults
    ]
    declared = defaults | given
    problems += _wrong_values(declared)
    if notebook.stem.casefold() == "index":
        problems.append("the name 'index' belongs to the front page. Rename the notebook.")
    if problems:
        raise InputError(*problems)
    return declared


def _wrong_values(declared: dict[str, Any]) -> list[str]:
    uses = declared["uses"]
    rules = [
        ("report", _is_name(declared["report"]), "a name of letters, digits, _ and -"),
        ("title", isinstance(declared["title"], str), "text"),
        ("order", type(declared["order"]) in (int, float), "a number"),
        ("uses", isinstance(uses, list) and all(map(_is_name, uses)), "a list of report names"),
    ]
    return [
        f"the metadata key menhaden.{key} must be {wanted}, not {json.dumps(declared[key])}."
        for key, sound, wanted in rules
        if not sound
    ]


def _is_name(value: object) -> bool:
    return isinstance(value, str) and _REPORT_NAME.fullmatch(value) is not None
