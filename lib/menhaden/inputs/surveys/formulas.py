"""The columns that a recipe's formulas need, known before any file is read."""

import re
from collections.abc import Collection
from dataclasses import replace

from menhaden.errors import ModelError
from menhaden.models.surveys.counts.formula import read_formula


def checked(formula: str) -> str:
    """The right-hand side of a formula, tidied. Raises ValueError if a recipe cannot use it."""
    try:
        model = read_formula(formula)
    except ModelError as error:
        raise ValueError(f"cannot be used. {error}".rstrip(".")) from None
    if model.response not in (None, "count"):
        raise ValueError(
            "must have 'count', or nothing, before the '~'. If the catch is headed "
            f"'{model.response}', say so under columns"
        )
    if model.effort:
        raise ValueError(f"takes no offset. Add 'effort: {model.effort}' to the recipe instead")
    if "count" in model.columns:
        raise ValueError("cannot use count, which is what it predicts")
    return str(replace(model, response=None))


def has_year(formula: str) -> bool:
    """Whether year is a term."""
    return read_formula(formula).year is not None


def factors(formula: str) -> list[str]:
    """The columns that a formula takes as categories, year aside."""
    return [name for term in read_formula(formula).terms for name in term.factors]


def continuous(formula: str) -> list[str]:
    """The columns that a formula takes as numbers."""
    terms = read_formula(formula).terms
    return [n for term in terms for n in term.columns if n in term.numbers or n not in term.factors]


def logged(formula: str) -> list[str]:
    """The columns whose logarithm a formula takes."""
    return re.findall(r"\blog(?:10)?\(`?([^()`]+)`?\)", formula)


def without(formula: str, columns: Collection[str]) -> str:
    """A formula less every term that uses one of ``columns``."""
    model = read_formula(formula)
    kept = tuple(term for term in model.terms if not set(term.columns) & set(columns))
    return str(replace(model, terms=kept))
