"""A page's scores in words: its grades on published values, its checks and its ratios."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from menhaden.words import fixed, is_defined, listing

# Verdicts say whether a row applies, and whether it keeps to its regression tolerance.
WITHIN = "within tolerance"
MISS = "miss"
COMPARED = "compared"
SIMULATED = "simulated example"
NOT_COMPUTED = "not computed"
NOT_APPLICABLE = "not applicable"

GRADES = MATCHES, CLOSE, DIFFERS = "matches", "close", "differs"
RULE = (
    "A value matches if ours rounds to it or is within 2%, is close if within 10%, and otherwise "
    "differs. This is not a blind test: where a paper leaves a choice open, ours was made with its "
    "results in view."
)
HEADLINE = "Recomputed from the data"
# The score that each kind of row counts towards.
KINDS = {
    "reproduce": HEADLINE,
    "compare": HEADLINE,
    "printed": "From the paper’s printed inputs",
    "arithmetic": "Arithmetic on printed estimates",
}

Row = Mapping[str, Any]


def grade(ours: float | None, printed: str) -> str:
    """Grade a value against the text that a paper printed: "matches", "close" or "differs"."""
    if not is_defined(ours):
        return DIFFERS
    theirs = float(printed)
    gap = abs(ours - theirs) * (1 - 1e-9)  # so that rounding error cannot push it off an edge
    if gap <= max(0.5 * 10.0 ** -decimals(printed), 0.02 * abs(theirs)):
        return MATCHES
    return CLOSE if gap <= 0.1 * abs(theirs) else DIFFERS


def decimals(printed: str) -> int:
    """How many decimal places a printed number has."""
    mantissa, _, exponent = printed.strip().lower().partition("e")
    return max(len(mantissa.partition(".")[2]) - int(exponent or 0), 0)


def grade_of(row: Row) -> str | None:
    """A row's grade, if it applies to the run. Records of release 1.0 do not store one."""
    return None if row["verdict"] == NOT_APPLICABLE else grade(row["recomputed"], row["printed"])


def meaning(row: Row) -> str:
    """What a row's grade and verdict say together, where they could seem at odds."""
    if row["verdict"] == WITHIN and grade_of(row) == DIFFERS:
        return "Differs from the paper. The tolerance only tests that this known gap has not grown."
    return ""


def counted(row: Row) -> bool:
    """Whether a row takes part in a score, as nothing simulated does."""
    return row["verdict"] not in (SIMULATED, NOT_APPLICABLE)


def tally(rows: Iterable[Row]) -> dict[str, str]:
    """Each score that has rows, in words such as "of 26, 20 match, 5 are close and 1 differs"."""
    groups: dict[str, list[Row]] = {title: [] for title in KINDS.values()}
    for row in rows:
        groups[KINDS[row["kind"]]].append(row)
    return {title: _score(found) for title, found in groups.items() if found}


def _score(rows: list[Row]) -> str:
    grades = Counter(grade_of(row) for row in rows if counted(row))
    verdicts = Counter(row["verdict"] for row in rows)
    verbs = {MATCHES: ("match", MATCHES), CLOSE: ("are close", "is close")}
    verbs[DIFFERS] = ("differ", DIFFERS)
    counts = listing(f"{grades[name]} {verbs[name][grades[name] == 1]}" for name in GRADES)
    parts = {
        f"of {grades.total()}, {counts}": grades.total(),
        f"{verdicts[SIMULATED]} from a simulated example, not counted": verdicts[SIMULATED],
        f"{verdicts[NOT_APPLICABLE]} not applicable to this run": verdicts[NOT_APPLICABLE],
    }
    return "; ".join(words for words, count in parts.items() if count)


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
