"""Fit the statistical catch-at-age model to any stock."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.linalg import eigvalsh, inv

from menhaden._released.members import StockFitNames
from menhaden.errors import ModelError
from menhaden.models.catch_at_age import checks
from menhaden.models.catch_at_age.likelihood import best_theta
from menhaden.models.catch_at_age.objective import Objective, State
from menhaden.models.catch_at_age.parameters import is_given
from menhaden.models.catch_at_age.refits import HeldScale, Refitter
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.newton import Minimum, minimise
from menhaden.models.result import Check
from menhaden.models.stocks.fit import HISTORY, Fit, Sampler
from menhaden.models.stocks.residuals import SourceFit, source_fit
from menhaden.models.stocks.stock import RECRUITMENT_SD, Source, Stock

AgeWeighting = Literal["dirichlet", "francis", "given"]
_JITTER, _RESTARTS = 0.5, 4
_MOST_ROUNDS, _SETTLED = 20, 0.02  # of reweighting, and the change in a weight that ends it
_FEWEST_TO_WEIGH = 5  # years; the spread of fewer residuals says too little
_LARGEST_SAMPLE, _LEAST_SD = 1000, 0.1  # No weight may run away to an exact fit.
_MOST_LEVERAGE = 0.9  # Nearer to 1, as landings are, one Newton step says nothing.


@dataclass(frozen=True, eq=False)
class StockFit(Fit, StockFitNames):
    """A fitted stock. Its checks are on the search; ``sources`` has the fit to the data.

    ``stock`` holds the weights as they were fitted, and ``searches`` the objective that each
    start led to.
    """

    objective: Objective = field(repr=False)
    minimum: Minimum = field(repr=False)
    checks: tuple[Check, ...]
    searches: tuple[float, ...] = ()

    @property
    def stock(self) -> Stock:
        """The data."""
        return self.objective.stock

    @property
    def cautions(self) -> tuple[Check, ...]:
        """Whether the searches agree, where there were several."""
        return (checks.jitter_check(self.searches),) if len(self.searches) > 1 else ()

    @cached_property
    def state(self) -> State:
        """The model's arrays at the estimates."""
        return self.objective.state(self.minimum.x)

    @property
    def parameters(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(self.minimum.x, self.objective.layout.names)

    @cached_property
    def covariance(self) -> Array:
        """Of the parameters: the inverse of the Hessian, less any direction in which it is flat."""
        return np.asarray(inv(self._curvature))

    @cached_property
    def _curvature(self) -> Array:
        return checks.firm(self.minimum, self.objective.layout)[0]

    @property
    def arrays(self) -> tuple[Array, Array]:
        """Numbers by year and age, and F by year, fleet and age."""
        return self.objective.arrays(self.minimum.x)

    @cached_property
    def sources(self) -> dict[str, SourceFit]:
        """Each fleet and index beside the model's account of it."""
        found = enumerate(self.stock.sources)
        misfit, curves = self.state.misfit, self.state.log_selectivity
        return {
            source.name: source_fit(
                self.stock, source, misfit.total[:, at], misfit.shares[:, at], curves[:, at]
            )
            for at, source in found
        }

    @property
    def predicted(self) -> pd.DataFrame:
        """Each source's total by year, whether or not it was observed."""
        names = [source.name for source in self.stock.sources]
        return pd.DataFrame(self.state.misfit.total, self.stock.years, names)

    @property
    def likelihood(self) -> pd.Series:
        """The objective's parts: landings, each survey, each source's ages, and the priors."""
        misfit, parts = self.state.misfit, dict[str, float]()
        for at, source in enumerate(self.stock.sources):
            name = source.survey or "Landings"
            parts[name] = parts.get(name, 0) + misfit.of_totals[:, at].sum()
            if source.sample_size.any():
                parts[f"{source.name} ages"] = misfit.of_ages[:, at].sum()
        return pd.Series(parts | {"Priors": self.state.of_priors})

    @cached_property
    def effective_parameters(self) -> float:
        """The number of parameters, each counted only so far as the data set it, not its prior."""
        priors = self.objective.prior_hessian
        return float((1 - eigvalsh(priors, self._curvature).clip(0, 1)).sum())

    def aic(self, overdispersion: float = 1.0) -> float:
        """Twice the misfit to the data over ``overdispersion``, and twice the parameters."""
        misfit = self.likelihood.drop("Priors").sum()
        return float(2 * (misfit / overdispersion + self.effective_parameters))

    def log_errors(self) -> pd.DataFrame:
        """Delta-method standard errors of the logs of ``history``, for this one form and M."""
        return pd.DataFrame(self.errors(self._history_slopes()), self.stock.years, HISTORY)

    def pulls(self) -> pd.DataFrame:
        """Each observation's hold on the last year, from one Newton step without it."""
        stock, x, before = self.stock, self.minimum.x, self.state.misfit
        numbers, z, totals = self.objective.jacobians(self.state)
        left = self.arrays[0] * np.exp(-self.state.z) * stock.fleets[0].weight
        slopes = *self._history_slopes()[-1, :2], mean_over_ages(numbers - z, left)[-1]
        after = [self.objective.state(x + 1e-6 * row @ self.covariance).misfit for row in slopes]
        of_totals = np.abs([each.of_totals - before.of_totals for each in after]).max(axis=0) / 1e-6
        of_ages = np.abs([each.of_ages - before.of_ages for each in after]).max(axis=0) / 1e-6
        leverage = np.minimum((self.errors(totals) * before.steepness) ** 2, _MOST_LEVERAGE)
        table = super().pulls()
        source, part, year = (table.index.get_level_values(level) for level in range(3))
        cells = stock.years.get_indexer(year), self.predicted.columns.get_indexer(source)
        return table.assign(
            pull=np.where(part == "total", (of_totals / (1 - leverage))[cells], of_ages[cells]),
            leverage=leverage[cells] * (part == "total"),
        )

    def _history_slopes(self) -> Array:
        """Of the logs of ``history``, by every parameter."""
        stock, f = self.stock, self.f.to_numpy()
        numbers, z, _ = self.objective.jacobians(self.state)
        spawners = stock.spawners(self.numbers.to_numpy(), f)
        at_spawning = numbers - stock.spawning_time[..., :1] * z
        nudged = stock.reported_f(f[:, None] * (1 + 1e-6 * np.eye(f.shape[1])))
        by_log_f = (nudged - stock.reported_f(f)[:, None]) / 1e-6
        log_f = z / np.where(f > 0, f, 1)[..., None]
        slopes = (
            mean_over_ages(at_spawning, spawners),
            mean_over_ages(log_f, by_log_f),
            numbers[:, 0],
        )
        return np.stack(slopes, axis=1)

    def errors(self, slopes: Array) -> Array:
        """Standard errors of quantities with these derivatives by the parameters."""
        return np.asarray(np.sqrt(((slopes @ self.covariance) * slopes).sum(axis=-1)))

    def fit_to(self, stock: Stock) -> "StockFit":
        """Fit a variation on the stock, starting from these estimates and keeping the weights."""
        objective = Objective(stock)
        known = self.parameters.reindex(objective.layout.names).to_numpy()
        return _search(objective, _start(objective, known))

    def reweighted(self) -> "StockFit":
        """Refit with each theta, and any estimated CV or spread of recruits, found afresh."""
        ages: AgeWeighting = "dirichlet" if self.stock.fleets[0].theta else "given"
        return _weighted(self, ages, replace(self.stock, recruitment_sd=RECRUITMENT_SD))

    def held(self, name: str, times: float, start: "StockFit") -> "StockFit | None":
        """Refit from ``start``, with "M" or the "scale" at a multiple of this fit's; or None."""
        if name == "M":
            objective = self.objective.varied(replace(self.stock, m=self.stock.m * times))
            found = minimise(objective, start.minimum.x, tolerance=1e-4)
        else:
            objective, spring = self.objective, HeldScale(self.objective, self.minimum.x, times)
            found = minimise(spring, start.minimum.x, tolerance=1e-4)
        return StockFit(objective, found, ()) if found.converged else None

    def sampler(self) -> Sampler:
        """Refits with new errors in the data and the priors."""
        scatter = np.maximum([source.scatter for source in self.sources.values()], 1)
        numbers = self.objective.jacobians(self.state)[0]
        fish = mean_over_ages(numbers, self.arrays[0] * self.stock.fleets[0].weight)
        slopes = fish[-1], numbers[:, 0].mean(axis=0), numbers[-10:, 0].mean(axis=0)
        return Refitter(self.objective, self.minimum, scatter, np.array(slopes) @ self.covariance)


def fit_stock(
    stock: Stock,
    *,
    age_weighting: AgeWeighting = "dirichlet",
    jitters: int = 0,
    seed: int = 0,
) -> StockFit:
    """Fit a forward-projecting catch-at-age model by penalised maximum likelihood.

        F(fleet, y, a) = f(fleet, y) selectivity(fleet, block of y, a)
        catch = N (F / Z) (1 - exp(-Z))        index = q sum of selectivity weight N exp(-t Z)

    Landings and indices are lognormal, and ages multinomial (Fournier and Archibald 1982).

    Args:
        age_weighting: "dirichlet" makes each source's ages Dirichlet-multinomial, and estimates
            how much they are worth (Thorson et al. 2017). "francis" rescales its sample sizes to
            match the scatter of its mean age (Francis 2011, TA1.8). Weights, and any index CV or
            spread of recruits to be estimated, are found by turns with the other parameters.
        jitters: Further searches from random starts, drawn from ``seed``. The best is kept.
    """
    for source in stock.sources:
        if source.lengths or source.misread is not None:
            raise ModelError(f'The lengths or ageing error of {source.name} need "state_space".')
        entries = () if isinstance(source.selectivity, str) else source.selectivity
        if not (source.sample_size.any() or all(is_given(e, stock.ages) for e in entries)):
            raise ModelError(f"{source.name} has no ages, so all of its selectivity must be fixed.")
    if age_weighting == "dirichlet":  # Start with samples worth half their size.
        stock = stock.with_sources([replace(s, theta=s.theta or 1.0) for s in stock.sources])
    objective = Objective(stock)
    fit = _weighted(_search(objective, _start(objective)), age_weighting, stock)
    objective, start = fit.objective, _start(objective)
    noise = np.random.default_rng(seed).normal(0, _JITTER, (jitters, len(start)))
    searches = [fit.minimum, *(minimise(objective, start + each) for each in noise)]
    values = tuple(search.value for search in searches)
    best = _best([fit, *(fitted(objective, search) for search in searches[1:])])
    return replace(fit if best is fit else _weighted(best, age_weighting, stock), searches=values)


def fitted(objective: Objective, minimum: Minimum) -> StockFit:
    """The fit at the end of a search."""
    return StockFit(objective, minimum, tuple(checks.search_checks(minimum, objective)))


def _search(objective: Objective, start: Array) -> StockFit:
    """Search from ``start`` and, if that ends badly, from other points.

    The usual trap is a dome whose falling limb slides below the youngest age while F grows to make
    up for it. So the first restart keeps the numbers of fish, and starts the rest afresh.
    """
    fits, layout = [fitted(objective, minimise(objective, start))], objective.layout
    rng, fish = np.random.default_rng(0), [*layout.log_recruits, *layout.log_initial]
    for count in range(_RESTARTS):
        if _best(fits).vital_passed:
            break
        known = np.full_like(start, np.nan)
        known[fish] = fits[0].minimum.x[fish] if count == 0 else np.nan
        point = _start(objective, known) + rng.normal(0, _JITTER * bool(count), len(start))
        fits.append(fitted(objective, minimise(objective, point)))
    return _best(fits)


def _best(fits: list[StockFit]) -> StockFit:
    """Of those that fit as well as any, the first that is sound; or else the first."""
    least = min(fit.minimum.value for fit in fits)
    tied = [fit for fit in fits if not fit.minimum.value > least + checks.SAME_FIT]
    return next((fit for fit in tied if fit.vital_passed), tied[0])


def _weighted(fit: StockFit, ages: AgeWeighting, given: Stock) -> StockFit:
    """Refit until the weights of the data settle."""
    for _ in range(_MOST_ROUNDS):
        if not fit.converged or (tuned := _reweighted(fit, ages, given)) is None:
            break
        fit = _search(Objective(tuned), fit.minimum.x)
    return fit


def mean_over_ages(jacobian: Array, weights: Array) -> Array:
    """The weighted mean over ages, which is the gradient of the log of a sum."""
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("ya,yap->yp", weights / np.where(total > 0, total, 1), jacobian))


def _start(objective: Objective, known: Array | None = None) -> Array:
    """The estimates that are ``known``, with each other q set to match its index."""
    layout, data = objective.layout, objective.data
    known = np.full_like(layout.start, np.nan) if known is None else known
    x = np.where(np.isnan(known), layout.start, known)
    seen = data.precision > 0
    gaps = np.log(data.total / objective.state(x).misfit.total)[seen]
    places = layout.local[..., 0][seen]
    shift = np.bincount(places, gaps, len(x)) / np.maximum(np.bincount(places, None, len(x)), 1)
    return np.asarray(x + shift * (np.isnan(known) & np.isinf(layout.upper)))


def _reweighted(fit: StockFit, ages: AgeWeighting, given: Stock) -> Stock | None:
    """The stock with the weights that this fit's residuals suggest; None if they have settled."""
    sources, changes = list[Source](), [0.0]
    estimated = any(source.estimate_sd for source in fit.stock.sources)
    leverage = fit.errors(fit.objective.jacobians(fit.state)[2]) ** 2 if estimated else None
    for at, source in enumerate(fit.stock.sources):
        size, sd = source.sample_size, source.sd
        if ages == "dirichlet" and (rows := size > 0).any():
            counts, shares = fit.objective.data.counts[rows, at], fit.state.misfit.shares[rows, at]
            source, before = replace(source, theta=best_theta(counts, shares)), source
            changes.append(np.log(source.effective_size.sum() / before.effective_size.sum()))
        if ages == "francis" and np.count_nonzero(size) >= _FEWEST_TO_WEIGH:
            times = min(fit.sources[source.name].francis, _LARGEST_SAMPLE / size.max())
            size, changes = size * times, [*changes, np.log(times)]
        if source.estimate_sd and leverage is not None and source.seen.sum() >= _FEWEST_TO_WEIGH:
            residuals = fit.sources[source.name].log_residuals.to_numpy()
            spread = _spread(residuals, (leverage[:, at] / sd**2)[source.seen])
            sd = np.full_like(sd, max(spread, _LEAST_SD))
            changes.append(np.log(sd[0] / source.sd[0]))
        sources.append(replace(source, sample_size=size, sd=sd))
    stock = fit.stock.with_sources(sources)
    if stock.widen_recruitment_sd:
        stock = replace(stock, recruitment_sd=max(_recruits_spread(fit), given.recruitment_sd))
        changes.append(np.log(stock.recruitment_sd / fit.stock.recruitment_sd))
    return stock if np.abs(changes).max() > _SETTLED else None


def _recruits_spread(fit: StockFit) -> float:
    """Where it settles, sd² = mean(deviation² + its error²), as in Methot and Taylor (2011)."""
    at, unit = fit.objective.layout, np.eye(len(fit.minimum.x))
    slopes = unit[at.log_recruits] - unit[at.recruit_means]
    return _spread(slopes @ fit.minimum.x, (fit.errors(slopes) / fit.stock.recruitment_sd) ** 2)


def _spread(residuals: Array, leverage: Array) -> float:
    """Residuals are smaller than errors, by as much as the fit follows each value."""
    return float(np.sqrt(np.sum(residuals**2) / max(np.sum(1 - leverage), 1)))
