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
from menhaden.models.stocks.variants import Variants

_MOST_DRAWS, _FUTURES = 400, 4000
_COLUMNS = ["year", "ssb", "ssb_ratio", "f", "f_ratio", "catch"]


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Gives other best estimates the errors that a projection's draws have about ``best``.

    The catch that it finds is approximate: it takes the doubt about each to be as wide as that
    about ``best``. For ``best`` itself it is the advice.
    """

    best: Draw
    limits: Limits
    projection: Projection | None
    advice: Advice | None

    def catch(self, other: Draw, limits: Limits | None = None, **terms: Any) -> float:
        """For a ``judged`` estimate; NaN with no advice.

        ``terms`` are any that differ from the advice's: ``risk``, ``limit``, ``years``,
        ``recruit_years``, ``interim``, ``shares`` and ``each_year``.
        """
        if not (self.projection and self.advice) or len(other.ages) != len(self.best.ages):
            return np.nan
        if shares := terms.pop("shares", self.projection.shares):
            other = judged(other.with_shares(shares), limits or self.limits)
        found = self._search(self._around(other), **terms)
        return found * self.advice.exact / self._own if self._own else found

    def table(self, runs: Mapping[str, Any]) -> pd.DataFrame:
        """The last ``year``, ``ssb`` and ``f``, their ratios to the thresholds, and the ``catch``.

        A run is a fit; or a fit, its own ``Limits``, and keywords for ``catch``. The row of one
        that could not be fitted is blank.
        """
        rows = {}
        for name, run in runs.items():
            fit, limits, terms = run if isinstance(run, tuple) else (run, self.limits, {})
            if isinstance(fit, Unfitted) or not fit.vital_passed:
                rows[name] = dict.fromkeys(_COLUMNS, np.nan)
                continue
            other = judged(fit.best(limits.recent_years), limits)
            catch = self.catch(other, limits, **terms)
            rows[name] = other.values | {"year": other.years[-1], "catch": catch}
        return pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS)

    def if_heeded(
        self, ensemble: Ensemble, forms: Variants | Unfitted, peeled: Variants | Unfitted
    ) -> dict[str, float]:
        """By the id of a caution, the catch if what it warns of is so."""
        if not (self.projection and self.advice):
            return {}
        catches, draws = {}, self.projection.stocks
        if recent := self.projection.recent and self.projection.recent.advice(
            self.advice.risk, self.advice.level
        ):
            catches["recruits_usual"] = recent.exact
        marked = {"scale_determined": ~ensemble.by_prior}
        if forms:
            marked["form_supported"] = ensemble.draws["form"].to_numpy() == forms.aic.idxmin()
        for id, kept in marked.items():
            if kept.any() and not kept.all():
                catches[id] = self._search(list(compress(draws, kept)), futures=10_000)
        if peeled and (rho := peeled.rho["ssb"]) > -1:
            revised = replace(self.best, survivors=self.best.survivors / (1 + rho))
            catches["retrospective_bias"] = self.catch(revised)
        return catches

    @cached_property
    def _projected(self) -> Draw:
        """``best``, with the projection's mix of fleets."""
        shares = self.projection and self.projection.shares
        return judged(self.best.with_shares(shares), self.limits) if shares else self.best

    @cached_property
    def _own(self) -> float:
        return self._search(self._around(self._projected))

    def _around(self, other: Draw) -> list[Draw]:
        assert self.projection
        return [_shifted(x, self._projected, other) for x in self.projection.stocks[:_MOST_DRAWS]]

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
    return replace(
        other,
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
