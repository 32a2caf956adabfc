"""Our value of each result that Vaughan, Smith and Prager (2000) print."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

import menhaden as mh

from ..stocks.published import curve_values, listed

_TABLE_5 = {"recent": "mean_f_1990s", "last": "mean_f_1997", "F0.1": "f01"} | {
    f"F{level}%, {of}": f"f{level}_{of}" for level in (20, 30) for of in ("biomass", "eggs")
}
_PERIODS = {f"{year}s": (year, year + 9) for year in range(1960, 2000, 10)}
_PERIODS |= {"late_1970s": (1976, 1979), "1985": (1985, 1985), "1997": (1997, 1997)}


def compare_with_paper(
    report: mh.Report,
    vpa: mh.Population,
    history: pd.DataFrame,
    in_mean_f: Mapping[str, pd.Series],
    *,
    age_0: pd.Series,
    ricker: mh.RecruitmentFit,
    effective: pd.Series | None,
    production: mh.ProductionFit | mh.Unfitted | None,
    prodfit: mh.ProdfitFit | mh.Unfitted | None,
    params_dir: str | Path | None = None,
) -> None:
    """Show the published values beside ours, if the data and settings are the paper's."""

    def recomputed() -> dict[str, float | None]:
        survival = vpa.numbers.loc[1997, 1] / age_0[1996]  # from six months to age 1
        series = history[["recruits", "ssb"]].join(100 * history[["spr", "egg_spr"]])
        series["ypr"] = history["yield_per_recruit"] * survival
        values: dict[str, float | None] = {
            f"{name}_{period}": series.loc[first:last, name].mean()
            for name in series
            for period, (first, last) in _PERIODS.items()
        }
        for year in (1966, 1975, 1995):
            values[f"exploitation_{year}"] = vpa.pooled_exploitation(1)[year]
            rates = vpa.exploitation.loc[year]
            values |= {f"exploitation_age{age}_{year}": rate for age, rate in rates.items()}
        for m, suffix in (("1.1", ""), ("1.0", "_m10"), ("0.9", "_m09"), ("0.8", "_m08")):
            values |= {key + suffix: in_mean_f[f"M = {m}"][row] for row, key in _TABLE_5.items()}
        for name, fit in (("aspic", production), ("prodfit", prodfit)):
            if fit:
                values |= {f"{name}_msy": fit.msy, f"{name}_effort_msy": fit.effort_msy}
        values |= curve_values("ricker", ricker, per=1000)  # the paper counts recruits in millions
        values["effective_effort_1997"] = None if effective is None else effective[1997]
        return listed(report, values, params_dir)

    printed = replace(ricker, alpha=0.2016, beta=0.00308)
    arithmetic = {"max_recruitment": printed.max_recruits}
    report.compare(recomputed, arithmetic=arithmetic, data=report.data.compared)
