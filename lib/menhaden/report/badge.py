"""The one rule for a page's colour, with the reason that is printed beside it."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from menhaden.words import listing, plural

if TYPE_CHECKING:
    from menhaden.models.advice.verdict import Verdict

_THRESHOLDS = {"overfishing": "F", "depletion": "the spawning stock"}
_WRONG_SIDES = {"overfishing": "above", "depletion": "below"}
DISAGREE = "the methods disagree"


def badge(
    verdict: "Verdict | None",
    *,
    tone: str = "neutral",
    cautions: Iterable[str] = (),
    adopted: bool = False,
    checks: Sequence[dict[str, Any]] = (),
) -> tuple[str, list[str]]:
    """A tone, and the clauses that give its reason.

    Red is past a threshold, or no status. Green is clear of both thresholds, with limits that were
    adopted, every check passed and no caution. Anything else is amber. A page with no ``verdict``
    starts from its own ``tone``, which a failed check or a caution likewise keeps from green.
    """
    reasons = [caution for caution in cautions if caution]
    if failed := sum(not check["passed"] for check in checks):
        reasons.append(f"{plural(failed, 'check')} failed")
    if verdict is None:
        return "caution" if reasons and tone == "good" else tone, reasons
    found = verdict.findings
    if set(found.values()) == {None}:
        return "bad", ["no status can be given", *reasons]
    reasons += [f"{_THRESHOLDS[topic]} has no threshold" for topic in found if found[topic] is None]
    reasons += [] if adopted else ["no manager has adopted these limits"]
    if passed := [
        f"{_THRESHOLDS[topic]} is {_WRONG_SIDES[topic]} its threshold"
        for topic, past in found.items()
        if past
    ]:
        return "bad", [listing(passed), *reasons]
    if reasons:
        return "caution", reasons
    return "good", ["clear of both adopted thresholds, with every check passed"]
