"""What a run will build: the pages asked for, with their inputs checked and parameters resolved."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

import nbformat

from menhaden.errors import InputError, NothingToReportError
from menhaden.hashing import module_hashes, sha256
from menhaden.inputs.loading import Loaded, load_report, problems_behind_params
from menhaden.inputs.params.layers import check_overrides
from menhaden.inputs.params.reading import dump_params, load_params
from menhaden.inputs.params.schema import ReportParams
from menhaden.inputs.registry import is_stock, name_of
from menhaden.pipeline import manifest, stocks
from menhaden.pipeline.catalog import PageSpec, notebook_for_stocks, notes_on_stocks, pages
from menhaden.pipeline.request import Request
from menhaden.report import stored
from menhaden.words import listing


@dataclass(frozen=True)
class Plan:
    """One year's work. The mappings are by report, but for ``modules``.

    Attributes:
        modules: The hashes of the loaders and sections, taken before any was run.
        inputs: The hashes of its data files, taken before they were read.
        loaded: What was read from them.
        skipped: Why it has nothing for this year.
    """

    request: Request
    year: int
    pages: list[PageSpec]
    modules: dict[str, str]
    params: dict[str, ReportParams] = field(default_factory=dict)
    overrides: dict[str, tuple[str, ...]] = field(default_factory=dict)
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    loaded: dict[str, Loaded] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def runnable(self) -> list[PageSpec]:
        return [page for page in self.pages if page.report not in self.skipped]

    def borrowed(self, page: PageSpec) -> dict[str, Loaded]:
        """By report, the inputs that a page reads only in part: a stock's surveys."""
        whole = (page.report, *page.uses)
        lent = [self.loaded[name].borrowed for name in whole if name in self.loaded]
        return {name: part for each in lent for name, part in each.items() if name not in whole}

    def params_of(self, page: PageSpec) -> dict[str, ReportParams]:
        """By report, the parameters that a page rests on."""
        own = {name: self.params[name] for name in (page.report, *page.uses) if name in self.params}
        return own | {name: part.params for name, part in self.borrowed(page).items()}

    def provenance(self, page: PageSpec, out: Path) -> manifest.Json:
        """Everything that decides a page's content. Equal provenance means equal tables."""
        workspace = self.request.workspace
        used = {name: p.model_dump(mode="json") for name, p in self.params_of(page).items()}
        for key in page.ignores:
            used[page.report].pop(key, None)
        wanted = used[page.report].get("bridge_from") if page.stock else None
        inputs: dict[str, str] = {}
        for name in (page.report, *page.uses):
            inputs |= self.inputs[name]
        for name, part in self.borrowed(page).items():
            inputs |= manifest.input_hashes(workspace.data, (), [f"{name}/sources.yml"])
            inputs |= {f"{name}/{source.file}": source.sha256 for source in part.folder.sources}
        return {
            "inputs": inputs,
            "borrowed": list(self.borrowed(page)),
            "bridge_from": wanted,
            "earlier": stored.hashes(out, page.name, self.year, wanted),
            "published": manifest.published_hashes(workspace, page.name),
            "notebook": sha256(page.notebook),
            "helpers": self.modules,
            "code": manifest.code_hash(),
            "parameter_files": {name: dump_params(p) for name, p in self.params_of(page).items()},
            "parameters_used": hashlib.sha256(repr(used).encode()).hexdigest(),
            "versions": manifest.versions(),
        }


class Problems:
    """Gathers input errors, each once, so that the user hears of them all in one pass."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def add(self, *problems: str) -> None:
        self._found.update(dict.fromkeys(problems))

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(*error.problems)

    def finish(self) -> None:
        if self._found:
            raise InputError(*self._found)


def reports_of(chosen: Sequence[PageSpec]) -> list[str]:
    """The reports whose inputs these pages read."""
    return list(dict.fromkeys(name for page in chosen for name in (page.report, *page.uses)))


@contextmanager
def every_problem(request: Request, years: Sequence[int]) -> Iterator[None]:
    """Add to an InputError the faults in data that faulty parameters kept from being read."""
    try:
        yield
    except InputError as error:
        problems, workspace = list(error.problems), request.workspace
        for name in reports_of(request.chosen(pages(workspace))):
            problems += problems_behind_params(name, years, workspace, request.overrides)
        raise InputError(*dict.fromkeys(problems)) from None


def choose_pages(request: Request, problems: Problems) -> list[PageSpec]:
    """The pages asked for. Checks their notebooks, and the names in --only and --set."""
    catalog = pages(request.workspace)
    known = sorted({name for page in catalog for name in page.names})
    if not catalog and not request.only:
        raise InputError(
            f"There are no report notebooks in {request.workspace.notebooks}, or only one for "
            "stocks, and no stock."
        )
    problems.add(*(_unknown(request, name, known) for name in request.only if name not in known))
    with problems.collect():
        check_overrides(request.overrides, map(name_of, reports_of(catalog)))
    chosen = request.chosen(catalog)
    for page in chosen:
        with problems.collect():
            _check_notebook(page)
    return chosen


def plan_year(request: Request, chosen: list[PageSpec], year: int, problems: Problems) -> Plan:
    """Read all that the pages will read. The plan is complete only if no problem is added."""
    plan = Plan(request, year, chosen, module_hashes(request.workspace.notebooks))
    for name in reports_of(chosen):
        with problems.collect():
            _plan_report(plan, name)
    return replace(plan, pages=[_titled(page, plan) for page in chosen])


def notes_on_unread(plans: Iterable[Plan]) -> list[str]:
    """A line for each data folder with files that none of these plans has read, and for each
    value that looks like a slip."""
    unread: dict[str, list[str]] = {}
    odd: dict[str, None] = {}
    for name, loaded in (item for plan in plans for item in plan.loaded.items()):
        if loaded.data is not loaded.folder:  # Otherwise only its notebook knows what it reads.
            files = loaded.folder.unread
            unread[name] = [file for file in unread.get(name, files) if file in files]
            for check in getattr(loaded.data, "oddities", ()):
                if not check.passed:
                    odd[f"Doubtful in {name}: {check.detail} {check.remedy}"] = None
    return [*odd] + [
        f"Not read, unless your notebook does so itself: {listing(files)} in data/{name}."
        for name, files in unread.items()
        if files
    ]


def _titled(page: PageSpec, plan: Plan) -> PageSpec:
    title = getattr(plan.params.get(page.report), "title", page.title)
    title = f"{title}: {page.title.lower()}" if page.needs else title
    return replace(page, title=title) if page.stock else page


def _plan_report(plan: Plan, name: str) -> None:
    request, year = plan.request, plan.year
    workspace, overrides = request.workspace, request.overrides
    notebooks = workspace.notebooks
    # A report with no data folder is skipped, and then needs no parameter file either.
    if (workspace.data / name).is_dir():
        params = load_params(workspace.params, name, year, overrides, notebooks)
        if request.as_of is not None and hasattr(params, "as_of"):
            overrides = (*overrides, f"{name}.as_of={request.as_of.isoformat()}")
            params = load_params(workspace.params, name, year, overrides, notebooks)
        plan.params[name], plan.overrides[name] = params, overrides
    elif is_stock(name) and workspace.data == workspace.params.with_name("data"):
        # Data from elsewhere need not have every stock that the parameters do.
        raise InputError(stocks.lacks_folder(name_of(name)))
    plan.inputs[name] = manifest.input_hashes(workspace.data, (name,))
    try:
        plan.loaded[name] = load_report(
            name, year, workspace.data, workspace.params, overrides, notebooks
        )
    except NothingToReportError as reason:
        plan.skipped[name] = str(reason)
        return
    for lender in plan.loaded[name].borrowed.keys() - plan.params.keys():
        plan.params[lender] = load_params(workspace.params, lender, year, overrides)


def _unknown(request: Request, name: str, known: list[str]) -> str:
    workspace = request.workspace
    notebook = notebook_for_stocks(workspace)
    named = [*stocks.stock_names(workspace), *(p.stem for p in stocks.parameter_files(workspace))]
    if notebook and name in (notebook.stem, *named):
        return f"--only {name}: the data folder has no stocks/{name if name in named else 'NAME'}."
    if not notebook and name in ("assessment", *named) and (notes := notes_on_stocks(workspace)):
        return f"--only {name}: {notes[0]}"
    nearest = get_close_matches(name.lower(), known, n=1)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    return f"--only {name}: there is no such report or page.{hint} Choose from {', '.join(known)}."


def _check_notebook(page: PageSpec) -> None:
    where = f"notebooks/{page.notebook.name}"
    if page.name.lower() == "manifest":  # Its record would be manifest.json.
        raise InputError(f"{where}: a report cannot be called {page.name}. Rename the notebook.")
    try:
        cells = nbformat.read(page.notebook, as_version=4).cells
        tagged = sum("parameters" in cell.metadata.get("tags", ()) for cell in cells)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise InputError(f"{where}: this is not a valid notebook ({error}).") from error
    if tagged != 1:
        raise InputError(
            f"{where}: exactly one cell must be tagged 'parameters' (found {tagged}). "
            "It sets year, data_dir, params_dir and out_dir."
        )
