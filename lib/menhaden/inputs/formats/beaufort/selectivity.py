"""A Beaufort run's selectivity: its blocks, and each block's form and fixed parts.

A run lists parameters that it never uses, under names that vary. So each block is matched to the
group of parameters that reproduces its curve.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from menhaden.inputs.formats.beaufort.run import SAME, Run
from menhaden.inputs.formats.imported import Curve, Imported, in_blocks
from menhaden.words import year_list

_PARTS = {
    "a50": r"[AL]5(?:0|01|1)|01",
    "slope": r"slope1?|02",
    "gap": r"[AL]5(?:02|2)",  # from a50 to the middle of the falling limb
    "slope_down": r"slope2",
}
# A part, then the block and source whose it is, as in selpar.A50.cHL2 or selpar.01b02.cHL.
_NAME = re.compile(r"selpar\.(\w+?)((?:b[0-9][0-9])?\..+?)(?:\.logit)?")
_CLOSE = 1e-3
_FEWEST_SAMPLES = 2


class _Parameter(NamedTuple):
    value: float
    estimated: bool


class Curves:
    """The curves of a run, by the code of their fleet or index."""

    def __init__(self, run: Run, stock: Imported) -> None:
        self._ages, self._stock = run.ages, stock
        self.by_code = {
            found[1]: _in_use(run.at_age(f"sel.age${found[0]}", whole=False))
            for found in run.within("sel.age", r"sel\.[mv]\.(?!wgted)(.+)")
        }
        self._groups: dict[str, dict[str | int, _Parameter]] = defaultdict(dict)
        for name, column in run.table("parm.cons").items():
            found = _NAME.fullmatch(re.sub(r"^(\w+)\.sel\.", r"selpar.\1.", name))
            if found and len(column) == 8:  # The fourth is its phase, and the last its estimate.
                parameter = _Parameter(float(column.iloc[7]), column.iloc[3] > 0)
                self._groups[found[2]][_part(found[1])] = parameter

    def setting(self, code: str, name: str, samples: pd.DataFrame | None) -> Curve | list[Curve]:
        """The setting for the curves of ``code``, in a source with these age samples."""
        curves = self.by_code[code]
        identity = curves.groupby(list(curves), sort=False).ngroup()
        sampled = identity[identity.index.isin([] if samples is None else samples.index)]
        blocks, borrowed, guessed = [], [], []
        for year, block in identity[identity.diff() != 0].items():
            row, years = curves.loc[year], identity.index[identity == block]
            curve, settled = next(self._matches(row), (None, False))
            if settled or (sampled == block).sum() < _FEWEST_SAMPLES:
                curve = {"form": "free", "fixed": _rounded(row)}
                borrowed += [] if settled else [*years]
            elif curve is None:
                domed = row.iloc[-1] < row.max() - _CLOSE
                curve = {"form": "double_logistic" if domed else "logistic"}
                guessed += [*years]
            blocks.append((year, block, curve))
        if borrowed:
            when = f" in {year_list(borrowed)}" * (len(set(borrowed)) < len(curves))
            self._stock.from_results.append(
                f"The selectivity of {name}{when} is fixed at the run's own estimate, as there "
                "are too few ages to estimate it from."
            )
        if guessed:
            self._stock.assumed.append(
                f"The run's form of selectivity for {name} in {year_list(guessed)} is not one of "
                "ours. It is taken as logistic, or as double logistic where it is domed."
            )
        return in_blocks(blocks)

    def alike(self, code: str, other: str) -> bool:
        """Whether two sources have the same curve in every year."""
        return bool(np.allclose(self.by_code[code], self.by_code[other], rtol=0, atol=SAME / 100))

    def _matches(self, row: pd.Series) -> Iterator[tuple[Curve, bool]]:
        """Each form that gives this curve, and whether the run fixed all of it."""
        found = [x for group in self._groups.values() for x in self._forms(group, row)]
        if row.isin([0, 1]).all():
            found.append(({}, True))
        return iter(sorted(found, key=lambda match: match[1]))

    def _forms(
        self, group: dict[str | int, _Parameter], row: pd.Series
    ) -> Iterator[tuple[Curve, bool]]:
        for form, parts in (("logistic", [*_PARTS][:2]), ("double_logistic", [*_PARTS])):
            if all(part in group for part in parts):
                values = {part: group[part].value for part in parts}
                if _alike(self._logistic(**values), row):
                    fixed = {part: x for part, x in values.items() if not group[part].estimated}
                    settled = len(fixed) == len(parts)
                    if (gap := fixed.pop("gap", None)) is not None and "a50" in fixed:
                        fixed["a50_down"] = fixed["a50"] + gap
                    yield {"form": form} | ({"fixed": fixed} if fixed else {}), settled
                    return
        by_age = {age: group[age] for age in self._ages if age in group}
        free = [age for age, parameter in by_age.items() if parameter.estimated]
        checked = free or [*by_age]
        logits = [by_age[age].value for age in checked]
        if checked and np.allclose(expit(logits), row[checked], rtol=_CLOSE, atol=SAME):
            flat = bool(free) and free[-1] < self._ages[-1] and row.loc[free[-1] :].nunique() == 1
            held = (row.loc[: free[-1]] if flat else row).drop(free)
            curve: Curve = {"form": "free", "fixed": _rounded(held)}
            yield curve | ({"flat_from": int(free[-1])} if flat else {}), not free

    def _logistic(
        self, a50: float, slope: float, gap: float = np.inf, slope_down: float = 1
    ) -> np.ndarray:
        ages = self._ages.to_numpy()
        return np.asarray(expit(slope * (ages - a50)) * expit(slope_down * (a50 + gap - ages)))


def _in_use(curves: pd.DataFrame) -> pd.DataFrame:
    """A run writes zeros for the years in which a fleet did not fish."""
    return curves[curves.any(axis="columns")].reindex(curves.index).ffill().bfill().fillna(0)


def _part(word: str) -> str | int:
    if age := re.fullmatch(r"age([0-9]{1,3})(?:logit)?", word, re.IGNORECASE):
        return int(age[1])
    return next((part for part, form in _PARTS.items() if re.fullmatch(form, word)), word)


def _alike(curve: np.ndarray, row: pd.Series) -> bool:
    return bool(np.allclose(curve / curve.max(), row / row.max(), rtol=0, atol=SAME))


def _rounded(row: pd.Series) -> dict[int, float]:
    return {int(age): round(float(x), 6) for age, x in row.items()}
