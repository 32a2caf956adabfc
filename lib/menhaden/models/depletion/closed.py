"""Leslie and DeLury estimates for a closed population.

They match worked examples in Ricker (1975) and Seber (2002), as the R package FSA quotes them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.depletion.daily import Calendar, Daily
from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import runs
from menhaden.models.numerics.regression import Line, fit_line
from menhaden.models.result import Check, Result, Unfitted, attempt
from menhaden.words import p_value

_ALPHA = 0.05


@dataclass(frozen=True, eq=False)
class ClosedFit(Result):
    """``initial`` is the stock before any catch, or None if catch rates do not fall."""

    initial: float | None
    q: float
    line: Line
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The estimates, and the test of the slope."""
        values = {"Initial stock": self.initial, "q": self.q, "p": self.line.pvalue}
        return pd.Series(values, dtype=float).to_frame("Estimate")


def leslie(catch: Daily, effort: Daily, *, ricker: bool = False) -> ClosedFit:
    """Fit CPUE = q (N0 - K), where K is the catch before each period.

    ``ricker`` adds half of the period's own catch to K. A catch with unknown effort counts in K.
    """
    caught, fished = _periods(catch, effort)
    line = fit_line(_before(caught, ricker), caught / fished.where(fished > 0))
    return _closed_fit(line, line.intercept)


def delury(catch: Daily, effort: Daily, *, ricker: bool = False) -> ClosedFit:
    """Fit ln CPUE = ln(q N0) - q E, where E is the effort before each period.

    ``ricker`` adds half of the period's own effort to E.
    """
    caught, fished = _periods(catch, effort)
    if (fished.isna() & (caught > 0)).any():
        raise ModelError("DeLury's method needs the effort behind every catch.")
    rate = caught.where(caught > 0) / fished.where(fished > 0)
    line = fit_line(_before(fished.fillna(0), ricker), np.log(rate))
    return _closed_fit(line, float(np.exp(line.intercept)))


def closed_stretches(
    fit: DepletionFit | Unfitted,
    effort: pd.Series,
    fewest_days: int = 5,
    *,
    catch: pd.Series | None = None,
    movement: pd.Series | None = None,
) -> pd.DataFrame:
    """Both estimates for each stretch with no movement, beside the open model's biomass.

    A stretch needs ``fewest_days`` of fishing with known effort. ``p`` tests Leslie's slope, and
    the stretch is ``usable`` if that slope is clearly downward. ``catch`` and ``movement``, on the
    same days, serve where the open model could not be fitted.
    """
    if fit:
        catch, movement = pd.Series(fit.season.catch, fit.season.days), fit.movement
    if catch is None or movement is None:
        raise ModelError("Without a fit, closed_stretches needs catch and movement.")
    rows = []
    for first, last in runs((movement == 0).to_numpy(float))[0]:
        days = movement.index[first : last + 1]
        caught, fished = catch[days], effort.reindex(days)
        if (fishing := int((fished > 0).sum())) < fewest_days or not caught.any():
            continue
        by_leslie = leslie(caught, fished, ricker=True)
        by_delury = attempt(delury, caught, fished, ricker=True)
        biomass = fit.biomass[days[0]] if fit and fit.has_scale else None
        estimates = (
            biomass,
            by_leslie.initial,
            by_delury.initial if by_delury else None,
            by_leslie.line.pvalue,
        )
        rows.append((days[0], days[-1], fishing, *(np.nan if x is None else x for x in estimates)))
    columns = ["first_day", "last_day", "days_fished", "open_model", "leslie", "delury", "p"]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(usable=table["leslie"].notna() & (table["p"] < _ALPHA))


def _periods(catch: Daily, effort: Daily) -> tuple[pd.Series, pd.Series]:
    calendar = Calendar.covering(catch, effort)
    return (
        pd.Series(calendar.amounts("catch", catch, 0), calendar.days),
        pd.Series(calendar.amounts("effort", effort, np.nan), calendar.days),
    )


def _before(values: pd.Series, add_half: bool) -> pd.Series:
    return values.cumsum() - values * (0.5 if add_half else 1)


def _closed_fit(line: Line, first_rate: float) -> ClosedFit:
    q = -line.slope
    check = Check(
        "Catch rates fall as the stock is fished",
        q > 0 and line.pvalue < _ALPHA,
        f"The slope is {line.slope:.3g} ({p_value(line.pvalue)}).",
        "The stock is not closed, or too little was taken to measure it.",
        id="catch_rates_fall",
    )
    return ClosedFit(first_rate / q if q > 0 else None, q, line, (check, *line.checks))
