"""A paper's published values against ours, where the data and settings are the paper's."""

import csv
import hashlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from math import isclose
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from menhaden.errors import InputError, MenhadenError
from menhaden.report import scores
from menhaden.report.tables import as_frame
from menhaden.words import is_defined, listing

Values = Mapping[str, float | None]
_COLUMNS = ("id", "source", "quantity", "published", "kind", "tolerance")
_TESTED = ("reproduce", "arithmetic")  # the kinds with a tolerance, for regression tests alone


@dataclass(frozen=True)
class Paper:
    """What a paper printed, and the settings and data fingerprints that it rests on."""

    citation: str
    rows: list[dict[str, str]]
    settings: dict[str, Any]
    data: dict[str, str | None]


def fingerprint(table: pd.DataFrame | pd.Series) -> str:
    """A digest of a table's labels and values, to ten significant digits.

    It ignores the order of rows and columns, and whether numbers were stored as integers.
    """
    frame = as_frame(table)
    frame = frame.iloc[:, sorted(range(frame.shape[1]), key=lambda i: _token(frame.columns[i]))]
    labelled = frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame)))
    rows = sorted("\t".join(map(_token, row)) for row in frame.itertuples(labelled, None))
    text = "\n".join(["\t".join(map(_token, frame.columns)), *rows])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def read_paper(folder: Path, page: str) -> Paper:
    """Read ``PAGE.csv`` and ``PAGE.yml`` from the folder of published values."""
    table, notes = folder / f"{page}.csv", folder / f"{page}.yml"
    if absent := [path for path in (table, notes) if not path.is_file()]:
        raise InputError(
            *(f"published/{path.name}: not found, so there is no comparison." for path in absent)
        )
    with table.open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream, restval=""))
    problems = [
        f"published/{table.name}, row {line}: {problem}."
        for line, row in enumerate(rows, start=2)
        if (problem := _problem(row))
    ]
    if problems:
        raise InputError(*problems)
    about = yaml.safe_load(notes.read_text(encoding="utf-8")) or {}
    return Paper(
        about.get("citation", "the paper"),
        rows,
        about.get("settings") or {},
        about.get("data") or {},
    )


def differences(paper: Paper, params: Mapping[str, Any], data: Mapping[str, Any]) -> list[str]:
    """A sentence for each way in which this run's data and settings are not the paper's."""
    changed = [
        label.replace("_", " ")
        for label in {**paper.data, **data}
        if paper.data.get(label) != (None if data.get(label) is None else fingerprint(data[label]))
    ]
    found = [f"These data differ from the paper’s: {listing(changed)}."] if changed else []
    for key, theirs in paper.settings.items():
        ours = _setting(params, key)
        if not _same(ours, theirs):
            found.append(f"The setting {key} is {setting(ours)}; the paper’s is {setting(theirs)}.")
    return found


def judge(
    paper: Paper,
    values: Values | Callable[[], Values] | None,
    arithmetic: Values,
    simulated_ids: Collection[str] = (),
) -> list[dict[str, Any]]:
    """Each published row with our value and its grade. ``values`` is None where none apply."""
    refits = values() if callable(values) else values
    ids = [_short_id(row) for row in paper.rows]
    for name in [*(refits or {}), *arithmetic, *simulated_ids]:
        if name not in ids:
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, ids, 1))
            raise MenhadenError(f"No published value has the id {name}.{hint}")
    return [
        _judged(row, arithmetic if row["kind"] == "arithmetic" else refits, simulated_ids)
        for row in paper.rows
    ]


def setting(value: Any) -> str:
    """A parameter's value as it would be written in a sentence or a table."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {setting(item)}" for key, item in value.items()) or "none"
    if isinstance(value, list | tuple):
        items = [f"[{setting(x)}]" if _nested(x) else setting(x) for x in value]
        return ", ".join(items) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return "not set" if value is None else str(value)


def _judged(
    row: dict[str, str], values: Values | None, simulated: Collection[str]
) -> dict[str, Any]:
    value = (values or {}).get(_short_id(row))
    ours = float(value) if is_defined(value) else None
    published = float(row["published"])
    tolerance = float(row["tolerance"]) if row["kind"] in _TESTED else None
    if values is None:
        verdict = scores.NOT_APPLICABLE
    elif _short_id(row) in simulated:
        verdict = scores.SIMULATED
    elif ours is None:
        verdict = scores.NOT_COMPUTED
    elif tolerance is None:
        verdict = scores.COMPARED
    else:
        gap = abs(ours - published)
        verdict = scores.WITHIN if gap <= tolerance or isclose(gap, tolerance) else scores.MISS
    judged = {
        **{key: row[key] for key in ("id", "kind", "source", "quantity")},
        "published": published,
        "printed": row["published"],
        "recomputed": ours,
        "tolerance": tolerance,
        "verdict": verdict,
        "reason": row.get("reason", ""),
    }
    return judged | {"grade": scores.grade_of(judged)}


def _problem(row: dict[str, str]) -> str | None:
    if absent := [name for name in _COLUMNS if name not in row]:
        return f"no column named {listing(absent, 'or')}"
    if row["kind"] not in scores.KINDS:
        return f"kind must be {listing(scores.KINDS, 'or')}, not {row['kind']!r}"
    for name in ["published", "tolerance"] if row["kind"] in _TESTED else ["published"]:
        if not is_defined(pd.to_numeric(row[name], errors="coerce")):
            return f"{name} must be a number, not {row[name]!r}"
    return None


def _short_id(row: dict[str, str]) -> str:
    return row["id"].split(".", 1)[-1]


def _token(value: Any) -> str:
    if is_defined(value):
        return f"{float(value):z.10g}"
    if isinstance(value, tuple):
        return "|".join(map(_token, value))
    return "" if pd.isna(value) else str(value).strip().removesuffix(" 00:00:00")


def _setting(params: Mapping[str, Any], key: str) -> Any:
    value: Any = params
    for name in key.split("."):
        if value is None:
            break
        if not isinstance(value, Mapping) or name not in value:
            raise InputError(f"The paper's settings name {key}, which is not a parameter.")
        value = value[name]
    return value


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        ours, theirs = (
            sorted((str(key), item) for key, item in side.items() if item is not None)
            for side in (ours, theirs)
        )
    if isinstance(ours, list | tuple) and isinstance(theirs, list | tuple):
        return len(ours) == len(theirs) and all(map(_same, ours, theirs))
    return not (_nested(ours) or _nested(theirs)) and _token(ours) == _token(theirs)


def _nested(value: Any) -> bool:
    return isinstance(value, list | tuple | Mapping)
