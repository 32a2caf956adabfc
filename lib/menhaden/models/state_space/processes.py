"""How the stock changes. Each term takes one year, and yields the distributions that it adds.

N is numbers, a is age, a prime marks the year before, and e is a normal error.
"""

from collections.abc import Generator, Iterator

import casadi as ca
import numpy as np

from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.msy import Curve
from menhaden.models.reference_points.per_recruit import survivorship
from menhaden.models.state_space.densities import Density, Normal
from menhaden.models.state_space.step import Symbol
from menhaden.models.state_space.year import LEAST_SD, Year
from menhaden.models.stocks.priors import SCALE_SD, most_log_recruits
from menhaden.models.stocks.stock import RECRUITMENT_SD, Stock

PRIORS, MEAN_RECRUITS = "Priors", "mean ln recruits"
UNFISHED, COMPENSATION = "ln unfished recruits", "ln (compensation - 1)"
_FIRST_SD = 5.0  # of the first year's states about their rough values: all but flat


def recruitment(year: Year) -> Iterator[Density]:
    """ln R = ln R' + e for a walk; or else mean + rho (ln R' - mean) + e, where rho may be 0.

    With a curve, each year's mean is the log of what the curve gives for its parents.
    """
    stock, kind, recruits = year.stock, year.settings.recruits, year.log_numbers[0]
    sd, rough = recruitment_sd(year), np.log(year.rough[:, 0])
    if kind == "walk":
        yield _after_first(year, "Changes in recruits", recruits, year.before(recruits), sd, rough)
        return
    mean = scale = year.parameter(UNFISHED if year.settings.curve else MEAN_RECRUITS, rough.mean())
    if form := year.settings.curve:
        # The bounds are a Beverton-Holt steepness of 0.21 and 0.99.
        compensation = 1 + ca.exp(year.parameter(COMPENSATION, 2, -3, 6))
        curve = Curve.of(form, ca.exp(scale), compensation, unfished_per_recruit(stock), ca.log)
        mean = ca.log(curve((yield from _parents(year))))
    rho = year.correlation("recruits") if kind == "ar1" else 0
    yield _stationary(year, "Changes in recruits", recruits - mean, 0, sd, rho)
    if np.isfinite(most := most_log_recruits(stock)):  # half-normal, on the stock's size
        excess = ca.fmax(scale - year.given(np.full(len(rough), most)), 0)
        yield Normal(PRIORS, excess, 0, SCALE_SD, seen=year.last)


def survival(year: Year) -> Iterator[Density]:
    """ln N[a + 1] = ln N'[a] - Z'[a] + e. A plus group also keeps its own survivors."""
    left = year.before(year.log_numbers - year.z)
    expected = left[:-1]
    if year.stock.plus_group:
        expected[-1] = ca.log(ca.exp(left[-2]) + ca.exp(left[-1]))
    sd = survival_sd(year) if "survival" in year.settings.random else LEAST_SD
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


def survival_sd(year: Year) -> Symbol:
    """Into each age after the first."""
    groups, ages = year.settings.survival_sd, range(1, len(year.stock.ages))
    return ca.vertcat(*(year.sd(year.shared("N", groups, at, "survival"), 0.2) for at in ages))


def unfished_per_recruit(stock: Stock) -> float:
    """Spawners, with the last year's biology as given. It only anchors the curve's parameters."""
    m, before = stock.m[-1], stock.spawning_time[-1, :, 1]
    return float(survivorship(m, stock.plus_group) * np.exp(-before * m) @ stock.spawning[-1])


def _parents(year: Year) -> Generator[Density, None, Symbol]:
    """The SSB that spawned the year's recruits. The first year's stands for any earlier.

    A step sees only one year back, so ln SSB is handed on through a state for each year of age.
    """
    log_ssb = now = ca.log(year.ssb)
    rough = np.log((year.rough * year.stock.spawning).sum(axis=1))
    for back in range(1, year.stock.ages[0] + 1):
        handed = year.past * year.before(log_ssb) + (1 - year.past) * now
        rough = np.r_[rough[0], rough[:-1]]
        log_ssb = year.states([f"ln SSB {back} years before"], rough)
        yield Normal("Changes in recruits", log_ssb, handed, LEAST_SD)
    return ca.exp(log_ssb)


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
