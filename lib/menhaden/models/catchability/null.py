"""What the analysis finds when catchability is in truth constant.

q is computed from N, so an error that lowers N raises q, and their logs fall along a line of slope
-1. This module fishes each age with one q in every week and year, adds error to the catches and to
the annual F, and runs the same VPA, window, regressions and Friedman test on the result.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from menhaden.errors import ModelError
from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.catchability.between_years import YearTests
from menhaden.models.catchability.density import DensityFits, slope_b
from menhaden.models.catchability.friedman import friedman_statistics
from menhaden.models.catchability.weekly_vpa import WeeklyVpa, catchability, cube, solve_seasons
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.result import Check, Result

_BATCH = 250  # simulations solved together
_ENOUGH = 40  # simulations, for one to fall beyond each end of a 95% range


@dataclass(frozen=True, eq=False)
class NullSlopes(Result):
    """Results under a constant q, by age.

    Attributes:
        pooled: The estimate ``b``, and the ``median`` and 95% range (``low``, ``high``) of the
            simulated slopes.
        within: The same for the within-year slope.
        false_alarms: The share of simulations in which Friedman's test finds that years differ.
        catch_sd: The SD of the error put on each week's log catch.
        steeper: The ages whose pooled b is above that range, with its own interval above zero,
            other than those at which the VPA is astray.
    """

    pooled: pd.DataFrame
    within: pd.DataFrame
    false_alarms: pd.Series
    catch_sd: pd.Series
    steeper: list[int]
    checks: tuple[Check, ...]

    def weakens(self, tests: YearTests, age: int) -> bool:
        """Whether years differ at this age by a test that often says so of a constant q."""
        return age in tests.differing and self.false_alarms.get(age, 0) > 2 * tests.alpha

    def summary(self) -> pd.DataFrame:
        """The pooled slopes against their null."""
        return self.pooled


def simulate_null(
    fits: DensityFits,
    tests: YearTests | None = None,
    *,
    annual_f_cv: float = 0.3,
    catch_cv: float | None = None,
    n: int = 1000,
    seed: int = 0,
) -> NullSlopes:
    """Repeat the analysis on ``n`` simulated fisheries with the real effort and a constant q.

    Args:
        tests: The tests on q, whose weeks and years the simulated Friedman tests use.
        annual_f_cv: The error in each season's annual F.
        catch_cv: The error in each week's catch. None takes it from the week-to-week scatter of q.
    """
    if n < 2 or annual_f_cv < 0 or (catch_cv or 0) < 0:
        raise ModelError("n must be 2 or more, and annual_f_cv and catch_cv zero or more.")
    pooled, within, alarms, scatter = {}, {}, {}, {}
    for age in fits.pooled.index:
        sd = _scatter(fits, age) if catch_cv is None else float(log_sd(catch_cv))
        rng = np.random.default_rng([seed, fits.window.columns.get_loc(age)])
        batches = [
            _analyse(fits, tests, age, *_simulate(fits.vpa, age, sd, annual_f_cv, size, rng))
            for size in np.diff([*range(0, n, _BATCH), n])
        ]
        draws, scatter[age] = pd.concat(batches), sd
        pooled[age] = [fits.pooled.loc[age, "b"], *draws["pooled"].quantile([0.5, 0.025, 0.975])]
        if "within" in draws:
            within[age] = [
                fits.within.loc[age, "b"],
                *draws["within"].quantile([0.5, 0.025, 0.975]),
            ]
        if "alarm" in draws:
            alarms[age] = draws["alarm"].mean()
    check = Check(
        "There are enough simulations for a 95% range",
        n >= _ENOUGH,
        f"There are {n} simulations, and it takes {_ENOUGH}."
        + " What the method alone would give is only roughly known." * (n < _ENOUGH),
        action="Raise bootstrap.",
        id="enough_simulations",
    )
    rates, sds = (pd.Series(each, dtype=float).rename_axis("age") for each in (alarms, scatter))
    ranges = _ranges(pooled)
    steeper = ranges.index[(ranges["b"] > ranges["high"]) & (fits.pooled["low"] > 0)]
    trusted = [age for age in steeper if age not in fits.vpa.astray]
    return NullSlopes(ranges, _ranges(within), rates, sds, trusted, (check,))


def constant_q_fishery(vpa: WeeklyVpa, age: int) -> tuple[Array, Array]:
    """Catch (years by weeks) and annual F, had one q held in every week with a catch.

    That q gives the same F in all as the annual Fs, and each year starts with the number of fish
    that yields its real catch.
    """
    catch, m = cube(vpa.catch[[age]])[0], cube(vpa.m[[age]])[0]
    effort = np.where(catch > 0, cube(vpa.effort.to_frame())[0], 0)
    f = effort * vpa.annual_f[age].sum() / effort.sum()
    shares = np.exp(f + m - np.cumsum(f + m, axis=1)) * exploitation(f, m)
    totals = shares.sum(axis=1, keepdims=True)
    return catch.sum(axis=1, keepdims=True) * shares / np.where(totals, totals, 1), f.sum(axis=1)


def _simulate(
    vpa: WeeklyVpa, age: int, catch_sd: float, f_cv: float, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The VPA's mean numbers and q, as simulations by years by weeks."""
    catch, annual_f = constant_q_fishery(vpa, age)
    catch = catch * rng.lognormal(-(catch_sd**2) / 2, catch_sd, (size, *catch.shape))
    annual_f = annual_f * rng.lognormal(0, log_sd(f_cv), (size, *annual_f.shape))
    solved = solve_seasons(catch, cube(vpa.m[[age]]), annual_f, vpa.terminal)
    return catchability(catch, cube(vpa.effort.to_frame()), solved.numbers)


def _analyse(
    fits: DensityFits, tests: YearTests | None, age: int, numbers: Array, q: Array
) -> pd.DataFrame:
    window = cube(fits.window[[age]])[0] > 0
    used = window.any(axis=0)
    x, y = (np.log(np.where(window, each, np.nan)[..., used]) for each in (numbers, q))
    draws = {"pooled": slope_b(x, y, within=False)}
    if age in fits.within.index:
        draws["within"] = slope_b(x, y, within=True)
    if tests is not None and age in tests.friedman:
        test, index = tests.friedman[age], fits.window.index
        years = index.unique("year").get_indexer(test.ranks.columns)
        weeks = index.unique("week").get_indexer(test.ranks.index)
        statistics = friedman_statistics(q[:, years[None, :], weeks[:, None]])
        draws["alarm"] = statistics > stats.chi2.isf(tests.alpha, test.df)
    return pd.DataFrame(draws)


def _scatter(fits: DensityFits, age: int) -> float:
    """The SD of ln q from its successive differences, which a slow trend hardly touches."""
    ln_q = np.log(fits.vpa.q[age][fits.window[age]])
    steps = ln_q.groupby("year").diff().dropna()
    if len(steps) < 3:  # With about one week a year, only the steps between years are left.
        steps = ln_q.diff().dropna()
    return float(np.sqrt((steps**2).mean() / 2))


def _ranges(rows: dict[int, list[float]]) -> pd.DataFrame:
    names = ["b", "median", "low", "high"]
    return pd.DataFrame.from_dict(rows, "index", float, names).rename_axis("age")
