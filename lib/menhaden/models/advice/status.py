"""A fitted stock's status, and the catch options that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from menhaden.models.advice import comparison, objections
from menhaden.models.advice.alternatives import Alternatives
from menhaden.models.advice.catch_limit import Advice
from menhaden.models.advice.draws import Draw, last_fished
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.advice.policies import Policy, catches_around
from menhaden.models.advice.projection import Projection, project_options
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

    @cached_property
    def best(self) -> Draw:
        """The best estimate, with its limits."""
        return judged(self.fit.best(self.limits.recent_years), self.limits)

    @property
    def last_catch(self) -> tuple[int, float]:
        """The last year with more than token fishing, and its landings to three digits."""
        fisheries = [fleet.name for fleet in self.fit.stock.fleets if fleet.fishery]
        landed = self.fit.landings[fisheries].sum(axis="columns")
        at = last_fished(landed.to_numpy())
        return int(landed.index[at]), float(f"{landed.iloc[at]:.3g}")

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """``ssb`` and ``f`` by year as multiples of their thresholds, as ``history`` has them.

        A year's F is held against the threshold for that year's own mix of fleets and ages.
        """
        best, f = self.best, self.fit.fishing
        then = [judged(best.with_mix(x), self.limits) if x.any() else best for x in f]
        mix = np.array([draw.limits["f_threshold"] for draw in then]) / best.limits["f_threshold"]
        table = pd.DataFrame(index=best.years)
        for name, scale in (("ssb", 1), ("f", mix)):
            draws = (best, *(self.ensemble.stocks if self.ensemble else ()))
            each = [
                getattr(draw, name) / draw.limits[f"{name}_threshold"] / scale for draw in draws
            ]
            table[name] = each[0]
            if self.ensemble:
                table[f"{name}_low"], table[f"{name}_high"] = np.quantile(each[1:], [0.05, 0.95], 0)
        return table

    def catch_options(
        self,
        *,
        years: int,
        catches: Sequence[float] | None = None,
        recruit_years: tuple[int, int] | None = None,
        unit: str = "",
        seed: int,
        today: float | None = None,
        policies: Mapping[str, Policy] | None = None,
        interim: Mapping[int, float] | None = None,
        shares: Mapping[str, float] | None = None,
        each_year: bool = False,
        futures: int = 10_000,
    ) -> Projection | None:
        """Carry every refit forward under the standard policies; None if a check failed.

        Args:
            catches: They default to five around the last landings, or four around ``today``.
            recruit_years: The first and last. They default to the last ten that samples have seen.
            today: Today's catch or quota, which gets a policy of its own.
            policies: Any others, by name.
            shares: Of the catch by fleet, in place of the last year's. The limits follow them.

        ``project`` explains the rest.
        """
        if not (self.passed and self.ensemble):
            return None
        best, draws = self.best, list(self.ensemble.stocks)
        if shares:
            best = judged(best.with_shares(shares), self.limits)
            draws = [judged(draw.with_shares(shares), self.limits, best) for draw in draws]
        around = catches_around(today or self.last_catch[1])
        if today:
            around.remove(min(around, key=lambda catch: abs(catch - today)))
        projection = project_options(
            best,
            draws,
            catches or around,
            years=years,
            recruit_years=recruit_years,
            unit=unit,
            highest_f=_HIGHEST_F / best.life.selectivity.max(),
            seed=seed,
            today=today,
            policies=policies,
            interim=interim,
            each_year=each_year,
            futures=futures,
        )
        return replace(projection, shares=shares)

    def alternatives(self, projection: Projection | None, advice: Advice | None) -> Alternatives:
        """For the status and catch that other fits of this stock would give."""
        return Alternatives(self.ensemble, self.limits, projection, advice)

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
    beside: pd.DataFrame | None = None,
    beside_label: str = "",
    differs: bool = False,
    further: Sequence[Check] = (),
) -> Status:
    """Weigh a fit against its ensemble, and against whichever diagnostics were run.

    Args:
        beside: Another assessment's ``ssb`` by year, with whose it is in ``beside_label``.
        differs: Whether that one uses data or assumptions that this fit does not.
        further: Other checks, such as those of the files. Each counts as its severity says.
    """
    limits = ensemble.limits if ensemble else limits
    values = limits.values(fit)
    found = [*further, *fit.checks, *fit.cautions, *objections.of_data(fit)]
    found += objections.of_mix(fit, limits) if fit.converged else ()
    found += ensemble.checks if fit.converged else ()
    if ensemble:
        found += comparison.of_size(fit, beside, beside_label, differs=differs)
        found += objections.of_ensemble(ensemble, fit)
        found += objections.of_recruits(fit)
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
