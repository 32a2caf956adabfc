"""The papers' printed values in ``params/published``."""

from pathlib import Path

import pandas as pd
from scipy.special import chdtrc

from menhaden.inputs.files.table import Column, read_table
from menhaden.workspace import Workspace

_THESIS = ("ln_a", "b", "r", "points", "q_chi_square", "q_df", "residual_chi_square", "residual_df")


def published_ids(page: str, params_dir: str | Path | None = None) -> set[str]:
    """The ids in ``params/published/PAGE.csv``, without the page. An older file lists fewer."""
    path = Workspace.find(Path.cwd(), params=params_dir).published / f"{page}.csv"
    table = pd.read_csv(path, usecols=lambda name: name == "id") if path.is_file() else {}
    return {str(name).split(".", 1)[-1] for name in table.get("id", ())}


def read_thesis(params_dir: str | Path | None = None) -> pd.DataFrame:
    """Tables 20 and 30-32 of Atran (1986) by age, whatever the data folder.

    ``q_p`` and ``residual_p`` are worked out from the printed chi-squares.
    """
    path = Workspace.find(Path.cwd(), params=params_dir).published / "catchability_thesis.csv"
    columns = [Column("age", "integer"), *(Column(name, blank=True) for name in _THESIS)]
    table = read_table(path, columns, key="age", label=f"published/{path.name}").set_index("age")
    for of in ("q", "residual"):
        table[f"{of}_p"] = chdtrc(table[f"{of}_df"], table[f"{of}_chi_square"])
    return table
