"""Whether the rows taken for a species are all of its rows."""

import re
from collections.abc import Sequence

import pandas as pd

from menhaden.inputs.hints import nearest, quoted
from menhaden.inputs.surveys.columns import labels
from menhaden.models.surveys.tow_filters import label
from menhaden.words import listing, plural, year_list

_ALIKE = 0.85


def is_species(rows: pd.DataFrame, names: Sequence[str]) -> pd.Series:
    """Which rows are of the species. With no names, all are."""
    if not names:
        return pd.Series(True, rows.index)
    return labels(rows["species"]).isin([label(name) for name in names])


def other_names(rows: pd.DataFrame, names: Sequence[str], what: str) -> dict[int, str]:
    """By ``year``, the labels passed over that may be the species too.

    One is suspect if it reads like the species' name, or takes its place: it is about as common,
    in just the years that lack the name, as when a code or a Latin name is brought in.
    """
    ours = is_species(rows, names)
    yearly = rows.loc[ours, "year"].value_counts()
    found: dict[int, str] = {}
    for text, year in rows.loc[~ours, "year"].groupby(rows["species"]):
        common = len(year) >= max(5, yearly.median() * year.nunique() / 2)
        if (common and not year.isin(yearly.index).any()) or _reads_like(text, names):
            said = (
                f"Passed over in the {what}, though it may be {quoted(names[0])}: {quoted(text)}, "
                f"in {plural(len(year), 'row')} of {year_list(year)}."
            )
            found |= {when: f"{found.get(when, '')} {said}".strip() for when in year.unique()}
    return found


def mixed_species(tows: pd.DataFrame) -> dict[int, str]:
    """By ``year``, where rows that are taken as tows have the catches of several species."""
    names = tows.loc[tows["count"] > 0, "species"].dropna().unique()
    said = f"Each row is taken as a tow, but rows hold {listing(map(quoted, names), most=4)}."
    return dict.fromkeys(tows["year"].unique(), said) if len(names) > 1 else {}


def _reads_like(text: str, names: Sequence[str]) -> bool:
    """The same words in any order, some of them cut short or left off, or a slip of the keys."""
    theirs = re.findall(r"[^\W\d_]+", text.casefold())
    for name in names:
        ours = re.findall(r"[^\W\d_]+", name.casefold())
        if not (ours and theirs) or re.findall(r"\d+", name) not in ([], re.findall(r"\d+", text)):
            continue
        shortened = all(any(word.startswith(short) for word in ours) for short in theirs)
        within = set(ours) <= set(theirs) or (shortened and set(ours) & set(theirs))
        if within or nearest("".join(ours), ["".join(theirs)], _ALIKE):
            return True
    return False
