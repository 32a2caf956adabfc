"""A stock's earlier report, and the fits that lead from it to today's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from menhaden.errors import MenhadenError
from menhaden.inputs.assessment import Data, load
from menhaden.inputs.assessment.params import Params
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.units import COUNT, MASS
from menhaden.inputs.loading import Loaded
from menhaden.models.advice.alternatives import Alternatives
from menhaden.models.advice.bridge import Bridge, Run, Stored, bridge
from menhaden.models.advice.status import Status
from menhaden.models.result import Unfitted, not_fitted
from menhaden.report import assumptions, stored

# Keys that move neither the best fit nor its catch, and those that move only the doubt about it.
_IDLE = (
    "title commentary notes comparison sensitivities bridge_from harvest_rules data_checks units "
    "limits.source projection.catches projection.quota projection.risks projection.risks_of "
    "projection.changes projection.policies projection.rebuilding uncertainty.retrospective_years"
)
_OF_DOUBT = "seed bootstrap uncertainty"
_UNSTATED = {"least_exploitation": None}  # what a report that lacks the key was built with


@dataclass(frozen=True, eq=False)
class Earlier:
    """What ``Report.earlier`` gives.

    Attributes:
        runs: By step, the parameters and data of each fit that ``bridge`` needs.
        changed: For "settings" and "method", each ``key`` that differs, as it was ``given`` then
            and is ``used`` today.
        trial: Whether its catch was only a trial.
    """

    _stored: Stored | Unfitted
    _today: Params
    runs: dict[str, tuple[Params, Data]] = field(default_factory=dict)
    changed: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    trial: bool = False
    _unfitted: dict[str, Unfitted] = field(default_factory=dict)

    def bridge(
        self, status: Status, other: Alternatives, fits: Mapping[str, Any]
    ) -> Bridge | Unfitted:
        """From today's status, its ``alternatives``, and a fit to each of the ``runs``."""
        if isinstance(self._stored, Unfitted):
            return self._stored
        if not status.passed:
            return _unfitted("Today's assessment failed a check.")
        fits, runs = {**fits, **self._unfitted}, dict[str, Run]()
        for name in ("revised", "settings") if self.changed["settings"] else ("revised",):
            p = self.runs[name][0] if name in self.runs else self._today
            limits = status.limits if p.limits.rules == self._today.limits.rules else p.limits.rules
            terms = p.projection.choices
            if runs:  # A catch that is known for a later year comes in with the new years.
                terms["interim"] = runs["revised"][2]["interim"]
            runs[name] = fits.get(name, status.fit), limits, terms
        return bridge(self._stored, (status.fit, status.limits, {}), runs, other)


def read_earlier(reports: Path, today: Loaded, year: int) -> Earlier:
    """The report in ``reports`` that the stock's ``bridge_from`` names."""
    p: Any = today.params
    if (found := stored.find(reports, today.name, year, p.bridge_from)) is None:
        which = (
            "earlier report" if p.bridge_from == "last" else f"earlier report of {p.bridge_from}"
        )
        why = f"The output folder has no {which} with a status for this stock."
        return Earlier(_unfitted(why if p.bridge_from else "The parameters ask for none."), p)
    try:
        record = stored.record(reports, today.name, found)
        if (record["simulated"] == "all") != today.folder.is_simulated():
            return Earlier(_unfitted(f"Only one of this report and {found}'s is simulated."), p)
        was = Params.model_validate(_UNSTATED | record["parameters"])
        results = _results(reports, today, found, record, was)
    except ValidationError:
        return Earlier(_unfitted(f"This release cannot read the parameters of {found}."), p)
    except (ValueError, LookupError, TypeError):
        return Earlier(_unfitted(f"The files of the {found} report are damaged."), p)
    keys = [x for x in assumptions.assumed(was, p) if not _is_under(x["key"], _IDLE)]
    changed = {"method": [x for x in keys if _is_under(x["key"], _OF_DOUBT)]}
    changed["settings"] = [x for x in keys if x not in changed["method"]]
    last, runs, unfitted = int(results.ssb.index[-1]), {}, {}
    wanted = [("revised", was), ("settings", p)][: 1 + bool(changed["settings"])]
    for name, params in wanted[: None if last < today.data.last_year else -1]:  # else it is today's
        try:
            runs[name] = params, _data(today, params, last)
        except MenhadenError as error:
            whose = "Today's settings" if params is p else "That report's settings"
            cause = getattr(error, "problems", [error])[0]
            unfitted[name] = _unfitted(f"{whose} do not fit the data up to {last}: {cause}")
    trial = bool(record.get("advice", {}).get("trial"))
    return Earlier(results, p, runs, changed, trial, unfitted)


def _results(reports: Path, today: Loaded, year: int, record: Any, was: Params) -> Stored:
    """In today's units."""
    paths = stored.files(today.name, year)[1:]
    history, numbers, f = (pd.read_csv(reports / x, index_col="year").astype(float) for x in paths)
    if history.empty or not (history.index.equals(f.index) and numbers.shape == f.shape):
        raise ValueError("The tables differ in their years or ages.")
    if "advice" in record:
        catch, eggs = record["advice"]["catch"], record.get("eggs", today.data.eggs)
    else:  # Release 1.1 has these only among its key numbers.
        first, *_, spawners = record["summary"]["numbers"]
        catch = None if first["value"] == "none" else first["value"].replace(",", "")
        eggs = spawners["unit"].endswith("eggs")
    units = getattr(today.params, "units", was.units)
    mass = MASS[was.units.landings] / MASS[units.landings]
    count = COUNT[was.units.numbers] / COUNT[units.numbers]
    ssb = history["ssb"] * (np.nan if eggs != today.data.eggs else count if eggs else mass)
    catch = np.nan if catch is None else float(catch) * mass
    return Stored(year, ssb, numbers * count, f.rename(columns=int), catch)


def _data(today: Loaded, params: Params, year: int) -> Data:
    """Today's tables up to ``year``, under these parameters."""
    if params.units != getattr(today.params, "units", None):
        raise MenhadenError("the units have changed.")
    for name, index in params.indices.items():
        recipes = [survey.name for survey in today.data.surveys.get(name, ())]
        if index.use and index.survey and index.survey != recipes:
            raise MenhadenError(f"{name} is not made from the same tows today.")
    surveys = today.borrowed["surveys"].data if today.borrowed else None
    folder = DataFolder(today.folder.path)
    return load(folder, params.model_copy(update={"sensitivities": {}}), year, surveys)


def _is_under(key: str, sections: str) -> bool:
    return f"{key}.".startswith(tuple(f"{section}." for section in sections.split()))


def _unfitted(why: str) -> Unfitted:
    return Unfitted((not_fitted(MenhadenError(why)),))
