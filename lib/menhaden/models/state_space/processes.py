"""How the stock changes. Each term takes one year, and yields the distributions that it adds.

N is numbers, a is age, a prime marks the year before, and e is a normal error.
"""

from collections.abc import Iterator

import casadi as ca
import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.state_space.densities import Density, Normal
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import LEAST_SD, Year
from menhaden.models.stocks.priors import SCALE_SD, most_log_recruits
from menhaden.models.stocks.stock import RECRUITMENT_SD

PRIORS, MEAN_RECRUITS = "Priors", "mean ln recruits"
_FIRST_SD = 5.0  # of the first year's states about their rough values: all but flat


def recruitment(year: Year) -> Iterator[Density]:
    """ln R = ln R' + e for a walk; or else mean + rho (ln R' - mean) + e, where rho may be 0."""
    stock, kind, recruits = year.stock, year.settings.recruits, year.log_numbers[0]
    sd, rough = recruitment_sd(year), np.log(year.rough[:, 0])
    if kind == "walk":
        yield _after_first(year, "Changes in recruits", recruits, year.before(recruits), sd, rough)
        return
    mean = year.parameter(MEAN_RECRUITS, rough.mean())
    rho = year.correlation("recruits") if kind == "ar1" else 0
    yield _stationary(year, "Changes in recruits", recruits, mean, sd, rho)
    if np.isfinite(most := most_log_recruits(stock)):  # half-normal, on the stock's size
        excess = ca.fmax(mean - year.given(np.full(len(rough), most)), 0)
        yield Normal(PRIORS, excess, 0, SCALE_SD, seen=year.last)


def survival(year: Year) -> Iterator[Density]:
    """ln N[a + 1] = ln N'[a] - Z'[a] + e. A plus group also keeps its own survivors."""
    left = year.before(year.log_numbers - year.z)
    expected, groups = left[:-1], year.settings.survival_sd
    if year.stock.plus_group:
        expected[-1] = ca.log(ca.exp(left[-2]) + ca.exp(left[-1]))
    sd: Symbol = LEAST_SD
    if "survival" in year.settings.random:
        names = (year.shared("N", groups, at, "survival") for at in range(1, left.numel()))
        sd = ca.vertcat(*(year.sd(name, 0.2) for name in names))
    rough = np.log(year.rough[:, 1:])
    yield _after_first(year, "Changes in survival", year.log_numbers[1:], expected, sd, rough)


def fishing(year: Year) -> Iterator[Density]:
    """ln F = ln F' + e for each fleet. Where each age has its own F, e is AR(1) across ages."""
    for fleet in year.stock.fleets:
        (log_f, rough), name, rho = year.walks[fleet.name], f"{fleet.name} F", 0
        names = [name]
        if given := year.settings.at_age.get(fleet.name):
            groups = year.f_groups(fleet)
            firsts = [groups.index(group) for group in dict.fromkeys(groups) if group >= 0]
            names = [year.shared("F", given.f_sd, at, name) for at in firsts]
            rho = year.correlation(name) if given.f_correlated and len(firsts) > 1 else 0
        sd = ca.vertcat(*(year.sd(each, 0.25) for each in names))
        yield _after_first(year, "Changes in F", log_f, year.before(log_f), sd, rough, rho)


def drifts(year: Year) -> Iterator[Density]:
    """d = rho d' + e, added to ln M, ln q or ln selectivity. Across ages, e is AR(1)."""
    for name, drift in year.drifts.items():
        sd, rho = year.sd(name, 0.1), year.correlation(f"{name} over years")
        across = year.correlation(f"{name} over ages") if drift.numel() > 1 else 0
        yield _stationary(year, "Drift", drift, 0, sd, rho, across)


TERMS = (recruitment, survival, fishing, drifts)


def recruitment_sd(year: Year) -> Symbol:
    """As set, or else estimated. That of a walk is of its yearly steps."""
    if not year.stock.widen_recruitment_sd:
        return year.stock.recruitment_sd
    return year.sd(year.shared("N", year.settings.survival_sd, 0, "recruits"), RECRUITMENT_SD)


def _after_first(
    year: Year, part: str, value: Symbol, mean: Symbol, sd: Symbol, rough: Array, rho: Symbol = 0
) -> Normal:
    """A process that starts anywhere."""
    past, first = year.past, 1 - year.past
    mean, sd = past * mean + first * year.given(rough), past * sd + first * _FIRST_SD
    return Normal(part, value, mean, sd, rho=past * rho)


def _stationary(
    year: Year, part: str, value: Symbol, mean: Symbol, sd: Symbol, rho: Symbol, across: Symbol = 0
) -> Normal:
    """AR(1) over the years, with a spread of ``sd`` about ``mean`` in each."""
    rho = year.past * rho
    expected = mean + rho * (year.before(value) - mean)
    return Normal(part, value, expected, sd * ca.sqrt(1 - rho**2), rho=across)
