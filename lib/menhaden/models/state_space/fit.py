"""A stock as the state-space model has fitted it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import casadi as ca
import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import Draw, Dynamics
from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.msy import Curve
from menhaden.models.result import Check, attempt
from menhaden.models.state_space import observations, processes
from menhaden.models.state_space.checks import curve_check, search_checks
from menhaden.models.state_space.laplace import Laplace
from menhaden.models.state_space.model import Model
from menhaden.models.state_space.one_step import one_step_residuals
from menhaden.models.state_space.sampler import M_STEP, HessianSampler, unpacked
from menhaden.models.state_space.search import Gaussian, Optimum, scattered
from menhaden.models.state_space.settings import Settings
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import M_MULTIPLE
from menhaden.models.stocks.fit import HISTORY, Fit, Sampler
from menhaden.models.stocks.residuals import SourceFit, source_fit
from menhaden.models.stocks.stock import Source, Stock

_Z90 = 1.645


@dataclass(frozen=True, eq=False)
class StateSpaceFit(Fit):
    """A fitted stock. ``stock`` holds M and the weights of the data as they were estimated.

    Attributes:
        uses_curve: Whether limits and projections follow a curve, as they do if the data determine
            it. A refit keeps this choice, so that it is judged by the same rules.
    """

    model: Model = field(repr=False)
    laplace: Laplace = field(repr=False)
    optimum: Optimum = field(repr=False)
    checks: tuple[Check, ...]
    uses_curve: bool = False

    @property
    def settings(self) -> Settings:
        """The choices that made the model."""
        return self.model.year.settings

    @cached_property
    def stock(self) -> Stock:
        """The data. A fleet that is seen at age has no form of selectivity, and names itself."""
        year = self.model.year
        stock = year.stock.with_sources([self._weighted(s) for s in year.stock.sources])
        sd = self._evaluate(processes.recruitment_sd(year))[0][-1, 0]
        if self.settings.recruits == "walk" and stock.widen_recruitment_sd:
            sd = self.optimum.mode.states[:, 0].std()  # about their mean, as a stock has it
        return replace(stock, m=stock.m * self._unpacked[0], recruitment_sd=float(sd))

    @property
    def arrays(self) -> tuple[Array, Array]:
        """Numbers by year and age, and F by year, fleet and age."""
        return self._unpacked[1:]

    @property
    def parameters(self) -> pd.DataFrame:
        """Each ``estimate`` by name, with its standard ``error``; NaN on a bound."""
        best, (lower, upper) = self.optimum, self.model.bounds
        errors = np.where(best.free, np.linalg.norm(best.axes[0], axis=1), np.nan)
        table = pd.DataFrame({"estimate": best.mode.x, "error": errors}, self.model.names)
        return table[lower < upper]

    @cached_property
    def sources(self) -> dict[str, SourceFit]:
        """Each fleet and index beside the model's account of it."""
        year, found = self.model.year, {}
        for source in self.stock.sources:
            fish, curves = self._evaluate(
                year.log_found[source.name], year.log_selectivity[source.name]
            )
            sampled = ~np.isnan(source.shares) | (source.sample_size == 0)[:, None]
            shares = np.exp(fish) * sampled * (fished := year.fished.get(source.name, 1.0)) + 1e-300
            shares /= shares.sum(axis=1, keepdims=True)
            total, curves = self.predicted[source.name].to_numpy(), curves - 1e3 * (1 - fished)
            found[source.name] = source_fit(self.stock, source, total, shares, curves)
        return found

    @cached_property
    def predicted(self) -> pd.DataFrame:
        """Each source's total by year, whether or not it was observed."""
        year = self.model.year
        found = zip(year.stock.sources, self._evaluate(*year.log_found.values()), strict=True)
        totals = {s.name: np.exp(x) * s.weight * year.fished.get(s.name, 1) for s, x in found}
        return pd.DataFrame({name: x.sum(axis=1) for name, x in totals.items()}, year.years)

    @property
    def landings(self) -> pd.DataFrame:
        """The weight that each fleet landed, by year; or the model's, where that is missing."""
        year = self.model.year
        masses = (s.weight if s.mass is None else s.mass for s in year.stock.fleets)
        caught = zip(year.catch, self._evaluate(*year.catch.values()), masses, strict=True)
        own = {name: (fish * mass).sum(axis=1) for name, fish, mass in caught}
        return super().landings.fillna(pd.DataFrame(own, year.years))

    @cached_property
    def likelihood(self) -> pd.Series:
        """The marginal negative log-likelihood: each term at the likeliest states, and what
        integrating over them adds."""
        mode, parts = self.optimum.mode, self.model.parts
        found = pd.Series([x.sum() for x in self._evaluate(*parts.values())], list(parts))
        found["Integration"] = mode.value - self._evaluate(self.model.misfit)[0].sum()
        return found

    def aic(self, overdispersion: float = 1.0) -> float:
        """Twice the marginal misfit over ``overdispersion``, and twice the parameters."""
        misfit = self.likelihood.drop(processes.PRIORS, errors="ignore").sum()
        return float(2 * (misfit / overdispersion + len(self.parameters)))

    @property
    def cautions(self) -> tuple[Check, ...]:
        """Whether the data determine the curve, if there is one."""
        most = self._evaluate(self.model.year.ssb)[0].max()
        return (curve_check(self.model, self.optimum, most),) if self.settings.curve else ()

    def best(self, recent_years: int) -> Draw:
        """The estimates, with the spread of survival and any curve that is used."""
        return replace(super().best(recent_years), dynamics=self._dynamics)

    def log_errors(self) -> pd.DataFrame:
        """Delta-method standard errors of the logs of ``history``, for this one form and M."""
        return pd.DataFrame(self._log_history.errors, self.model.year.years, HISTORY)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """One step ahead, by ``source``, ``age`` and ``year``. If the model is right, they are
        independent and standard normal."""
        return one_step_residuals(self.model, self.laplace, self.optimum.mode)

    def self_test(self, replicates: int = 20, seed: int = 0) -> pd.DataFrame:
        """Refit to data simulated from stocks like this one, and compare with their truth.

        For each of ``history``: the median relative ``bias`` over all years, the ``coverage`` of
        its 90% intervals, and the share of refits that ``converged``.
        """
        self.require_converged()
        model, mode, rng, gaps = self.model, self.optimum.mode, np.random.default_rng(seed), []
        for _ in range(replicates):
            states = mode.states + scattered(mode, rng.standard_normal(mode.states.size))
            truth = partial(self.laplace.evaluate, replace(mode, states=states))
            data = [(x.value, x.simulate(truth, rng)) for x in model.densities if x.cells]
            other = attempt(_fitted, model, self, model.year.data(data))
            if other and other.converged:
                logs = other._log_history
                gaps.append((logs.mean - truth(model.log_history)[0], logs.errors))
        if not gaps:
            raise ModelError("No refit to simulated data converged, so the model fails its test.")
        gap, error = np.concatenate(gaps, axis=1)
        bias, held = np.expm1(np.median(gap, axis=0)), (abs(gap) <= _Z90 * error).mean(axis=0)
        found = {"bias": bias, "coverage": held, "converged": len(gaps) / replicates}
        return pd.DataFrame(found, pd.Index(HISTORY, name="quantity"))

    def fit_to(self, stock: Stock) -> "StateSpaceFit":
        """Fit a variation on the stock, starting from these estimates."""
        multiple = pd.Series(self._unpacked[0][:, 0], self.stock.years)
        given = stock.m / multiple.reindex(stock.years, fill_value=1.0).to_numpy()[:, None]
        return _fitted(Model(replace(stock, m=given), self.settings), self)

    def held(self, name: str, times: float, start: "StateSpaceFit") -> "StateSpaceFit | None":
        """Refit from ``start``, with "M" or the "scale" at a multiple of this fit's; or None."""
        scale = processes.UNFISHED if self.settings.curve else processes.MEAN_RECRUITS
        name = M_MULTIPLE if name == "M" else scale
        if name not in self.model.names:
            raise ModelError("Recruits follow a random walk, which has no mean to hold.")
        held = {name: self.optimum.mode.x[self.model.names.get_loc(name)] + np.log(times)}
        search = attempt(self.model.search, self.laplace, (self.model, start.optimum), held)
        if not (search and search.descend()):
            return None
        # The Hessian stays as it was, and only guides further searches.
        return replace(self, optimum=replace(self.optimum, mode=search.mode), checks=())

    def sampler(self) -> Sampler:
        """Draws from the Hessian. Two refits carry an assumed M; an estimated one is drawn."""
        logs, shifts = self._gaussian(self._logs), []
        for step in (-M_STEP, M_STEP):
            known = "m" not in self.settings.estimate
            if not (other := self.held("M", np.exp(step), self) if known else self):
                raise ModelError(f"The model does not converge at {np.exp(step):.0%} of its M.")
            shifts.append(other._evaluate(self._logs)[0] - logs.mean)
        stock, (numbers, _) = self.model.year.stock, self.arrays
        weights = np.zeros((3, *logs.mean.shape))
        weights[0, -1, 1 : 1 + len(stock.ages)] = (numbers * stock.fleets[0].weight)[-1]
        weights[1, :, 1] = weights[2, -10:, 1] = 1
        axes = np.linalg.qr(np.transpose([logs.response(each) for each in weights]))[0]
        stock, anchor = replace(self.stock, m=stock.m), processes.unfished_per_recruit(stock)
        with_m = shifts[0], shifts[1]
        return HessianSampler(stock, self._fished, logs, with_m, axes, self._dynamics, anchor)

    def _evaluate(self, *values: Symbol) -> list[Array]:
        return self.laplace.evaluate(self.optimum.mode, *values)

    def _gaussian(self, values: Symbol) -> Gaussian:
        return Gaussian(self.model.year, self.laplace, self.optimum, values)

    @cached_property
    def _log_history(self) -> Gaussian:
        return self._gaussian(self.model.log_history)

    @property
    def _logs(self) -> Symbol:
        year = self.model.year
        names = (processes.UNFISHED, processes.COMPENSATION) if self.uses_curve else ()
        curve = map(year.parameter, names)
        return ca.vertcat(year.log_m_multiple, year.log_numbers, *year.log_f.values(), *curve)

    @cached_property
    def _dynamics(self) -> Dynamics:
        year, sd, curve = self.model.year, None, None
        if "survival" in self.settings.random:
            sd = self._evaluate(processes.survival_sd(year))[0][-1]
        if self.uses_curve and (form := self.settings.curve):
            unfished, excess = np.exp(self._evaluate(self._logs)[0][-1, -2:])
            curve = Curve.of(form, unfished, 1 + excess, processes.unfished_per_recruit(year.stock))
        return Dynamics(sd, curve)

    @property
    def _fished(self) -> Array:
        return np.stack([*self.model.year.fished.values()], axis=1)

    @cached_property
    def _unpacked(self) -> tuple[Array, Array, Array]:
        return unpacked(self._evaluate(self._logs)[0], self._fished)

    def _weighted(self, source: Source) -> Source:
        year, total = self.model.year, self.predicted[source.name].to_numpy()
        if (theta := observations.theta(year, source)) is not None:
            source = replace(source, theta=float(self._evaluate(theta)[0][0, 0]))
        if source.survey and source.estimate_sd:
            return replace(source, sd=self._evaluate(observations.index_sd(year, source))[0][:, 0])
        if source.survey or source.name not in self.settings.at_age:
            return source
        # The error of the landings is what the errors at each age add up to.
        places = np.flatnonzero(year.fished[source.name].any(axis=0)).tolist()
        sd = ca.vertcat(*(observations.sd_at_age(year, source.name, at) for at in places))
        [each] = self._evaluate(year.catch[source.name][places] * sd)
        spread = np.linalg.norm(each * source.weight[:, places], axis=1) / np.maximum(total, 1e-300)
        sd = np.where(source.sample_size > 0, spread, source.sd)
        return replace(source, selectivity=source.name, sd=sd)


def fit_state_space(stock: Stock, settings: Settings) -> StateSpaceFit:
    """Maximise the marginal likelihood of the state-space model (Nielsen and Berg 2014)."""
    settings.check(stock)
    if settings.recruits == "walk":  # A walk has no mean for the prior on the stock's size to hold.
        stock = replace(stock, least_exploitation=None)
    fit = _fitted(Model(stock, settings))
    return replace(fit, uses_curve=bool(settings.curve) and fit.cautions[0].passed)


def _fitted(
    model: Model, like: StateSpaceFit | None = None, data: Array | None = None
) -> StateSpaceFit:
    laplace = model.laplace(data)
    best = model.search(laplace, (like.model, like.optimum) if like else None).finish()
    return StateSpaceFit(
        model, laplace, best, search_checks(model, best), bool(like and like.uses_curve)
    )
