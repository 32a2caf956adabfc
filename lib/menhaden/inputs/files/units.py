"""Units of measure, and the ways that people write them."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

MASS: dict[str, float] = {  # In grams.
    "g": 1.0,
    "kg": 1e3,
    "t": 1e6,
    "kt": 1e9,
    "lb": 453.59237,
    "thousand lb": 453_592.37,
    "million lb": 453_592_370.0,
}
COUNT: dict[str, float] = {"fish": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}


class Unit(NamedTuple):
    """What is measured, and how much of it makes one."""

    of: str
    size: Fraction


# 'Tons' may be short, long or metric, and 'm' metres or millions, so neither is here.
_SPELLINGS = {
    r"g|grams?": ("mass", MASS["g"]),
    r"kgs?|kilo(?:gram)?s?": ("mass", MASS["kg"]),
    r"t|mt|(?:metric )?tonnes?|metric tons?": ("mass", MASS["t"]),
    r"kt|kmt|kilotonnes?": ("mass", MASS["kt"]),
    r"lbs?|pounds?": ("mass", MASS["lb"]),
    r"klbs?": ("mass", MASS["thousand lb"]),
    r"|fish|eggs|individuals|n|nos?|numbers?(?: of (?:fish|eggs))?": ("count", 1),
    r"mm|millimet(?:re|er)s": ("length", 1),
    r"cm|centimet(?:re|er)s": ("length", 10),
    r"inch(?:es)?": ("length", 25.4),
    r"vtw|vessel[- ]ton[- ]weeks": ("effort", 1),
    r"kvtw": ("effort", 1000),
    r"y|yrs?|years?": ("age", 1),
    r"(?:per |1?/ ?)(?:y|yr|year)|(?:y|yr|year)\^?[-−]1|annual": ("rate", 1),
    r"share|proportion|fraction|0[-–]1": ("share", 1),
    r"%|per ?cent|pct": ("share", 0.01),
}
_MULTIPLES = {
    r"thousands?|(?:1[, ]?|['’])?000(?:['’]?s)?|10\^3|1e3": COUNT["thousands"],
    r"millions?|1[, ]?000[, ]?000s?|10\^6|1e6": COUNT["millions"],
    r"billions?|10\^9|1e9": COUNT["billions"],
    r"": 1.0,
}
_UNITS = [
    (
        re.compile(rf"(?:(?:numbers? )?in )?(?:[x×] ?)?(?:{multiple}) ?(?:of )?(?:{spelling})\.?"),
        Unit(of, Fraction(str(size)) * int(times)),
    )
    for multiple, times in _MULTIPLES.items()
    for spelling, (of, size) in _SPELLINGS.items()
]
_SCALED = re.compile(
    r"thousand|hundred|[mb]illion|00|10\^|\de\d|%|per ?cent|\b(?:ln|log\d*|sqrt|k)\b", re.IGNORECASE
)
_POWER = re.compile(r"10(?:\*\*|(?=[³⁶⁹]))")


def unit_of(text: str) -> Unit | None:
    """The unit that a text such as "1,000 t" names; None unless it is certainly one."""
    words = " ".join(_with_powers(text).replace("_", " ").split())
    if not words.strip(".x× ") or words == "in" or "Mt" in words:  # Mt is also a million tonnes.
        return None
    return next((unit for form, unit in _UNITS if form.fullmatch(words.casefold())), None)


def is_scaled(text: str) -> bool:
    """Whether a text says that numbers are not as they stand: in thousands, say, or logarithms."""
    return bool(_SCALED.search(_with_powers(text)))


def _with_powers(text: str) -> str:
    return unicodedata.normalize("NFKC", _POWER.sub("10^", text))
