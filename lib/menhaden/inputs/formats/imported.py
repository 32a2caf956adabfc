"""A stock as another program held it: what each format's reader fills, and one writer writes.

Tables by age are years by ages. Settings are keys of ``params/stocks/NAME.yml``.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.text_file import as_utf8, read_bytes
from menhaden.words import percent, year_list

MOST_BYTES = 20_000_000
MOST_YEARS, MOST_AGES, MOST_SOURCES = 500, 100, 100
_COMES_BACK = 0.01

Curve = dict[str, Any]


@dataclass
class Observed:
    """A fleet or an index.

    Attributes:
        totals: By year: ``total``, and any of ``cv`` and ``age``.
        ages: Numbers or shares in the years that were sampled, with their ``sample_size``
            and any ``plus_group``.
        weights: Of one fish, if they may differ from the stock's.
        lengths: Like ``ages``, under the least length of each bin.
        growth: By age, the mean ``length`` in those samples and any ``cv``.
    """

    name: str
    totals: pd.DataFrame
    settings: dict[str, Any] = field(default_factory=dict)
    ages: pd.DataFrame | None = None
    weights: pd.DataFrame | None = None
    lengths: pd.DataFrame | None = None
    growth: pd.DataFrame | None = None


@dataclass
class Results:
    """The other program's own estimates, in this stock's units."""

    whose: str
    ssb: pd.Series
    f_at_age: pd.DataFrame
    recruits: pd.Series


@dataclass
class Imported:
    """A whole stock, with a sentence for each thing that a reader of its page should know.

    Attributes:
        biology: By column of ``biology.csv``.
        ageing_error: By true age, the chance of being read as each age.
        assumed: What the source does not say.
        from_results: What was taken from the source's estimates, and not from its settings.
        unused: What the source holds and the model cannot use.
        digits: How many significant ones the tables keep.
    """

    citation: str
    settings: dict[str, Any] = field(default_factory=dict)
    biology: dict[str, pd.DataFrame] = field(default_factory=dict)
    fleets: list[Observed] = field(default_factory=list)
    indices: list[Observed] = field(default_factory=list)
    results: Results | None = None
    assumed: list[str] = field(default_factory=list)
    from_results: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    digits: int = 15
    ageing_error: pd.DataFrame = field(default_factory=pd.DataFrame)

    def check(self, what: str, gaps: pd.Series) -> None:
        """Name the years in which the source's estimates, in our equations, miss its results."""
        if len(off := gaps[gaps.abs() > _COMES_BACK]):
            self.unused.append(
                f"The source's own estimates give back its {what} only to within "
                f"{percent(off.abs().max(), 0)} in {year_list(off.index)}, so something in those "
                "years is not imported."
            )

    def unique(self, name: str, kind: str) -> str:
        """A name that no fleet or index has yet."""
        taken = {source.name.lower() for source in self.fleets + self.indices}
        name = " ".join(name.split())
        tries = [name, f"{name} {kind}", *(f"{name} {n}" for n in range(2, len(taken) + 3))]
        return next(each for each in tries if each.lower() not in taken)


def samples(shares: pd.DataFrame, size: Any) -> pd.DataFrame | None:
    """``Observed.ages``, from the years that have both fish and a sample size."""
    table = shares.assign(sample_size=size)
    table = table[(shares.sum(axis="columns") > 0) & (table["sample_size"] > 0)]
    return None if table.empty else table


def in_blocks(blocks: Iterable[tuple[int, Any, Curve]]) -> Curve | list[Curve]:
    """A ``selectivity`` setting, from each block's first year, its curve's identity, and its form.

    Blocks with one identity share a curve. Others of one form share an entry.
    """
    listed = list(blocks)
    identities = [identity for _, identity, _ in listed]
    entries: dict[Any, Curve] = {}
    for at, (year, identity, curve) in enumerate(listed):
        shared = identities.count(identity) > 1
        entry = entries.setdefault(
            identity if shared else repr(curve), curve | ({"shared": True} if shared else {})
        )
        if at:
            entry.setdefault("blocks", []).append(int(year))
    found = list(entries.values())
    return found if len(found) > 1 else found[0]


def source_bytes(path: Path) -> bytes:
    """A file to import, within the limit of size."""
    raw = read_bytes(path, path.name, MOST_BYTES)
    if len(raw) > MOST_BYTES:
        raise InputError(
            f"{path.name}: holds more than {MOST_BYTES // 10**6} MB, the limit for an import."
        )
    return raw


def source_text(path: Path) -> str:
    """Its text, with "\\n" for every line end."""
    return as_utf8(source_bytes(path), path.name).decode()
