"""Choose the tows that an index rests on, and account for every one that is left out."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.models.surveys.findings import accepted, finding
from menhaden.models.surveys.losses import describe_losses, losses_by_year
from menhaden.models.surveys.tow_ages import OUT_OF_SEASON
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
        wanted: Those kept, before any cap, with those lost to missing values or withheld.
        losses: By year, the ``tows`` and ``fish`` wanted, how many of each have every value, and
            whether the year is ``withheld``.
        filled: By column, the number of tows kept whose value was filled in.
    """

    tows: pd.DataFrame
    dropped: pd.DataFrame
    capped: pd.DataFrame
    wanted: pd.DataFrame
    losses: pd.DataFrame
    filled: dict[str, int]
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


def exclusions(
    tows: pd.DataFrame,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
    without_years: Collection[int] = (),
    months: Collection[int] | None = None,
    keep: Levels | None = None,
    drop: Levels | None = None,
    ranges: Mapping[str, Sequence[float | None]] | None = None,
) -> Iterator[tuple[str, pd.Series, str]]:
    """Each filter of time and place: its column, the tows known to fail it, and the reason.

    Args:
        keep: By column, the only levels to keep. ``drop`` gives levels to leave out.
        ranges: By column, the lowest and highest value kept; None is no limit.
    """
    year = _column(tows, "year")
    if first_year is not None:
        yield "year", year < first_year, f"Before {first_year}"
    if last_year is not None:
        yield "year", year > last_year, f"After {last_year}"
    yield "year", year.isin(without_years), f"Year is {_levels(without_years)}"
    for kept, rules in ((True, {"month": months} if months else {}), (True, keep), (False, drop)):
        for name, levels in (rules or {}).items():
            values, listed = _column(tows, name), set(map(label, levels))
            among = values.isin([each for each in values.unique() if label(each) in listed])
            reason = f"{_title(name)} is {'not ' * kept}{_levels(levels)}"
            yield name, values.notna() & (among != kept), reason
    for name, (low, high) in (ranges or {}).items():
        if low is not None:
            yield name, _column(tows, name) < low, f"{_title(name)} below {low:g}"
        if high is not None:
            yield name, _column(tows, name) > high, f"{_title(name)} above {high:g}"


def filter_tows(
    tows: pd.DataFrame,
    *,
    needed: Iterable[str] = (),
    positive: Iterable[str] = (),
    min_positive_share: Mapping[str, float] | None = None,
    min_catch_share: Mapping[str, float] | None = None,
    fill: Collection[str] = (),
    cap_at: float | None = None,
    cap_largest: int | None = None,
    accept: Collection[str] = (),
    **time_and_place: Any,
) -> FilteredTows:
    """Filter tows by time and place, then by the 5% rules, then for missing values; then cap.

    A year that missing values leave with under half of its tows, or of its fish, is withheld.

    Args:
        tows: One row a tow, with ``year`` and ``count``. A tow with text in an ``unusable``
            column is dropped for that reason.
        needed: Columns in which a tow must have a value.
        positive: Columns in which that value must be above zero, such as effort.
        min_positive_share: By column, the share of a level's tows that must have a catch.
        min_catch_share: By column, the share of the whole catch that a level must hold.
        fill: Columns in which a gap takes the mean of that month's tows, over all years.
        cap_at: The count to which any larger one is lowered.
        cap_largest: How many of the largest counts are lowered to the largest of the rest.
        accept: With "losses", or "losses 1999", such years are not withheld.
        time_and_place: The arguments of ``exclusions``.

    The two rules are those of ASMFC (2014). Both judge the same tows, so their order is no matter.
    """
    tows, needed = tows.reset_index(drop=True), list(dict.fromkeys(needed))
    sieve, rules = _Sieve(tows), list(exclusions(tows, **time_and_place))
    for _, out, reason in rules:
        sieve.remove(out.loc[sieve.tows.index], reason)
    sieve.fill([name for name in fill if name in tows])
    # Only now, so that a tow which was not wanted anyway is never counted as lost.
    for name, _, _ in rules:
        sieve.known(name)
    sieve.tows = sieve.tows.astype({"year": int})
    sieve.unusable()
    sieve.by_share(min_positive_share or {}, min_catch_share or {})
    for name in needed:
        sieve.known(name)
    for name in positive:
        sieve.remove(sieve.known(name) <= 0, f"{_title(name)} is not above zero", lost=True)
    if "month" in sieve.tows and sieve.tows["month"].notna().all():
        sieve.tows = sieve.tows.astype({"month": int})
    few_lost = sieve.few_lost()
    wanted, losses, whole_years = sieve.withhold(accept)
    kept, capped = _cap(sieve.tows, cap_at, cap_largest)
    dropped = pd.concat(sieve.dropped) if sieve.dropped else kept.iloc[:0].assign(reason="")
    filled = {n: int(tows.loc[kept.index, n].isna().sum()) for n in fill if n in tows}
    named = _named_levels(tows, time_and_place.get("keep"), time_and_place.get("drop"))
    checks = (whole_years, few_lost, *named, *_codes(kept[needed]))
    return FilteredTows(kept, dropped, capped, wanted, losses, filled, checks)


class _Sieve:
    """The tows still in, and those taken out so far."""

    def __init__(self, tows: pd.DataFrame) -> None:
        self.tows = tows
        self.dropped: list[pd.DataFrame] = []
        self.lost = [tows.iloc[:0].assign(reason="")]  # wanted, but they cannot be used

    def remove(self, out: pd.Series, reason: str, *, lost: bool = False) -> None:
        if out.any():
            self.dropped.append(self.tows[out].assign(reason=reason))
            self.lost += self.dropped[-1:] * lost
            self.tows = self.tows[~out]

    def known(self, name: str) -> pd.Series:
        """A column, once the tows with no value in it are out."""
        self.remove(_column(self.tows, name).isna(), f"No {_words(name)} recorded", lost=True)
        return self.tows[name]

    def fill(self, names: Iterable[str]) -> None:
        for name in names:
            values = self.tows[name]
            if "month" in self.tows:
                values = values.fillna(values.groupby(self.tows["month"]).transform("mean"))
            self.tows = self.tows.assign(**{name: values.fillna(self.tows[name].mean())})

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

    def few_lost(self) -> Check:
        lost = sum(map(len, self.lost))
        wanted = lost + len(self.tows)
        return Check(
            "Few tows are lost to missing values",
            lost <= _MOST_LOST * wanted,
            f"{lost:,} of {wanted:,} tows lack something that the index needs.",
            action="Take the covariate out of the formula, or list it under filters.fill.",
            id="few_tows_lost",
        )

    def withhold(self, accept: Collection[str]) -> tuple[pd.DataFrame, pd.DataFrame, Check]:
        """Take out the gutted years. Returns the tows that were wanted, the losses and a check."""
        lost = pd.concat(self.lost).dropna(subset="year").astype({"year": int})
        lost = lost[lost["reason"] != OUT_OF_SEASON]
        wanted = pd.concat([self.tows, lost.drop(columns="reason")])
        losses = losses_by_year(self.tows, lost)
        gutted = losses[losses.pop("gutted")]
        refused = [year for year in gutted.index if not accepted("losses", year, accept)]
        losses["withheld"] = losses.index.isin(refused) | (losses["tows_kept"] == 0)
        self.remove(self.tows["year"].isin(refused), "In a year that is withheld")
        named = refused or gutted.index
        causes = lost.loc[lost["year"].isin(named), "reason"].value_counts().index
        why = listing([cause[0].lower() + cause[1:] for cause in causes], "or")
        said = f"Tows are left out for gaps ({why}): {describe_losses(gutted.loc[named])}."
        return wanted, losses, finding("losses", dict.fromkeys(gutted.index, said), accept)


def _column(tows: pd.DataFrame, name: str) -> pd.Series:
    if name not in tows:
        raise ModelError(f"The tows have no column '{name}'.")
    return tows[name]


def _named_levels(tows: pd.DataFrame, *rules: Levels | None) -> Iterator[Check]:
    unknown = []
    for name, levels in (pair for rule in rules for pair in (rule or {}).items()):
        present = set(map(label, tows[name].dropna().unique()))
        absent = [level for level in levels if label(level) not in present]
        if absent and name != "month":
            unknown.append(f"{_words(name)} {_levels(absent)}")
    if unknown:
        yield Check(
            "Every level that a filter names is in the data",
            False,
            f"No tow has {'; or '.join(unknown)}.",
            action="Correct the spelling in the recipe, or take the level out.",
            id="filter_levels",
        )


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
                id=f"missing_code.{name}",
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
