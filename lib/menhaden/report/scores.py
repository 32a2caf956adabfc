"""A page's scores in words: its verdicts on published values, its checks and its ratios."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from menhaden.words import fixed

WITHIN = "within tolerance"
MISS = "miss"
COMPARED = "compared"
SIMULATED = "simulated example"
NOT_COMPUTED = "not computed"
NOT_APPLICABLE = "not applicable"

KINDS = {
    "reproduce": "Reproduced from the paper’s data",
    "arithmetic": "Arithmetic on printed estimates",
    "compare": "Compared only",
}


def tally(rows: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """The score in words for each kind of row present, such as "25 of 26 within tolerance"."""
    verdicts: dict[str, list[str]] = {kind: [] for kind in KINDS}
    for row in rows:
        verdicts[row["kind"]].append(row["verdict"])
    return {kind: _score(kind, found) for kind, found in verdicts.items() if found}


def _score(kind: str, verdicts: list[str]) -> str:
    scored = len(verdicts) - verdicts.count(SIMULATED) - verdicts.count(NOT_APPLICABLE)
    parts = []
    if scored and kind == "compare":
        parts.append(f"{verdicts.count(COMPARED)} of {scored} shown side by side")
    elif scored:
        parts.append(f"{verdicts.count(WITHIN)} of {scored} within tolerance")
    if SIMULATED in verdicts:
        parts.append(f"{verdicts.count(SIMULATED)} from a simulated example")
    if NOT_APPLICABLE in verdicts:
        parts.append(f"{verdicts.count(NOT_APPLICABLE)} not applicable to this run")
    return "; ".join(parts)


def checks_passed(checks: Iterable[Mapping[str, Any]]) -> str:
    """How a page's checks came out, such as "all 12 passed" or "1 of 12 failed"."""
    passed = [check["passed"] for check in checks]
    if not all(passed):
        return f"{passed.count(False)} of {len(passed)} failed"
    return {0: "none run", 1: "1 passed"}.get(len(passed), f"all {len(passed)} passed")


def failed_in(checks: Iterable[Mapping[str, Any]], most: int = 4) -> str:
    """The analyses that failed checks, such as "VPA; Production model (3)", cut short if many."""
    counts = Counter(check["label"] for check in checks if not check["passed"])
    names = [label if count == 1 else f"{label} ({count})" for label, count in counts.items()]
    if len(names) > most:
        names[most - 1 :] = [f"and {len(names) - most + 1} other analyses"]
    return "; ".join(names)


def ratio(value: float | None) -> str:
    """A ratio to a limit, with enough decimals to show which side of 1 it is on."""
    if value is None:
        return "–"
    return fixed(value, next((n for n in range(2, 7) if round(value, n) != 1), 2))
