"""Whether other methods agree with an assessment."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import (
    listing,
)

_ANSWERS = {True: "yes", False: "no", None: "cannot be judged"}


def stance(found: mh.Verdict, reference: mh.Verdict, name: str) -> str:
    """What a method says of the assessment called ``name``, to follow the method's own name."""
    if found.failed:
        return "failed a check and gives no advice"
    agrees = found.agreement(reference)
    if differing := [topic for topic, same in agrees.items() if not same]:
        return f"disagrees with {name} on {listing(differing)}"
    if len(agrees) == len(found.findings):
        return f"agrees with {name}"
    if agrees:
        return f"agrees with {name} on {listing(agrees)}"
    return f"cannot be compared with {name}"


def table(verdicts: Mapping[str, mh.Verdict], heading: str = "Method") -> pd.DataFrame:
    """Each method's ratios and verdicts."""
    frame = mh.Verdict.ratios(verdicts).drop(columns="failed").rename_axis(heading)
    frame = frame.set_axis(["F ÷ threshold", "Biomass ÷ threshold"], axis="columns")
    for key in ("overfishing", "depleted"):
        frame[key.capitalize()] = [
            "failed a check" if found.failed else _ANSWERS[getattr(found, key)]
            for found in verdicts.values()
        ]
    return frame


def robustness(variants: Mapping[str, mh.Verdict], reference: mh.Verdict) -> str:
    """Which variants of a model change its verdict, and how many give none."""
    sound = {name: found for name, found in variants.items() if not found.failed}
    changed = [
        name[0].lower() + name[1:]
        for name, found in sound.items()
        if found.findings != reference.findings
    ]
    held = len(sound) - len(changed)
    count = "all" if held == len(variants) else f"{held} of"
    words = f"The verdict holds under {count} {len(variants)} other settings of the model"
    if changed:
        words += f", and changes with {listing(changed, 'or')}"
    if len(sound) < len(variants):
        words += f"; with {len(variants) - len(sound)} the fit fails a check"
    return f"{words}."
