"""Our value of each result that Vaughan, Smith, Williams and Prager (2001) print."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pandas as pd

import menhaden as mh

from ..stocks.published import curve_values, listed
from ..stocks.stock_tables import recruits_by_ssb_table
from .setup import REDUCTION, WITH_BAIT

Values = dict[str, float | None]
_QUARTILES = {"q25": 0.25, "median": 0.5, "q75": 0.75}
_RATIOS = ("msy", "b_ratio", "f_ratio")


def compare_with_paper(
    report: mh.Report,
    runs: Mapping[str, mh.Assessment],
    *,
    coherence: pd.DataFrame,
    curves: Mapping[str, mh.RecruitmentFit],
    odds: pd.DataFrame,
    long_term: mh.LongTermYield,
    bay_line: mh.Line | None,
    params_dir: str | Path | None = None,
) -> None:
    """Show the published values beside ours, if the data and settings are the paper's."""
    ricker = curves["Ricker"]

    def recomputed() -> Values:
        reduction, base = runs[REDUCTION], runs[WITH_BAIT]
        pairs = mh.year_classes(base.history, recruit_age=1)
        port = report.data.chesapeake["biostatistical_kt"]
        values: Values = {
            **{f"coherence_{a}_{b}": coherence.loc[a, b] for a, b in combinations(range(1, 7), 2)},
            **{f"recruits_{y}": reduction.history.loc[y, "recruits"] for y in (1959, 1980)},
            **{f"ssb_{year}": base.history.loc[year, "ssb"] for year in (1958, 1976)},
            **_tables_5_and_6(reduction),
            **{f"bait_{name}": value for name, value in _tables_5_and_6(base).items()},
            **_table_4_1(odds),
            **_table_4_2(recruits_by_ssb_table(pairs, base.rule, ricker.half_max_spawners)),
            **curve_values("ricker", ricker),
            **curve_values("beverton_holt", curves["Beverton-Holt"]),
            **curve_values(
                "ricker_without_1958",
                mh.fit_recruitment(pairs["ssb"], pairs["recruits"], without=[1958]),
            ),
            **{f"printed_{name}": value for name, value in _from_printed(base, pairs).items()},
            "bait_ssb_target": base.rule.ssb_target,
            "ricker_msy": long_term.msy,
            "chesapeake_1980": bay_line.slope * port[1980] if bay_line else None,
        }
        return listed(report, values, params_dir)

    arithmetic = {
        "half_max_ssb": replace(ricker, alpha=1, beta=0.0114).half_max_spawners,  # free of alpha
        "ssb_threshold": mh.threshold_from_m(0.45) * 37.4,
    }
    report.compare(recomputed, arithmetic=arithmetic, data=report.data.compared)


def compare_production_with_paper(
    report: mh.Report,
    fit: mh.ProductionFit | mh.Unfitted,
    verdict: mh.Verdict,
    *,
    boot: mh.ProductionBootstrap | mh.Unfitted | None = None,
    q_free: mh.ProductionFit | mh.Unfitted | None = None,
    on_midyear_weight: mh.ProductionFit | mh.Unfitted | None = None,
    params_dir: str | Path | None = None,
) -> None:
    """The same for Appendix C's production model."""
    data = report.data
    values: Values = {"free_q": q_free.q if q_free else None}
    for name, each in (("production", fit), ("printed", on_midyear_weight)):
        values |= {f"{name}_{key}": getattr(each, key) for key in _RATIOS if each}
    if boot:
        ends = boot.intervals.loc[list(_RATIOS), ["lower", "upper"]].stack()
        values |= {f"production_{key}_{end}": ends[key, end] for key, end in ends.index}
    if fit and verdict.failed:
        warning = "The production fit failed a check, so none of its values is advice."
        report.note(warning, tone="caution")
    compared = {
        "reduction catch at age": data.reduction,
        "bait catch at age": data.bait,
        "landings": data.landings.filter(["reduction_kt", "bait_kt"]),
        "weight at age": data.spawning_weight,
    }
    report.compare(listed(report, values, params_dir), data=compared)


def _tables_5_and_6(run: mh.Assessment) -> Values:
    history = run.history.assign(spr=100 * run.history["spr"])
    series = history[["full_f", "recruits", "ssb", "spr"]]
    values: Values = {f"{name}_2000": series.loc[2000, name] for name in series}
    series = series.assign(ssb_per_recruit=history["ssb"] / history["recruits"].shift(-1))
    for label, share in _QUARTILES.items():
        values |= {f"{name}_{label}": series[name].quantile(share) for name in series}
    for name, row in run.benchmarks.table(
        ["F0.1", "Fmax", "F5%", "F10%", "F20%", "Fmed"]
    ).iterrows():
        key = re.sub(r"\W", "", str(name).lower())
        values |= {key: row["f"]} | {f"{key}_{x}": row[x] for x in ("ssb_per_recruit", "ssb")}
    return values


def _table_4_1(odds: pd.DataFrame) -> Values:
    return {f"{a}_ssb_{b}_recruitment".lower(): odds.loc[a, b] for a in odds.index for b in odds}


def _table_4_2(table: pd.DataFrame) -> Values:
    cells = table.iloc[:, 1:].set_axis(["year_classes", "mean", "median", "q25", "q75"], axis=1)
    cells = cells.rename(lambda label: re.sub(r"\W", "_", label.lower().replace("the ", "")))
    return {f"{row}_{column}": cells.loc[row, column] for row in cells.index for column in cells}


def _from_printed(base: mh.Assessment, pairs: pd.DataFrame) -> Values:
    """With the paper's median SSB (Table 5.1), SSB in 1958 (Table 4.2) and cuts (Table 4.1)."""
    ssb = pairs["ssb"] * 54.5 / base.history["ssb"].median()
    ssb[1958] = 88.7
    ricker = mh.fit_recruitment(ssb, pairs["recruits"])
    levels = ["Low", "Moderate", "High"]
    odds = pd.crosstab(  # a quarter of the 45 year classes is 11
        pd.cut(ssb.rank(), [0, 11, 34, 45], labels=levels),
        pd.cut(pairs["recruits"], [0, 2.1, 4.7, float("inf")], labels=levels),
        normalize="index",
    )
    replacement, at_20_percent, recruits = 15.6, 34.0, 3.2  # Table 6.2: g, g and billions
    return _table_4_1(odds) | {
        "ricker_alpha": ricker.alpha,
        "ricker_beta": ricker.beta,
        "bait_fmed": base.benchmarks.biomass.f_spr(0.2 * replacement / at_20_percent),
        "bait_ssb_target": replacement * recruits,
    }
