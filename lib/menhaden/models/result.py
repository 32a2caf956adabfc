"""What every fit has in common: named checks, and a small table of itself in Jupyter."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from html import escape
from typing import Literal, ParamSpec, Self, TypeVar

import pandas as pd

from menhaden.errors import ModelError

P = ParamSpec("P")
T = TypeVar("T")
LEAST_P = 1e-300  # A smaller p-value would soon underflow to zero, so this stands as its bound.
_P_LABELS = ("p", "pvalue")


@dataclass(frozen=True)
class Check:
    """One diagnostic. Code reads ``id``, ``passed`` and ``severity``; the rest is for people.

    Attributes:
        name: What should hold.
        detail: What was found.
        remedy: What follows if it failed, and then the ``action``.
        action: What the analyst should do, which a page keeps for its appendix.
        id: Stays the same however the check is worded. It defaults to the name.
        severity: A "vital" check that fails withholds a stock's status, and a "caution" does not.
        about: The names of what it found at fault, such as surveys.
    """

    name: str
    passed: bool
    detail: str
    remedy: str = ""
    _: KW_ONLY
    action: str = ""
    id: str = ""
    severity: Literal["vital", "caution"] = "vital"
    about: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "passed", bool(self.passed))
        object.__setattr__(self, "id", self.id or self.name)
        if not self.remedy.endswith(self.action):
            object.__setattr__(self, "remedy", f"{self.remedy} {self.action}".strip())

    @property
    def consequence(self) -> str:
        """The remedy, less the action."""
        return self.remedy.removesuffix(self.action).strip()


class Result(ABC):
    """Base of the frozen dataclasses that models return."""

    checks: tuple[Check, ...]

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The main estimates, as a small labelled table."""

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)

    def holds(self, *ids: str) -> bool:
        """Whether every check with one of these ids passed."""
        return all(check.passed for check in self.checks if check.id in ids)

    def with_checks(self, checks: Iterable[Check]) -> Self:
        """A copy that also stands or falls by these, such as the checks of its inputs."""
        return replace(self, checks=(*self.checks, *checks))  # type: ignore[type-var]

    def _repr_html_(self) -> str:
        shown = _with_p_bounds(self.summary())
        table = shown.to_html(float_format="{:.4g}".format, na_rep="–", border=0)
        items = "".join(
            f"<li>Passed: {escape(check.name)}</li>"
            if check.passed
            else f"<li><b>Failed: {escape(check.name)}.</b> "
            f"{escape(check.detail)} {escape(check.remedy)}</li>"
            for check in self.checks
        )
        return f"{table}<ul>{items}</ul>"


@dataclass(frozen=True)
class Unfitted(Result):
    """Stands for a fit that could not be made. It is false, and its one check says why."""

    checks: tuple[Check, ...]

    def __bool__(self) -> Literal[False]:
        return False

    @property
    def why(self) -> str:
        """What stopped the fit."""
        return " ".join(check.detail for check in self.checks if not check.passed)

    def summary(self) -> pd.DataFrame:
        """There are no estimates."""
        return pd.DataFrame()


def not_fitted(error: Exception) -> Check:
    """The failed check that stands for a model that could not be fitted at all."""
    return Check(
        "The model could be fitted", False, str(error), "Its section is left out.", id="fitted"
    )


def attempt(model: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T | Unfitted:
    """Call a model. Where it would raise ``ModelError``, return ``Unfitted``, so a page goes on."""
    try:
        return model(*args, **kwargs)
    except ModelError as error:
        return Unfitted((not_fitted(error),))


def _with_p_bounds(table: pd.DataFrame) -> pd.DataFrame:
    """The table, with a bound in place of each p-value that is too small to hold."""
    shown = table
    for i, row in enumerate(table.index):
        for j, column in enumerate(table.columns):
            if (row in _P_LABELS or column in _P_LABELS) and table.iat[i, j] <= LEAST_P:
                shown = shown.astype(object)
                shown.iat[i, j] = f"< {LEAST_P:g}"
    return shown
