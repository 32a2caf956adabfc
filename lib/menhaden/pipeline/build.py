"""``menhaden report``: check everything, run the notebooks, then publish."""

import errno
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from menhaden.errors import MenhadenError, NothingToReportError
from menhaden.pipeline import cache, manifest
from menhaden.pipeline.catalog import notes_on_copies, notes_on_stocks, pages
from menhaden.pipeline.interrupts import uninterrupted
from menhaden.pipeline.request import Request
from menhaden.pipeline.staging import check_destination, staging_folder
from menhaden.pipeline.warm import Warm, warming
from menhaden.pipeline.years_page import check_years_page, has_years_page, write_years_page
from menhaden.report.entry import CURRENT, Entry
from menhaden.report.record import notice
from menhaden.words import year_list

# What reads data or runs notebooks is imported late: a run with nothing to do never needs it.
if TYPE_CHECKING:
    from menhaden.pipeline.plan import Plan


def build_years(request: Request, years: Sequence[int], out: Path, jobs: int) -> list[Entry]:
    """Build ``out/YEAR`` for each year, and return what became of the pages asked for.

    Raises InputError before anything runs, and NothingToReportError if every page is skipped.
    """
    fingerprints = {year: cache.run_fingerprint(request, year) for year in sorted(years)}
    for note in (*notes_on_copies(request.workspace), *notes_on_stocks(request.workspace)):
        print(note)
    if len(fingerprints) > 1:
        check_years_page(out)
    due = [
        year
        for year, fingerprint in fingerprints.items()
        if request.force or not cache.is_up_to_date(out / str(year), fingerprint)
    ]
    entries: list[Entry] = []
    with ExitStack() as ending:
        warm = ending.enter_context(warming()) if due else None
        plans = {plan.year: plan for plan in _checked_plans(request, due, out)} if due else {}
        ending.callback(_list_years, out, several=len(fingerprints) > 1)
        for year, fingerprint in fingerprints.items():
            folder, plan = out / str(year), plans.get(year)
            # A year's bridge rests on an earlier year, which this run may just have rebuilt.
            if due and plan is None and not cache.is_up_to_date(folder, fingerprint):
                [plan] = _checked_plans(request, [year], out)
            if plan is None:
                entries += _unchanged(request, folder)
            # With nothing to build and no old page to mark as stale, no folder is made.
            elif plan.runnable or (folder / "index.html").exists():
                entries += _build(plan, folder, jobs, fingerprint, warm)
            else:
                entries += _pass_over(plan, quietly=len(fingerprints) == 1)
    if all(entry.state == "skipped" for entry in entries):
        raise NothingToReportError(
            f"nothing can be built for {year_list(fingerprints)}.\n{_reasons(entries)}"
        )
    return entries


def _list_years(out: Path, *, several: bool) -> None:
    if out.is_dir() and (several or has_years_page(out)):
        with uninterrupted():
            print(f"All years: {_short(write_years_page(out))}")


def _checked_plans(request: Request, years: Sequence[int], out: Path) -> "list[Plan]":
    from menhaden.pipeline.plan import (
        Problems,
        choose_pages,
        every_problem,
        notes_on_unread,
        plan_year,
    )

    with every_problem(request, years):
        problems = Problems()
        chosen = choose_pages(request, problems)
        plans = [plan_year(request, chosen, year, problems) for year in years]
        for year in years:
            with problems.collect():
                check_destination(out / str(year), [page.name for page in chosen])
        problems.finish()
    if request.as_of and not any(hasattr(params, "as_of") for params in plans[0].params.values()):
        print("--as-of changes nothing here: none of these reports has an as_of date.")
    for note in notes_on_unread(plans):
        print(note)
    return plans


def _unchanged(request: Request, folder: Path) -> list[Entry]:
    listed = manifest.read_pages(folder)
    print(f"Nothing has changed for {folder.name}: {_short(folder / 'index.html')}")
    for name, page in listed.items():
        if page["state"] in CURRENT and (changed := notice(page)):
            print(f"  {name}  {changed}")
    return [
        Entry(page.name, page.title, found["state"], found.get("message", ""))
        for page in request.chosen(pages(request.workspace))
        if (found := listed.get(page.name))
    ]


def _pass_over(plan: "Plan", *, quietly: bool) -> list[Entry]:
    skipped = [Entry(p.name, p.title, "skipped", plan.skipped[p.report]) for p in plan.pages]
    if not quietly:
        print(f"Nothing can be built for {plan.year}.\n{_reasons(skipped)}")
    return skipped


def _build(
    plan: "Plan", folder: Path, jobs: int, fingerprint: str, warm: Warm | None
) -> list[Entry]:
    print(f"Reports for {plan.year}")
    from menhaden.pipeline.publish import publish
    from menhaden.pipeline.run import Run

    with _unless_full(folder), staging_folder(folder) as staging:
        outcomes = Run(plan, folder, staging, jobs, warm).outcomes()
        # Inputs edited meanwhile make pages that the fingerprint does not describe.
        if cache.run_fingerprint(plan.request, plan.year) != fingerprint:
            fingerprint = ""
        with uninterrupted():
            entries = publish(plan, outcomes, folder, staging, fingerprint)
            _summarise(entries, folder)
    asked = {page.name for page in plan.pages}
    return [entry for entry in entries if entry.name in asked]


@contextmanager
def _unless_full(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise MenhadenError(
            f"the disk is full, so {_short(folder)} was left as it was: free some space, and "
            "build again."
        ) from error


def _reasons(skipped: list[Entry]) -> str:
    return "\n".join(dict.fromkeys(f"  {entry.name}: {entry.message}" for entry in skipped))


def _summarise(entries: list[Entry], folder: Path) -> None:
    from menhaden.pipeline.publish import failed_notebook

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
