"""The tables that end every page: published values, checks, sources, parameters and software."""

import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import pandas as pd

from menhaden.report import scores, tables
from menhaden.report.exhibits import Exhibits, show
from menhaden.report.local_paths import without_paths
from menhaden.report.markup import fill, plain
from menhaden.report.record import Record, notice
from menhaden.report.reproduction import setting
from menhaden.report.templating import part
from menhaden.words import decimals_for, fixed, listing

_PACKAGES = ("menhaden", "numpy", "pandas", "scipy", "statsmodels", "matplotlib", "nbconvert")
_SOURCE_KINDS = {"user": "supplied by the user"}
_VERDICTS = {
    scores.WITHIN: "✓ Within tolerance",
    scores.MISS: "✗ Miss",
    scores.NOT_COMPUTED: "✗ Not computed",
    scores.SIMULATED: "Simulated example",
}
_FOLD_ABOVE = 8  # rows, which here hold sentences
_CAPTIONS = {
    "reproduce": "Published values that follow from the paper’s own data, and ours.",
    "arithmetic": "Published values that follow from estimates printed in the paper. "
    "These check a formula; they are not a refit.",
    "compare": "Published values that rest on an input or setting the paper did not print, "
    "and ours. These are not expected to match.",
}


def show_comparison(
    exhibits: Exhibits, citation: str, rows: list[dict[str, Any]], reasons: list[str]
) -> None:
    """Show the score, and a table for each kind of row. A table with a miss is never folded."""
    html = part("comparison", citation=citation, rows=rows, reasons=reasons)
    show(html, plain(html))
    applied = [row for row in rows if row["verdict"] != scores.NOT_APPLICABLE]
    for kind, caption in _CAPTIONS.items():
        if chosen := [row for row in applied if row["kind"] == kind]:
            verdicts = {row["verdict"] for row in chosen}
            exhibits.table(
                f"published_{kind}",
                tables.grid(comparison(chosen)),
                pd.DataFrame(chosen).drop(columns="printed"),
                caption,
                simulated=scores.SIMULATED in verdicts,
                fold=len(chosen) > _FOLD_ABOVE
                and not verdicts & {scores.MISS, scores.NOT_COMPUTED},
            )


def show_closing(exhibits: Exhibits, record: Record, params: Mapping[str, Any]) -> None:
    """Show the sections on checks, data sources, parameters and software."""

    def text(template: str, **values: str) -> None:
        html = fill(template, values)
        show(html, plain(html))

    def section(heading: str, name: str, frame: pd.DataFrame, caption: str) -> None:
        if not frame.empty:
            text(f"## {heading}")
            fold = len(frame) > _FOLD_ABOVE
            exhibits.table(f"report_{name}", tables.grid(frame), frame, caption, fold=fold)

    caption = f"Checks on the data and the fits: {scores.checks_passed(record.checks)}."
    section("Checks", "checks", checks(record.checks), caption)
    section("Data sources", "sources", sources(record.sources), "The files read.")
    caption = f"The parameters of this run. {notice(vars(record))}".strip()
    section("Parameters", "parameters", parameters(params), caption)
    versions = listing(f"{name} {number}" for name, number in record.software.items())
    text("## Software\n\nBuilt with {versions}.", versions=versions)


def comparison(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Published rows of one kind, for reading."""
    frame = pd.DataFrame(map(_compared, rows)).set_index("Quantity")
    return frame.dropna(axis="columns", how="all")


def checks(found: list[dict[str, Any]]) -> pd.DataFrame:
    """Every check, failures first."""
    rows = [
        (c["label"], c["name"], "✓ Passed" if c["passed"] else "✗ Failed", c["detail"])
        for c in sorted(found, key=lambda check: bool(check["passed"]))
    ]
    return _indexed(rows, "Analysis", "Check", "Result", "Finding")


def sources(found: list[dict[str, str]]) -> pd.DataFrame:
    """Every data file that was read."""
    rows = [
        (
            s["file"],
            _SOURCE_KINDS.get(s["kind"], s["kind"]),
            s["units"] or None,
            s["citation"] or None,
        )
        for s in found
    ]
    return _indexed(rows, "File", "Kind", "Units", "Source")


def parameters(values: Mapping[str, Any]) -> pd.DataFrame:
    """Every parameter under its dotted key, but for the commentary."""
    rows = [(key, without_paths(setting(value))) for key, value in _flatten(values)]
    return _indexed([row for row in rows if row[0] != "commentary"], "Parameter", "Value")


def software() -> dict[str, str]:
    """The versions of Python and of the packages that the results depend on."""
    versions = {"Python": platform.python_version()}
    for name in _PACKAGES:
        try:
            versions[name] = version(name)
        except PackageNotFoundError:
            continue
    return versions


def _compared(row: dict[str, Any]) -> dict[str, str | None]:
    ours, theirs, tolerance = row["recomputed"], row["published"], row["tolerance"]
    printed = _decimals(row["printed"])
    # As many decimals as the paper printed or the tolerance needs; one more for a short number
    # or a miss, where rounding could hide the gap.
    close_up = printed < decimals_for(theirs, 3) or row["verdict"] == scores.MISS
    decimals = max(printed + close_up, decimals_for(tolerance or 0, 1))
    gap = None if ours is None else fixed(ours - theirs, decimals)
    explained = row["verdict"] != scores.WITHIN and row["reason"]
    return {
        "Quantity": f"{row['quantity']} ({row['source']})",
        "Published": fixed(theirs, printed),
        "Recomputed": fixed(ours, decimals),
        "Verdict": _VERDICTS.get(row["verdict"]),
        "Gap": gap if gap is None or gap.startswith("−") or not gap.strip("0.") else f"+{gap}",
        "Tolerance": None if tolerance is None else f"{tolerance:g}",
        "Reason": explained or None,
    }


def _decimals(printed: str) -> int:
    mantissa, _, exponent = printed.strip().lower().partition("e")
    return max(len(mantissa.partition(".")[2]) - int(exponent or 0), 0)


def _indexed(rows: list[Any], *columns: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns).set_index(columns[0])


def _flatten(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, Mapping) and value:
        for name, item in value.items():
            yield from _flatten(item, f"{key}.{name}" if key else str(name))
    else:
        yield key, value
