"""An assessment repeated with other natural mortalities, as tables and sentences."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import listing, span

from ..stocks.status import verdict

MEAN_F = "Mean F (per year)"


def label(m: float | Mapping[int, float]) -> str:
    """A run's name."""
    return "M by age" if isinstance(m, Mapping) else f"M = {float(m)}"


def new_failures(run: mh.Result, main: mh.Result) -> list[mh.Check]:
    """The checks that a run fails and the main one does not."""
    known = {check.name for check in main.checks if not check.passed}
    return [check for check in run.checks if not check.passed and check.name not in known]


def by_run(histories: Mapping[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """One series, with a column for each run."""
    return pd.DataFrame({run: history[column] for run, history in histories.items()})


def benchmark_table(columns: Mapping[str, pd.Series], recent: pd.Index) -> pd.DataFrame:
    """``mean_f_benchmarks`` of each run, in order of M."""
    rows = {"recent": f"Mean F, {span(recent[0], recent[-1])}", "last": f"Mean F in {recent[-1]}"}
    table = pd.DataFrame(columns).sort_index(axis="columns")
    return table.rename(index=rows).rename_axis("Quantity")


def agreement_text(rules: Mapping[str, mh.ControlRule]) -> str:
    """Whether the later runs reach the first one's verdict; empty if there are none."""
    (_, main), *others = rules.items()
    values: dict[str, list[str]] = {}
    for run, rule in others:
        values.setdefault(verdict(rule), []).append(run.removeprefix("M = "))
    same = values.pop(verdict(main), None)
    if values:
        changes = "; ".join(f"at {listing(ms, 'or')}, {found}" for found, ms in values.items())
        return f"The verdict depends on natural mortality (M): {changes}."
    if not same:
        return ""
    return f"The verdict is the same with a natural mortality (M) of {listing(same, 'or')}."
