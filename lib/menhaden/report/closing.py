"""The tables that end every page's appendix: checks, sources, parameters and software."""

import platform
from collections.abc import Collection, Iterator, Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import pandas as pd

from menhaden.report import scores, tables
from menhaden.report.exhibits import Exhibits, show
from menhaden.report.local_paths import without_paths
from menhaden.report.markup import fill, plain
from menhaden.report.record import Record, notice
from menhaden.report.reproduction import setting
from menhaden.words import listing

_PACKAGES = ("menhaden", "numpy", "pandas", "scipy", "statsmodels", "matplotlib", "nbconvert")
_SOURCE_KINDS = {"user": "supplied by the user"}
_FOLD_ABOVE = 8  # rows, which here hold sentences


def show_closing(
    exhibits: Exhibits, record: Record, params: Mapping[str, Any], unused: Collection[str]
) -> None:
    """Show the sections on checks, data sources, parameters and software."""

    def text(template: str, **values: str) -> None:
        html = fill(template, values)
        show(html, plain(html), "closing")

    def section(heading: str, name: str, frame: pd.DataFrame, caption: str) -> None:
        if not frame.empty:
            text(f"## {heading}")
            grid, fold = tables.grid(frame), len(frame) > _FOLD_ABOVE
            exhibits.table(f"report_{name}", grid, frame, caption, fold=fold, role="closing")

    caption = f"Checks on the data and the fits: {scores.checks_passed(record.checks)}."
    section("Checks", "checks", checks(record.checks), caption)
    section("Data sources", "sources", sources(record.sources), "The files read.")
    caption = f"The parameters of this run. {notice(vars(record))}".strip()
    section("Parameters", "parameters", parameters(params, unused), caption)
    versions = listing(f"{name} {number}" for name, number in record.software.items())
    text("## Software\n\nBuilt with {versions}.", versions=versions)


def checks(found: list[dict[str, Any]]) -> pd.DataFrame:
    """Every check, failures first and with their remedies."""
    rows = [
        (c["label"], c["name"], "✓ Passed", c["detail"])
        if c["passed"]
        else (c["label"], c["name"], "✗ Failed", f"{c['detail']} {c['remedy']}".strip())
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


def parameters(values: Mapping[str, Any], unused: Collection[str] = ()) -> pd.DataFrame:
    """Every parameter under its dotted key, but for the commentary and those ``unused``."""
    left_out = tuple(f"{key}." for key in ("commentary", *unused))
    rows = [
        (key, without_paths(setting(value)))
        for key, value in _flatten(values)
        if not f"{key}.".startswith(left_out)
    ]
    return _indexed(rows, "Parameter", "Value")


def software() -> dict[str, str]:
    """The versions of Python and of the packages that the results depend on."""
    versions = {"Python": platform.python_version()}
    for name in _PACKAGES:
        try:
            versions[name] = version(name)
        except PackageNotFoundError:
            continue
    return versions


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
