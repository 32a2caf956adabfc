"""Whether other methods agree with an assessment. Each is a row as ``Report.method`` takes it."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

import menhaden as mh
from menhaden.words import listing

Row = Mapping[str, Any]

_ANSWERS = {True: "yes", False: "no", None: "cannot be judged"}


def stance(row: Row, reference: Row, name: str) -> str:
    """What a method says of the assessment called ``name``, to follow the method's own name."""
    found = mh.Verdict(**row)
    if found.failed:
        return "failed a check and gives no advice"
    agrees = found.agreement(mh.Verdict(**reference))
    if differing := [topic for topic, same in agrees.items() if not same]:
        return f"disagrees with {name} on {listing(differing)}"
    if len(agrees) == len(found.findings):
        return f"agrees with {name}"
    if agrees:
        return f"agrees with {name} on {listing(agrees)}"
    return f"cannot be compared with {name}"


def headline(others: Mapping[str, Row], reference: Row, name: str) -> str:
    """Each other method's stance, in one sentence."""
    stances = [f"the {method} {stance(row, reference, name)}" for method, row in others.items()]
    return f"As of {reference['year']}, {'; '.join(stances)}"


def tone(*rows: Row) -> Literal["good", "caution", "bad"]:
    """Bad if a sound method is past a threshold, and good only if every method is clear of both."""
    return mh.Verdict.tone(*(mh.Verdict(**row) for row in rows))


def ratios(rows: Mapping[str, Row]) -> pd.DataFrame:
    """``f_ratio``, ``biomass_ratio`` and ``failed`` by method. A failed one has no ratios."""
    return mh.Verdict.ratios({name: mh.Verdict(**row) for name, row in rows.items()})


def table(rows: Mapping[str, Row], heading: str = "Method") -> pd.DataFrame:
    """Each method's ratios and verdicts."""
    frame = ratios(rows).drop(columns="failed").rename_axis(heading)
    frame = frame.set_axis(["F ÷ threshold", "Biomass ÷ threshold"], axis="columns")
    for key in ("overfishing", "depleted"):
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
        if mh.Verdict(**row).findings != mh.Verdict(**reference).findings
    ]
    held = len(sound) - len(changed)
    count = "all" if held == len(variants) else f"{held} of"
    words = f"The verdict holds under {count} {len(variants)} other settings of the model"
    if changed:
        words += f", and changes with {listing(changed, 'or')}"
    if len(sound) < len(variants):
        words += f"; with {len(variants) - len(sound)} the fit fails a check"
    return f"{words}."
