"""SAM's ``model.cfg`` as settings of the state-space model, and defaults where there is none.

Each option is a line of ``$name`` and then its values. A matrix has a column for each age, and a
row for each fleet and then each survey, in the order of the tuning file.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from menhaden.errors import InputError
from menhaden.inputs.formats.imported import Imported, source_text
from menhaden.words import listing

NAME = "model.cfg"
# Options that the model lacks: the values at which each does nothing, and what is done instead.
_LACKING = {
    "keyQpow": ("-1", "each index is in proportion to the stock"),
    "stockRecruitmentModelCode": ("0 3", "recruits follow a random walk"),
    "noScaledYears": ("0", "every catch is taken as reported"),
    "obsLikelihoodFlag": ("LN", "all numbers at age are lognormal"),
    "obsCorStruct": ("ID AR", "the ages of an unstructured fleet or survey are independent"),
    "corFlag": ("0 2", "the steps in F are AR(1) across ages"),
    "keyBiomassTreat": ("-1 0", "an index without ages measures the spawning stock"),
    "fracMixF": ("0", "the steps in F are normal"),
    "fracMixN": ("0", "the errors in numbers are normal"),
    "fracMixObs": ("0", "the errors in the data are normal"),
}
_GROUPS = {"f": "keyLogFsta", "f_sd": "keyVarF", "q": "keyLogFpar", "sd": "keyVarObs"}
_READ = {"minAge", "maxAge", "maxAgePlusGroup", "keyVarLogN", "keyCorObs", "fbarRange"}
_PART_OF_ANOTHER = {"keyScaledYears", "keyParScaledYA", "fixVarToWeight"}


class SamConfig:
    """The options of one file."""

    def __init__(self, path: Path) -> None:
        blocks = re.split(r"(?m)^\s*\$(\w+)", re.sub(r"#.*|\"", "", source_text(path)))
        self._words = {name: x.split() for name, x in zip(blocks[1::2], blocks[2::2], strict=True)}
        self.plus_group = self._words.get("maxAgePlusGroup", ["1"])[:1] != ["0"]

    @classmethod
    def beside(cls, folder: Path) -> Self | None:
        """That of a folder of Lowestoft files, if it has one."""
        return cls(folder / NAME) if (folder / NAME).is_file() else None

    def oldest(self, ages: Sequence[int]) -> int:
        """The model's last age, which must be one of these ages of the catch."""
        [first], [last] = self._row("minAge", 1), self._row("maxAge", 1)
        if first != ages[0] or last not in ages[2:]:
            raise InputError(
                f"{NAME}: is for ages {first} to {last}, and the catch has {ages[0]} to "
                f"{ages[-1]}. Correct minAge and maxAge, or move the file away for the defaults."
            )
        return last

    def apply(self, stock: Imported, surveys: Sequence[str]) -> None:
        """Set up a stock that has these ages. ``surveys`` names all those of the tuning file."""
        ages, kept = stock.biology["m"].columns, {index.name for index in stock.indices}
        named = [next((x for x in (s, f"{s} index") if x in kept), None) for s in surveys]
        names = [*(fleet.name for fleet in stock.fleets), *named]
        rows = {key: self._matrix(x, len(names), len(ages)) for key, x in _GROUPS.items()}
        structures, flags = self._words.get("obsCorStruct", []), self._words.get("corFlag") or ["2"]
        at_age = {}
        for at, name in enumerate(names):
            fleet = at < len(stock.fleets)
            found: dict[str, Any] = {x: rows[x][at] for x in (("f", "f_sd") if fleet else ("q",))}
            found["sd"] = rows["sd"][at]
            if fleet and flags[at % len(flags)] == "0":
                found["f_correlated"] = False
            if structures[at : at + 1] == ["AR"]:
                found["correlation"] = self._matrix("keyCorObs", len(names), len(ages) - 1)[at]
            if name:
                at_age[name] = found
        constant = self._words.get("stockRecruitmentModelCode") == ["3"]
        _choose(stock, at_age, "independent" if constant else "walk")
        stock.settings["state_space"]["survival_sd"] = self._row("keyVarLogN", len(ages))
        stock.settings["f"] = {"measure": "mean", "ages": self._row("fbarRange", 2)}
        for index in stock.indices:
            if index.settings.get("timing") == "mean":  # SAM takes the middle of a survey.
                index.settings["timing"] = 0.5
        stock.assumed.append(f"The state-space model and the ages behind F are those of {NAME}.")
        stock.unused += self._lacking()

    def _lacking(self) -> list[str]:
        notes = [
            f"{NAME} sets {name}, which this model lacks. Here {instead}."
            for name, (idle, instead) in _LACKING.items()
            if not set(self._words.get(name, ())) <= set(idle.split())
        ]
        known = {*_LACKING, *_GROUPS.values(), *_READ, *_PART_OF_ANOTHER}
        others = [
            x for x in self._words if x not in known and {*self._words[x]} - {"-1", "0", "NA"}
        ]
        if others:
            notes.append(f"{NAME} sets {listing(others, most=20)}, which this model lacks.")
        if len({*self._words.get("maxAgePlusGroup", [])[1:]} - {"0"}):
            notes.append(
                f"{NAME} makes the oldest age of a survey a plus group. Here it is one only if it "
                "is the stock's oldest."
            )
        return notes

    def _row(self, name: str, count: int) -> list[int]:
        words = [word.replace("NA", "-1") for word in self._words.get(name, ())]
        if len(words) != count or not all(re.fullmatch(r"-1|[0-9]{1,4}", x) for x in words):
            raise InputError(
                f"{NAME}: ${name} needs {count} whole numbers to match the other files, and has "
                f"{len(words)} values. Correct it, or move the file away to take the defaults."
            )
        return [int(word) for word in words]

    def _matrix(self, name: str, rows: int, columns: int) -> list[list[int]]:
        values = self._row(name, rows * columns)
        return [values[at : at + columns] for at in range(0, len(values), columns)]


def set_state_space(stock: Imported, config: SamConfig | None, surveys: Sequence[str]) -> None:
    """Give a stock from Lowestoft files the settings of its ``config``, or else the defaults."""
    if config:
        config.apply(stock, surveys)
    else:
        _apply_defaults(stock)


def _apply_defaults(stock: Imported) -> None:
    """SAM's own, but that the catch of the youngest age has an error of its own."""
    count = len(stock.biology["m"].columns)
    at_age: dict[str, Any] = {}
    for at, fleet in enumerate(stock.fleets):
        at_age[fleet.name] = {"sd": [2 * at] + [2 * at + 1] * (count - 1)}
    for at, index in enumerate(x for x in stock.indices if "age" in x.totals):
        places = index.totals["age"] - stock.biology["m"].columns[0]
        first, last = int(places.min()), int(places.max())
        shared = max(last - 1, first)
        q = [at * count + min(x, shared) if first <= x <= last else -1 for x in range(count)]
        at_age[index.name] = {"q": q}
    _choose(stock, at_age, "walk")
    stock.assumed.append(
        f"There is no {NAME}, so the state-space model has its defaults. Recruits and F at each "
        "age follow random walks. The oldest two ages share an F, and a survey's oldest two share "
        "a catchability. Each survey has one CV, and the catch has two: for its youngest age and "
        "for the rest."
    )


def _choose(stock: Imported, at_age: dict[str, Any], recruits: str) -> None:
    stock.settings["model"] = "state_space"
    stock.settings["state_space"] = {"recruits": recruits, "at_age": at_age}
