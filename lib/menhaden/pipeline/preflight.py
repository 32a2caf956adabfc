"""``menhaden check``: the checks that a build makes first, without the build."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from menhaden.errors import NothingToReportError
from menhaden.inputs.params.reading import load_params
from menhaden.inputs.registry import name_of
from menhaden.pipeline.catalog import notes_on_copies, notes_on_stocks
from menhaden.pipeline.plan import Plan, Problems, choose_pages, notes_on_unread, plan_year
from menhaden.pipeline.request import Request
from menhaden.words import listing

_YEAR = "[12][0-9][0-9][0-9]"


def check_inputs(request: Request, years: Sequence[int] = ()) -> list[str]:
    """Lines that say how each report stands. Raises InputError with every problem found.

    Without ``years``, checks all of each report's data and every file in ``params/years``.
    """
    problems = Problems()
    chosen = choose_pages(request, problems)
    plans: list[tuple[str, Plan]] = []
    for name in dict.fromkeys(page.report for page in chosen):
        own = [page for page in chosen if page.report == name]
        seasons = years or _years(request.workspace.data.joinpath(name).glob(f"{_YEAR}/"))
        for year in seasons or [date.today().year]:
            label = f"{name_of(name)} {year}" if seasons else name_of(name)
            plans.append((label, plan_year(request, own, year, problems)))
        if not years and (request.workspace.data / name).is_dir():
            _check_year_files(request, name, problems)
    problems.finish()

    width = max(len(label) for label, _ in plans)
    lines = [f"  {label:{width}}  {_standing(plan)}" for label, plan in plans]
    if not any(plan.runnable for _, plan in plans):
        raise NothingToReportError("\n".join(["no report can be built from these data.", *lines]))
    verdict = "No problems in the data or parameters."
    if own_reports := list(dict.fromkeys(name for _, plan in plans for name in _unchecked(plan))):
        verdict = f"Only a build can check the data of {listing(own_reports)}. The rest is sound."
    notes = [*notes_on_copies(request.workspace), *notes_on_stocks(request.workspace)]
    return [*lines, *notes, *notes_on_unread(plan for _, plan in plans), verdict]


def _unchecked(plan: Plan) -> list[str]:
    """The reports with no loader, whose data only their notebooks know how to read."""
    return [name for name, loaded in plan.loaded.items() if loaded.data is loaded.folder]


def _check_year_files(request: Request, name: str, problems: Problems) -> None:
    folder = request.workspace.params
    for year in _years(folder.glob(f"years/{_YEAR}.yml")):
        with problems.collect():
            load_params(folder, name, year, request.overrides, request.workspace.notebooks)


def _years(paths: Iterable[Path]) -> list[int]:
    return sorted(int(path.stem) for path in paths)


def _standing(plan: Plan) -> str:
    report = plan.pages[0].report
    if report in plan.skipped:
        return f"skipped: {plan.skipped[report]}"
    return "ready to try; its data were not read" if report in _unchecked(plan) else "ready"
