"""Joining rows of catch and length to their tows. A tow with no row of catch caught nothing."""

from collections.abc import Sequence

import pandas as pd

from menhaden.inputs.surveys.columns import labels
from menhaden.models.result import Check
from menhaden.words import listing


def mark_ambiguous(tows: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    """Mark as ``unusable`` the tows whose key does not say which rows elsewhere are theirs."""
    keys = _keys(tows, key)
    unusable = pd.Series(None, tows.index, object)
    unusable[keys.duplicated(keep=False)] = f"Same {listing(key)} as another tow"
    unusable[keys.isna().any(axis="columns")] = f"No {listing(key, 'or')} recorded"
    return tows.assign(unusable=unusable)


def one_row_a_tow(rows: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    """The tows in a file with a row for each tow and species. Rows that disagree stay apart."""
    return rows.fillna(rows.groupby(list(key)).transform("first")).drop_duplicates()


def tow_of(rows: pd.DataFrame, tows: pd.DataFrame, key: Sequence[str]) -> pd.Series:
    """The label of each row's tow; NaN where there is none."""
    known = _keys(tows, key).dropna().drop_duplicates().reset_index(names="_tow")
    return _keys(rows, key).merge(known, how="left", on=list(key))["_tow"].set_axis(rows.index)


def match(
    rows: pd.DataFrame, key: Sequence[str], what: str, year: int
) -> tuple[pd.DataFrame, Check]:
    """The rows that have a ``tow``, and a check that none up to ``year`` is astray."""
    rows = rows[~(rows["year"] > year)]
    astray = rows[rows["tow"].isna()]
    check = Check(
        f"Every row of {what} belongs to a tow",
        astray.empty,
        f"{len(astray):,} of {len(rows):,} rows match no tow{_examples(astray, key)}.",
        "They are left out, and may leave a tow with a false zero.",
        action="Correct their key.",
        id=f"tows_matched.{what}",
    )
    return rows.dropna(subset="tow").astype({"tow": int}), check


def add_catches(
    tows: pd.DataFrame,
    catches: pd.DataFrame,
    key: Sequence[str],
    repeats: str | None,
    used: pd.Series,
) -> tuple[pd.DataFrame, Check]:
    """Give each tow its ``count``. ``repeats`` says what several rows for one tow mean."""
    by_tow = catches.groupby("tow")["count"]
    several = (by_tow.size() > 1).reindex(tows.index, fill_value=False) & tows["unusable"].isna()
    several &= used
    total = by_tow.sum().where(by_tow.count() == by_tow.size())
    tows = tows.assign(count=total.reindex(tows.index, fill_value=0.0))
    if repeats == "drop":
        tows.loc[several, "unusable"] = "More than one row of catch"
    check = Check(
        "No tow's catch is counted twice",
        repeats is not None or not several.any(),
        f"Tows with more than one row of catch: {several.sum():,}{_examples(tows[several], key)}."
        + (f" They are {'dropped' if repeats == 'drop' else 'added up'}." if several.any() else ""),
        action="Remove any row entered twice, or set catches.repeats to add or drop in the recipe.",
        id="catch_counted_once",
    )
    return tows, check


def reconcile(
    tows: pd.DataFrame, lengths: pd.DataFrame, key: Sequence[str], used: pd.Series
) -> tuple[pd.DataFrame, Check]:
    """Raise to the number measured any catch that is recorded as smaller."""
    measured = lengths.groupby("tow")["number"].sum().reindex(tows.index, fill_value=0)
    short = (measured > tows["count"] + 0.5) & tows["unusable"].isna() & used
    check = Check(
        "No tow has more fish measured than caught",
        not short.any(),
        f"Tows with more measured: {short.sum():,}{_examples(tows[short], key)}.",
        "The number measured is taken as their catch.",
        action="Correct the catch, or the lengths' key.",
        id="measured_within_catch",
    )
    return tows.assign(count=tows["count"].mask(short, measured)), check


def _keys(table: pd.DataFrame, key: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({name: labels(table[name]).astype(object) for name in key})


def _examples(rows: pd.DataFrame, key: Sequence[str]) -> str:
    def shown(value: object) -> str:
        if pd.isna(value):
            return "blank"
        return (
            str(value.date()) if isinstance(value, pd.Timestamp) else str(value).removesuffix(".0")
        )

    names = [" / ".join(map(shown, row)) for row in rows[list(key)].drop_duplicates().to_numpy()]
    return f" ({listing(names, most=3)})" if names else ""
