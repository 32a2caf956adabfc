"""Our value of each result that Vaughan, Smith, Williams and Prager (2001) print."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pandas as pd

import menhaden as mh
from menhaden.words import (
    percent,
)

from ..stocks.published import curve_values, listed
from .inputs import REDUCTION, WITH_BAIT

Values = dict[str, float | None]
_QUARTILES = {"q25": 0.25, "median": 0.5, "q75": 0.75}
_RATIOS = ("msy", "b_ratio", "f_ratio")


def vpa_values(
    runs: Mapping[str, mh.Assessment],
    *,
    coherence: pd.DataFrame,
    curves: Mapping[str, mh.RecruitmentFit],
    odds: pd.DataFrame,
    by_ssb: pd.DataFrame,
) -> Values:
    """The results of sections 2 to 6, by id. ``curves`` are under the stems of their ids."""
    reduction, base = runs[REDUCTION], runs[WITH_BAIT]
    return {
        **{f"coherence_{a}_{b}": coherence.loc[a, b] for a, b in combinations(range(1, 7), 2)},
        **{f"recruits_{y}": reduction.history.loc[y, "recruits"] for y in (1959, 1980)},
        **{f"ssb_{year}": base.history.loc[year, "ssb"] for year in (1958, 1976)},
        **_tables_5_and_6(reduction),
        **{f"bait_{name}": value for name, value in _tables_5_and_6(base).items()},
        **_table_4_1(odds),
        **_table_4_2(by_ssb),
        **{id_: x for name, fit in curves.items() for id_, x in curve_values(name, fit).items()},
        "bait_ssb_target": base.rule.ssb_target,
    }


def printed_ssb(base: mh.Assessment, pairs: pd.DataFrame) -> pd.Series:
    """Our SSB, scaled to the paper's median (Table 5.1) and with its value for 1958 (Table 4.2)."""
    ssb = pairs["ssb"] * 54.5 / base.history["ssb"].median()
    ssb[1958] = 88.7
    return ssb


def printed_values(base: mh.Assessment, ssb: pd.Series, recruits: pd.Series) -> Values:
    """What follows from ``printed_ssb``, the cuts of Table 4.1 and the estimates of Table 6.2."""
    levels = ["Low", "Moderate", "High"]
    odds = pd.crosstab(  # a quarter of the 45 year classes is 11
        pd.cut(ssb.rank(), [0, 11, 34, 45], labels=levels),
        pd.cut(recruits, [0, 2.1, 4.7, float("inf")], labels=levels),
        normalize="index",
    )
    replacement, at_20_percent, median_recruits = 15.6, 34.0, 3.2  # g, g and billions
    values = _table_4_1(odds) | {
        "bait_fmed": base.benchmarks.biomass.f_spr(0.2 * replacement / at_20_percent),
        "bait_ssb_target": replacement * median_recruits,
    }
    return {f"printed_{name}": value for name, value in values.items()}


def arithmetic(ricker: mh.RecruitmentFit) -> Values:
    """What follows from the paper's printed estimates alone."""
    return {
        "half_max_ssb": replace(ricker, alpha=1, beta=0.0114).half_max_spawners,  # free of alpha
        "ssb_threshold": mh.threshold_from_m(0.45) * 37.4,
    }


def show_numbers(report: mh.Report, vpa: mh.Population) -> None:
    """The numbers at age against those in published_numbers_at_age.csv."""
    true_ages = vpa.numbers.iloc[:, : vpa.numbers.shape[1] - vpa.plus_group]
    error = mh.relative_error(true_ages, report.data.published_numbers)
    printed = report.data.published_numbers.stack()
    grades = Counter(
        mh.grade(ours, f"{printed[cell]:.1f}")
        for cell, ours in true_ages.stack().items()
        if cell in printed.index
    )
    report.table(
        "numbers_against_published",
        100 * error,
        caption="Numbers at each age, reduction only, as a percentage above or below those in "
        f"published_numbers_at_age.csv. Half are within {percent(error.abs().stack().median())}. "
        f"Of {grades.total()} values, {grades['matches']} match, {grades['close']} are close and "
        f"{grades['differs']} differ. So many would swamp the page's score, so it omits them.",
        digits=1,
    )


def compare_production(
    report: mh.Report,
    fit: mh.ProductionFit | mh.Unfitted,
    verdict: mh.Verdict,
    *,
    boot: mh.ProductionBootstrap | mh.Unfitted,
    q_free: mh.ProductionFit | mh.Unfitted,
    on_midyear_weight: mh.ProductionFit | mh.Unfitted,
    params_dir: str | Path | None,
) -> None:
    """Appendix C's production model beside ours, if the data and settings are the paper's."""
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
