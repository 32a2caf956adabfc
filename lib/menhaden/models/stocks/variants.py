"""The same stock fitted in other ways: other forms of selectivity, fewer surveys, fewer years."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from menhaden.models.numerics.diagnostics import mohn_rhos
from menhaden.models.result import Check, Result, attempt
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.stock import FEWEST_YEARS, Form, Selectivity, Source, Stock
from menhaden.words import listing

AS_SET = "as set"
# Burnham and Anderson (2002): a model this far behind the best has essentially no support.
NO_SUPPORT = 10.0


@dataclass(frozen=True, eq=False)
class Variants(Result):
    """Fits by name, with the one that they vary first. ``failed`` did not converge."""

    fits: dict[str, Fit]
    failed: tuple[str, ...]
    checks: tuple[Check, ...]

    @cached_property
    def aic(self) -> pd.Series:
        """Each fit's quasi-AIC less the lowest. It compares only fits to the same data.

        Misfits at neighbouring ages go together, which the likelihood ignores. So it is divided by
        the overdispersion of the first fit's mean ages (Burnham and Anderson 2002).
        """
        sources = [s for s in next(iter(self.fits.values())).sources.values() if s.francis > 0]
        years = [len(source.mean_age) for source in sources]
        excess = max(np.dot(years, [1 / s.francis for s in sources]) / max(sum(years), 1), 1)
        aic = pd.Series({name: fit.aic(excess) for name, fit in self.fits.items()})
        return aic - aic.min()

    @property
    def plausible(self) -> dict[str, Fit]:
        """The first fit, and the others that the data support."""
        supported = self.aic <= NO_SUPPORT
        return {name: fit for name, fit in self.fits.items() if name == AS_SET or supported[name]}

    @property
    def histories(self) -> pd.DataFrame:
        """``ssb``, ``f`` and ``recruits`` by run and year."""
        return pd.concat({name: fit.history for name, fit in self.fits.items()}, names=["run"])

    @property
    def without(self) -> dict[str, str]:
        """By run, the survey that it lacks, where the fits are those of ``leave_out``."""
        every = next(iter(self.fits.values())).stock.surveys
        runs = self.fits.items()
        return {name: x for name, fit in runs for x in every if x not in fit.stock.surveys}

    @property
    def rho(self) -> pd.Series:
        """Mohn's rho of each quantity, where the fits are those of ``peel``."""
        return mohn_rhos([fit.history for fit in self.fits.values()])

    def summary(self) -> pd.DataFrame:
        """Each fit's last year."""
        return self.histories.groupby(level="run", sort=False).last()


def vary_selectivity(fit: Fit, forms: Iterable[Form]) -> Variants:
    """Refit with every fleet's selectivity in each of ``forms``, in the same blocks of years.

    Fixed parts are set free, but a fleet without ages keeps its curve. The weights of the data
    stay as they are, so that the fits can be compared.
    """
    stocks = {}
    for form in forms:
        fleets = tuple(_in_form(fleet, form) for fleet in fit.stock.fleets)
        if [s.selectivity for s in fleets] != [s.selectivity for s in fit.stock.fleets]:
            stocks[form.replace("_", " ")] = replace(fit.stock, fleets=fleets)
    return _refitted(fit, AS_SET, stocks, "forms", "form of selectivity")


def leave_out(fit: Fit) -> Variants:
    """Refit without each survey in turn: its indices and its ages."""
    stock = fit.stock
    stocks = {
        f"without {name}": replace(
            stock, indices=tuple(s for s in stock.indices if s.survey != name)
        )
        for name in stock.surveys
    }
    return _refitted(fit, "all surveys", stocks, "surveys", "run without a survey")


def peel(fit: Fit, years: int = 5) -> Variants:
    """Refit without the last 1 to ``years`` years, for a retrospective."""
    stocks = {f"data to {year}": fit.stock.until(year) for year in _ends(fit)[1 : years + 1]}
    return _refitted(fit, "all years", stocks, "peels", "shortened run")


@dataclass(frozen=True, eq=False)
class Hindcast(Result):
    """``forecasts`` has, by index and year, the value ``observed``, the one ``predicted`` without
    that year's samples, and the ``naive`` guess that nothing changes."""

    forecasts: pd.DataFrame
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """By index, the ``years`` forecast and the ``mase``. Under 1 beats the naive guess."""
        logs = np.log(self.forecasts)
        errors = logs[["predicted", "naive"]].sub(logs["observed"], axis="index").abs()
        by_index = errors.groupby(level="index", sort=False)
        mean = by_index.mean()
        return pd.DataFrame({"years": by_index.size(), "mase": mean["predicted"] / mean["naive"]})


def hindcast(fit: Fit, years: int = 5) -> Hindcast:
    """Forecast each index a year ahead, for each of the last ``years`` (Kell et al. 2016).

    A forecast knows that year's landings, and none of its indices or ages. MASE is the mean
    absolute error of the logs, over that of repeating the value before.
    """
    fit.require_converged()
    rows, failed = [], []
    for year in _ends(fit)[:years]:
        stock = fit.stock.until(year)
        blind = _refit(fit, stock.with_sources([s.without_last_year() for s in stock.sources]))
        if blind is None:
            failed.append(year)
            continue
        predicted = blind.predicted.iloc[-1]
        for index in stock.indices:
            if index.seen[-1] and index.name in predicted and year not in index.q_blocks:
                before, now = index.total[index.seen][-2:]
                rows.append((index.name, year, now, predicted[index.name], before))
    forecasts = pd.DataFrame(rows, columns=["index", "year", "observed", "predicted", "naive"])
    forecasts = forecasts.set_index(["index", "year"]).astype(float).sort_index()
    return Hindcast(forecasts, (_all_converge("hindcasts", "forecast", failed),))


def _ends(fit: Fit) -> pd.Index:
    """The years, latest first, at which the data could end and still be fitted."""
    fished = fit.landings.any(axis="columns").cummax()
    return fished.index[fished & (np.arange(len(fished)) >= FEWEST_YEARS)][::-1]


def _in_form(fleet: Source, form: Form) -> Source:
    if isinstance(fleet.selectivity, str) or not fleet.sample_size.any():
        return fleet
    curves = tuple(Selectivity(form, old.blocks, shared=old.shared) for old in fleet.selectivity)
    return replace(fleet, selectivity=curves)


def _refitted(fit: Fit, name: str, stocks: Mapping[str, Stock], id: str, what: str) -> Variants:
    fit.require_converged()
    found = {label: _refit(fit, stock) for label, stock in stocks.items()}
    failed = tuple(label for label, other in found.items() if other is None)
    fits = {label: other for label, other in found.items() if other is not None}
    return Variants({name: fit, **fits}, failed, (_all_converge(id, what, failed),))


def _refit(fit: Fit, stock: Stock) -> Fit | None:
    other = attempt(fit.refit, stock)
    return other if isinstance(other, Fit) and other.converged else None


def _all_converge(id: str, what: str, failed: Iterable[object]) -> Check:
    return Check(
        f"Every {what} converges",
        not failed,
        f"The model does not converge for {listing(failed)}." if failed else "They all do.",
        "They are left out, so the results show less of the uncertainty than there is.",
        id=f"{id}_converge",
        severity="caution",
    )
