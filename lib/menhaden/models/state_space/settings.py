"""The choices that make one state-space model. docs/methods/state_space.md explains each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from menhaden.errors import ModelError
from menhaden.models.reference_points.msy import CurveForm
from menhaden.models.stocks.stock import Stock
from menhaden.words import listing

Random = Literal["recruits", "survival", "selectivity", "catchability", "m"]
Estimate = Literal["m"]
Recruits = Literal["independent", "ar1", "walk"]
# A number for each of the stock's ages. Those with the same number share one value, from source
# to source too, and -1 is an age that has none.
Groups = Sequence[int]


@dataclass(frozen=True)
class AtAge:
    """A fleet or a survey whose numbers at each age are lognormal.

    Attributes:
        sd: Groups for the spread of its errors. By default there is one.
        correlation: Groups for that of each age's error with the next's. By default there is none.
        q: A survey's groups for catchability. By default each age has its own.
        f: A fleet's groups for F. By default each age has its own, but the oldest two share.
        f_sd: Groups for the spread of F's yearly steps. By default there is one.
        f_correlated: Whether those steps are AR(1) across ages.
    """

    sd: Groups | None = None
    correlation: Groups | None = None
    q: Groups | None = None
    f: Groups | None = None
    f_sd: Groups | None = None
    f_correlated: bool = True


@dataclass(frozen=True)
class Settings:
    """Recruits and F are always random.

    Attributes:
        curve: Recruits vary about this function of their parents' SSB, and not about a mean.
        survival_sd: Groups for the spread of survival into each age. The first is the recruits'.
        at_age: By fleet or survey. Any other fleet has a total and a composition.
        extra: Further terms: functions from a ``Year`` to a ``lognormal``, or to several.
    """

    random: Sequence[Random] = ("recruits", "survival")
    estimate: Sequence[Estimate] = ()
    recruits: Recruits = "ar1"
    survival_sd: Groups | None = None
    at_age: Mapping[str, AtAge] = field(default_factory=dict)
    extra: Sequence[Callable[[Any], Any]] = ()
    dirichlet: bool = True
    curve: CurveForm | None = None

    def check(self, stock: Stock) -> None:
        """Raise ``ModelError`` for a choice that is unknown, or does not suit the stock."""
        for name, kind in (("random", Random), ("estimate", Estimate)):
            if not set(given := getattr(self, name)) <= set(known := get_args(kind)):
                raise ModelError(f"{name} is {given!r}, but must be a list of {listing(known)}.")
        if self.curve not in (None, *get_args(CurveForm)):
            raise ModelError(f"curve is {self.curve!r}, but must be beverton_holt or ricker.")
        if self.curve and self.recruits == "walk":
            raise ModelError("A walk follows no curve. Set state_space.recruits to ar1.")
        if self.curve and stock.ages[0] == 0 and stock.spawning[:, 0].any():
            raise ModelError(
                "With a curve, fish of age 0 would be their own parents. Give them no maturity."
            )
        lists = {"survival_sd": self.survival_sd}
        for name, at_age in self.at_age.items():
            lists |= {f"at_age.{name}.{key}": x for key, x in vars(at_age).items()}
        for key, groups in lists.items():
            count = len(stock.ages) - key.endswith(".correlation")
            if isinstance(groups, Sequence) and len(groups) != count:
                raise ModelError(f"state_space.{key} lists {len(groups)}, and needs {count}.")
