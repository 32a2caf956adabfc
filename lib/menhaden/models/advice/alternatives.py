"""What the advice would be under another fit, without another thousand refits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from menhaden.models.advice.catch_limit import LEVELS, Advice, CatchSearch
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.forward import Projector
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.advice.projection import Projection, recruit_period
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Unfitted
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.variants import AS_SET, Variants, vary_selectivity

_MOST_DRAWS, _FUTURES = 400, 4000
_COLUMNS = ["year", "ssb", "ssb_ratio", "f", "f_ratio", "catch"]


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Gives other fits the errors that an ensemble's draws have about its own.

    The catch that it finds is approximate: it takes the doubt about each to be as wide as the
    ensemble's, over the same forms of selectivity. For the ensemble's own fit it is the advice.
    """

    ensemble: Ensemble | Unfitted
    limits: Limits
    projection: Projection | None
    advice: Advice | None

    def catch(self, other: Fit | Draw, limits: Limits | None = None, **terms: Any) -> float:
        """For a fit, or for one ``judged`` estimate that every form follows; NaN with no advice.

        ``terms`` are any that differ from the advice's: ``risk``, ``limit``, ``years``,
        ``recruit_years``, ``interim``, ``shares`` and ``each_year``.
        """
        if not (self.ensemble and self.projection and self.advice):
            return np.nan
        own, forms = self.ensemble.fits, {AS_SET: other}
        if other is own[AS_SET]:
            forms |= own
        elif isinstance(other, Fit) and len(own) > 1:
            wanted: Any = [name.replace(" ", "_") for name in own if name != AS_SET]
            forms |= vary_selectivity(other, wanted).fits
        shares = terms.pop("shares", self.projection.shares)
        theirs = self._estimates(forms, limits or self.limits, shares)
        if len(theirs[AS_SET].ages) != len(self._own[AS_SET].ages):
            return np.nan
        found = self._search(self._around(theirs), **terms)
        return found * self.advice.exact / self._own_catch if self._own_catch else found

    def table(self, runs: Mapping[str, Any]) -> pd.DataFrame:
        """The last ``year``, ``ssb`` and ``f``, their ratios to the thresholds, and the ``catch``.

        A run is a fit; or a fit, its own ``Limits``, and ``terms`` for ``catch``. The row of one
        that could not be fitted is blank.
        """
        rows = {}
        for name, run in runs.items():
            fit, limits, terms = run if isinstance(run, tuple) else (run, self.limits, {})
            rows[name] = dict.fromkeys(_COLUMNS, np.nan)
            if fit and fit.vital_passed:
                catch = self.catch(fit, limits, **terms)
                rows[name] = {**limits.values(fit), "year": fit.stock.years[-1], "catch": catch}
        return pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS)

    def if_heeded(
        self, forms: Variants | Unfitted, peeled: Variants | Unfitted
    ) -> dict[str, float]:
        """By the id of a caution, the catch if what it warns of is so."""
        ensemble, projection, advice = self.ensemble, self.projection, self.advice
        if not (ensemble and projection and advice):
            return {}
        catches = {}
        if projection.recent and (recent := projection.recent.advice(advice.risk, advice.level)):
            catches["recruits_usual"] = recent.exact
        marked = {"scale_determined": ~ensemble.by_prior}
        if forms:
            marked["form_supported"] = ensemble.draws["form"].to_numpy() == forms.aic.idxmin()
        for id, kept in marked.items():
            if kept.any() and not kept.all():
                catches[id] = self._search(list(compress(projection.stocks, kept)), futures=10_000)
        if peeled and len(peeled.fits) > 1:
            best = judged(ensemble.fits[AS_SET].best(self.limits.recent_years), self.limits)
            bias, newest = 1 + peeled.rho, best.ages == best.lag
            biases = {
                "retrospective_bias": bias["ssb"],
                "recruits_revised": np.where(newest, bias["recruits"], 1),
            }
            for id, by in biases.items():
                catches[id] = self.catch(replace(best, survivors=best.survivors / by))
        return catches

    @cached_property
    def _own(self) -> dict[str, Draw]:
        assert self.ensemble and self.projection
        return self._estimates(self.ensemble.fits, self.limits, self.projection.shares)

    @cached_property
    def _own_catch(self) -> float:
        return self._search(self._around(self._own))

    def _estimates(
        self, forms: Mapping[str, Fit | Draw], limits: Limits, shares: Mapping[str, float] | None
    ) -> dict[str, Draw]:
        """By form, its best estimate, judged as an ensemble judges its draws."""
        found: dict[str, Draw] = {}
        for name, fit in forms.items():
            draw = fit.best(limits.recent_years) if isinstance(fit, Fit) else fit
            draw = draw.with_shares(shares) if shares else draw
            found[name] = draw if draw.limits else judged(draw, limits, found.get(AS_SET))
        return found

    def _around(self, theirs: Mapping[str, Draw]) -> list[Draw]:
        assert self.ensemble and self.projection
        forms = [form if form in theirs else AS_SET for form in self.ensemble.draws["form"]]
        draws = list(zip(self.projection.stocks, forms, strict=True))[:_MOST_DRAWS]
        return [_shifted(draw, self._own[form], theirs[form]) for draw, form in draws]

    def _search(self, draws: list[Draw], **plan: Any) -> float:
        assert self.projection and self.advice
        risk, level = plan.pop("risk", self.advice.risk), plan.pop("limit", self.advice.level)
        each_year = plan.pop("each_year", self.projection.each_year)
        if "recruit_years" in plan:  # as its first and last
            ends = plan["recruit_years"]
            plan["recruit_years"] = recruit_period(draws[0].years, ends) if ends else 10
        plan.setdefault("futures", _FUTURES)
        settings = replace(self.projection.search.projector.plan, **plan)
        search = CatchSearch(Projector(draws, settings), each_year)
        return search.largest(risk, LEVELS[level])[0] if search.exists(level) else np.nan


def _shifted(draw: Draw, best: Draw, other: Draw) -> Draw:
    """``other``, wrong in the ways that ``best`` would be if ``draw`` were true."""

    def moved(name: str, holders: tuple[Any, Any, Any] = (draw, best, other)) -> Array:
        """Errors are matched from the last year, or the oldest age, backwards."""
        true, estimate, value = (getattr(holder, name) for holder in holders)
        least = 1e-6 * estimate.max() + 1e-300
        error = ((true + least) / (estimate + least))[-len(value) :]
        return np.asarray(
            value * np.concatenate([error[:1].repeat(len(value) - len(error)), error])
        )

    lives = draw.life, best.life, other.life
    life = replace(other.life, selectivity=moved("selectivity", lives), m=moved("m", lives))
    errors = {name: x / best.limits[name] for name, x in draw.limits.items()}
    true, estimate, curve = (each.dynamics.curve for each in (draw, best, other))
    if true and estimate and curve:
        alpha, beta = true.alpha / estimate.alpha, true.beta / estimate.beta
        curve = replace(curve, alpha=curve.alpha * alpha, beta=curve.beta * beta)
    return replace(
        other,
        dynamics=replace(other.dynamics, curve=curve),
        ssb=moved("ssb"),
        f=moved("f"),
        recruits=moved("recruits"),
        survivors=moved("survivors"),
        life=life,
        limits={
            name: x * (errors[name] if errors[name] > 0 else 1) for name, x in other.limits.items()
        },
        next_recruits=other.next_recruits
        * np.nan_to_num(draw.next_recruits / best.next_recruits, nan=1),
    )
