"""The non-equilibrium logistic surplus-production model, fitted as ASPIC fits it.

``notebooks/gulf.ipynb`` has a whole section built on it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from menhaden.models.numerics.arguments import Values
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.production.arguments import Bounds, catch_and_series, pose
from menhaden.models.production.bootstrap import ProductionBootstrap, estimates_of, run_bootstrap
from menhaden.models.production.checks import (
    check_fit,
    list_optima,
    msy_range,
    plausible_sse,
    ratio_ranges,
)
from menhaden.models.production.problem import PARAMETERS, Problem, Timing
from menhaden.models.production.search import Search, search
from menhaden.models.result import Check, Result

_LOOSE = 2.0  # MSY is weakly bounded on a side where its 95% profile passes this multiple


@dataclass(frozen=True, eq=False)
class ProductionFit(Result):
    """A fitted logistic model. Biomass and MSY are in the catch's unit.

    Attributes:
        effort_msy: FMSY / q, which is an effort where the index is catch per unit of effort.
        effort_01: f0.1, the effort at which yield rises at a tenth of its first rate.
        f_ratio: F/FMSY in the last year.
        b_ratio: B/BMSY at the end of the last year, which is the start of the next.
        msy_range: The 95% profile interval of MSY; zero or infinity where an end is not found.
        trajectory: By year: ``catch``, ``index``, ``fitted``, ``residual`` (log), ``biomass``
            (at the start), ``mean_biomass``, ``f``, ``production``, ``f_ratio`` and ``b_ratio``.
            A closing row holds only the biomass that the last year left.
        optima: The distinct optima that the starts reached, best first.
        fixed: The names of the parameters that were not estimated.
    """

    msy: float
    k: float
    bmsy: float
    fmsy: float
    r: float
    q: float
    b1_over_k: float
    effort_msy: float
    effort_01: float
    f_ratio: float
    b_ratio: float
    sse: float
    msy_range: tuple[float, float]
    trajectory: pd.DataFrame = field(repr=False)
    optima: pd.DataFrame = field(repr=False)
    fixed: tuple[str, ...]
    checks: tuple[Check, ...] = field(repr=False)
    problem: Problem = field(repr=False)
    search: Search = field(repr=False)

    @property
    def last_year(self) -> int:
        """The last year of catch."""
        return int(self.trajectory.index[-2])

    @property
    def r_squared(self) -> float:
        """The share of the index's variance that the fit explains, without taking logs."""
        index, fitted = self.trajectory["index"], self.trajectory["fitted"]
        total = ((index - index.mean()) ** 2).sum()
        return float(1 - ((index - fitted) ** 2).sum() / total) if total else float("nan")

    @property
    def profile(self) -> pd.DataFrame:
        """By MSY held fixed: the best fit's ``sse``, last ``f_ratio`` and last ``b_ratio``."""
        return self.search.profile.dropna()

    @property
    def plausible_sse(self) -> float:
        """The sum of squares at each end of ``msy_range``."""
        return plausible_sse(self.problem, self.sse)

    @property
    def ratio_ranges(self) -> pd.DataFrame:
        """The ``low`` and ``high`` of ``f_ratio`` and ``b_ratio`` over ``msy_range``."""
        return ratio_ranges(self.problem, self.search)

    @property
    def weak_sides(self) -> list[str]:
        """Where the data allow twice the MSY, or half: "above", "below", both or neither."""
        low, high = self.msy_range
        sides = {"above": high > _LOOSE * self.msy, "below": low < self.msy / _LOOSE}
        return [side for side, weak in sides.items() if weak]

    def is_looser_than(self, boot: ProductionBootstrap) -> bool:
        """Whether the profile of MSY finds a flat ridge that the replicates miss."""
        low, high = self.msy_range
        lower, upper = boot.intervals.loc["msy", ["lower", "upper"]]
        return bool(high - low > 3 * (upper - lower) or self.weak_sides)

    def status_varies(self, low_biomass: float) -> bool:
        """Whether another plausible MSY changes the verdict on overfishing or on depletion."""
        f, b = (self.ratio_ranges.loc[name] for name in ("f_ratio", "b_ratio"))
        return bool(f["low"] <= 1 < f["high"] or b["low"] < low_biomass <= b["high"])

    def bootstrap(self, n: int = 1000, *, seed: int = 0, level: float = 0.8) -> ProductionBootstrap:
        """Bias-corrected intervals, and the chance of each status, from ``n`` refits."""
        years = self.trajectory.index[:-1]
        return run_bootstrap(self.problem, self.search.point, years, n, seed, level)

    def summary(self) -> pd.DataFrame:
        """Reference points, parameters and the last year's status."""
        rows = {
            "MSY": self.msy,
            "FMSY": self.fmsy,
            "K": self.k,
            "q": self.q,
            "B1/K": self.b1_over_k,
            f"F/FMSY in {self.last_year}": self.f_ratio,
            f"B/BMSY at the start of {self.last_year + 1}": self.b_ratio,
        }
        return pd.Series(rows).to_frame("Estimate")


def fit_production(
    catch: Values,
    index: Values,
    b1_over_k: float | None = None,
    *,
    q: float | None = None,
    timing: Timing = "mean",
    bounds: Bounds | None = None,
    guess: Mapping[str, float] | None = None,
    max_f: float = 8.0,
    starts: int = 40,
    seed: int = 0,
) -> ProductionFit:
    """Fit dB/dt = r B (1 - B / K) - F B to a catch and an index of biomass (Prager 1994).

    The catch is taken as exact, and the index as q B with lognormal error. MSY = r K / 4, at
    BMSY = K / 2 and FMSY = r / 2. Validated against ASPIC 5.34 on Atlantic bigeye tuna.

    Args:
        catch: Weight caught in every year, as a Series by year.
        index: Catch per unit of effort, a survey or a biomass. Years may be absent or NaN.
        b1_over_k: Fixes the first year's starting biomass as a share of K. None estimates it.
        q: Fixes catchability, as at 1 for a biomass in the catch's unit. None estimates it.
        timing: Whether the index measures the year's "mean" biomass, or that at its "start".
        bounds: (low, high) for any of "msy", "k" and "b1_over_k". Equal ends fix a parameter.
            The defaults are far wider than any plausible stock.
        guess: Values of the same three, to try as one of the starts.
        max_f: A stock that needs a higher F to supply some year's catch is ruled out.
        starts: How many scattered starts to fit from.
        seed: Scatters and jitters the starts.

    Raises:
        ModelError: If the arguments cannot be fitted. A poor fit is returned with failed checks.
    """
    caught, observed = catch_and_series(catch, "index", index)
    problem = pose(caught, observed, b1_over_k, q, timing, bounds or {}, max_f)
    found = search(problem, starts, guess or {}, seed)
    estimates = estimates_of(problem, found.point, problem.log_index[:, None]).iloc[0]
    trajectory = _trajectory(problem, found, observed, estimates)
    optima = list_optima(problem, found)
    fixed = [name for name, free in zip(PARAMETERS, problem.free, strict=True) if not free]
    return ProductionFit(
        **estimates.to_dict(),
        sse=found.sse,
        msy_range=msy_range(problem, found),
        trajectory=trajectory,
        optima=optima,
        fixed=(*fixed, *["q"] * (q is not None)),
        checks=(*check_fit(problem, found, optima), runs_test(trajectory["residual"].dropna())),
        problem=problem,
        search=found,
    )


def _trajectory(
    problem: Problem, found: Search, index: pd.Series, estimates: pd.Series
) -> pd.DataFrame:
    stock = problem.years(found.point)
    start, mean = (estimates["k"] * np.exp(x[:, 0]) for x in (found.point[3:], stock.log_mean))
    fitted = estimates["q"] * (mean if problem.timing == "mean" else start[:-1])
    frame = pd.DataFrame(
        {
            "catch": problem.catch,
            "index": index,
            "fitted": fitted,
            "residual": np.log(index / fitted),
            "biomass": start[:-1],
            "mean_biomass": mean,
            "f": stock.f[:, 0],
            "production": np.diff(start) + problem.catch,
            "f_ratio": stock.f[:, 0] / estimates["fmsy"],
        }
    )
    frame.loc[index.index[-1] + 1, "biomass"] = start[-1]
    return frame.assign(b_ratio=frame["biomass"] / estimates["bmsy"])
