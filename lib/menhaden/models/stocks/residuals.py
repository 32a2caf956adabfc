"""How far the fitted model lies from each kind of data."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import bdtr

from menhaden.models.numerics.arguments import Array
from menhaden.models.stocks.stock import Source, Stock


@dataclass(frozen=True, eq=False)
class SourceFit:
    """One fleet or index beside the model, in the years that it has data.

    Attributes:
        totals: Landings or the index: ``observed``, ``predicted`` and ``sd``.
        mean_age: ``observed`` and ``predicted``.
        residuals: Pearson residuals of the age compositions.
        sample_size: Effective, as fitted.
        francis: The multiple of ``sample_size`` that the misfit in mean age suggests.
        selectivity: By the first year of each curve, with a highest value of 1.
        distance: Of each year's ages from the model's: the root mean square of their
            Freeman-Tukey residuals, which one fish of a rare age cannot swell.
    """

    totals: pd.DataFrame
    mean_age: pd.DataFrame
    residuals: pd.DataFrame
    sample_size: pd.Series
    francis: float
    selectivity: pd.DataFrame
    distance: pd.Series = field(default_factory=pd.Series)

    @property
    def log_residuals(self) -> pd.Series:
        """Of the totals: observed less predicted."""
        return np.log(self.totals["observed"] / self.totals["predicted"])

    @property
    def scatter(self) -> float:
        """The root mean square of the totals' residuals, in standard errors. About 1 is right."""
        return float(np.sqrt(np.mean((self.log_residuals / self.totals["sd"]) ** 2)))

    @property
    def one_sided_ages(self) -> dict[int, bool]:
        """The ages that the model misses on one side; True where it predicts too few fish."""
        return one_sided_ages(self.residuals)


def source_fit(
    stock: Stock, source: Source, total: Array, shares: Array, log_selectivity: Array
) -> SourceFit:
    """Set a model's ``total`` by year, and its ``shares`` by year and age, beside the data."""
    ages = stock.ages.to_numpy()
    totals = {"observed": source.total, "predicted": total, "sd": source.sd}
    rows = source.sample_size > 0
    years, size = stock.years[rows], source.effective_size[rows]
    seen, shares = source.shares[rows], source.pooled(shares)[rows]
    spread = np.sqrt(np.maximum(shares * (1 - shares), 1e-300) / size[:, None])
    observed, predicted = np.nan_to_num(seen) @ ages, shares @ ages
    variance = (shares * (ages - predicted[:, None]) ** 2).sum(axis=1) / size
    errors = (observed - predicted) / np.sqrt(np.maximum(variance, 1e-300))
    misfit = errors.var(ddof=1) if len(errors) > 1 else np.nan
    apart = 4 * size * np.nansum((np.sqrt(seen) - np.sqrt(shares)) ** 2, axis=1)
    cells = np.maximum((shares * size[:, None] > 0.5).sum(axis=1) - 1, 1)
    curves = log_selectivity[source.seen] - 1e3 * ~source.weight.any(axis=0)
    new = np.append(True, np.diff(curves, axis=0).any(axis=1))
    curves = np.exp(curves - curves.max(axis=1, keepdims=True))[new]
    return SourceFit(
        totals=pd.DataFrame(
            {k: x[source.seen] for k, x in totals.items()}, stock.years[source.seen]
        ),
        mean_age=pd.DataFrame({"observed": observed, "predicted": predicted}, years),
        residuals=pd.DataFrame((seen - shares) / spread, years, stock.ages).where(shares > 0),
        sample_size=pd.Series(size, years),
        francis=float(1 / misfit) if misfit else np.inf,
        selectivity=pd.DataFrame(curves, stock.years[source.seen][new], stock.ages),
        distance=pd.Series(np.sqrt(apart / cells), years),
    )


def one_sided_ages(residuals: pd.DataFrame) -> dict[int, bool]:
    """The ages whose residuals keep to one side; True where the model predicts too few fish.

    They are found by a sign test at 5% over all ages. Mean age can fit well despite them.
    """
    years, above = residuals.count(), (residuals > 0).sum()
    chance = 2 * bdtr(np.minimum(above, years - above), years, 0.5)
    return dict((above > years / 2)[np.asarray(chance < 0.05 / len(above))].items())
