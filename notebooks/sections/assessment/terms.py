"""A stock's own units and limits, in words."""

from typing import Any

import numpy as np

import menhaden as mh
from menhaden.words import number, span

from .. import options

_COUNTS = ("fish", "thousand", "million", "billion", "trillion", "quadrillion")
_MEASURES = {
    "max": "the highest at any age",
    "mean": "the mean",
    "geometric_mean": "the geometric mean",
}
_BENCHMARKS = {
    "F0.1": "F0.1, at which yield per recruit rises at a tenth of its first rate",
    "Fmax": "Fmax, which gives the most yield per recruit",
    "Fmed": "Fmed, at which the stock has replaced itself in half of past years",
    "Fmsy": "the F of the greatest lasting catch (Fmsy)",
    "M": "the natural mortality",
}
_STOCKS = {
    "unfished": "the unfished stock",
    "SSBmsy": "the stock that gives the greatest lasting catch",
    "equilibrium": "what the F threshold leaves",
    "equilibrium at target": "what the F target leaves",
}


def ssb_unit(report: mh.Report) -> str:
    """The unit of the spawning stock: a weight, or eggs."""
    units = report.params.units
    eggs = "eggs" if units.numbers == "fish" else f"{units.numbers[:-1]} eggs"
    return eggs if report.data.eggs else str(units.landings)


def spawners(report: mh.Report, ssb: float) -> str:
    """A spawning stock with its unit, which for eggs is one that keeps the number short."""
    if not report.data.eggs:
        return options.spelled(f"{number(ssb, 2)} {ssb_unit(report)}")
    eggs = ssb * 1000 ** _COUNTS.index(report.params.units.numbers.removesuffix("s"))
    power = int(np.clip(np.log10(max(eggs, 1)) // 3, 0, len(_COUNTS) - 1))
    return f"{number(eggs / 1000**power, 2)} {f'{_COUNTS[power]} ' * bool(power)}eggs"


def labels(report: mh.Report) -> dict[str, str]:
    """Headings for ``ssb``, ``f`` and ``recruits``."""
    return {
        "ssb": f"Spawning stock ({ssb_unit(report)})",
        "f": "Fishing mortality F (per year)",
        "recruits": f"Recruits ({report.params.units.numbers})",
    }


def f_measure(f: Any) -> str:
    """How F at age becomes one number."""
    if f.measure == "max":
        return _MEASURES["max"] + (f" in {span(*f.ages)}" if f.ages else "")
    return f"{_MEASURES[f.measure]} over {f'ages {span(*f.ages)}' if f.ages else 'all ages'}"


def f_rule(rule: str | float, years: tuple[int, int] | None) -> str:
    """An F limit's rule."""
    if not isinstance(rule, str):
        return "a set value"
    if rule.startswith("percentile"):
        level = float(rule.split()[1])
        which = {100.0: "the highest F", 50.0: "the median F"}.get(
            level, f"percentile {level:g} of F"
        )
        return f"{which} of {span(*years) if years else 'past years'}"
    if rule.endswith("M") and rule != "M":
        return f"{rule[:-1]} times the natural mortality"
    return _BENCHMARKS.get(rule, rule)


def ssb_rule(rule: str | float) -> str:
    """A spawning-stock limit's rule."""
    if not isinstance(rule, str):
        return f"a set value of {number(rule)}"
    share, _, of = rule.rpartition("% of ")
    return f"{share}% of {_STOCKS[of]}" if share else _STOCKS[of]
