"""An ASAP3 input file (Legault and Restrepo 1999), as a stock."""

from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.formats.asap_file import read_asap_file
from menhaden.inputs.formats.imported import Curve, Imported, Observed, in_blocks, samples
from menhaden.words import listing, span

_BIOMASS, _BY_AGE, _LOGISTIC, _YEAR_AVERAGE = 1, 1, 2, -1
_WIDEST_CV = 10.0  # ASAP takes a CV of zero to mean that a value has no weight.
_FREE_RECRUITS = 2.0


def read_asap(path: Path) -> Imported:
    """Read the ``.dat`` file that ASAP3 runs on."""
    file = read_asap_file(path)
    stock = Imported(f"Imported from {path.name}, an ASAP3 input file")
    stock.citation += f" ({file.title})" if file.title else ""
    stock.settings = {
        "units": {"landings": "t", "weight": "kg", "numbers": "thousands"},
        "spawning_time": float(file.spawning_time),
        "age_weighting": "given",  # The file's sample sizes are effective ones.
        "f": {"measure": "mean", "ages": file.f_ages.tolist()},
    }
    stock.assumed.append(
        "The file names no units or ages. They are taken as tonnes, kilograms and thousands of "
        "fish, from age 1."
    )
    reader = _Reader(file, stock, path.name)
    reader.biology()
    fleets, indices = len(file.catch), len(file.indices)
    names = [f"Fleet {n + 1}" for n in range(fleets)] + [f"Index {n + 1}" for n in range(indices)]
    if len(file.names) == len(names):
        names = [given or name for given, name in zip(file.names, names, strict=True)]
    for at in range(fleets):
        reader.fleet(at, names[at])
    for at in range(indices):
        reader.index(at, names[fleets + at])
    _recruitment(file, stock)
    _penalties(file, stock)
    return stock


class _Reader:
    def __init__(self, file: SimpleNamespace, stock: Imported, label: str) -> None:
        self._file, self._stock, self._label = file, stock, label
        self._ages = np.array(file.ages)
        self._fleets: dict[int, str] = {}

    def _table(self, values: Any) -> pd.DataFrame:
        return pd.DataFrame(values, self._file.years, self._file.ages)

    def _weights(self, pointer: int) -> pd.DataFrame:
        return self._table(self._file.weights[pointer - 1])

    def _totals(self, total: np.ndarray, cv: np.ndarray, emphasis: float) -> pd.DataFrame:
        """A lambda multiplies the log likelihood, and so divides the variance."""
        weighted = np.sqrt(np.expm1(np.log1p(cv**2) / (emphasis or 1)))
        cv = np.where(cv > 0, np.minimum(weighted, _WIDEST_CV), _WIDEST_CV)
        return pd.DataFrame({"total": total, "cv": cv}, self._file.years)

    def _samples(self, counts: Any, size: np.ndarray, inside: np.ndarray) -> pd.DataFrame | None:
        counts = self._table(counts).clip(lower=0)
        return samples(counts.loc[:, inside].reindex(columns=self._file.ages), size)

    def _inside(self, ends: np.ndarray, name: str) -> np.ndarray:
        if ends[0] > ends[1]:
            raise InputError(f"{self._label}: the first age of {name} is above its last.")
        return np.asarray((self._ages >= ends[0]) & (self._ages <= ends[1]))

    def biology(self) -> None:
        file = self._file
        catch, _, spawning, _ = map(self._weights, file.pointers[-4:])
        maturity = self._table(file.maturity)
        self._stock.biology = {"m": self._table(file.m), "weight": catch} | (
            {"maturity": (maturity > 0) * 1.0, "fecundity": maturity}
            if file.is_fecundity
            else {"maturity": maturity, "spawning_weight": spawning}
        )

    def fleet(self, at: int, given: str) -> None:
        file, stock = self._file, self._stock
        name, inside = stock.unique(given, "fleet"), self._inside(file.fleet_ages[:, at], given)
        catch, discards = file.catch[at], file.discards[at].clip(min=0)
        if (catch[:, -1] < 0).any():
            year = file.years[catch[:, -1].argmin()]
            raise InputError(f"{self._label}: the catch of {name} in {year} is below zero.")
        totals = self._totals(catch[:, -1], file.catch_cv[:, at], file.catch_lambda[at])
        ages = self._samples(catch[:, :-1], file.catch_size[:, at] * (catch[:, -1] > 0), inside)
        # With releases, the file's curve is that of all fish caught, and not of those landed.
        released = ages is not None and file.released[at].any()
        if released:
            stock.assumed.append(f"{name} releases fish, so its selectivity is free at each age.")
        curves = self._blocks(at, name, ages, free=released)
        weights = self._weights(file.pointers[2 * at]) * inside
        stock.fleets.append(Observed(name, totals, {"selectivity": curves}, ages, weights))
        self._fleets[at + 1] = name
        if discards[:, -1].any():
            self._discards(at, stock.fleets[-1], discards, inside)

    def _discards(self, at: int, fleet: Observed, dead: np.ndarray, inside: np.ndarray) -> None:
        file, stock = self._file, self._stock
        ages = self._samples(dead[:, :-1], file.discard_size[:, at] * (dead[:, -1] > 0), inside)
        if ages is None:
            fleet.totals["total"] += dead[:, -1]
            stock.assumed.append(
                f"The dead discards of {fleet.name} have no ages, and are added to its landings."
            )
            return
        name = stock.unique(f"{fleet.name} discards", "fleet")
        totals = self._totals(dead[:, -1], file.discard_cv[:, at], file.discard_lambda[at])
        settings = {"selectivity": self._blocks(at, name, ages, free=True)}
        weights = self._weights(file.pointers[2 * at + 1]) * inside
        stock.fleets.append(Observed(name, totals, settings, ages, weights))
        stock.assumed.append(f"{name} are a fleet of their own, and count here as landings.")

    def _blocks(self, at: int, name: str, ages: Any, *, free: bool) -> Curve | list[Curve]:
        file, blocks = self._file, []
        for block, years in groupby(zip(file.blocks[at], file.years, strict=True), lambda x: x[0]):
            form, rows = file.forms[block - 1], file.curves[block - 1]
            curve = {"form": "free"} if free else self._curve(form, rows, name, ages is not None)
            blocks.append((next(years)[1], block, curve))
        if np.isin(file.blocks[at], file.blocks[:at]).any() and not free:
            self._stock.assumed.append(
                f"{name} shares a selectivity with another fleet in the file, and has its own here."
            )
        return in_blocks(blocks)

    def _curve(self, form: int, rows: np.ndarray, name: str, sampled: bool) -> Curve:
        """``rows`` has a value and a phase for each age, each logistic part and each double one."""
        count = len(self._ages)
        if form == _BY_AGE:
            kind, parts, rows = "free", self._ages.tolist(), rows[:count]
        elif form == _LOGISTIC:
            kind, parts, rows = "logistic", ["a50", "slope"], rows[count : count + 2]
        else:
            kind, parts = "double_logistic", ["a50", "slope", "a50_down", "slope_down"]
            rows = rows[count + 2 :]
        fixed = {
            # ASAP gives the width of a limb, which is one over its slope.
            part: float(1 / max(value, 1e-3) if "slope" in str(part) else value)
            for part, (value, phase, *_) in zip(parts, rows, strict=True)
            if phase <= 0 or not sampled
        }
        estimated = rows[:, 1] > 0
        if estimated.any() and not sampled:
            self._stock.assumed.append(
                f"{name} has no ages, so its selectivity is fixed at the file's starting values."
            )
        elif rows[estimated, 2].any():
            self._stock.unused.append(f"The priors on the selectivity of {name} are not used.")
        return {"form": kind} | ({"fixed": fixed} if fixed else {})

    def index(self, at: int, given: str) -> None:
        file, stock, rows = self._file, self._stock, self._file.indices[at]
        name, ends = stock.unique(given, "index"), file.index_ages[:, at]
        inside, seen, month = self._inside(ends, name), rows[:, 1] > 0, file.index_months[at]
        if not seen.any():
            stock.unused.append(f"The index {name} has no values.")
            return
        if month != _YEAR_AVERAGE and month < 1:
            stock.assumed.append(f"{name} is in month {month:g}, taken as the start of the year.")
        settings: dict[str, Any] = {
            "measures": "biomass" if file.index_units[at] == _BIOMASS else "numbers",
            "ages": ends.tolist(),
            "timing": "mean" if month == _YEAR_AVERAGE else round(max(float(month) - 1, 0) / 12, 4),
        }
        weights, ages = self._weights(file.index_pointers[at]), None
        if file.index_has_ages[at] and ends[0] < ends[1]:
            each = weights.where(weights > 0) if file.index_age_units[at] == _BIOMASS else 1
            ages = self._samples(self._table(rows[:, 3:-1]) / each, rows[:, -1] * seen, inside)
        if file.index_fleets[at] > 0:
            settings["selectivity"] = self._fleets[file.index_fleets[at]]
        elif ends[0] < ends[1]:
            curve = file.index_forms[at], file.index_curves[at]
            settings["selectivity"] = self._curve(*curve, name, ages is not None)
        if not (file.index_used[at] and file.index_lambda[at]):
            settings["use"] = False
            stock.unused.append(f"The index {name} is switched off in the file, and so it is here.")
        totals = self._totals(rows[:, 1], rows[:, 2], file.index_lambda[at])[seen]
        in_biomass = settings["measures"] == "biomass"
        stock.indices.append(
            Observed(name, totals, settings, ages, weights if in_biomass else None)
        )


def _recruitment(file: SimpleNamespace, stock: Imported) -> None:
    cvs, spread = file.recruit_cv[file.recruit_cv > 0], _FREE_RECRUITS
    if len(cvs) and file.recruit_lambda:
        spread = float(np.sqrt(np.log1p(np.median(cvs) ** 2) / file.recruit_lambda))
    stock.settings["recruitment_sd"] = round(spread, 4)
    if np.ptp(file.recruit_cv) or not (len(cvs) and file.recruit_lambda):
        stock.assumed.append(f"Log recruits have a spread of {spread:.2f} in every year.")
    stock.unused.append(
        "The file's stock-recruit curve, starting values and projection are not used. Recruits "
        "vary about a mean."
    )


def _penalties(file: SimpleNamespace, stock: Imported) -> None:
    if penalised := [what for what, held in file.penalised.items() if held]:
        stock.unused.append(f"The file's penalties on {listing(penalised)} are not used.")
    if file.q_drifts:
        stock.unused.append("The file lets catchability drift. Here it is constant.")
    if file.ignore_guesses:
        stock.assumed.append(
            "Fixed parts of selectivity keep the values that ASAP is told to ignore."
        )
    if not file.catch_lambda.all():
        stock.assumed.append("A catch with a lambda of zero is fitted all the same, with its CV.")
    if file.f_weighting != 1:
        stock.assumed.append(
            f"F is the plain mean over ages {span(*file.f_ages)}, where the file weights it by "
            f"{'numbers' if file.f_weighting == 2 else 'biomass'}."
        )
