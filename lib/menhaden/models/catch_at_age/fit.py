"""Fit the statistical catch-at-age model, and carry its uncertainty to what managers watch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.linalg import inv
from scipy.special import ndtri

from menhaden.errors import ModelError
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology, stock_history
from menhaden.models.catch_at_age import checks, dynamics, refits
from menhaden.models.catch_at_age.objective import Objective
from menhaden.models.catch_at_age.observations import Fleet, Observations, Spreads, observe
from menhaden.models.catch_at_age.residuals import FleetFit, fleet_fit
from menhaden.models.numerics.arguments import Array, Values
from menhaden.models.numerics.newton import Minimum, minimise

_JITTER = 0.5


@dataclass(frozen=True, eq=False)
class AgeStructuredFit(Population):
    """A fitted population, whose ``catch`` is the model's own, summed over the fleets.

    ``index`` has the columns ``observed`` and ``predicted``, and ``likelihood`` is the penalised
    negative log-likelihood by part. ``covariance`` is None unless the Hessian is positive
    definite. ``converged`` is whether the checks on the search passed, whatever the residuals.
    """

    fleets: dict[str, FleetFit]
    index: pd.DataFrame | None
    parameters: pd.Series
    covariance: Array | None
    likelihood: pd.Series
    converged: bool
    objective: Objective = field(repr=False)

    @property
    def landings(self) -> pd.Series:
        """The landings (1,000 t) that were fitted, summed over the fleets."""
        by_fleet = {name: fleet.landings["observed"] for name, fleet in self.fleets.items()}
        return pd.DataFrame(by_fleet, self.f.index).sum(axis="columns")

    def refit(self, data: Observations) -> "AgeStructuredFit":
        """Fit a variation on ``objective.data``, starting from these estimates."""
        objective = Objective(data)
        search = minimise(objective, objective.layout.start_from(self.parameters))
        return _result(objective, [search], self.full_age)

    def until(self, year: int) -> "AgeStructuredFit":
        """The fit to the data up to ``year``. One that does not converge raises ModelError."""
        return refits.shortened(self, year)

    def profile_m(self, multiples: Iterable[float]) -> refits.Profile:
        """Refits with M at every age times each of ``multiples``, and times 1."""
        return refits.profile_m(self, multiples)

    def sensitivities(self) -> dict[str, "AgeStructuredFit"]:
        """Refits with the sample sizes, and then each spread, halved and doubled."""
        return refits.sensitivities(self)

    def log_errors(self, biology: Biology, *, recruit_age: int) -> pd.DataFrame:
        """Delta-method standard errors of the logs of ``full_f``, ``recruits`` and ``ssb``."""
        if self.covariance is None:
            raise ModelError("The Hessian is not positive definite, so there are no intervals.")
        state = self.objective.state(self.parameters.to_numpy())
        slopes = dynamics.jacobians(state, self.objective.layout, self.objective.data)
        f = self.f.to_numpy()
        log_f = slopes.z / np.where(f > 0, f, 1)[..., None]
        averaging = dynamics.averaging_slope(state.z)[..., None] * slopes.z
        log_catch = slopes.log_numbers + log_f + averaging
        full = self.catch.to_numpy() * np.asarray(self.f.columns >= self.full_age)
        spawners = self.numbers * biology.spawner_weight.reindex_like(self.numbers)
        gradients = {
            "full_f": _mean(log_catch + log_f, full * f) - _mean(log_catch, full),
            "recruits": slopes.log_numbers[:, list(self.f.columns).index(recruit_age)],
            "ssb": _mean(slopes.log_numbers, spawners.to_numpy()),
        }
        variances = {k: ((g @ self.covariance) * g).sum(axis=1) for k, g in gradients.items()}
        return pd.DataFrame(variances, self.f.index) ** 0.5

    def intervals(self, biology: Biology, *, recruit_age: int, level: float = 0.95) -> pd.DataFrame:
        """Lognormal intervals by year, in columns such as ("ssb", "low") and ("ssb", "high")."""
        if not 0 < level < 1:
            raise ModelError(f"level must be between 0 and 1, not {level:g}.")
        history = stock_history(self, biology, recruit_age=recruit_age)
        factor = np.exp(ndtri((1 + level) / 2) * self.log_errors(biology, recruit_age=recruit_age))
        return pd.DataFrame(
            {
                (name, end): history[name] * times**power
                for name, times in pd.DataFrame(factor).items()
                for end, power in (("low", -1), ("high", 1))
            }
        )


def fit_age_structured(
    fleets: Mapping[str, Fleet],
    m: Values,
    weight: pd.DataFrame,
    *,
    full_age: int,
    index: pd.Series | None = None,
    index_cv: float = 0.25,
    spreads: Spreads | None = None,
    jitters: int = 0,
    seed: int = 0,
) -> AgeStructuredFit:
    """Fit by penalised maximum likelihood (Vaughan et al. 2001, Appendix B).

    Each fleet's F at age is its F for the year times 1 / (1 + exp(-slope (age - A50))), with an
    A50 for each year. Landings are normal, age compositions multinomial and the index lognormal.
    Derivatives are exact; the tests check them against finite differences.

    Args:
        fleets: By name. The first sets the years and ages, and says in its catch's ``attrs``
            whether the last age is a plus group.
        m: Natural mortality over each age's time in the fishery: one number, or one per age.
        weight: Mid-year grams, years by ages. Each fleet's are scaled to match its landings.
        full_age: The first age that counts towards full F. It takes no part in the fit.
        index: By year, in proportion to the numbers at the youngest age. Zeros are left out.
        jitters: Further searches from random starts, drawn from ``seed``. The best is kept.
    """
    data = observe(fleets, m, weight, index, index_cv, spreads or Spreads())
    if full_age not in data.ages:
        raise ModelError(f"full_age is {full_age}, an age that the catch does not have.")
    objective = Objective(data)
    layout = objective.layout
    noise = np.random.default_rng(seed).normal(0, _JITTER, (jitters, len(layout.names)))
    searches = [minimise(objective, x) for x in (layout.start, *(layout.start + noise))]
    return _result(objective, searches, full_age)


def _result(objective: Objective, searches: list[Minimum], full_age: int) -> AgeStructuredFit:
    data, layout = objective.data, objective.layout
    values = [search.value for search in searches]
    best = next(search for search in searches if search.value < min(values) + checks.SAME_FIT)
    state = objective.state(best.x)
    catch, f = np.zeros((2, *state.z.shape))
    fleets = {}
    for fleet, fishing in zip(data.fleets, state.fishing, strict=True):
        catch[fleet.rows] += np.exp(fishing.log_catch)
        f[fleet.rows] += np.exp(fishing.log_f)
        fleets[fleet.name] = fleet_fit(fleet, fishing, data)
    index = None
    if layout.log_q is not None:
        predicted = pd.Series(np.exp(best.x[layout.log_q] + state.log_numbers[:, 0]), data.years)
        index = pd.DataFrame({"observed": data.index, "predicted": predicted}).dropna()
    gradient, hessian, bounds = checks.search_checks(best, layout)
    search = [gradient, hessian, bounds, *([checks.jitter_check(values)] if values[1:] else [])]
    return AgeStructuredFit(
        catch=pd.DataFrame(catch, data.years, data.ages),
        numbers=pd.DataFrame(np.exp(state.log_numbers), data.years, data.ages),
        f=pd.DataFrame(f, data.years, data.ages),
        m=pd.Series(data.m, data.ages),
        full_age=full_age,
        plus_group=data.plus_group,
        checks=(*search, *checks.residual_checks(fleets, index)),
        fleets=fleets,
        index=index,
        parameters=pd.Series(best.x, layout.names),
        covariance=inv(best.hessian) if hessian.passed else None,
        likelihood=pd.Series(objective.parts(best.x)),
        converged=all(check.passed for check in search),
        objective=objective,
    )


def _mean(jacobian: Array, weights: Array) -> Array:
    """The weighted mean over ages, which is the gradient of the log of a sum."""
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("ya,yap->yp", weights / np.where(total > 0, total, 1), jacobian))
