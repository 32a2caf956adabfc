"""A fitted stock's status, and the catch options that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.advice import objections
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.projection import (
    Projection,
    catches_around,
    policies_for,
    project,
    recruit_period,
)
from menhaden.models.advice.verdict import Verdict
from menhaden.models.catch_at_age.fit import StockFit
from menhaden.models.catch_at_age.variants import Hindcast, Variants
from menhaden.models.reference_points.limits import Limits
from menhaden.models.result import Check, Result, Unfitted

_HIGHEST_F = 5.0  # at any age; a catch that needs more cannot be taken


@dataclass(frozen=True, eq=False)
class Status(Result):
    """The last year against its limits. A failed check withholds it, and a caution does not.

    Attributes:
        values: As ``Limits.values`` gives them.
        cautions: Further checks, passed or not.
    """

    fit: StockFit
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
        f, ssb = (None if np.isnan(x) else float(x) for x in self.values[["f_ratio", "ssb_ratio"]])
        return Verdict(
            year=int(self.fit.stock.years[-1]),
            basis="F and the spawning stock against their thresholds",
            f_ratio=f,
            biomass_ratio=ssb,
            overfishing=None if f is None else f > 1,
            depleted=None if ssb is None else ssb < 1,
            failed=not self.passed,
        )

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
        landed, f = self.fit.landings.sum(axis="columns"), self.values["f"]
        target, threshold = self.values[["f_target", "f_threshold"]].fillna(0)
        catches = catches or catches_around(landed[landed > 0].iloc[-1])
        target = target if target <= (threshold or target) else 0
        return project(
            self.ensemble.outsets,
            policies_for(catches, unit, landed.index[-1], f, target, threshold),
            years=years,
            recruit_years=recruit_period(landed.index, recruit_years),
            highest_f=_HIGHEST_F / self.ensemble.outsets[0].life.selectivity.max(),
            seed=seed,
        )

    def summary(self) -> pd.DataFrame:
        """The last year and its limits."""
        return self.values.to_frame("estimate")


def judge_stock(
    fit: StockFit,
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
    found = [*objections.of_search(fit), *objections.of_data(fit)]
    found += map(objections.vital, ensemble.checks if fit.converged else ())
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
        for runs in filter(None, (forms, retrospective, left_out, hindcast)):
            found += runs.checks
    checks = tuple(check for check in found if isinstance(check, objections.Vital))
    cautions = tuple(check for check in found if check not in checks)
    return Status(fit, ensemble, limits, values, checks, cautions)
