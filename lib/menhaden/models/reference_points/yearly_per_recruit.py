"""Per-recruit results in eggs as well as biomass, by year and on the scale of mean F."""

from collections.abc import Sequence

import pandas as pd

from menhaden.models.biology.catch_equation import exploitation
from menhaden.models.biology.population import Population
from menhaden.models.biology.stock import Biology, share_of_spawning, static_spr
from menhaden.models.reference_points.benchmarks import Benchmarks
from menhaden.models.reference_points.per_recruit import per_recruit, survivorship


def egg_history(population: Population, biology: Biology, eggs: pd.DataFrame) -> pd.DataFrame:
    """What ``stock_history`` leaves out, by year, per recruit at the population's first age.

    ``eggs`` are per mature female, years by ages. The columns are ``mean_f`` (all ages, weighted
    by catch), ``yield_per_recruit`` (g, had that year's F held for life), ``eggs`` (trillions),
    ``egg_spr``, and the shares of spawning from the first mature age: ``first_share_of_ssb``
    and ``first_share_of_eggs``.
    """
    f, numbers = population.f_schedule, population.numbers
    first, first_mature = int(f.columns[0]), int(biology.maturity.gt(0).idxmax())
    output = _egg_output(biology, eggs).reindex_like(f)
    alive = survivorship((f + population.m).to_numpy(), population.plus_group)
    caught = pd.DataFrame(alive * exploitation(f, population.m), f.index, f.columns)
    return pd.DataFrame(
        {
            "mean_f": population.mean_f(first),
            "yield_per_recruit": (caught * biology.midyear_weight.reindex_like(f)).sum(axis=1),
            "eggs": (numbers * output).sum(axis="columns") / 1e6,
            "egg_spr": static_spr(population, output, first_age=first),
            "first_share_of_ssb": share_of_spawning(
                population, biology.spawner_weight, first_mature
            ),
            "first_share_of_eggs": share_of_spawning(population, output, first_mature),
        }
    )


def mean_f_benchmarks(
    population: Population,
    benchmarks: Benchmarks,
    biology: Biology,
    eggs: pd.DataFrame,
    *,
    recent_years: int,
    spr_percent: Sequence[float],
) -> pd.Series:
    """Recent F and its benchmarks, all as the catch-weighted mean over every age.

    That is the scale of Table 5 in Vaughan, Smith and Prager (2000). Full F is converted at the
    ratio of the two over ``recent_years``. Labels are ``recent``, ``last``, ``F0.1``, ``Fmax``,
    and for each level one such as ``F20%, biomass`` and ``F20%, eggs``. NaN is not defined.
    """
    mean_f = population.mean_f(int(population.f.columns[0])).tail(recent_years)
    scale = mean_f.mean() / population.full_f.tail(recent_years).mean()
    output = _egg_output(biology, eggs).loc[mean_f.index].mean()
    in_eggs = per_recruit(benchmarks.selectivity, population.m, 0, output, population.plus_group)
    full_f = {name: benchmarks.f(name) for name in ("F0.1", "Fmax")}
    for counted, analysis in (("biomass", benchmarks.biomass), ("eggs", in_eggs)):
        full_f |= {f"F{level:g}%, {counted}": analysis.f_spr(level / 100) for level in spr_percent}
    observed = pd.Series({"recent": mean_f.mean(), "last": mean_f.iloc[-1]})
    return pd.concat([observed, scale * pd.Series(full_f, dtype=float)])


def _egg_output(biology: Biology, eggs: pd.DataFrame) -> pd.DataFrame:
    return eggs * biology.maturity * biology.female_fraction
