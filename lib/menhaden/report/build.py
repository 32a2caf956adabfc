"""``menhaden report``: check everything, run the notebooks, then publish."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from menhaden.errors import NothingToReportError
from menhaden.report.entry import Entry
from menhaden.report.interrupts import uninterrupted
from menhaden.report.plan import Plan, Problems, Request, choose_pages, plan_year
from menhaden.report.publish import failed_notebook, publish
from menhaden.report.staging import check_destination, staging_folder


def build_years(request: Request, years: Sequence[int], out: Path, jobs: int) -> list[Entry]:
    """Build ``out/YEAR`` for each year, and return what became of the pages asked for.

    Raises InputError before anything runs, and NothingToReportError if every page is skipped.
    """
    problems = Problems()
    chosen = choose_pages(request, problems)
    plans = [plan_year(request, chosen, year, problems) for year in dict.fromkeys(years)]
    for plan in plans:
        with problems.collect():
            check_destination(out / str(plan.year), [page.name for page in chosen])
    problems.finish()
    if request.as_of and not any(hasattr(params, "as_of") for params in plans[0].params.values()):
        print("--as-of changes nothing here: none of these reports has an as_of date.")

    entries: list[Entry] = []
    for plan in plans:
        folder = out / str(plan.year)
        # With nothing to build and no old page to mark as stale, no folder is made.
        if plan.runnable or (folder / "index.html").exists():
            entries += _build(plan, folder, jobs)
            continue
        skipped = [Entry(p.name, p.title, "skipped", plan.skipped[p.report]) for p in plan.pages]
        entries += skipped
        if any(other.runnable for other in plans):
            print(f"Nothing can be built for {plan.year}.\n{_reasons(skipped)}")
    if all(entry.state == "skipped" for entry in entries):
        asked = ", ".join(str(plan.year) for plan in plans)
        raise NothingToReportError(f"nothing can be built for {asked}.\n{_reasons(entries)}")
    return entries


def _build(plan: Plan, folder: Path, jobs: int) -> list[Entry]:
    print(f"Reports for {plan.year}")
    from menhaden.report.run import Run  # Slow to import, and needless when inputs are refused.

    with staging_folder(folder) as staging:
        outcomes = Run(plan, folder, staging, jobs).outcomes()
        with uninterrupted():
            entries = publish(plan, outcomes, folder, staging)
            _summarise(entries, folder)
    asked = {page.name for page in plan.pages}
    return [entry for entry in entries if entry.name in asked]


def _reasons(skipped: list[Entry]) -> str:
    return "\n".join(dict.fromkeys(f"  {entry.name}: {entry.message}" for entry in skipped))


def _summarise(entries: list[Entry], folder: Path) -> None:
    for entry in entries:
        if entry.state == "kept":
            print(f"{entry.name} is kept. {entry.message}")
        elif entry.state != "built" and (folder / f"{entry.name}.html").exists():
            print(f"{entry.name}.html is from an earlier run, and is marked as stale.")
        if entry.state == "failed":
            print(f"{entry.name} failed: see {_short(folder / failed_notebook(entry.name))}")
    counts = Counter[str](entry.state for entry in entries)
    states = [state for state in ("built", "kept", "skipped", "failed") if counts[state]]
    tally = ", ".join(f"{counts[state]} {state}" for state in states)
    print(f"{tally}: {_short(folder / 'index.html')}")


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
