"""What the model is fitted to: a stock's biology, and what each fleet and index has observed.

Arrays are by year, or years by ages.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array

FEWEST_YEARS = 5
RECRUITMENT_SD = 0.6
RECENT_CLASSES = 10
LEAST_EXPLOITATION = 0.25
Form = Literal["logistic", "double_logistic", "free"]


@dataclass(frozen=True)
class Selectivity:
    """A form of selectivity, with a new curve in each year of ``blocks``.

    Attributes:
        fixed: Values of ``a50``, ``slope``, ``a50_down`` or ``slope_down``; or by age, if free.
        flat_from: For the free form, the age whose value all older ones share.
        shared: Whether the blocks are all one curve.
        a50_sd: Gives every year its own ``a50``, with this spread about their mean.
    """

    form: Form = "double_logistic"
    blocks: tuple[int, ...] = ()
    fixed: Mapping[Any, float] = field(default_factory=dict)
    flat_from: int | None = None
    shared: bool = False
    a50_sd: float | None = None


@dataclass(frozen=True, eq=False)
class Lengths:
    """Samples of lengths, in bins that are headed by their least length.

    Attributes:
        counts: The sample size in each bin, by year from the stock's first. Later ones have none.
        growth: By age, the mean ``length`` and its ``cv``, which is estimated where it is NaN.
    """

    counts: pd.DataFrame
    growth: pd.DataFrame

    def first(self, years: int) -> Self:
        """Those of this many years."""
        return replace(self, counts=self.counts.iloc[:years])

    def over(self, years: pd.Index) -> Array:
        """``counts`` for each of these years."""
        return np.asarray(self.counts.reindex(years, fill_value=0.0))


@dataclass(frozen=True, eq=False)
class Source:
    """A fleet or an index: a yearly total of the fish that it selects, and samples of their ages.

    Attributes:
        total: Landings, where zero is no fishing and NaN is a catch that is not known; or an
            index, where NaN is no value and zero is one below its ``detection_limit``.
        sd: Of the total's logarithm; or, if ``normal``, its CV.
        weight: What one fish adds to the total.
        selectivity: Its own, or the name of the fleet whose it is.
        shares: Of each age in the samples; NaN where an age or a year was not sampled.
        sample_size: Fish or trips behind each year's shares.
        theta: Makes the ages Dirichlet-multinomial (Thorson et al. 2017), and not multinomial.
        timing: Shares of the year's F and M that come first. None averages over the year.
        mass: A fish's weight, where landings are counted in numbers.
        survey: What is left out as one, where several indices come from the same tows.
        fishery: False for deaths that are counted like a catch but are not fishing, as in a kill.
        oldest: By year, the place of the age whose share holds all older fish. Theirs are zero.
        ahead: An index's one year after the stock's last, which is not fitted.
        misread: By true age, the chance of being read as each age. Only the state-space model
            takes this or ``lengths``.
    """

    name: str
    total: Array
    sd: Array
    weight: Array
    selectivity: tuple[Selectivity, ...] | str
    shares: Array
    sample_size: Array
    timing: Array | None = None
    q_blocks: tuple[int, ...] = ()
    estimate_sd: bool = False
    normal: bool = False
    mass: Array | None = None
    survey: str = ""
    theta: float | None = None
    fishery: bool = True
    oldest: np.typing.NDArray[np.intp] | None = None
    ahead: "Source | None" = None
    misread: pd.DataFrame | None = None
    lengths: Lengths | None = None

    @property
    def effective_size(self) -> Array:
        """The size of a random sample that would be as precise as each year's."""
        size, theta = self.sample_size, self.theta
        return size if theta is None else np.minimum((1 + theta * size) / (1 + theta), size)

    @property
    def seen(self) -> np.typing.NDArray[np.bool_]:
        """The years with a total above zero."""
        return self.total > 0

    @property
    def fished(self) -> np.typing.NDArray[np.bool_]:
        """The years in which a fleet fished, whether or not its catch is known."""
        return np.asarray(self.total != 0)

    def detection_limit(self, years: pd.Index) -> Array:
        """By year, the least value above zero that an index had with the same catchability."""
        block = np.searchsorted(sorted(self.q_blocks), years, "right")
        alike = (block[:, None] == block) & self.seen
        return np.asarray(np.fmin.reduce(np.where(alike, self.total, np.nan), axis=1))

    def pooled(self, by_age: Array) -> Array:
        """Years by ages as they are read, with older fish added to each year's ``oldest`` age."""
        if self.misread is not None:
            sampled = ~np.isnan(self.shares) | (self.sample_size == 0)[:, None]
            read = by_age @ self.misread.to_numpy() * sampled + 1e-300
            by_age = read * (by_age.sum(axis=1) / read.sum(axis=1))[:, None]
        if self.oldest is None:
            return by_age
        older = np.arange(by_age.shape[1]) - self.oldest[:, None]
        held = (by_age * (older >= 0)).sum(axis=1, keepdims=True)
        return np.where(older < 0, by_age, held * (older == 0))

    def without_last_year(self) -> Self:
        """The same, less the last year's samples and, for an index, its value."""
        last = np.arange(len(self.total)) == len(self.total) - 1
        total = np.where(last & bool(self.survey), np.nan, self.total)
        size, lengths = self.sample_size * ~last, self.lengths and self.lengths.first(len(last) - 1)
        return replace(self, total=total, sample_size=size, lengths=lengths, ahead=None)


@dataclass(frozen=True, eq=False)
class Stock:
    """One stock's data and assumptions. Numbers times weights are in the unit of the landings.

    Attributes:
        spawning: Weight or eggs of spawner per fish alive.
        spawning_time: Shares of the year's F and M that come before spawning, on a last axis.
        recruitment_sd: The spread of ln recruits about their mean.
        widen_recruitment_sd: Takes that as the least, and has the fit estimate the spread.
        f_sd: That of each fleet's ln F. The default is too wide to matter.
        f_measure: How F at ``f_ages`` (first and last) becomes one number.
        least_exploitation: A prior holds that fishing has thinned a year class by about this share
            or more, over its life. None sets no such prior.
        recent_classes: How many of the last year classes have a mean of their own. Those that
            samples have barely seen then lean towards it, and not towards those of better days.
    """

    years: pd.Index
    ages: pd.Index
    plus_group: bool
    m: Array
    spawning: Array
    spawning_time: Array
    fleets: tuple[Source, ...]
    indices: tuple[Source, ...] = ()
    recruitment_sd: float = RECRUITMENT_SD
    f_sd: float = 5.0
    f_measure: Literal["max", "mean", "geometric_mean"] = "max"
    f_ages: tuple[int, int] | None = None
    widen_recruitment_sd: bool = False
    least_exploitation: float | None = LEAST_EXPLOITATION
    recent_classes: int = 0

    def __post_init__(self) -> None:
        # A fleet that never fished has no F to estimate, and one value of an index shows no trend.
        object.__setattr__(self, "fleets", tuple(s for s in self.fleets if s.seen.any()))
        object.__setattr__(self, "indices", tuple(s for s in self.indices if s.seen.sum() > 1))
        if len(self.years) < FEWEST_YEARS or not self.fleets:
            raise ModelError(f"The model needs {FEWEST_YEARS} years, with landings in some.")

    @property
    def sources(self) -> tuple[Source, ...]:
        """The fleets, then the indices."""
        return self.fleets + self.indices

    @property
    def surveys(self) -> list[str]:
        """The names of the surveys behind the indices."""
        return list(dict.fromkeys(index.survey for index in self.indices))

    def with_sources(self, sources: list[Source]) -> Self:
        """The same stock, with ``sources`` changed one for one."""
        count = len(self.fleets)
        return replace(self, fleets=tuple(sources[:count]), indices=tuple(sources[count:]))

    def until(self, year: int) -> Self:
        """The data up to ``year``."""
        count = int(np.sum(self.years <= year))

        def head(item: Any) -> dict[str, Any]:
            values = {each.name: getattr(item, each.name) for each in fields(item)}
            cut = {name: x.first(count) for name, x in values.items() if isinstance(x, Lengths)}
            return cut | {k: x[:count] for k, x in values.items() if isinstance(x, np.ndarray)}

        return replace(
            self,
            **head(self),
            years=self.years[:count],
            fleets=tuple(replace(source, **head(source)) for source in self.fleets),
            indices=tuple(
                replace(index, **head(index), ahead=index.ahead if year >= self.years[-1] else None)
                for index in self.indices
            ),
        )

    def reported_f(self, f: Array) -> Array:
        """F as the stock defines it, from F at age on the last axis."""
        return reported_f(f, self.ages, self.f_ages, self.f_measure)

    def fishing(self, f: Array) -> Array:
        """F by year, fleet and age, less the fleets that are no ``fishery``."""
        return np.asarray(f * np.array([[fleet.fishery] for fleet in self.fleets]))

    def spawners(self, numbers: Array, f: Array) -> Array:
        """The spawning stock by year and age."""
        before = self.spawning_time[..., 0] * f + self.spawning_time[..., 1] * self.m
        return np.asarray(numbers * np.exp(-before) * self.spawning)


def reported_f(f: Array, ages: pd.Index, f_ages: tuple[int, int] | None, measure: str) -> Array:
    """``one_f`` over ``f_ages``, the first and last of those ``ages`` that count."""
    first, last = f_ages or (ages[0], ages[-1])
    return one_f(f[..., first - ages[0] : last - ages[0] + 1], measure)


def one_f(f: Array, measure: str) -> Array:
    """The "max", "mean" or "geometric_mean" of F at the ages on the last axis."""
    if measure == "geometric_mean":
        return np.asarray(f.prod(axis=-1) ** (1 / f.shape[-1]))
    return np.asarray(f.max(axis=-1) if measure == "max" else f.mean(axis=-1))
