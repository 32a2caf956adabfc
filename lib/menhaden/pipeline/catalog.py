"""The pages that a workspace can build, as its notebooks declare them."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from menhaden.errors import InputError
from menhaden.inputs.hints import suggest
from menhaden.inputs.registry import STOCKS, name_of
from menhaden.pipeline import stocks
from menhaden.words import listing
from menhaden.workspace import Workspace, declares_report

_DEFAULT_ORDER = 1000
_EACH = f"{STOCKS}/*"
# As JupyterLab, Windows and macOS name a duplicate.
_COPY = re.compile(r".+(-Copy\d+| - Copy( \(\d+\))?| copy( \d+)?)")


@dataclass(frozen=True)
class PageSpec:
    """One page, and the notebook that makes it.

    Attributes:
        name: The notebook's stem, the stock's name, or for a stock's further page both.
        report: Whose parameters and data folder it reads: a report's name, or ``stocks/NAME``.
        uses: Other reports whose inputs it also reads.
        seconds: About how long it takes, so that the slowest pages can start first.
        needs: Makes it a further page, of just those stocks whose file sets this key.
        ignores: Keys of its parameters that it neither uses nor lists, and is not rebuilt for.
    """

    name: str
    report: str
    notebook: Path
    uses: tuple[str, ...] = ()
    title: str = ""
    seconds: float = 0
    needs: str | None = None
    ignores: tuple[str, ...] = ()

    @property
    def stock(self) -> str | None:
        """The stock that its notebook is given, if that runs for each."""
        is_own = self.needs or self.report == f"{STOCKS}/{self.name}"
        return name_of(self.report) if is_own else None

    @property
    def names(self) -> tuple[str, ...]:
        """What ``--only`` may call it. A stock's name leaves out its further pages, being slow."""
        return self.name, self.name if self.needs else name_of(self.report), self.notebook.stem


def pages(workspace: Workspace) -> list[PageSpec]:
    """Every page, by its notebook's ``order`` and then by name."""
    declared = _declared(workspace)
    names = stocks.stock_names(workspace) if notebook_for_stocks(workspace) else []
    _check_stocks(workspace, declared, names)

    def key(name: str) -> str:
        return f"{STOCKS}/{name}" if name in names else name

    found = []
    for page in declared:
        page = replace(page, uses=tuple(map(key, page.uses)))
        if page.needs:
            found += _further(workspace, page, names)
        elif page.report == _EACH:
            found += [replace(page, name=name, report=key(name), title=name) for name in names]
        else:
            found.append(replace(page, report=key(page.report)))
    return found


def notebook_for_stocks(workspace: Workspace) -> Path | None:
    """The notebook that runs once for each stock."""
    return next(iter(_for_every_stock(_declared(workspace))), None)


def _further(workspace: Workspace, page: PageSpec, names: list[str]) -> list[PageSpec]:
    having = [name for name in names if stocks.sets(workspace, name, str(page.needs))]
    return [replace(page, name=f"{x}_{page.name}", report=f"{STOCKS}/{x}") for x in having]


def _for_every_stock(declared: list[PageSpec]) -> list[Path]:
    return [page.notebook for page in declared if page.report == _EACH and not page.needs]


def stock_name_problem(workspace: Workspace, name: str) -> str | None:
    """Why a stock in this workspace cannot have this name; None if it can."""
    others = [other for other in stocks.stock_names(workspace) if other != name]
    return stocks.name_problem(name, [*_taken(workspace, _declared(workspace)), *others])


def _taken(workspace: Workspace, declared: list[PageSpec]) -> list[str]:
    """A notebook may give a stock as its ``report``, so only a parameter file claims that name."""
    names = stocks.stock_names(workspace)
    made = [x for p in declared for x in (_further(workspace, p, names) if p.needs else [p])]
    return [*(page.name for page in made), *(p.stem for p in workspace.params.glob("*.yml"))]


def _check_stocks(workspace: Workspace, declared: list[PageSpec], names: list[str]) -> None:
    taken = _taken(workspace, declared)
    problems = [
        f"data/{STOCKS}/{name}: {problem} Rename the folder and its parameter file."
        for at, name in enumerate(names)
        if (problem := stocks.name_problem(name, [*taken, *names[:at]]))
    ]
    if len(each := [notebook.name for notebook in _for_every_stock(declared)]) > 1:
        problems.append(
            f"notebooks/{listing(each)} would each make a page under every stock's name. "
            "Keep the metadata key menhaden.each in only one."
        )
    if problems:
        raise InputError(*problems)


def _declared(workspace: Workspace) -> list[PageSpec]:
    """Every notebook with the metadata key ``menhaden``, in order."""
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
            if declared.pop("each"):
                declared["report"] = _EACH
            order, uses = declared.pop("order"), tuple(declared.pop("uses"))
            declared["ignores"] = tuple(declared["ignores"])
            found.append((order, PageSpec(notebook.stem, notebook=notebook, uses=uses, **declared)))
    if problems:
        raise InputError(*problems)
    return [page for _, page in sorted(found, key=lambda pair: pair[0])]


def notes_on_stocks(workspace: Workspace) -> list[str]:
    """A line for stocks that no notebook assesses, and for each whose data are all gone."""
    if notebook_for_stocks(workspace):
        is_own = workspace.data == workspace.notebooks.with_name("data")
        files = stocks.parameter_files(workspace) if is_own else []
        return [] if stocks.stock_names(workspace) else [stocks.lacks_folder(f.stem) for f in files]
    if stocks.stock_names(workspace) and all(p.report != STOCKS for p in _declared(workspace)):
        return [
            f"data/{STOCKS} is not read, as this workspace has no notebook for stocks. "
            "Run 'menhaden upgrade' to add assessment.ipynb."
        ]
    return []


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
        "seconds": 0,
        "uses": [],
        "each": None,
        "needs": None,
        "ignores": [],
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
    uses, needs, ignores = declared["uses"], declared["needs"], declared["ignores"]
    rules = [
        ("report", _is_name(declared["report"]), "a name of letters, digits, _ and -"),
        ("title", isinstance(declared["title"], str), "text"),
        ("order", type(declared["order"]) in (int, float), "a number"),
        ("seconds", type(declared["seconds"]) in (int, float), "a number"),
        ("uses", isinstance(uses, list) and all(map(_is_name, uses)), "a list of report names"),
        ("ignores", isinstance(ignores, list) and all(map(_is_name, ignores)), "a list of keys"),
        ("each", declared["each"] in (None, STOCKS), f'"{STOCKS}"'),
        ("needs", needs is None or (declared["each"] and _is_name(needs)), "a key, beside each"),
    ]
    return [
        f"the metadata key menhaden.{key} must be {wanted}, not {json.dumps(declared[key])}."
        for key, sound, wanted in rules
        if not sound
    ]


def _is_name(value: object) -> bool:
    return isinstance(value, str) and stocks.NAME.fullmatch(value) is not None
