"""What missing values cost each year, in tows and in fish."""

import pandas as pd

from menhaden.words import fixed, year_list

_LEAST_KEPT = 0.5


def losses_by_year(kept: pd.DataFrame, lost: pd.DataFrame) -> pd.DataFrame:
    """By year, from two tables with ``year`` and ``count``: what there was, and what is left.

    A year is ``gutted`` if it keeps under half of its tows, or of its fish.
    """
    columns: dict[str, pd.Series] = {}
    for suffix, tows in (("_kept", kept), ("_lost", lost)):
        counts = tows["count"].groupby(tows["year"])
        columns |= {f"tows{suffix}": counts.size(), f"fish{suffix}": counts.sum()}
    table = pd.DataFrame(columns, dtype=float).fillna(0.0).sort_index()
    table = table.set_axis(table.index.astype(int)).rename_axis("year")
    gutted = pd.Series(False, table.index)
    for what in ("tows", "fish"):
        table[what] = table[f"{what}_kept"] + table.pop(f"{what}_lost")
        gutted |= table[f"{what}_kept"] < _LEAST_KEPT * table[what]
    return table[["tows", "tows_kept", "fish", "fish_kept"]].assign(gutted=gutted)


def describe_losses(years: pd.DataFrame) -> str:
    """Rows of ``losses_by_year`` in words: "1988 keeps 2 of 200 tows and 0 of 69 fish"."""
    said = [
        f"{row.Index} keeps {fixed(row.tows_kept)} of {fixed(row.tows)} tows and "
        f"{fixed(row.fish_kept)} of {fixed(row.fish)} fish"
        for row in years[years["tows_kept"] > 0].itertuples()
    ]
    if len(emptied := years.index[years["tows_kept"] == 0]):
        said.insert(0, f"every tow of {year_list(emptied)} is lost")
    return "; ".join(said)
