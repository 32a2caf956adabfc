"""The closed loop: the stock gives data, the data give a quota, and the quota is fished."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from menhaden.errors import ModelError
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.forward import Plan
from menhaden.models.advice.projection import recruit_period
from menhaden.models.harvest.manager import HarvestRule, Manager
from menhaden.models.harvest.sampling import Sampling
from menhaden.models.harvest.trial import Trial
from menhaden.models.harvest.truth import Conditioning, InitialConditions, Stress, TrueStocks
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.numerics.parallel import cores
from menhaden.models.stocks.fit import Fit

BASE = "As assessed"
_HIGHEST_F = 5.0  # at any age; a quota that needs more is not all taken
# Futures to a task, with refits and without. The cores have no say, so they change no result.
_FEW, _MANY = 5, 1000
_WORTH_SHARING = 200  # refits; for fewer, starting workers costs more than it saves
_HALVINGS = 6


class ClosedLoop:
    """Tests harvest rules on an ensemble's draws, which stand for the true stock.

    Each draw is one future. Every rule and case meets the same random numbers.

    Args:
        today: The catch until the first quota, in any year that ``interim`` does not give.
        delay: Years from the last data to the quota that they set.
        catch_cv: Of the landings about the quota.
        cases: By name, besides the stock "As assessed".
        recruit_years: The first and last of those whose recruits come again. By default, all.
        jobs: The most cores to use; by default MENHADEN_JOBS, or 1.
    """

    def __init__(
        self,
        fit: Fit,
        ensemble: Ensemble,
        *,
        today: float,
        seed: int,
        years: int = 20,
        delay: int = 2,
        catch_cv: float = 0.05,
        cases: Mapping[str, Stress] | None = None,
        interim: Mapping[int, float] | None = None,
        recruit_years: tuple[int, int] | None = None,
        jobs: int | None = None,
    ) -> None:
        if not (years >= 2 and delay >= 1 and today >= 0 and catch_cv >= 0):
            raise ModelError(
                "A loop needs 2 years, a delay of 1, and no today or catch_cv below 0."
            )
        self._fit, self._limits, self._delay, self._jobs = fit, ensemble.limits, delay, jobs
        self._cases = {BASE: Stress(), **(cases or {})}
        draws, known = ensemble.stocks, fit.stock.years
        highest_f = _HIGHEST_F / fit.best(1).life.selectivity.max()
        catches = dict.fromkeys(range(known[-1], known[-1] + delay), today) | dict(interim or {})
        pool = recruit_period(known, recruit_years) if recruit_years else len(known)
        self._plan = Plan(1, seed, highest_f=highest_f, interim=catches)
        conditioning = Conditioning(draws, Plan(years, seed, pool, interim=catches))
        self._start, self._years = (
            conditioning.years[0],
            range(known[-1] + 1, conditioning.years[-1]),
        )
        sd, shape = log_sd(catch_cv), (len(draws), len(self._years))
        slip = np.random.default_rng([seed, 3]).lognormal(-(sd**2) / 2, sd, shape)
        self._futures = conditioning.futures(draws, slip)
        self._sampling = Sampling(fit, draws, len(self._years), self._limits.recent_years, seed)

    def run(
        self, rules: Mapping[str, HarvestRule], progress: Callable[[int, int], object] | None = None
    ) -> Trial:
        """Live every future under each rule, in each case. The futures go through joblib."""
        if not rules or not all(isinstance(rule, HarvestRule) for rule in rules.values()):
            raise ModelError("Give each rule by name, as HarvestRule(function).")
        for rule in rules.values():  # One that cannot work says so before the long run.
            self._live(rule, Stress(), range(1), until=self._start)
        every, keys, tasks, refits = range(len(self._futures.draws)), [], [], 0
        for (name, rule), (case, stress) in product(rules.items(), self._cases.items()):
            step = _FEW if rule.assess_every else _MANY
            refits += len(every) * len(self._years) // rule.assess_every if rule.assess_every else 0
            for at in every[::step]:
                keys.append((name, case))
                tasks.append(
                    delayed(self._live)(rule, stress, every[at : at + step], self._years[-1])
                )
        workers, paths = cores(self._jobs) if refits > _WORTH_SHARING else 1, []
        for path in Parallel(workers, return_as="generator", max_nbytes=None)(tasks):
            paths.append(path)
            if progress:
                progress(len(paths), len(tasks))
        return Trial.of(pd.concat(paths, keys=keys, names=["rule", "case"]).reset_index())

    def tune(
        self, rule_at: Callable[[float], HarvestRule], between: tuple[float, float], risk: float
    ) -> float:
        """The number nearest to the risky end of ``between`` whose rule meets ``risk`` in every
        case. It is found by halving, to 1/64 of the range, so the risk must move one way."""

        def risk_at(number: float) -> float:
            return float(self.run({"": rule_at(number)}).risks.iloc[0])

        (least, safe), (most, risky) = sorted((risk_at(end), end) for end in between)
        if not least <= risk:
            raise ModelError(f"No value from {between[0]:g} to {between[1]:g} meets the risk.")
        if most <= risk:
            return risky
        for _ in range(_HALVINGS):
            middle = (safe + risky) / 2
            safe, risky = (middle, risky) if risk_at(middle) <= risk else (safe, middle)
        return safe

    def _live(self, rule: HarvestRule, stress: Stress, rows: range, until: int) -> pd.DataFrame:
        truth = TrueStocks(
            InitialConditions._make(each[rows] for each in self._futures), stress, self._plan
        )
        manager = Manager(self._fit, self._sampling.design, self._limits, self._plan, len(rows))
        samples, path, every = list[tuple[Array, Array]](), {}, rule.assess_every
        with threadpool_limits(1):
            for at, year in enumerate(range(self._years[0], until + 1)):
                manager.reports = samples[: max(at + 1 - self._delay, 0)]
                since = year - self._start
                if due := bool(every and manager.reports and since >= 0 and since % every == 0):
                    manager.assess()
                if since >= 0:
                    manager.set_quota(rule, year)
                lived = truth.live(at, manager.quotas[year])
                samples.append(self._sampling.sample(truth, rows, at, ages=bool(every)))
                if since >= 0:
                    counts = {"refits": due, "failed": manager.failed & due}
                    path[year] = pd.DataFrame(lived | counts, rows)
        return pd.concat(path, names=["year", "future"]).swaplevel().sort_index()
