"""How an assessment's estimates change as years of data are taken away."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.assessment import Assessment
from menhaden.models.numerics.diagnostics import mohn_rho
from menhaden.models.result import Check, Result
from menhaden.words import fixed, relative_to

QUANTITIES = {"full_f": "Full F", "ssb": "SSB", "recruits": "Recruits"}
# Hurtado-Ferro et al. (2015) give limits of Mohn's rho for short-lived fish, and for others.
RHO_SHORT, RHO_LONG = (-0.22, 0.30), (-0.15, 0.20)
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
    assessments: dict[int, Assessment] = field(default_factory=dict)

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

    def reversals(self, base: Assessment) -> dict[str, bool]:
        """Those of ``full_f`` and ``ssb`` whose verdict a revision the size of rho would reverse.

        Each is True if it is now above its threshold. An unsound ``base`` has no verdict.
        """
        rule, bias = base.rule, 1 + self.rho
        judged = {"full_f": (rule.f, rule.f_threshold), "ssb": (rule.ssb, rule.ssb_threshold)}
        return {
            name: value > limit
            for name, (value, limit) in judged.items()
            if base.population.passed and limit and bias[name] > 0
            if (value > limit) != (value / bias[name] > limit)
        }

    def summary(self) -> pd.DataFrame:
        """Mohn's rho for each quantity."""
        return self.rho.rename(QUANTITIES).to_frame("Mohn's rho")


def retrospective(
    assess: Callable[[int], Assessment | pd.DataFrame], last_year: int, *, peels: int = 5
) -> Retrospective:
    """Repeat an assessment without its last 1 to ``peels`` years.

    ``assess(year)`` gives the assessment of the data up to ``year``, or just its ``full_f``,
    ``ssb`` and ``recruits`` by year. A shortened run that raises ModelError is left out.
    """
    runs, failed = {last_year: assess(last_year)}, []
    for year in range(last_year - 1, last_year - peels - 1, -1):
        try:
            runs[year] = assess(year)
        except ModelError:
            failed.append(year)
    whole = {year: run for year, run in runs.items() if isinstance(run, Assessment)}
    histories: dict[int, pd.DataFrame] = {
        year: getattr(run, "history", run) for year, run in runs.items()
    }
    rho = pd.Series(
        {
            name: mohn_rho(pd.DataFrame({last: run[name] for last, run in histories.items()}))
            for name in QUANTITIES
        }
    )
    low, high = RHO_SHORT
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
        checks.append(
            Check(
                "The last year's SSB is not steadily revised one way",
                low <= rho["ssb"] <= high,
                f"First estimates of SSB have averaged {relative_to(1 + rho['ssb'], 1)} today's "
                f"(Mohn's rho is {fixed(rho['ssb'], 2)}; {fixed(low, 2)} to {high:.2f} is usual).",
                f"This year's may be too {'high' if rho['ssb'] > 0 else 'low'} as well. "
                "Allow for that in setting a catch.",
                id="retrospective_bias",
            )
        )
    return Retrospective(histories, rho, tuple(failed), tuple(checks), whole)
