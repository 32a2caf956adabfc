"""The terms and columns of a recipe's formula, checked before any file is read."""

import re
from collections.abc import Collection

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_FACTOR = re.compile(rf"C\(({_NAME})\)")
_CONTINUOUS = re.compile(rf"({_NAME})|log\(({_NAME})\)|I\(({_NAME})\*\*[23]\)")
YEAR = "C(year)"


def terms(formula: str) -> list[str]:
    """The terms to the right of any ``~``. A lone ``1``, for a constant, has none."""
    right = formula.rpartition("~")[2]
    found = (re.sub(r"\s*([():*])\s*", r"\1", term.strip()) for term in right.split("+"))
    return [term for term in dict.fromkeys(found) if term != "1"]


def factors(formula: str) -> list[str]:
    """The columns that a formula takes as categories."""
    return [match[1] for part in _parts(formula) if (match := _FACTOR.fullmatch(part))]


def continuous(formula: str) -> list[str]:
    """The columns that a formula takes as numbers."""
    matches = filter(None, map(_CONTINUOUS.fullmatch, _parts(formula)))
    return [name for match in matches for name in match.groups() if name]


def logged(formula: str) -> list[str]:
    """The columns whose logarithm a formula takes."""
    return re.findall(rf"\blog\(({_NAME})\)", " ".join(_parts(formula)))


def without(formula: str, columns: Collection[str]) -> str:
    """A formula less every term that uses one of ``columns``."""
    kept = [t for t in terms(formula) if not {*factors(t), *continuous(t)} & set(columns)]
    return " + ".join(kept) or "1"


def checked(formula: str) -> str:
    """The right-hand side of a formula, tidied. Raises ValueError if it cannot be understood."""
    response, tilde, _ = formula.rpartition("~")
    if tilde and response.strip() not in ("", "count"):
        raise ValueError(
            f"must have 'count', or nothing, before the '~'. If the catch is headed "
            f"'{response.strip()}', say so under columns"
        )
    for part in _parts(formula):
        if not (_FACTOR.fullmatch(part) or _CONTINUOUS.fullmatch(part)):
            raise ValueError(
                f"has {f'the term {part!r}' if part else 'an empty term'}, which is not "
                "understood. Join terms with +, and write each as C(month) for a factor, or as "
                "depth, log(depth) or I(depth**2) for a number; a:b is an interaction. An offset "
                "goes under effort"
            )
    if "count" in factors(formula) + continuous(formula):
        raise ValueError("cannot use count, which is what it predicts")
    return " + ".join(terms(formula)) or "1"


def _parts(formula: str) -> list[str]:
    return [part for term in terms(formula) for part in term.split(":")]
