"""Choose the tows that an index rests on, and account for every one that is left out."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.words import listing

Levels = Mapping[str, Collection[object]]
_WHOLE_NUMBER = re.compile(r"(-?)0*([0-9]+)(?:\.0*)?")
_NINES = re.compile(r"-9+(\.9+)?|99+(\.9+)?")
_MOST_NAMED = 12
_MOST_LOST = 0.2  # share of the wanted tows that may be lost to missing values


@dataclass(frozen=True, eq=False)
class FilteredTows(Result):
    """The tows kept, and what became of the others.

    Attributes:
        tows: Those kept, with any cap applied to ``count``.
        dropped: The others, each with the ``reason`` of the first filter that it failed.
        capped: The tows whose count was lowered, with it as ``caught`` and as used.
    """

    tows: pd.DataFrame
    dropped: pd.DataFrame
    capped: pd.DataFrame
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """Tows dropped and left at each step, from all that were read to those used."""
        steps = self.dropped.groupby("reason", sort=False).size()
        steps = pd.concat([pd.Series({"Read": 0}), steps])
        left = len(self.tows) + len(self.dropped) - steps.cumsum()
        return pd.DataFrame({"dropped": steps, "left": left}).rename_axis("step")


def label(value: object) -> str:
    """A level as it is compared, so that 04, 4 and 4.0 are one station, as are T1 and t1."""
    text = " ".join(str(value).split()).casefold()
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] + whole[2] if whole else text


def filter_tows(
    tows: pd.DataFrame,
    *,
    needed: Iterable[str] = (),
    positive: Iterable[str] = (),
    first_year: int | None = None,
    last_year: int | None = None,
    without_years: Collection[int] = (),
    months: Collection[int] | None = None,
    keep: Levels | None = None,
    drop: Levels | None = None,
    ranges: Mapping[str, Sequence[float | None]] | None = None,
    min_positive_share: Mapping[str, float] | None = None,
    min_catch_share: Mapping[str, float] | None = None,
    cap_at: float | None = None,
    cap_largest: int | None = None,
) -> FilteredTows:
    """Filter tows by time and place, then by the 5% rules, then for missing values; then cap.

    Args:
        tows: One row a tow, with ``year`` and ``count``. A tow with text in an ``unusable``
            column is dropped for that reason.
        needed: Columns in which a tow must have a value.
        positive: Columns in which that value must be above zero, such as effort.
        keep: By column, the only levels to keep. ``drop`` gives levels to leave out.
        ranges: By column, the lowest and highest value kept; None is no limit.
        min_positive_share: By column, the share of a level's tows that must have a catch.
        min_catch_share: By column, the share of the whole catch that a level must hold.
        cap_at: The count to which any larger one is lowered.
        cap_largest: How many of the largest counts are lowered to the largest of the rest.

    The two rules are those of ASMFC (2014). Both judge the same tows, so their order is no matter.
    """
    sieve, needed = _Sieve(tows.reset_index(drop=True)), list(dict.fromkeys(needed))
    sieve.by_year(first_year, last_year, without_years)
    for name, levels in [*([("month", months)] if months else []), *(keep or {}).items()]:
        sieve.by_level(name, levels, keep=True)
    for name, levels in (drop or {}).items():
        sieve.by_level(name, levels, keep=False)
    for name, (low, high) in (ranges or {}).items():
        sieve.by_range(name, low, high)
    sieve.unusable()
    sieve.by_share(min_positive_share or {}, min_catch_share or {})
    for name in needed:
        sieve.known(name)
    for name in positive:
        sieve.remove(sieve.known(name) <= 0, f"{_title(name)} is not above zero", lost=True)
    if "month" in sieve.tows and sieve.tows["month"].notna().all():
        sieve.tows = sieve.tows.astype({"month": int})
    kept, capped = _cap(sieve.tows, cap_at, cap_largest)
    dropped = pd.concat(sieve.dropped) if sieve.dropped else kept.iloc[:0].assign(reason="")
    return FilteredTows(kept, dropped, capped, (*sieve.checks(), *_codes(kept[needed])))


class _Sieve:
    """The tows still in, and those taken out so far."""

    def __init__(self, tows: pd.DataFrame) -> None:
        self.tows = self.all = tows
        self.dropped: list[pd.DataFrame] = []
        self.lost: list[int] = []  # the year of each tow that was wanted, but cannot be used
        self.unknown: list[str] = []

    def remove(self, out: pd.Series, reason: str, *, lost: bool = False) -> None:
        if out.any():
            self.dropped.append(self.tows[out].assign(reason=reason))
            self.lost += self.tows.loc[out, "year"].tolist() if lost else []
            self.tows = self.tows[~out]

    def known(self, name: str) -> pd.Series:
        """A column, once the tows with no value in it are out."""
        if name not in self.tows:
            raise ModelError(f"The tows have no column '{name}'.")
        self.remove(self.tows[name].isna(), f"No {_words(name)} recorded", lost=True)
        return self.tows[name]

    def by_year(self, first: int | None, last: int | None, without: Collection[int]) -> None:
        self.known("year")
        self.tows = self.tows.astype({"year": int})
        if first is not None:
            self.remove(self.tows["year"] < first, f"Before {first}")
        if last is not None:
            self.remove(self.tows["year"] > last, f"After {last}")
        self.remove(self.tows["year"].isin(without), f"Year is {_levels(without)}")

    def by_level(self, name: str, levels: Collection[object], *, keep: bool) -> None:
        values = self.known(name)
        present = {level: label(level) for level in self.all[name].dropna().unique()}
        listed = {label(level) for level in levels}
        among = values.isin([level for level, text in present.items() if text in listed])
        self.remove(among != keep, f"{_title(name)} is {'not ' * keep}{_levels(levels)}")
        absent = [level for level in levels if label(level) not in present.values()]
        if absent and name != "month":
            self.unknown.append(f"{_words(name)} {_levels(absent)}")

    def by_range(self, name: str, low: float | None, high: float | None) -> None:
        if low is not None:
            self.remove(self.known(name) < low, f"{_title(name)} below {low:g}")
        if high is not None:
            self.remove(self.known(name) > high, f"{_title(name)} above {high:g}")

    def unusable(self) -> None:
        if "unusable" in self.tows:
            for reason in self.tows["unusable"].dropna().unique():
                self.remove(self.tows["unusable"] == reason, reason, lost=True)
        self.known("count")

    def by_share(self, positive: Mapping[str, float], catch: Mapping[str, float]) -> None:
        for name in (*positive, *catch):
            self.known(name)
        judged = self.tows
        shares = judged["count"] / (judged["count"].sum() or 1)
        for limits, values, how, what in (
            (positive, judged["count"] > 0, "mean", "of tows positive"),
            (catch, shares, "sum", "of the catch"),
        ):
            for name, least in limits.items():
                share = values.groupby(judged[name]).agg(how)
                poor = share.index[share < least - 1e-12]
                reason = f"{_title(name)} {_levels(poor)}: under {100 * least:g}% {what}"
                self.remove(self.tows[name].isin(poor), reason)

    def checks(self) -> tuple[Check, ...]:
        wanted = len(self.lost) + len(self.tows)
        years = sorted({int(y) for y in self.lost if pd.notna(y)} - set(self.tows["year"]))
        detail = f"{len(self.lost):,} of {wanted:,} tows lack something that the index needs."
        complete = Check(
            "Few tows are lost to missing values",
            len(self.lost) <= _MOST_LOST * wanted and not years,
            detail + (f" That is every tow of {_levels(years, 'and')}." if years else ""),
            "Fill the gaps, or take the covariate out of the recipe.",
        )
        named = Check(
            "Every level that a filter names is in the data",
            False,
            f"No tow has {'; or '.join(self.unknown)}.",
            "Correct the spelling in the recipe, or take the level out.",
        )
        return (complete, named) if self.unknown else (complete,)


def _codes(covariates: pd.DataFrame) -> Iterator[Check]:
    """A value such as -99 or 999.9, far from all others, most likely stands for "not known"."""
    for name, column in covariates.select_dtypes("number").items():
        values = column.drop_duplicates()
        nines = values.map(lambda value: _NINES.fullmatch(f"{value:g}") is not None).astype(bool)
        low, high = values[~nines].min(), values[~nines].max()
        if len(far := values[nines & ~values.between(2 * low - high, 2 * high - low)]):
            yield Check(
                f"No {_words(name)} is a code for a missing value",
                False,
                f"It is {_levels(far)} in {column.isin(far).sum():,} tows, and is fitted as that.",
                "If it means that the value is not known, add it to the recipe's 'missing'.",
            )


def _cap(
    tows: pd.DataFrame, at: float | None, largest: int | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if largest and len(tows):
        at = tows["count"].nlargest(largest + 1).iloc[-1]
        if at == 0 and tows["count"].any():
            raise ModelError(f"Capping the {largest} largest tows would leave no catch at all.")
    limit = float("inf") if at is None else at
    used = tows.assign(count=tows["count"].clip(upper=limit))
    return used, used.assign(caught=tows["count"])[tows["count"] > limit]


def _words(name: str) -> str:
    return name.replace("_", " ")


def _title(name: str) -> str:
    return _words(name[:1].upper() + name[1:])


def _levels(levels: Iterable[object], conjunction: str = "or") -> str:
    names = [f"{level:g}" if isinstance(level, float) else level for level in levels]
    return listing(names, conjunction, most=_MOST_NAMED)
