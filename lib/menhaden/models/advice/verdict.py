"""What one method finds of a stock, in a form that can be set beside any other's."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

import pandas as pd

from menhaden.models.production.bootstrap import ProductionBootstrap
from menhaden.models.production.logistic import ProductionFit
from menhaden.models.reference_points.benchmarks import ControlRule
from menhaden.models.result import Check, Result
from menhaden.words import percent

_RATIOS = ("f_ratio", "ssb_ratio")
_CLOSE = 0.25  # the chance of the opposite verdict that makes a close call


@dataclass(frozen=True)
class Verdict:
    """F and biomass as multiples of the thresholds that ``basis`` names, and what follows.

    None means no verdict. A method that ``failed`` a check has neither ratios nor verdicts.
    """

    year: int | None = None
    basis: str = ""
    f_ratio: float | None = None
    biomass_ratio: float | None = None
    overfishing: bool | None = None
    depleted: bool | None = None
    failed: bool = False

    def __post_init__(self) -> None:
        if self.failed:
            for name in ("f_ratio", "biomass_ratio", "overfishing", "depleted"):
                object.__setattr__(self, name, None)

    @classmethod
    def of(cls, year: int, basis: str, values: Any, *, sound: bool = True) -> Self:
        """From ``f_ratio`` and ``ssb_ratio``, each NaN with no threshold; none unless ``sound``."""
        f, ssb = (None if pd.isna(x := values[key]) else float(x) for key in _RATIOS)
        past = None if f is None else f > 1, None if ssb is None else ssb < 1
        return cls(year, basis, f, ssb, *past, failed=not sound)

    @classmethod
    def of_rule(cls, rule: ControlRule, *, sound: bool = True) -> Self:
        """A control rule's verdict; none unless the fit behind it is ``sound``."""
        basis = "Full F and SSB against their thresholds"
        return cls.of(rule.year, basis, rule.values, sound=sound)

    @classmethod
    def of_production(
        cls, fit: ProductionFit, boot: ProductionBootstrap | None = None, low_biomass: float = 0.5
    ) -> Self:
        """F against FMSY and biomass against ``low_biomass`` of BMSY, if every check passed."""
        limit = "BMSY" if low_biomass == 1 else f"{percent(low_biomass)} of BMSY"
        return cls(
            year=fit.last_year,
            basis=f"F against FMSY, and total biomass against {limit}",
            f_ratio=fit.f_ratio,
            biomass_ratio=fit.b_ratio / low_biomass,
            overfishing=fit.f_ratio > 1,
            depleted=fit.b_ratio < low_biomass,
            failed=not (fit.passed and (boot is None or boot.passed)),
        )

    @staticmethod
    def ratios(verdicts: Mapping[str, "Verdict"]) -> pd.DataFrame:
        """``f_ratio``, ``biomass_ratio`` and ``failed`` by method."""
        types = {"f_ratio": float, "biomass_ratio": float, "failed": bool}
        rows = [verdict.row for verdict in verdicts.values()]
        return pd.DataFrame(rows, pd.Index(verdicts, name="method"), list(types)).astype(types)

    @property
    def row(self) -> dict[str, Any]:
        """The arguments of ``Report.method``."""
        return asdict(self)

    @property
    def findings(self) -> dict[str, bool | None]:
        """Whether each of ``overfishing`` and ``depletion`` was found."""
        return {"overfishing": self.overfishing, "depletion": self.depleted}

    def agreement(self, other: "Verdict") -> dict[str, bool]:
        """Whether the two agree, on each of the ``findings`` that both can judge."""
        return {
            topic: found == other.findings[topic]
            for topic, found in self.findings.items()
            if found is not None and other.findings[topic] is not None
        }

    def tone(self, *others: "Verdict") -> Literal["good", "caution", "bad"]:
        """Bad if any is past a threshold, and good only if every one is clear of both."""
        found = [past for verdict in (self, *others) for past in verdict.findings.values()]
        return "bad" if any(found) else "caution" if None in found else "good"

    def close_calls(self, *, overfishing: float, depleted: float) -> dict[str, bool]:
        """The ``findings`` that these chances leave in doubt; True if the opposite is likelier.

        A skewed spread can put the best estimate on one side of a limit, and most of the chance
        on the other.
        """
        chances = zip(self.findings.items(), (overfishing, depleted), strict=True)
        doubts = {topic: 1 - p if past else p for (topic, past), p in chances if past is not None}
        return {topic: doubt > 0.5 for topic, doubt in doubts.items() if doubt >= _CLOSE}


def as_one_check(result: Result, name: str, remedy: str = "", **more: Any) -> Check:
    """All of a side fit's checks in one, so that they do not crowd the first screen.

    ``more`` gives the ``action``, ``id`` or ``severity`` of ``Check``.
    """
    failed = [check.detail for check in result.checks if not check.passed]
    detail = " ".join(failed) or "It passes its own checks."
    return Check(name, not failed, detail, remedy, **more)
