"""Numbers and lists as a reader would say them. A missing number is "not defined"."""

from collections.abc import Iterable
from itertools import groupby
from math import floor, isfinite, log10
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeGuard

if TYPE_CHECKING:
    import pandas as pd

NOT_DEFINED = "not defined"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def is_defined(x: Any) -> TypeGuard[float]:
    """Whether ``x`` is a finite number."""
    try:
        return isfinite(x)
    except TypeError:
        return False


def decimals_for(x: float, digits: int) -> int:
    """The decimal places that give ``x`` so many significant digits; negative for tens and up."""
    return digits - 1 - floor(log10(abs(float(f"{x:.{digits - 1}e}")))) if x else 0


def fixed(x: float | None, decimals: int = 0) -> str:
    """``x`` to so many decimal places, with thousands separators and a true minus sign."""
    if not is_defined(x):
        return NOT_DEFINED
    return f"{round(float(x), decimals):z,.{max(decimals, 0)}f}".replace("-", "−")


def number(x: float | None, digits: int = 3) -> str:
    """``x`` to so many significant digits: 0.0457, 12.0, 12,300. An integer is given in full."""
    if not is_defined(x):
        return NOT_DEFINED
    if isinstance(x, Integral):
        return fixed(x)
    if x and not 1e-5 <= abs(x) < 1e12:
        mantissa, exponent = f"{x:.{digits - 1}e}".split("e")
        return f"{mantissa.replace('-', '−')} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return fixed(x, decimals_for(x, digits))


def percent(share: float | None, decimals: int | None = None) -> str:
    """A share as a percentage: 37%, 4.2%. A part is never rounded to none or to all."""
    if not is_defined(share):
        return NOT_DEFINED
    value = 100 * share
    if decimals is None:
        if 0 < value < 0.05:
            return "less than 0.1%"
        if 99.95 <= value < 100:
            return "more than 99.9%"
        return fixed(value, int(abs(value) < 9.95 or 99.5 <= value < 100)).removesuffix(".0") + "%"
    return fixed(value, decimals) + "%"


def chance(p: float | None) -> str:
    """An estimated probability, which is never put as certain: 37%, less than 1%."""
    if not is_defined(p):
        return NOT_DEFINED
    if p < 0.01:
        return "less than 1%"
    return "more than 99%" if p > 0.99 else percent(p, 0)


def p_value(p: float | None) -> str:
    """A significance level with its letter: p = 0.034, p < 0.001."""
    if not is_defined(p):
        return f"p {NOT_DEFINED}"
    if p < 0.001:
        return "p < 0.001"
    # A fourth decimal shows which side of 5% a close result fell.
    return f"p = {p:.{4 if 0 < abs(p - 0.05) <= 0.0005 else 3 if p < 0.1 else 2}f}"


def span(first: float | None, last: float | None) -> str:
    """A range of years or ages, 1955–2000, or one of them if it starts where it ends."""
    if not (is_defined(first) and is_defined(last)):
        return NOT_DEFINED
    return f"{first:g}" if first == last else f"{first:g}–{last:g}"


def listing(items: Iterable[object], conjunction: str = "and", *, most: int | None = None) -> str:
    """Items in a sentence: a, b and c. Any past the first ``most`` are counted; none is "none"."""
    names = [str(item) for item in items]
    if most is not None and len(names) > most:
        names[most:] = [f"{len(names) - most:,} more"]
    if len(names) < 2:
        return names[0] if names else "none"
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def year_list(years: Iterable[int]) -> str:
    """Years with their runs closed up: 1958, 1975–1981 and 1990."""
    parts: list[str] = []
    ordered = sorted({int(year) for year in years})
    for _, pairs in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0]):
        run = [year for _, year in pairs]
        parts += [span(run[0], run[-1])] if len(run) > 2 else map(str, run)
    return listing(parts)


def plural(n: float | None, noun: str, nouns: str | None = None) -> str:
    """A count with its noun: 1 year, 3 year classes. ``nouns`` is an irregular plural."""
    if not is_defined(n):
        return NOT_DEFINED
    count = fixed(n) if n == int(n) else number(n)
    return f"{count} {noun if n == 1 else nouns or _regular_plural(noun)}"


def relative_to(value: float | None, reference: float | None) -> str:
    """Where a value stands, to go before the reference's name: "12% above", "equal to"."""
    if not (is_defined(value) and is_defined(reference)) or reference == 0:
        return NOT_DEFINED
    if value == reference:
        return "equal to"
    gap = abs((value - reference) / reference)
    all_but = value < reference and 0.99 < gap < 1  # "100% below" would say that none is left
    size = "less than 1%" if gap < 0.01 else percent(gap, None if all_but else 0)
    return f"{size} {'above' if value > reference else 'below'}"


def describe(series: "pd.Series", what: str, unit: str = "") -> str:
    """A series in one sentence, for alt text: its years, extremes and last value."""
    series = series.dropna()
    if series.empty:
        return f"{what}: no values."
    unit = unit if unit in ("", "%") else f" {unit}"
    return (
        f"{what}, {series.index[0]}–{series.index[-1]}: highest in {series.idxmax()} at "
        f"{number(series.max())}{unit}, lowest in {series.idxmin()} at "
        f"{number(series.min())}{unit}, and {number(series.iloc[-1])}{unit} in {series.index[-1]}."
    )


def _regular_plural(noun: str) -> str:
    if noun.endswith(("s", "x", "ch", "sh")):
        return f"{noun}es"
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return f"{noun[:-1]}ies"
    return f"{noun}s"
