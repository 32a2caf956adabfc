"""How each harvest rule did."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from menhaden.models.advice.draws import MOST_FAILED
from menhaden.models.result import Check, Result
from menhaden.words import listing

_RUN = ["rule", "case"]


@dataclass(frozen=True, eq=False)
class Trial(Result):
    """The futures of a ``ClosedLoop``.

    Attributes:
        paths: For each ``rule``, ``case``, ``future`` and ``year``: the ``quota``, the ``catch``
            landed, and the true ``f_ratio`` and ``ssb_ratio`` to the thresholds. ``short``,
            ``refits`` and ``failed`` mark a quota not all taken, an assessment, and its failure.
    """

    paths: pd.DataFrame = field(repr=False)
    checks: tuple[Check, ...]

    @classmethod
    def of(cls, paths: pd.DataFrame) -> "Trial":
        """With its check on the refits."""
        counts = paths.groupby(_RUN, sort=False)[["refits", "failed"]].sum()
        often = counts.index[counts["failed"] > MOST_FAILED * counts["refits"]]
        where = listing(f"{rule} ({case})" for rule, case in often)
        check = Check(
            "Nine in ten refits in the loop succeed",
            often.empty,
            f"More fail under {where}." if len(often) else "They do, for each rule and case.",
            "The quota then stays as it was, so those results are not the rule's alone.",
            id="loop_refits",
        )
        return cls(paths, (check,))

    @property
    def risks(self) -> pd.Series:
        """By rule, the greater of the chances of overfishing and depletion, in its worst case."""
        chances = self.summary()[["overfishing", "depleted"]].max(axis="columns")
        return chances.groupby("rule", sort=False).max()

    def summary(self) -> pd.DataFrame:
        """By rule and case: the mean ``catch``, its mean yearly ``change`` as a share of it, and
        the shares of years with ``overfishing``, ``depleted``, ``closed`` and ``short``. Each has
        its simulation error (``_se``)."""
        paths, future = self.paths, [*_RUN, "future"]
        catches = paths.groupby(future, sort=False)["catch"]
        yearly = paths[[*future, "catch", "short"]].assign(
            change=catches.diff().abs() / catches.transform("mean").clip(lower=1e-300),
            overfishing=np.heaviside(paths["f_ratio"] - 1, 0),
            depleted=np.heaviside(1 - paths["ssb_ratio"], 0),
            closed=paths["quota"] == 0,
        )
        futures = yearly.groupby(future, sort=False).mean().groupby(_RUN, sort=False)
        return futures.mean().join(futures.sem().add_suffix("_se"))
