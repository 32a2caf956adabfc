"""Those who set the quota. They have the assessment and the data, and nothing of the truth."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw
from menhaden.models.advice.forward import Plan, Projector
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.advice.policies import Outlook, Rule, within_change
from menhaden.models.biology.catch_equation import next_year
from menhaden.models.harvest.sampling import since_q_changed
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import attempt
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.stock import Stock


@dataclass(frozen=True)
class HarvestRule:
    """A function from an ``Outlook`` to a catch, with the terms on which it would be adopted.

    Attributes:
        assess_every: Years between assessments. With None, the rule has only the indices.
        max_change: The most that the quota may change in a year, as a share, short of a closure.
    """

    rule: Rule
    assess_every: int | None = None
    max_catch: float | None = None
    max_change: float | None = None

    def __post_init__(self) -> None:
        terms = self.assess_every, self.max_catch, self.max_change
        if not all(term is None or term > 0 for term in terms):
            raise ModelError("assess_every, max_catch and max_change must be above 0, or None.")

    def __call__(self, outlook: Outlook) -> Array:
        catch, last = np.asarray(self.rule(outlook), dtype=float), outlook.last_catch
        if catch.shape not in ((), last.shape) or not (np.isfinite(catch) & (catch >= 0)).all():
            raise ModelError(f"A rule gave no catch of 0 or more in {outlook.year}.")
        catch = within_change(np.broadcast_to(catch, last.shape), last, self.max_change)
        return np.minimum(catch, self.max_catch or np.inf)


class _Unassessed(Outlook):
    def __init__(self, **known: Any) -> None:
        vars(self).update(known)

    def __getattr__(self, name: str) -> Any:
        if name in Outlook.__annotations__:
            raise ModelError(f"A rule that reads {name} needs assessments. Give it assess_every.")
        raise AttributeError(name)


class Manager:
    """Sets the quotas of several futures. ``design`` is the fitted stock, ``continued``.

    Attributes:
        reports: The data that have come in: each year's totals and ages, as futures by sources.
        quotas: By year.
        failed: Marks the futures whose latest assessment failed.
    """

    def __init__(self, fit: Fit, design: Stock, limits: Limits, plan: Plan, size: int) -> None:
        self._stock, self._design, self._limits, self._plan = fit.stock, design, limits, plan
        self._fits, self._first = [fit] * size, judged(fit.best(limits.recent_years), limits)
        self._believed, self.failed = [self._first] * size, np.zeros(size, dtype=bool)
        self.reports: list[tuple[Array, Array]] = []
        self.quotas = {year: np.full(size, float(catch)) for year, catch in plan.interim.items()}

    def assess(self) -> None:
        """Refit each future to its reports. One fails if it would give no status."""
        found, limits = list[Draw | None](), self._limits
        needed = [name for name, limit in self._first.limits.items() if limit > 0]
        for row, last in enumerate(self._fits):
            fit, draw = attempt(last.refit, self._data(row)), None
            if isinstance(fit, Fit) and fit.vital_passed:
                self._fits[row], draw = fit, judged(fit.best(limits.recent_years), limits)
            found.append(draw if draw and all(draw.limits[name] > 0 for name in needed) else None)
        self._believed = [draw for draw in found if draw]
        self.failed = np.array([draw is None for draw in found])

    def set_quota(self, rule: HarvestRule, year: int) -> None:
        """Where the assessment failed, it stays as it was."""
        quota = self.quotas[year] = self.quotas[year - 1].copy()
        rows, indices = ~self.failed, {}
        for at, index in enumerate(self._stock.indices, len(self._stock.fleets)):
            if self._design.sources[at].seen[-1]:
                past = index.total[since_q_changed(self._stock, index)]
                columns = [np.tile(past, (len(rows), 1)), *(x[:, at] for x, _ in self.reports)]
                indices[index.name] = np.column_stack(columns)[rows] / past.mean()
        known: dict[str, Any] = {"year": year, "last_catch": quota[rows], "indices": indices}
        if rule.assess_every is None:
            quota[rows] = rule(_Unassessed(**known))
        elif rows.any():
            quota[rows] = rule(Outlook(**known, **self._forecast(year)))

    def _data(self, row: int) -> Stock:
        stock, sources = self._design.until(self._stock.years[-1] + len(self.reports)), []
        for at, (old, new) in enumerate(zip(self._stock.sources, stock.sources, strict=True)):
            total = np.append(old.total, [totals[row, at] for totals, _ in self.reports])
            shares = np.vstack([old.shares, *(shares[row, at] for _, shares in self.reports)])
            size = new.sample_size * np.isfinite(shares).any(axis=1)
            sources.append(replace(new, total=total, shares=shares, sample_size=size))
        return stock.with_sources(sources)

    def _forecast(self, year: int) -> dict[str, Any]:
        """Carry each assessment to ``year`` with the quotas since, and its recent mean recruits."""
        draws, plus_group = self._believed, self._stock.plus_group
        view = Projector(draws, replace(self._plan, interim={}))
        usual = [d.recruits[: len(d.years) - d.unseen][-10:].mean() for d in draws]
        numbers, f = (
            next_year(np.array([d.survivors for d in draws]), usual, plus_group),
            view.last_f,
        )
        for since in range(view.years[0], year):
            f = view.f_for(numbers, self.quotas[since][~self.failed])
            survivors = numbers * np.exp(-f[:, None] * view.selectivity - view.m)
            numbers = next_year(survivors, usual, plus_group)
        catch_at = partial(view.catch_at, numbers)
        return {"ssb": view.spawners(numbers, f), "limits": view.limits, "catch_at": catch_at}
