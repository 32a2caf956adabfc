"""Our value of each result that Vaughan, Smith and Prager (2000) print."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

import menhaden as mh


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
) -> None:
    """Show the published values beside ours, if the data and settings are the paper's."""

    def recomputed() -> dict[str, float | None]:
        table_5, eighties = in_mean_f["M = 1.1"], history.loc[1980:1989].mean()
        survival = vpa.numbers.loc[1997, 1] / age_0[1996]  # from six months to age 1
        values = {
            f"exploitation_age{age}_{when}": vpa.exploitation.loc[when, age]
            for age, when in ((1, 1995), (2, 1995), (1, 1966), (3, 1975))
        }
        for level in (20, 30):
            for counted in ("biomass", "eggs"):
                values[f"f{level}_{counted}"] = table_5[f"F{level}%, {counted}"]
        for name, fit in (("aspic", production), ("prodfit", prodfit)):
            if fit:
                values |= {f"{name}_msy": fit.msy, f"{name}_effort_msy": fit.effort_msy}
        return (
            values
            | {
                "recruits_1985": history.loc[1985, "recruits"],
                "recruits_1980s": eighties["recruits"],
                "mean_f_1997": table_5["last"],
                "mean_f_1997_m08": in_mean_f["M = 0.8"]["last"],
                "mean_f_1990s": table_5["recent"],
                "exploitation_1995": vpa.pooled_exploitation(1)[1995],
                "ssb_1980s": eighties["ssb"],
                "ssb_1997": history.loc[1997, "ssb"],
                "ricker_alpha": 1000 * ricker.alpha,  # the paper counts recruits in millions
                "ricker_beta": ricker.beta,
                "spr_1990s": 100 * history.loc[1990:, "spr"].mean(),
                "effective_effort_1997": None if effective is None else effective[1997],
                "f01": table_5["F0.1"],
                "ypr_1997": history.loc[1997, "yield_per_recruit"] * survival,
            }
        )

    printed = replace(ricker, alpha=0.2016, beta=0.00308)
    arithmetic = {"max_recruitment": printed.max_recruits}
    report.compare(recomputed, arithmetic=arithmetic, data=report.data.compared)
