"""A page's section on published values: the score, the reasons for its gaps, and every value."""

from collections.abc import Sequence

import pandas as pd

from menhaden.report import scores, tables
from menhaden.report.exhibits import Exhibits, show
from menhaden.report.markup import plain
from menhaden.report.scores import Row
from menhaden.report.templating import part
from menhaden.words import decimals_for, fixed

_FOLD_ABOVE = 8  # rows
_BACK = "long-table"
_NOTES = {"Values": "Our value against the paper’s"}
_CAPTIONS = {
    "reproduce": "Published values that follow from the paper’s own data, and ours.",
    "compare": "Further published values, and ours. Many rest on inputs that were not printed.",
    "printed": "Ours again, with inputs that the paper prints in place of our own estimates. "
    "These are not in the main count.",
    "arithmetic": "Published values that follow from estimates printed in the paper. "
    "These check a formula; they are not a refit.",
}


def show_comparison(
    exhibits: Exhibits, citation: str, rows: Sequence[Row], reasons: list[str]
) -> None:
    """The scores, with the reasons and values in the appendix. The reasons are never folded."""
    html = part("comparison", citation=citation, rows=rows, reasons=reasons)
    show(html, plain(html))
    applied = [row for row in rows if row["grade"]]
    notes: dict[str, list[Row]] = {}
    for row in applied:
        if reason := _reason(row):
            notes.setdefault(reason, []).append(row)
    if notes:
        table = pd.DataFrame(map(_note, notes, notes.values()))
        table.index = pd.RangeIndex(1, len(notes) + 1, name="Note").map(str)
        caption = "Why values differ, each reason with its widest gap."
        grid = tables.grid(table, labels=_NOTES)
        exhibits.table(
            "published_notes", grid, table, caption, fold=False, role=_BACK, labels=_NOTES
        )
    numbers = {reason: str(number) for number, reason in enumerate(notes, start=1)}
    for kind, caption in _CAPTIONS.items():
        if chosen := [row for row in applied if row["kind"] == kind]:
            table = pd.DataFrame(_line(row) | {"Note": numbers.get(_reason(row))} for row in chosen)
            meanings = list(map(scores.meaning, chosen))
            exhibits.table(
                f"published_{kind}",
                tables.grid(table.set_index("Quantity").dropna(axis="columns", how="all")),
                pd.DataFrame(chosen).drop(columns="printed").assign(meaning=meanings),
                caption,
                simulated=not all(map(scores.counted, chosen)),
                fold=len(chosen) > _FOLD_ABOVE,
                role=_BACK,
            )


def _reason(row: Row) -> str:
    if row["grade"] == scores.MATCHES and row["kind"] != "printed" and scores.counted(row):
        return ""
    if row["recomputed"] is None and scores.counted(row):
        return f"Not computed in this run. {row['reason'] or ''}".strip()
    return str(row["reason"] or ("No cause has been found." * (row["grade"] == scores.DIFFERS)))


def _note(reason: str, rows: list[Row]) -> dict[str, str]:
    def gap(row: Row) -> float:
        return float(abs((row["recomputed"] or 0) - row["published"]) / abs(row["published"] or 1))

    line = _line(widest := max(rows, key=gap))
    mark = "" if scores.counted(widest) else ", from a simulated example"
    more = f"; and {len(rows) - 1} more" * (len(rows) > 1)
    return {
        "Values": f"{line['Quantity']}: {line['Ours']} against {line['Published']}{mark}{more}",
        "Reason": reason,
    }


def _line(row: Row) -> dict[str, str | None]:
    ours, theirs, printed = row["recomputed"], row["published"], scores.decimals(row["printed"])
    # A short number gets one more decimal, or rounding could hide the gap.
    decimals = printed + (printed < decimals_for(theirs, 3))
    gap = None if ours is None or not theirs else fixed(100 * (ours - theirs) / abs(theirs), 1)
    return {
        "Quantity": f"{row['quantity']} ({row['source']})",
        "Published": fixed(theirs, printed),
        "Ours": fixed(ours, decimals),
        "Gap (%)": gap,
        "Grade": row["grade"].capitalize() if scores.counted(row) else "Simulated example",
    }
