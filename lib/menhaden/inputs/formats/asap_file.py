"""An ASAP3 input file, read as ADMB reads it: numbers in a fixed order, and # for comments."""

import re
from dataclasses import dataclass
from math import prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from menhaden.errors import InputError
from menhaden.inputs.formats.imported import MOST_AGES, MOST_SOURCES, MOST_YEARS, source_text
from menhaden.inputs.hints import quoted

_LAST, _LARGEST = -23456, 1e100
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SHAPE = re.compile(r"\s*[0-9]{1,3}\s+[0-9]{1,4}(?:\s+[0-9]{1,3}){4}\s")
_COMMENT = re.compile(r"#.*")


@dataclass(frozen=True)
class _Range:
    low: float = -np.inf
    high: float = np.inf
    whole: bool = False

    def holds(self, values: np.ndarray) -> np.ndarray:
        inside = (np.abs(values) < _LARGEST) & (values >= self.low) & (values <= self.high)
        return np.asarray(inside & (values == np.round(values) if self.whole else True))

    def __str__(self) -> str:
        ends = f" from {self.low:g} to {self.high:g}" if self.high < np.inf else " of 0 or more"
        return f"a {'whole ' * self.whole}number{ends * (self.low > -np.inf)}"


_ANY, _SIZE, _SHARE, _FLAG = _Range(), _Range(0), _Range(0, 1), _Range(0, 1, whole=True)


def is_asap(text: str) -> bool:
    """Whether a text begins as an ASAP file does."""
    head = text[:20_000]
    return "ASAP" in head[:200] or _SHAPE.match(_COMMENT.sub("", head)) is not None


def read_asap_file(path: Path) -> SimpleNamespace:
    """The file's values, under the names given here. Arrays end in years, or years by ages."""
    text, x = source_text(path), SimpleNamespace()
    take = _Numbers(text, path.name)
    years = int(take("the number of years", (), _one_to(MOST_YEARS)))
    first = int(take("the first year", (), _Range(1000, 9000, whole=True)))
    ages = int(take("the number of ages", (), _one_to(MOST_AGES)))
    fleets = int(take("the number of fleets", (), _one_to(MOST_SOURCES)))
    blocks = int(take("the number of selectivity blocks", (), _one_to(MOST_YEARS)))
    indices = int(take("the number of indices", (), _Range(0, MOST_SOURCES, whole=True)))
    x.years, x.ages = range(first, first + years), range(1, ages + 1)

    x.m = take("natural mortality", (years, ages), _SIZE)
    x.is_fecundity = take("the fecundity option", (), _FLAG)
    x.spawning_time = take("the time of spawning", (), _SHARE)
    x.maturity = take("maturity", (years, ages), _SIZE if x.is_fecundity else _SHARE)
    matrices = int(take("the number of weight matrices", (), _one_to(MOST_YEARS)))
    x.weights = take("the weights", (matrices, years, ages), _SIZE)
    x.pointers = take("the weight pointers", (2 * fleets + 4,), _one_to(matrices))

    x.blocks = take("the selectivity blocks", (fleets, years), _one_to(blocks))
    x.forms = take("the selectivity options", (blocks,), _one_to(3))
    x.curves = take("the selectivity data", (blocks, ages + 6, 4))
    x.fleet_ages = take("the fleets' first and last ages", (2, fleets), _one_to(ages))
    x.f_ages = take("the ages of average F", (2,), _one_to(ages))
    x.f_weighting = take("the option for average F", (), _one_to(3))
    take("the flag for likelihood constants")
    take("release mortality", (fleets,), _SHARE)
    x.catch = take("the catch", (fleets, years, ages + 1))
    x.discards = take("the discards", (fleets, years, ages + 1))
    x.released = take("the proportions released", (fleets, years, ages), _SHARE)

    _indices(take, x, indices, fleets, matrices)
    _emphasis(take, x, indices, fleets)
    take("the starting values", (1 + ages + fleets + indices + 4,))
    x.ignore_guesses = take("the flag to ignore guesses")
    take("the projection's flags", (1 + fleets,))
    last = take("the projection's last year", (), _Range(0, first + 2 * MOST_YEARS, whole=True))
    take("the projection", (max(int(last) - x.years[-1], 0), 5))
    take("the MCMC options", (9,))
    take(f"the test value, {_LAST},", (), _Range(_LAST, _LAST))

    x.names = [name.strip() for name in re.findall(r"^[ \t]*#\$(.*)", text, re.MULTILINE)]
    heading = re.match(r"\s*#.*ASAP VERSION.*\n[ \t]*#(.*)", text, re.IGNORECASE)
    x.title = heading[1].strip() if heading else ""
    return x


def _indices(take: "_Numbers", x: SimpleNamespace, count: int, fleets: int, matrices: int) -> None:
    each, years, ages = (count,), len(x.years), len(x.ages)
    x.index_units = take("the indices' units", each, _one_to(2))
    x.index_age_units = take("the units of the indices' ages", each, _Range(0, 2, whole=True))
    x.index_pointers = take("the indices' weight pointers", each, _one_to(matrices))
    x.index_months = take("the indices' months", each, _Range(-1, 13))
    x.index_fleets = take("the indices' links to fleets", each, _Range(-9999, fleets, whole=True))
    x.index_forms = take("the indices' selectivity options", each, _one_to(3))
    x.index_ages = take("the indices' first and last ages", (2, count), _one_to(ages))
    x.index_has_ages = take("the flags to fit the indices' ages", each, _FLAG)
    x.index_used = take("the flags to use each index", each, _FLAG)
    x.index_curves = take("the indices' selectivity data", (count, ages + 6, 4))
    x.indices = take("the index data", (count, years, ages + 4))
    take.check(
        "the year that starts a row of index data",
        (x.indices == np.array(x.years)[:, None]) | (np.arange(ages + 4) > 0),
        "the next of the file's years",
    )


def _emphasis(take: "_Numbers", x: SimpleNamespace, indices: int, fleets: int) -> None:
    by_fleet = (len(x.years), fleets)
    x.q_drifts = take("the phases", (8,))[5] > 0
    x.recruit_cv = take("the recruitment CVs", (len(x.years),))
    x.index_lambda = take("the indices' lambdas", (indices,), _SIZE)
    x.catch_lambda, x.discard_lambda = take("the fleets' lambdas", (2, fleets), _SIZE)
    x.catch_cv, x.discard_cv = take("the fleets' CVs", (2, *by_fleet))
    x.catch_size, x.discard_size = take("the fleets' sample sizes", (2, *by_fleet))
    on_f = take("the lambdas and CVs of F", (4, fleets))[::2]
    on_numbers = take("the lambda and CV of the first year's numbers", (2,))[0]
    x.recruit_lambda = take("the lambda of recruitment", (), _SIZE)
    on_q = take("the lambdas and CVs of catchability", (4, indices))[0]
    take("the lambdas and CVs of the stock-recruit curve", (4,))
    x.penalised = {"F": on_f.any(), "the first numbers": on_numbers > 0, "catchability": on_q.any()}


def _one_to(most: int) -> _Range:
    return _Range(1, most, whole=True)


class _Numbers:
    """Hands out the file's numbers in order, and knows the line of each."""

    def __init__(self, text: str, label: str) -> None:
        self._label, self._start, self._end = label, 0, 0
        self._lines = _COMMENT.sub("", text)
        self._words = self._lines.split()

    def __call__(self, what: str, shape: tuple[int, ...] = (), within: _Range = _ANY) -> np.ndarray:
        self._start, self._end = self._end, self._end + prod(shape)
        if self._end > len(self._words):
            raise InputError(
                f"{self._label}: ends before the end of {what.rstrip(',')}. It is cut short, a "
                "number is missing above, or it is not for ASAP version 3."
            )
        words = self._words[self._start : self._end]
        values = np.array([float(x) if _NUMBER.fullmatch(x) else np.nan for x in words])
        self.check(what, within.holds(values), "" if within.low == within.high else str(within))
        return values.astype(int if within.whole else float).reshape(shape)

    def check(self, what: str, sound: np.ndarray, wanted: str) -> None:
        """Refuse the first of the numbers last taken that is not ``sound``."""
        if sound.all():
            return
        at = self._start + int(sound.argmin())
        ends = np.cumsum([len(line.split()) for line in self._lines.split("\n")])
        needs = f", which needs {wanted}" if wanted else ""
        raise InputError(
            f"{self._label}, line {np.searchsorted(ends, at, 'right') + 1}: has "
            f"{quoted(self._words[at])} where ASAP3 reads {what}{needs}. "
            "Correct it, or look above for a number too many or too few."
        )
