"""The model of Vaughan et al. (2001, Appendix B), as one configuration of ``fit_stock``."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology, stock_history
from menhaden.models.catch_at_age.checks import jitter_check
from menhaden.models.catch_at_age.dynamics import averaging_slope
from menhaden.models.catch_at_age.fit import StockFit, fit_stock, mean_over_ages
from menhaden.models.catch_at_age.paper_data import Fleet, Spreads, as_stock
from menhaden.models.numerics.arguments import Array, Values
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.stocks.profiles import Profile, profile
from menhaden.models.stocks.residuals import one_sided_ages
from menhaden.models.stocks.stock import Stock


@dataclass(frozen=True, eq=False)
class FleetFit:
    """One fleet's estimates and fit, in the years that it fished.

    ``f`` is by age. ``landings`` (1,000 t) and ``mean_age`` have the columns ``observed`` and
    ``predicted``. ``residuals`` are the Pearson residuals of the age compositions.
    ``implied_sample_size`` is the one that the misfit in mean age suggests (Francis 2011, TA1.8).
    """

    f: pd.DataFrame
    a50: pd.Series
    slope: float
    landings: pd.DataFrame
    mean_age: pd.DataFrame
    residuals: pd.DataFrame
    sample_size: float
    implied_sample_size: float

    @property
    def one_sided_ages(self) -> dict[int, bool]:
        """The ages that the model misses on one side; True where it predicts too few fish."""
        return one_sided_ages(self.residuals)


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
    engine: StockFit = field(repr=False)

    @property
    def landings(self) -> pd.Series:
        """The landings (1,000 t) that were fitted, summed over the fleets."""
        return self.engine.landings.sum(axis="columns")

    def until(self, year: int) -> "AgeStructuredFit":
        """The fit to the data up to ``year``. One that does not converge raises ModelError."""
        if year >= self.numbers.index[-1]:
            return self
        short = self._refit(self.engine.stock.until(year))
        if not short.converged:
            raise ModelError(f"The fit to the data up to {year} did not converge.")
        return short

    def profile_m(self, multiples: Iterable[float]) -> Profile:
        """Refits with M at every age times each of ``multiples``, and times 1, by full-age M."""
        stock, assumed = self.engine.stock, float(self.m[self.full_age])
        multiples = sorted({1.0, *multiples})
        if not multiples[0] > 0:
            raise ModelError(f"multiples must be above zero, not {multiples[0]:g}.")
        fits = {
            assumed * times: self if times == 1 else self._refit(replace(stock, m=stock.m * times))
            for times in multiples
        }
        return profile({m: fit if fit.converged else None for m, fit in fits.items()}, "M")

    def sensitivities(self) -> dict[str, "AgeStructuredFit"]:
        """Refits with the sample sizes, and then each spread, halved and doubled."""
        stock = self.engine.stock
        curve: Any = stock.fleets[0].selectivity[0]

        def fleets(size: float = 1, a50: float = 1) -> Stock:
            varied = (replace(curve, a50_sd=curve.a50_sd * a50),)
            each = (replace(f, sample_size=f.sample_size * size) for f in stock.fleets)
            return replace(stock, fleets=tuple(replace(f, selectivity=varied) for f in each))

        changes = {
            "Sample sizes": lambda x: fleets(size=x),
            "Spread of F": lambda x: replace(stock, f_sd=stock.f_sd * x),
            "Spread of A50": lambda x: fleets(a50=x),
            "Spread of recruitment": lambda x: replace(
                stock, recruitment_sd=stock.recruitment_sd * x
            ),
        }
        return {
            f"{name} {word}": self._refit(change(times))  # type: ignore[no-untyped-call]
            for name, change in changes.items()
            for word, times in (("halved", 0.5), ("doubled", 2.0))
        }

    def log_errors(self, biology: Biology, *, recruit_age: int) -> pd.DataFrame:
        """Delta-method standard errors of the logs of ``full_f``, ``recruits`` and ``ssb``."""
        if self.covariance is None:
            raise ModelError("The data do not determine the stock, so there are no intervals.")
        state, f = self.engine.state, self.f.to_numpy()
        numbers, z, _ = self.engine.objective.jacobians(state)
        log_f = z / np.where(f > 0, f, 1)[..., None]
        log_catch = numbers + log_f + averaging_slope(state.z)[..., None] * z
        full = self.catch.to_numpy() * np.asarray(self.f.columns >= self.full_age)
        spawners = self.numbers * biology.spawner_weight.reindex_like(self.numbers)
        slopes = {
            "full_f": mean_over_ages(log_catch + log_f, full * f) - mean_over_ages(log_catch, full),
            "recruits": numbers[:, list(self.f.columns).index(recruit_age)],
            "ssb": mean_over_ages(numbers, spawners.to_numpy()),
        }
        return pd.DataFrame({k: self.engine.errors(x) for k, x in slopes.items()}, self.f.index)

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

    def _refit(self, stock: Stock) -> "AgeStructuredFit":
        return _as_in_paper(self.engine.refit(stock), self.full_age)


def fit_age_structured(
    fleets: Mapping[str, Fleet],
    m: Values,
    weight: pd.DataFrame,
    *,
    full_age: int,
    index: pd.Series | None = None,
    index_cv: float = 0.25,
    spreads: Spreads | None = None,
    domed: bool = False,
    jitters: int = 0,
    seed: int = 0,
) -> AgeStructuredFit:
    """Fit by penalised maximum likelihood (Vaughan et al. 2001, Appendix B).

    Each fleet's F at age is its F for the year times 1 / (1 + exp(-slope (age - A50))), with an
    A50 for each year. Landings are normal, age compositions multinomial and the index lognormal.

    Args:
        fleets: By name. The first sets the years and ages, and says in its catch's ``attrs``
            whether the last age is a plus group.
        m: Natural mortality over each age's time in the fishery: one number, or one per age.
        weight: Mid-year grams, years by ages. Each fleet's are scaled to match its landings.
        full_age: The first age that counts towards full F. It takes no part in the fit.
        index: By year, in proportion to the numbers at the youngest age. Zeros are left out.
        domed: Lets each fleet's selectivity fall again at old ages, which the paper's does not.
        jitters: Further searches from random starts, drawn from ``seed``. The best is kept.
    """
    stock = as_stock(fleets, m, weight, index, index_cv, spreads or Spreads(), domed)
    if full_age not in stock.ages:
        raise ModelError(f"full_age is {full_age}, an age that the catch does not have.")
    fit = fit_stock(stock, age_weighting="given", jitters=jitters, seed=seed)
    return _as_in_paper(fit, full_age)


def _as_in_paper(fit: StockFit, full_age: int) -> AgeStructuredFit:
    stock, misfit, count = fit.stock, fit.state.misfit, len(fit.stock.fleets)
    fleets = {fleet.name: _fleet_fit(fit, at) for at, fleet in enumerate(stock.fleets)}
    parts = {
        "Landings": misfit.of_totals[:, :count].sum(),
        "Age compositions": misfit.of_ages.sum(),
        "Yearly deviations": fit.likelihood["Priors"],
    }
    # Landings are not tested: with an F for every year, the model follows them almost exactly.
    tested = {name: (f"{name} mean-age", fleet.mean_age) for name, fleet in fleets.items()}
    index = None
    if stock.indices:
        index = fit.sources["Index"].totals.drop(columns="sd")
        tested["Index"] = "Index", index
        parts["Index"] = fit.likelihood["Index"]
    search = [*fit.checks, *([jitter_check(fit.searches)] if fit.searches[1:] else [])]
    runs = [
        runs_test(x["observed"] - x["predicted"], what=f"{what} residuals", id=f"runs.{source}")
        for source, (what, x) in tested.items()
    ]
    return AgeStructuredFit(
        catch=fit.numbers * exploitation(fit.f, stock.m),
        numbers=fit.numbers,
        f=fit.f,
        m=pd.Series(stock.m[0], stock.ages),
        full_age=full_age,
        plus_group=stock.plus_group,
        checks=(*search, *runs),
        fleets=fleets,
        index=index,
        parameters=fit.parameters,
        covariance=fit.covariance if fit.holds("hessian") else None,
        likelihood=pd.Series(parts),
        converged=all(check.passed for check in search),
        engine=fit,
    )


def _fleet_fit(fit: StockFit, at: int) -> FleetFit:
    fleet, layout = fit.stock.fleets[at], fit.objective.layout
    found = fit.sources[fleet.name]
    years, size = found.totals.index, float(found.sample_size.iloc[0])
    a50, log_slope = fit.minimum.x[layout.local[fleet.seen, at, 1:3]].T
    return FleetFit(
        f=pd.DataFrame(fit.state.f[fleet.seen, at], years, fit.stock.ages),
        a50=pd.Series(a50, years),
        slope=float(np.exp(log_slope[0])),
        landings=found.totals.drop(columns="sd"),
        mean_age=found.mean_age,
        residuals=found.residuals,
        sample_size=size,
        implied_sample_size=size * found.francis,
    )
