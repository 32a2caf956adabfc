"""A stock assessment's results as tables with a reader's headings."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import year_list

FULL_F = "Full F (per year)"
RECRUITS = "Recruits (billions)"
SSB = "SSB (1,000 t)"
SPR = "Static SPR (%)"


def label_ages(frame: pd.DataFrame, plus_group: bool, prefix: str = "") -> pd.DataFrame:
    """Ages headed as in a catch file, 0, 1, ... 6+, or with a prefix such as "Age ".

    Bare ages get the word "Age" above them on the page, but not in the CSV.
    """
    labels = [f"{prefix}{age}" for age in frame.columns]
    labels[-1] += "+" * plus_group
    return frame.set_axis(pd.Index(labels, name=None if prefix else "Age"), axis="columns")


def last_year_fished(vpa: mh.Population) -> int:
    """The year that terminal F belongs to."""
    return int(vpa.catch.index[vpa.catch.any(axis="columns")][-1])


def show_closures(report: mh.Report, vpa: mh.Population) -> None:
    """Any years with no fishing, and what is assumed of those at either end."""
    closed = vpa.catch.index[~vpa.catch.any(axis="columns")]
    assumed = {
        vpa.catch.index[0]: "Before the first catch, the oldest fish are taken to be as many as "
        "in the year after.",
        vpa.catch.index[-1]: "Since the last catch, the youngest fish are taken to be the mean of "
        "the five year classes before.",
    }
    if len(closed):
        report.note(
            "There was no fishing in {years}, so F was zero. {assumed}",
            tone="caution",
            years=year_list(closed),
            assumed=" ".join(words for year, words in assumed.items() if year in closed),
        )


def history_table(history: pd.DataFrame) -> pd.DataFrame:
    """The main series of ``stock_history``, in the units of their headings."""
    return pd.DataFrame(
        {
            FULL_F: history["full_f"],
            RECRUITS: history["recruits"],
            SSB: history["ssb"],
            SPR: 100 * history["spr"],
        }
    )


def quartile_table(histories: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each series' last year beside its quartiles, for each run."""
    series = pd.DataFrame(
        {
            f"{heading}, {run.lower()}" if len(histories) > 1 else heading: history_table(history)[
                heading
            ]
            for heading in (FULL_F, RECRUITS, SSB, SPR)
            for run, history in histories.items()
        }
    )
    return against_quartiles(series, series.index[-1]).rename_axis("Quantity")


def against_quartiles(series: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each column's value in ``year``, beside its quartiles."""
    table = series.quantile([0.25, 0.5, 0.75]).T
    table.columns = ["25th percentile", "Median", "75th percentile"]
    table.insert(0, str(year), series.reindex([year]).iloc[0])
    return table


def by_run(histories: Mapping[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """One series, with a column for each run."""
    return pd.DataFrame({run: history[column] for run, history in histories.items()})


def recruitment_table(fits: Mapping[str, mh.RecruitmentFit]) -> pd.DataFrame:
    """Parameters and landmarks of curves from SSB in 1,000 t to billions of recruits."""
    rows = {
        name: {
            "α": fit.alpha,
            "SE of α": fit.standard_errors[0],
            "β": fit.beta,
            "SE of β": fit.standard_errors[1],
            "Most recruits (billions)": fit.max_recruits,
            "SSB at half that (1,000 t)": fit.half_max_spawners,
        }
        for name, fit in fits.items()
    }
    return pd.DataFrame(rows, dtype=float).T.rename_axis("Curve")


def benchmark_table(benchmarks: mh.Benchmarks, names: Sequence[str]) -> pd.DataFrame:
    """Each benchmark's F, and the equilibrium that it leads to."""
    table = benchmarks.table(names).rename_axis("Benchmark")
    headings = [FULL_F, SPR, "Yield per recruit (g)", "SSB per recruit (g)", SSB]
    return table.assign(spr=100 * table["spr"]).set_axis(headings, axis="columns")


def limits_table(rules: Mapping[str, mh.ControlRule], adopted: Any) -> pd.DataFrame:
    """Each run's estimates and limits, and a management plan's limits below them."""
    rows: dict[str, list[float | None]] = {
        run: [
            rule.f,
            rule.f_target,
            rule.f_threshold,
            rule.ssb,
            rule.ssb_target,
            rule.ssb_threshold,
        ]
        for run, rule in rules.items()
    }
    if adopted is not None:
        rows[f"{adopted.name}, as adopted"] = [
            None, adopted.f_target, adopted.f_threshold,
            None, adopted.ssb_target, adopted.ssb_threshold,
        ]  # fmt: skip
    headings = ["Full F", "F target", "F threshold", "SSB", "SSB target", "SSB threshold"]
    return pd.DataFrame(rows, headings, dtype=float).T.rename_axis("Basis")
