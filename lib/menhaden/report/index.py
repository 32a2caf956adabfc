"""A year's front page, and its table of published against recomputed values."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from menhaden.report.badge import DISAGREE, badge
from menhaden.report.csv_file import csv_text
from menhaden.report.entry import CURRENT, Entry
from menhaden.report.local_paths import without_paths
from menhaden.report.methods import by_stock
from menhaden.report.record import Record
from menhaden.report.scores import grade_of, meaning
from menhaden.report.templating import environment

_COLUMNS = ("id", "kind", "published", "recomputed", "verdict")


def write_index(folder: Path, year: int, entries: Iterable[Entry]) -> None:
    """Write ``index.html`` and ``reproduction.csv`` into a year's folder."""
    pages = [_presentable(entry) for entry in entries]
    records = [(page, page.record) for page in pages if page.record]
    stocks = by_stock(_method_rows(records))
    disputed = {row["page"] for stock in stocks if stock.disagree for row in stock.rows}
    groups: dict[str, list[Entry]] = {}
    for page in pages:
        groups.setdefault(_group(page, year), []).append(
            _doubted(page) if page.name in disputed else page
        )
    html = (
        environment()
        .get_template("index.html.j2")
        .render(
            year=year,
            CURRENT=CURRENT,
            entries=pages,
            groups=groups,
            stocks=stocks,
            scored=[page for page, record in records if record["reproduction"]],
        )
    )
    rows = [
        [*(row[key] for key in _COLUMNS), grade_of(row), meaning(row)]
        for _, record in records
        for row in record["reproduction"]
    ]
    folder.mkdir(parents=True, exist_ok=True)
    replace_file(folder / "reproduction.csv", csv_text([[*_COLUMNS, "grade", "meaning"], *rows]))
    replace_file(folder / "index.html", html)


def replace_file(path: Path, text: str) -> None:
    """Write a file whole or not at all."""
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_bytes(text.encode("utf-8"))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _method_rows(records: list[tuple[Entry, dict[str, Any]]]) -> Iterator[dict[str, Any]]:
    """A tuned assessment stands apart from the papers' methods, unless they end in its year."""
    rows = [(page, row) for page, record in records for row in record["methods"]]
    others = {(row["stock"], row["year"]) for page, row in rows if not page.is_stock}
    for page, row in rows:
        apart = page.is_stock and (row["stock"], row["year"]) not in others
        name = f"{row['stock']}, survey-tuned" if apart else row["stock"]
        yield row | {"stock": name, "page": page.name, "kept": page.state == "kept"}


def _group(entry: Entry, year: int) -> str:
    """The part of the brief that a page belongs in."""
    if entry.name.endswith("_harvest_rules"):
        return "further"
    if (record := entry.record) is None:
        return "advice" if entry.is_stock else "other"
    real_verdict = not all(row["simulated"] for row in record["methods"])
    if record["simulated"] != "none" and not real_verdict:
        return "simulated"
    if entry.is_stock:
        # A record of release 1.1 has no years of advice, but has the settings that gave them.
        ahead = record["parameters"].get("projection", {}).get("years", 0)
        _, last = record["advice"]["years"] or (None, (record["last_year"] or year) + ahead)
        return "lapsed" if last < year else "advice"
    return "papers" if record["reproduction"] else "other"


def _doubted(entry: Entry) -> Entry:
    """An entry whose colour allows for another page's method, which disagrees with its own."""
    if not (entry.record and (summary := entry.record["summary"])):
        return entry
    reasons = [] if summary["tone"] == "good" else summary.get("reasons", [])
    tone, reasons = badge(None, tone=summary["tone"], cautions=dict.fromkeys([*reasons, DISAGREE]))
    summary = summary | {"tone": tone, "reasons": reasons}
    return replace(entry, record=entry.record | {"summary": summary})


def _presentable(entry: Entry) -> Entry:
    """An entry without local paths, and without results where this run gave none."""
    record = None
    if entry.record and entry.state in CURRENT:
        record = asdict(Record(entry.name, entry.name, 0)) | entry.record
    return replace(entry, message=without_paths(entry.message), record=record)
