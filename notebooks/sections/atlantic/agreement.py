"""Whether other methods agree with an assessment. Each is a row as ``Report.method`` takes it."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from menhaden.models.result import Check, Result
from menhaden.words import listing

Row = Mapping[str, Any]

_TOPICS = {"overfishing": "overfishing", "depleted": "depletion"}
_ANSWERS = {True: "yes", False: "no", None: "cannot be judged"}


def stance(row: Row, reference: Row, name: str) -> str:
    """What a method says of the assessment called ``name``, to follow the method's own name."""
    if row.get("failed"):
        return "failed a check and gives no advice"
    judged = _judged(row, reference)
    if differing := [_TOPICS[key] for key in judged if row[key] != reference[key]]:
        return f"disagrees with {name} on {listing(differing)}"
    if len(judged) == len(_TOPICS):
        return f"agrees with {name}"
    if judged:
        return f"agrees with {name} on {_TOPICS[judged[0]]}"
    return f"cannot be compared with {name}"


def headline(others: Mapping[str, Row], reference: Row, name: str) -> str:
    """Each other method's stance, in one sentence."""
    stances = [f"the {method} {stance(row, reference, name)}" for method, row in others.items()]
    return f"As of {reference['year']}, {'; '.join(stances)}"


def tone(*rows: Row) -> Literal["good", "caution", "bad"]:
    """Bad if a sound method is past a threshold, and good only if every method is clear of both."""
    verdicts = [None if row.get("failed") else row[key] for row in rows for key in _TOPICS]
    if any(verdicts):
        return "bad"
    return "caution" if None in verdicts else "good"


def ratios(rows: Mapping[str, Row]) -> pd.DataFrame:
    """``f_ratio``, ``biomass_ratio`` and ``failed`` by method. A failed one has no ratios."""
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="method"))
    failed = pd.Series([bool(row.get("failed")) for row in rows.values()], frame.index)
    frame = frame.reindex(columns=["f_ratio", "biomass_ratio"]).astype(float)
    return frame.mask(failed, axis="index").assign(failed=failed)


def table(rows: Mapping[str, Row], heading: str = "Method") -> pd.DataFrame:
    """Each method's ratios and verdicts."""
    frame = ratios(rows).drop(columns="failed").rename_axis(heading)
    frame = frame.set_axis(["F ÷ threshold", "Biomass ÷ threshold"], axis="columns")
    for key in _TOPICS:
        frame[key.capitalize()] = [
            "failed a check" if row.get("failed") else _ANSWERS[row[key]] for row in rows.values()
        ]
    return frame


def robustness(variants: Mapping[str, Row], reference: Row) -> str:
    """Which variants of a model change its verdict, and how many give none."""
    sound = {name: row for name, row in variants.items() if not row.get("failed")}
    changed = [
        name[0].lower() + name[1:]
        for name, row in sound.items()
        if any(row[key] != reference[key] for key in _TOPICS)
    ]
    held = len(sound) - len(changed)
    count = "all" if held == len(variants) else f"{held} of"
    words = f"The verdict holds under {count} {len(variants)} other settings of the model"
    if changed:
        words += f", and changes with {listing(changed, 'or')}"
    if len(sound) < len(variants):
        words += f"; with {len(variants) - len(sound)} the fit fails a check"
    return f"{words}."


def as_one_check(result: Result, name: str, remedy: str) -> Check:
    """All of a side fit's checks in one, so that they do not crowd the first screen."""
    failed = [f"“{check.name}”" for check in result.checks if not check.passed]
    detail = f"It fails {listing(failed)}." if failed else "It passes its own checks."
    return Check(name, not failed, detail, remedy)


def _judged(row: Row, reference: Row) -> list[str]:
    return [key for key in _TOPICS if row[key] is not None and reference[key] is not None]
