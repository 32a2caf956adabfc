"""The catches in a folder of Lowestoft files: one, one for each fleet, or landings and discards."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from menhaden.inputs.formats.imported import source_text
from menhaden.inputs.formats.lowestoft import kind_of
from menhaden.inputs.formats.lowestoft_folder import Files

_WHOLE_CATCH = 25  # the kind of file. To FLR, kind 2 is the landings alone.
_FEWEST_POOLED = 3  # years in a row


class CatchFiles(NamedTuple):
    """A fleet's numbers at age, and its weights if any file has them."""

    numbers: Path
    weights: Path | None


def catch_files(files: Files) -> dict[str, CatchFiles]:
    """By the name of each fleet. Between them they hold every fish once."""
    tables = files.tables
    weights, whole = tables.get("catch weights"), tables.get("catch numbers")
    if not (whole and whole.stem.lower() == "cn") and (
        fleets := {
            f"Fleet {at}": CatchFiles(own["cn"], own.get("cw", weights))
            for at, own in files.fleets.items()
            if "cn" in own
        }
    ):
        return fleets
    landed, discarded = tables.get("landed numbers"), tables.get("discarded numbers")
    if whole and (landed or not discarded or _holds_discards(whole)):
        return {"Catch": CatchFiles(whole, weights or tables.get("landed weights"))}
    if not (landed := landed or whole):
        return {}
    weights = tables.get("landed weights", weights)
    found = {"Landings": CatchFiles(landed, weights)}
    if discarded:
        found["Discards"] = CatchFiles(discarded, tables.get("discarded weights", weights))
    return found


def _holds_discards(path: Path) -> bool:
    return "cn" in path.stem.lower().split("_") or kind_of(source_text(path)) == _WHOLE_CATCH


def younger_plus_groups(catch: pd.DataFrame) -> pd.Series:
    """By year, the last age given, where the older ones are missing for years in a row."""
    last = catch.apply(pd.Series.last_valid_index, axis="columns").astype(float)
    years = last.groupby((last != last.shift()).cumsum()).transform("size")
    return last[(last < catch.columns[-1]) & (years >= _FEWEST_POOLED)].astype(int)
