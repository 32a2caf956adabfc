"""What every fit has in common: named checks, and a small table of itself in Jupyter."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from html import escape

import pandas as pd


@dataclass(frozen=True)
class Check:
    """One named diagnostic.

    ``name`` states what should hold, ``detail`` what was found, and ``remedy`` what to do if
    it failed.
    """

    name: str
    passed: bool
    detail: str
    remedy: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "passed", bool(self.passed))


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

    def _repr_html_(self) -> str:
        table = self.summary().to_html(float_format="{:.4g}".format, na_rep="–", border=0)
        items = "".join(
            f"<li>Passed: {escape(check.name)}</li>"
            if check.passed
            else f"<li><b>Failed: {escape(check.name)}.</b> "
            f"{escape(check.detail)} {escape(check.remedy)}</li>"
            for check in self.checks
        )
        return f"{table}<ul>{items}</ul>"
