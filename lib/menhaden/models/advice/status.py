"""A fitted stock's status, and the catch options that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from menhaden.models.advice import objections
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.advice.projection import Projection, catches_around, project_options
from menhaden.models.advice.verdict import Verdict
from menhaden.models.result import Check, Result, Unfitted
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.variants import Hindcast, Variants

_HIGHEST_F = 5.0  # at any age; a catch that needs more cannot be taken


@dataclass(frozen=True, eq=False)
class Status(Result):
    """The last year against its limits. A failed check withholds it, and a caution does not.

    Attributes:
        values: As ``Limits.values`` gives them.
        cautions: Further checks, passed or not.
    """

    fit: Fit
    ensemble: Ensemble | Unfitted
    limits: Limits
    values: pd.Series
    checks: tuple[Check, ...]
    cautions: tuple[Check, ...]

    @property
    def history(self) -> pd.DataFrame:
        """The ensemble's; or the fit's, without intervals, if there is none."""
        return self.ensemble.history if self.ensemble else self.fit.history

    @property
    def verdict(self) -> Verdict:
        """None of it if a check failed, and none against a threshold that does not exist."""
        basis = "F and the spawning stock against their thresholds"
        return Verdict.of(int(self.fit.stock.years[-1]), basis, self.values, sound=self.passed)

    def catch_options(
        self,
        *,
        years: int,
        catches: Sequence[float] | None = None,
        recruit_years: tuple[int, int] | None = None,
        unit: str = "",
        seed: int,
    ) -> Projection | None:
        """Carry every refit forward under the standard policies; None if a check failed.

        ``catches`` defaults to five around the last landings, and ``recruit_years`` (first and
        last) to the last ten.
        """
        if not (self.passed and self.ensemble):
            return None
        landed, draws = self.fit.landings.sum(axis="columns"), self.ensemble.stocks
        return project_options(
            judged(self.fit.best(self.limits.recent_years), self.limits),
            draws,
            catches or catches_around(landed[landed > 0].iloc[-1]),
            years=years,
            recruit_years=recruit_years,
            unit=unit,
            highest_f=_HIGHEST_F / draws[0].life.selectivity.max(),
            seed=seed,
        )

    def summary(self) -> pd.DataFrame:
        """The last year and its limits."""
        return self.values.to_frame("estimate")


def judge_stock(
    fit: Fit,
    limits: Limits,
    ensemble: Ensemble | Unfitted,
    *,
    forms: Variants | Unfitted | None = None,
    retrospective: Variants | Unfitted | None = None,
    left_out: Variants | Unfitted | None = None,
    hindcast: Hindcast | Unfitted | None = None,
) -> Status:
    """Weigh a fit against its ensemble, and against whichever diagnostics were run."""
    limits = ensemble.limits if ensemble else limits
    values = limits.values(fit)
    found = [*fit.checks, *fit.cautions, *objections.of_data(fit)]
    found += ensemble.checks if fit.converged else ()
    if ensemble:
        found += objections.of_ensemble(ensemble)
        if forms:
            found += objections.of_forms(forms, limits, values)
        if retrospective:
            found += objections.of_retrospective(retrospective, ensemble, values)
        if left_out:
            found += objections.of_surveys(left_out, limits, values)
        if hindcast:
            found += objections.of_hindcast(hindcast)
        tests = zip(objections.TESTS, (forms, retrospective, left_out, hindcast), strict=True)
        for test, runs in tests:
            if isinstance(runs, Unfitted):
                found.append(objections.not_made(test, runs.why))
            elif runs is not None:
                found += runs.checks
    checks = tuple(check for check in found if check.severity == "vital")
    cautions = tuple(check for check in found if check.severity != "vital")
    return Status(fit, ensemble, limits, values, checks, cautions)
