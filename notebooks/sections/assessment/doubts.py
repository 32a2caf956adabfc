"""What could make the advice wrong, in plain words, ranked by its effect on the catch."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import is_defined, number, percent, year_list

from .. import options

_WORTH_SAYING = 0.1  # a change in the catch, for an assumption that no check has faulted
# By a check's id, what its catch in ``catches`` supposes.
_SUPPOSING = {
    "form_supported": "Under that pattern alone",
    "retrospective_bias": "Revised likewise",
    "recruits_revised": "Revised likewise",
    "recruits_usual": "With recruits like those of the last five years",
    "scale_determined": "Without those cases",
}
# A likely slip in the files, and a gap from the official result, lead whatever their effect.
_GRAVEST = ("data.", "near_other_results")
_Doubt = tuple[str, str, str, float]  # its id, its sentence, what is supposed, and the catch then


def doubts(
    status: mh.Status,
    projection: mh.Projection,
    advice: mh.Advice | None,
    *,
    catches: Mapping[str, float],
    without: Mapping[str, float],
    by_m: pd.DataFrame,
    runs: pd.DataFrame,
) -> list[mh.Caution]:
    """Each failed caution, and each other assumption that would move the catch or the status.

    Args:
        catches: By the id of a caution, the catch if it is heeded.
        without: By survey, the catch without it.
        by_m: The M profile's ``misfit`` and ``catch``, by multiple.
        runs: The sensitivity runs' table, the base run first.
    """
    base, unit = advice.exact if advice else np.nan, options.spelled(projection.unit)

    def size(catch: float) -> float:
        return abs(catch - base) / max(base, catch, 1e-300) if is_defined(catch + base) else -1

    found: list[_Doubt] = []
    for check in (check for check in status.cautions if not check.passed):
        supposing, catch = (
            _SUPPOSING.get(check.id, "Allowing for it"),
            catches.get(check.id, np.nan),
        )
        if check.id.startswith("influence."):
            supposing = "Without it"
        if surveys := [name for name in check.about if name in without]:
            survey = max(surveys, key=lambda name: size(without[name]))
            supposing, catch = f"Without {survey}", without[survey]
        found.append((check.id, f"{check.detail} {check.consequence}", supposing, catch))
    recent = catches.get("recruits_usual", np.nan)
    if "recruits_usual" not in [id for id, *_ in found] and size(recent) > _WORTH_SAYING:
        years = year_list(projection.recent.recruit_years if projection.recent else ())
        found.append(("recent_recruits", f"Young fish may arrive as in {years}.", "Then", recent))
    found += _of_m(by_m)
    for name, run in runs.iloc[1:].iterrows():
        reversed_ = status_in_words(run) != status_in_words(runs.iloc[0])
        if reversed_ or size(run["catch"]) > _WORTH_SAYING:
            sentence = f"The assumptions of the run “{name}” may be the right ones."
            sentence += reversed_ * f" Its status is: {status_in_words(run).lower()}."
            found.append((f"sensitivity.{name}", sentence, "Then", run["catch"]))
    found.sort(key=lambda each: (not each[0].startswith(_GRAVEST), -size(each[3])))
    return [
        mh.Caution(id, sentence, _effect(supposing, catch, base, unit))
        for id, sentence, supposing, catch in found
    ]


def status_in_words(run: pd.Series) -> str:
    """The status of one row of ``Alternatives.table``."""
    if not is_defined(run["ssb"]):
        return "Could not be fitted"
    past = {"overfishing": run["f_ratio"] > 1, "depleted": run["ssb_ratio"] < 1}
    if not (is_defined(run["f_ratio"]) and is_defined(run["ssb_ratio"])) and not any(past.values()):
        return "No threshold"
    return " and ".join(name for name in past if past[name]).capitalize() or "Clear of both"


def _of_m(by_m: pd.DataFrame) -> Iterator[_Doubt]:
    """Where the data reject the M that is assumed, at 5%."""
    if by_m.empty or by_m.loc[1.0, "misfit"] < 1.92:
        return
    best = by_m["misfit"].idxmin()
    edge = ", the far end of those tried" if best in by_m.index[[0, -1]] else ""
    sentence = (
        f"Natural deaths are assumed, not measured here, and the data fit best at {percent(best)} "
        f"of the assumed rate{edge}."
    )
    yield "m_supported", sentence, "At that rate", by_m.loc[best, "catch"]


def _effect(supposing: str, catch: float, base: float, unit: str) -> str:
    if not is_defined(catch + base):
        return ""
    if not catch:
        return f"{supposing}, every catch would {'be' if base else 'still be'} too risky."
    if base and abs(catch / base - 1) < 0.03:
        return f"{supposing}, the catch would hardly change."
    share = f" ({catch / base - 1:+.0%})".replace("-", "−") if base else ""
    return f"{supposing}, the catch would be about {number(catch, 2)} {unit}{share}."
