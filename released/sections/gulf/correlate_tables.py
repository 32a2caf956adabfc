"""Correlations with recruitment as a reader's tables and sentences."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, listing, p_value, plural

_LEVEL = 0.05


def named(series: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Columns under their given names, in any letter case, or else made readable."""
    known = {heading.casefold(): name for heading, name in names.items()}
    plain = {x: (x[:1].upper() + x[1:]).replace("_", " ") for x in series}
    renamed = series.rename(columns=lambda x: known.get(x.casefold(), plain[x]))
    return renamed if renamed.columns.is_unique else series


def correlation_table(correlations: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Frames of ``years``, ``r`` and ``p`` side by side as text, each under its key."""
    parts = {
        kind: pd.DataFrame(
            {
                "Years": frame["years"].astype(int),
                "r": frame["r"].map(lambda r: fixed(r, 2)),
                "p": frame["p"].map(lambda p: p_value(p).removeprefix("p ").removeprefix("= ")),
            }
        )
        for kind, frame in correlations.items()
    }
    return pd.concat(parts, axis="columns").rename_axis("Series")


def findings_text(found: mh.Correlates) -> str:
    """The correlations that pass the 5% level, against the number that chance would pass."""
    kinds = {"levels": found.levels, "yearly changes": found.differences}
    tested = sum(int(frame["p"].count()) for frame in kinds.values())
    if not tested:
        return "No series shares enough years with the recruits to be tested."
    passing = [
        f"{name} in {kind} (r = {fixed(row['r'], 2)}, {p_value(row['p'])})"
        for kind, frame in kinds.items()
        for name, row in frame[frame["p"] < _LEVEL].iterrows()
    ]
    return (
        f"Of {plural(tested, 'correlation')} with recruits, {len(passing) or 'none'} "
        f"{'pass' if len(passing) > 1 else 'passes'} the 5% level"
        + (f": {listing(passing)}." if passing else ".")
        + f" Chance alone would pass {_LEVEL * tested:.1f} on average."
    )
