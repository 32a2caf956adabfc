"""A daily depletion model for a population that fish enter and leave (Gibson 2007)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.depletion import scale, sensitivity
from menhaden.models.depletion.daily import Calendar, Daily, FurtherIndex
from menhaden.models.depletion.season import (
    INITIAL,
    RECRUITMENT,
    Arrivals,
    Q,
    Season,
    absolute,
    day_name,
)
from menhaden.models.depletion.solver import Solutions, solve
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.result import Check, Result

SPOTTER, CPUE = "Spotter", "CPUE"
FEWEST_FLIGHTS = 4  # one more than the parameters


@dataclass(frozen=True, eq=False)
class DepletionFit(Result):
    """A fitted season. Biomass is in the units of the catch, and is infinite if q is zero.

    Attributes:
        parameters: The initial index, the daily recruitment in index units, and q.
        residuals: Log observed less log expected, in the order of ``season.log_observed``.
        scale_checks: The checks that must all pass for the biomass to mean anything.
        refit: Fits again with some arguments changed: ``fit.refit(q_prior=None)``.
    """

    season: Season
    parameters: Array
    residuals: Array
    sum_of_squares: float
    scale_checks: tuple[Check, ...]
    checks: tuple[Check, ...]
    refit: partial["DepletionFit"] = field(repr=False)

    @property
    def has_scale(self) -> bool:
        """Whether the data fix the size of the stock. If not, take no cap from this fit."""
        return all(check.passed for check in self.scale_checks)

    @property
    def why_no_scale(self) -> str:
        """What the failed checks on the scale found."""
        return " ".join(check.detail for check in self.scale_checks if not check.passed)

    @property
    def on_cpue(self) -> bool:
        """Whether there were no flights, so that CPUE is the main index."""
        return SPOTTER not in self.season.series

    @property
    def q(self) -> float:
        """The main index per unit of biomass."""
        return float(self.parameters[Q])

    @property
    def initial_biomass(self) -> float:
        """Biomass at the start of the first day."""
        return float(absolute(self.parameters[INITIAL], self.q))

    @property
    def recruitment(self) -> float:
        """Biomass that enters or leaves on each day of movement."""
        return float(absolute(self.parameters[RECRUITMENT], self.q))

    @property
    def exploitable_biomass(self) -> float:
        """Initial biomass plus the immigration that counts: see ``arrivals``."""
        return float(self.season.exploitable(self.parameters[None])[0])

    @property
    def days_of_arrival(self) -> float:
        """The days of immigration in the exploitable biomass."""
        return float(self.season.days_of_arrival(self.parameters[None])[0])

    @property
    def late_days(self) -> float:
        """The days of immigration that the exploitable biomass leaves out."""
        return float((self.season.movement[1:] > 0).sum() - self.days_of_arrival)

    @property
    def late_biomass(self) -> float:
        """The immigration that the exploitable biomass leaves out."""
        return self.late_days * self.recruitment if self.late_days else 0.0

    @property
    def movement(self) -> pd.Series:
        """The movement that was assumed on every day."""
        return pd.Series(self.season.movement, self.season.days)

    @property
    def expected_index(self) -> pd.Series:
        """The fitted main index on every day."""
        return pd.Series(self.season.expected_index(self.parameters[None])[0], self.season.days)

    @property
    def biomass(self) -> pd.Series:
        """Standing biomass at the start of every day, before that day's catch."""
        return pd.Series(absolute(self.expected_index.to_numpy(), self.q), self.season.days)

    def points(self, name: str | None = None) -> pd.DataFrame:
        """An index by day, the main one by default: ``observed``, ``expected`` and ``residual``."""
        part = self.season.series[name or next(iter(self.season.series))]
        observed, residual = np.exp(self.season.log_observed[part]), self.residuals[part]
        columns = {"observed": observed, "expected": observed / np.exp(residual)}
        days = self.season.days[self.season.day[part]]
        return pd.DataFrame(columns | {"residual": residual}, days)

    def profile(self) -> scale.Profile:
        """The likelihood profile of q, with its 95% interval."""
        return scale.profile_q(self.season, self.q, self.sum_of_squares)

    def by_changes(self, changes: Mapping[Any, Mapping[str, Any]], label: str) -> pd.DataFrame:
        """Biomass, q and the sum of squares, refitted with each named set of arguments."""
        refits = {name: partial(self.refit, **each) for name, each in changes.items()}
        return sensitivity.compare_runs(refits, label)

    def by_window_length(self, days_added: Iterable[int]) -> pd.DataFrame:
        """The same, with every window's last day moved by each number of days."""
        return sensitivity.by_window_length(self.refit, days_added)

    def by_cpue_exponent(self, exponents: Iterable[float]) -> pd.DataFrame:
        """The same, with the exponent of CPUE held at each value."""
        return sensitivity.by_cpue_exponent(self.refit, exponents)

    def by_last_day(self, weeks: int) -> pd.DataFrame:
        """The same, without the last week, the last two, and so on up to ``weeks``."""
        return sensitivity.by_last_day(self.refit, weeks)

    def summary(self) -> pd.DataFrame:
        """The estimates, in the units of the catch."""
        values = {
            "Initial biomass": self.initial_biomass,
            "Recruitment a day": self.recruitment,
            "q": self.q,
            "Exploitable biomass": self.exploitable_biomass,
        }
        return pd.Series(values).to_frame("Estimate")


def fit_depletion(
    catch: Daily,
    index: "Daily | None",
    movement: Daily,
    survival_growth: float,
    *,
    cpue: "Daily | None" = None,
    cpue_weight: float = 0.5,
    cpue_exponent: float = 1.0,
    further: Mapping[str, FurtherIndex] | None = None,
    q_prior: tuple[float, float] | None = None,
    arrivals: Arrivals = "to_peak",
    sentinel: bool = False,
    minimum_flights: int = FEWEST_FLIGHTS,
) -> DepletionFit:
    """Estimate biomass from how far known catches lower an index of it.

        B(t) = G [B(t-1) - C(t-1)] + r m(t)        I(t) = q B(t) exp(error)

    The fit is by weighted least squares on the log scale (Gibson 2007, with q the right way up
    in equation 4). It is tested against SciPy's ``least_squares`` and simulated seasons. Look
    at ``has_scale`` before using a biomass.

    Args:
        catch: Daily catch C. Series align by date or day number; an absent day is zero.
        index: The spotter index I, taken before the day's catch. An absent day or NaN is missing.
            With None, or no value at all, CPUE takes its place.
        movement: m, which is 1 on days of immigration, -1 on days of emigration, and else 0.
        survival_growth: G, daily survival times daily growth in weight.
        cpue: Catch per unit effort, expected to be proportional to biomass to ``cpue_exponent``.
        cpue_weight: Its weight in the sum of squares, where the spotter index has 1.
        further: More indices, by name.
        q_prior: The median and CV of a lognormal prior on q.
        arrivals: Whether exploitable biomass counts immigration only up to the day of peak
            biomass, as the paper does, or all of it.
        sentinel: Allow any signed index as ``movement``, with recruitment proportional to it.
        minimum_flights: With fewer values of the main index above zero, raise ModelError.
    """
    if not 0.5 < survival_growth < 1.5:
        raise ModelError(f"survival_growth is a daily factor near 1, not {survival_growth:g}.")
    if arrivals not in ("to_peak", "all"):
        raise ModelError(f"arrivals must be 'to_peak' or 'all', not {arrivals!r}.")
    if taken := {SPOTTER, CPUE}.intersection(further or {}):
        raise ModelError(f"A further index cannot be called {min(taken)}. Rename it.")
    calendar = Calendar.covering(catch, movement)
    removed, moves = calendar.amounts("catch", catch, 0), calendar.values("movement", movement, 0)
    allowed = np.isfinite(moves) if sentinel else np.isin(moves, (-1, 0, 1))
    calendar.require("movement", moves, allowed, "a number" if sentinel else "-1, 0 or 1")

    flights = None if index is None else calendar.amounts("index", index, np.nan)
    indices = {} if flights is None else {SPOTTER: FurtherIndex(flights)}
    indices |= {} if cpue is None else {CPUE: FurtherIndex(cpue, cpue_weight, cpue_exponent)}
    if flights is None or np.isnan(flights).all():
        indices = _cpue_alone(calendar, indices.get(CPUE), q_prior)
    rows, zeros = _observations(calendar, {**indices, **(further or {})}, minimum_flights)
    columns = [rows[name].to_numpy(float) for name in ("log_observed", "weight", "exponent")]
    prior_sd = None
    if q_prior is not None:
        if not all(0 < value < np.inf for value in q_prior):
            raise ModelError(f"q_prior needs a median and a CV above zero, not {q_prior}.")
        prior_sd = float(log_sd(q_prior[1]))
        columns = [
            np.append(x, y) for x, y in zip(columns, (np.log(q_prior[0]), 1, 1), strict=True)
        ]
    places = rows.groupby("name", sort=False).indices
    series = {name: slice(places[name][0], places[name][-1] + 1) for name in rows["name"].unique()}
    season = Season(
        calendar.days, removed, moves, survival_growth, arrivals, rows["day"].to_numpy(), series,
        columns[0], columns[1], columns[2], prior_sd,
    )  # fmt: skip
    refit = partial(
        fit_depletion, catch=pd.Series(removed, calendar.days), index=index,
        movement=pd.Series(moves, calendar.days), survival_growth=survival_growth, cpue=cpue,
        cpue_weight=cpue_weight, cpue_exponent=cpue_exponent, further=further, q_prior=q_prior,
        arrivals=arrivals, sentinel=sentinel, minimum_flights=minimum_flights,
    )  # fmt: skip
    return _result(*_solve_with_prior(season), zeros, refit)


def _cpue_alone(
    calendar: Calendar, cpue: FurtherIndex | None, q_prior: tuple[float, float] | None
) -> dict[str, FurtherIndex]:
    """CPUE as the main index. Its root is proportional to biomass, and gives the same fit."""
    if cpue is None or not (cpue.weight > 0 and cpue.exponent > 0):
        raise ModelError("There are too few flights, and no catch rates to use in their place.")
    if q_prior is not None:
        raise ModelError("The prior on q is about the spotter, and there are no flights.")
    root = calendar.amounts(CPUE, cpue.values, np.nan) ** (1 / cpue.exponent)
    return {CPUE: FurtherIndex(root, cpue.weight * cpue.exponent**2)}


def _observations(
    calendar: Calendar, indices: Mapping[str, FurtherIndex], minimum_flights: int
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each usable observation, and the names of those that are zero."""
    parts: list[pd.DataFrame] = []
    zeros, needed = [], max(minimum_flights, FEWEST_FLIGHTS)
    for name, index in indices.items():
        if not (0 <= index.weight < np.inf and 0 < index.exponent < np.inf):
            raise ModelError(f"{name} needs a weight of zero or more and an exponent above zero.")
        values = calendar.amounts(name, index.values, np.nan)
        day = np.flatnonzero(values > 0)
        if not parts and len(day) < needed:
            found = f"too few flights: {len(day)} with fish seen"
            if name == CPUE:
                found = f"too few flights, and too few days with a catch rate: {len(day)}"
            raise ModelError(f"There are {found}, and the model needs {needed}.")
        if len(day) > 1 and index.weight > 0:  # A lone value would only set its own catchability.
            zeros += [f"{name} on {day_name(when)}" for when in calendar.days[values == 0]]
            part = {"name": name, "day": day, "log_observed": np.log(values[day])}
            parts.append(pd.DataFrame(part | {"weight": index.weight, "exponent": index.exponent}))
    return pd.concat(parts, ignore_index=True), zeros


def _solve_with_prior(season: Season) -> tuple[Season, Solutions]:
    """A prior's weight is the data's variance over its own, so the two are found in turn."""
    solved = solve(season)
    if season.prior_sd is None:
        return season, solved
    prior_variance, weight = season.prior_sd**2, season.weight[:-1]
    for _ in range(50):
        variance = solved.residuals[0, :-1] ** 2 @ weight / (season.degrees_of_freedom - 1)
        wanted = max(float(variance), scale.LEAST_VARIANCE) / prior_variance
        if np.isclose(wanted, season.weight[-1], rtol=1e-6, atol=0):
            break
        season = replace(season, weight=np.append(weight, wanted))
        solved = solve(season, start=solved.parameters)
    return season, solved


def _rate_check(season: Season, parameters: Array) -> Check:
    """Its detail gives no rate, which would give confidential landings away."""
    counted, every = (
        season.catch.sum() <= each.exploitable(parameters[None])[0]
        for each in (season, replace(season, arrivals="all"))
    )
    detail, action = "Landings are within the exploitable biomass.", "Set arrivals to all."
    if not every:
        detail = "More was landed than all the fish that were present or arrived, so the "
        detail += "exploitation rate is over 100%, and the stock is understated."
        action = "Look for a missed arrival, and check survival and growth."
    elif not counted:
        detail = "More was landed than the exploitable biomass, which leaves out fish that arrived "
        detail += "after the peak. Only the rate that counts every arrival has a meaning."
    return Check(
        "The exploitation rate is possible",
        counted,
        detail,
        action=action,
        id="exploitation_possible",
    )


def _result(
    season: Season, solved: Solutions, zeros: list[str], refit: partial[DepletionFit]
) -> DepletionFit:
    parameters, squares = solved.parameters[0], float(solved.sum_of_squares[0])
    needed = scale.scale_checks(season, parameters, squares, bool(solved.converged[0]))
    others = [
        Check(
            "Every observation is above zero",
            not zeros,
            f"The model cannot use a zero, and leaves out: {', '.join(zeros)}. "
            "If the fish had truly gone, it overstates the stock."
            if zeros
            else "None is zero.",
            action="Check those records, and look for a missed emigration.",
            id="observations_positive",
        )
    ]
    if season.movement[1:].any():
        moves = parameters[RECRUITMENT] > 0
        others.append(
            Check(
                "The index shows the movement that is assumed",
                moves,
                "Recruitment is above zero."
                if moves
                else "The data show no fish moving on the dates given, so those dates may be "
                "wrong, and the stock size with them.",
                action="Check the direction and dates of each window, and that an observation "
                "follows it.",
                id="movement_shown",
            )
        )
    if all(check.passed for check in needed):
        others.append(_rate_check(season, parameters))
    return DepletionFit(
        season, parameters, solved.residuals[0], squares, needed, (*needed, *others), refit
    )
