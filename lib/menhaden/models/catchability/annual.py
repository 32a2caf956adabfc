"""ln q = ln a - b ln N across years, with q from an annual VPA's F and the fleet's effort."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel
from statsmodels.regression.linear_model import OLS

from menhaden.errors import ModelError
from menhaden.models.biology.population import Population
from menhaden.models.catchability.constant_q import f_from_effort
from menhaden.models.numerics.regression import Line
from menhaden.models.production.effective_effort import effective_effort
from menhaden.models.result import Check, Result

MAIN = "Mean numbers over the year"
START = "Numbers at the start of the year"
DETRENDED = "Mean numbers, allowing for a trend in q"

FEWEST_YEARS = 8
_LAGS = 2


@dataclass(frozen=True, eq=False)
class AnnualCatchability(Result):
    """``by_year`` holds ``f``, ``effort``, ``q`` and mean ``numbers``; ``line`` fits their logs.

    ``slopes`` gives ``b`` with its 95% interval (``low``, ``high``) for three forms of the fit.
    """

    by_year: pd.DataFrame
    line: Line
    slopes: pd.DataFrame
    checks: tuple[Check, ...]

    @property
    def b(self) -> float:
        """The exponent in q = a N^-b."""
        return -self.line.slope

    @property
    def is_clear(self) -> bool:
        """Whether the 95% interval of b leaves out zero."""
        low, high = self.slopes.loc[MAIN, ["low", "high"]]
        return bool(low > 0 or high < 0)

    @property
    def error_to_explain(self) -> float | None:
        """The CV of error in N that would give this b with a constant q; None if none could.

        Such an error moves ln q by as much the other way, so b = var(error) / var(ln N).
        """
        if not 0 < self.b <= 1:
            return None
        return float(np.sqrt(np.expm1(self.b * self.line.points["x"].var())))

    def f_from_effort(self) -> pd.DataFrame:
        """The VPA's F by year, beside what effort gives with a constant q and with this line."""
        years = self.by_year
        return f_from_effort(years["f"], years["effort"], years["numbers"], self.b)

    def summary(self) -> pd.DataFrame:
        """The slopes."""
        return self.slopes


def annual_catchability(population: Population, effort: pd.Series) -> AnnualCatchability:
    """Regress the q of ``effective_effort`` on the numbers alive, summed over ages.

    The intervals use Newey-West errors, since neighbouring years share year classes.
    """
    mean = (population.numbers * exprel(-(population.f + population.m))).sum(axis="columns")
    years = effort.reindex(mean.index).count()
    if years < FEWEST_YEARS:
        raise ModelError(f"The regression needs effort in {FEWEST_YEARS} years, and has {years}.")
    fit = effective_effort(population, effort, mean)
    names = {"f": "f", "nominal": "effort", "catchability": "q", "biomass": "numbers"}
    by_year = fit.by_year[list(names)].rename(columns=names).dropna()
    ln_q, ln_n = np.log(by_year["q"]), np.log(by_year["numbers"])
    slopes = {
        MAIN: _slope(ln_q, ln_n),
        START: _slope(ln_q, np.log(population.numbers.sum(axis="columns")[by_year.index])),
        DETRENDED: _slope(ln_q, ln_n, by_year.index.to_series() - by_year.index[0]),
    }
    table = pd.DataFrame.from_dict(slopes, "index", columns=["b", "low", "high"])
    return AnnualCatchability(by_year, fit.line, table, fit.line.checks)


def _slope(ln_q: pd.Series, *terms: pd.Series) -> list[float]:
    model = OLS(-ln_q.to_numpy(), np.column_stack([*terms, np.ones(len(ln_q))]))
    options = {"maxlags": _LAGS, "use_correction": True}
    fit = model.fit(cov_type="HAC", cov_kwds=options, use_t=True)
    return [fit.params[0], *fit.conf_int()[0]]
