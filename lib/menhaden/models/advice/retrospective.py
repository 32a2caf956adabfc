"""How an assessment's estimates change as years of data are taken away."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.diagnostics import mohn_rhos
from menhaden.models.result import Check, Result
from menhaden.words import relative_to

QUANTITIES = {"full_f": "Full F", "ssb": "SSB", "recruits": "Recruits"}
# Hurtado-Ferro et al. (2015) give limits of Mohn's rho for short-lived fish, and for others.
_RHO_SHORT, _RHO_LONG = (-0.22, 0.30), (-0.15, 0.20)
_SHORT_LIVED_M = 0.4
_LARGE_REVISION = 0.3  # of a last-year SSB, as a share of today's estimate


@dataclass(frozen=True, eq=False)
class Retrospective(Result):
    """``histories`` holds each run by its last year, the full one first.

    ``rho`` is Mohn's rho by quantity, and ``failed`` lists the last years that gave no fit.
    ``assessments`` holds the runs that were whole assessments.
    """

    histories: dict[int, pd.DataFrame]
    rho: pd.Series
    failed: tuple[int, ...]
    checks: tuple[Check, ...]
    assessments: dict[int, Any] = field(default_factory=dict)

    def series(self, quantity: str) -> pd.DataFrame:
        """One quantity by year, with a column for each run that ends in that run's last year."""
        return pd.DataFrame({last: run[quantity] for last, run in self.histories.items()})

    @property
    def scatter(self) -> tuple[float, float] | None:
        """The extremes of last-year SSB over today's, if far out both ways, which rho hides."""
        full, *shortened = (history["ssb"] for history in self.histories.values())
        ratios = pd.Series([ssb.iloc[-1] / full[ssb.index[-1]] for ssb in shortened], dtype=float)
        wide = ratios.min() < 1 < ratios.max() and (ratios - 1).abs().max() > _LARGE_REVISION
        return (ratios.min(), ratios.max()) if wide else None

    def reversals(self, base: Any) -> dict[str, bool]:
        """Those of ``full_f`` and ``ssb`` whose verdict a revision the size of rho would reverse.

        Each is True if it is now above its threshold. An unsound ``base`` has no verdict.
        """
        if not base.population.passed:
            return {}
        values = base.best().values
        after = revised(values, self.rho.rename({"full_f": "f"}))
        names = {"full_f": "f_ratio", "ssb": "ssb_ratio"}
        return {
            name: values[ratio] > 1
            for name, ratio in names.items()
            if (values[ratio] - 1) * (after[ratio] - 1) < 0
        }

    def summary(self) -> pd.DataFrame:
        """Mohn's rho for each quantity."""
        return self.rho.rename(QUANTITIES).to_frame("Mohn's rho")


def retrospective(assess: Callable[[int], Any], last_year: int, *, peels: int = 5) -> Retrospective:
    """Repeat an assessment without its last 1 to ``peels`` years.

    ``assess(year)`` gives the assessment of the data up to ``year``, or just its ``full_f``,
    ``ssb`` and ``recruits`` by year. A shortened run that raises ModelError is left out.
    Runs that give only a history are taken to be of a short-lived fish.
    """
    runs, failed = {last_year: assess(last_year)}, []
    for year in range(last_year - 1, last_year - peels - 1, -1):
        try:
            runs[year] = assess(year)
        except ModelError:
            failed.append(year)
    whole = {year: run for year, run in runs.items() if not isinstance(run, pd.DataFrame)}
    histories: dict[int, pd.DataFrame] = {
        year: getattr(run, "history", run) for year, run in runs.items()
    }
    rho = mohn_rhos([history[list(QUANTITIES)] for history in histories.values()])
    checks = [
        Check(
            "Every shortened run gives an estimate",
            not failed,
            f"{peels - len(failed)} of {peels} shortened runs give an estimate.",
            "The estimate depends on which year is the last. Treat the last year with caution.",
            id="peels_converge",
        )
    ]
    if len(histories) > 1:
        m = whole[last_year].best().spawners_m if whole else _SHORT_LIVED_M
        checks.append(bias_check(rho["ssb"], m))
    return Retrospective(histories, rho, tuple(failed), tuple(checks), whole)


def bias_check(rho: float, m: float) -> Check:
    """Whether Mohn's rho for SSB is usual, for spawners with a natural mortality of ``m``."""
    low, high = _RHO_SHORT if m >= _SHORT_LIVED_M else _RHO_LONG
    return Check(
        "The last year's spawning stock is not steadily revised one way",
        low <= rho <= high,
        f"First estimates of the spawning stock have averaged {relative_to(1 + rho, 1)} "
        f"today's. From {-low:.0%} below to {high:.0%} above is usual.",
        f"This year's may be too {'high' if rho > 0 else 'low'} as well.",
        id="retrospective_bias",
        severity="caution",
    )


def revised(values: Mapping[str, float], rho: pd.Series) -> pd.Series:
    """``f_ratio`` and ``ssb_ratio`` after a revision the size of rho."""
    bias = (1 + rho).where(rho > -1)
    return pd.Series({f"{x}_ratio": values[f"{x}_ratio"] / bias[x] for x in ("f", "ssb")})
