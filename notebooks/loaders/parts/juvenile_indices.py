"""``juvenile_indices.csv``: what the survey report writes, and the stock reports read."""

from unicodedata import normalize

import pandas as pd

from menhaden.loaders import Column, DataFolder
from menhaden.words import listing

_STEM = "juvenile_indices"
_COLUMNS = (
    Column("year", "integer"),
    Column("survey", "text"),
    Column("region", "text"),
    Column("index", blank=True, minimum=0),
    Column("cv", required=False, blank=True, minimum=0),
    # The survey report marks its rows, so that the mark goes wherever the file is copied.
    Column("simulated", "text", required=False, choices=("true", "false")),
)


def read_juvenile_indices(folder: DataFolder, year: int) -> pd.DataFrame | None:
    """Rows of ``year``, ``survey``, ``region``, ``index`` and ``cv`` up to ``year``, if any.

    Call it after reading the catch: a simulated index is refused unless the catch is simulated.
    """
    real_stock = not folder.is_simulated()
    table = folder.table(_STEM, _COLUMNS, key=("survey", "year"), required=False)
    if table is None:
        return None
    marked = "simulated" in table and table["simulated"].str.lower().eq("true").any()
    if real_stock and (marked or folder.is_simulated(_STEM)):
        folder.problem(
            _STEM, "is simulated, and may not inform a real stock. Remove the file, or those rows."
        )
    for column in ("survey", "region"):
        names = table[column].drop_duplicates()
        plain = names.map(lambda name: normalize("NFKC", name).casefold().strip(" ."))
        if alike := [repr(name) for name in names[plain.duplicated(keep=False)]]:
            folder.problem(
                _STEM, f"spells one {column} as {listing(alike, most=8)}. Use one spelling."
            )
    regions = table.groupby("survey")["region"].nunique()
    if split := list(regions.index[regions > 1]):
        folder.problem(
            _STEM, f"puts {listing(split, most=8)} in more than one region. Give each survey one."
        )
    table = table[table["year"] <= year].dropna(subset="index")
    table = table.reindex(columns=["year", "survey", "region", "index", "cv"])
    return table.reset_index(drop=True) if len(table) else None
