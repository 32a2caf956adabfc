"""Whether one value that the model cannot fit decides the advice."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from menhaden.models.advice.draws import Draw
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.biology.catch_equation import exploitation, next_year
from menhaden.models.result import Check, Result, attempt
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.stock import Stock
from menhaden.words import number

_SURPRISING = 2.5
_GROSS = 5.0  # A value this surprising may pull little, and yet lower its whole source's weight.
_WORTH_A_REFIT, _MOST_REFITS = 0.02, 3
_DECIDES = 0.1  # a change in the catch, the last SSB or the last F
_NAME = "No one value that the model cannot fit decides the advice"
_QUANTITIES = {"ssb": "the last spawning stock", "f": "F"}


@dataclass(frozen=True, eq=False)
class Influence(Result):
    """Each observation's hold on the advice.

    Attributes:
        values: By ``source``, ``part`` and ``year``, the ``pull`` and ``leverage`` of
            ``Fit.pulls``, and the ``surprise``: its misfit, in the source's usual ones.
        fits: By the id of each failed check, the fit without that value.
    """

    values: pd.DataFrame
    fits: dict[str, Fit]
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The five values that pull hardest."""
        return self.values.nlargest(5, "pull")


def influence(fit: Fit, limits: Limits) -> Influence:
    """Refit without each of the few values that are both surprising and pull hard.

    A check fails for each whose removal moves the last SSB, F or ``plain_catch`` by over a tenth.
    """
    fit.require_converged()
    values = fit.pulls()
    values["surprise"] = _surprise(fit, values["leverage"])
    surprise, pull = values["surprise"], values["pull"]
    suspect = (surprise > _GROSS) | ((surprise > _SURPRISING) & (pull > _WORTH_A_REFIT))
    ranked = (surprise * pull.clip(_WORTH_A_REFIT))[suspect].nlargest(_MOST_REFITS)
    base, fits, checks = _outcome(fit, limits), dict[str, Fit](), []
    for name, part, year in ranked.index:
        without = (_surprise(each, values["leverage"]) for each in fits.values())
        if any(each.get((name, part, year), 0) < _SURPRISING for each in without):
            continue  # It only seemed odd beside one that is named already.
        other = attempt(fit.refit, _without(fit.stock, name, part, year))
        if not (isinstance(other, Fit) and (other := other.reweighted()).converged):
            continue
        outcome = _outcome(other, limits)
        if not ((base - outcome).abs() > _DECIDES * np.minimum(base, outcome)).any():
            continue
        what = f"The age sample of {name} in {year} is"
        if part == "total":
            seen = fit.sources[name].totals.loc[year, "observed"]
            expected = number(other.predicted.loc[year, name], 2)
            what = (
                f"{name} in {year} is {number(seen)}, where the other data give {expected}. It is"
            )
        moves = (
            f"{x} would be {outcome[key] / base[key]:.0%}"
            for key, x in _QUANTITIES.items()
            if base[key]
        )
        fits[id := f"influence.{name}.{part}.{year}"] = other
        checks.append(
            Check(
                _NAME,
                False,
                f"{what} far from what the model can fit.",
                f"If it is wrong, {' and '.join(moves)} of the estimate.",
                action="Check it against its source, and its CV or sample size.",
                id=id,
                severity="caution",
            )
        )
    detail = f"Of {len(values):,} values, none is both far from the model and decisive."
    sound = Check(_NAME, True, detail, id="influence", severity="caution")
    return Influence(values, fits, tuple(checks) or (sound,))


def plain_catch(draw: Draw) -> float:
    """The mean of three years' catches at a ``judged`` draw's F target, or else at its last F.

    Recruits are the mean of the last ten years', and nothing is in doubt.
    """
    life, survivors, catches = draw.life, draw.survivors, []
    f = np.nan_to_num(draw.limits["f_target"], nan=draw.f[-1]) * life.selectivity
    for _ in range(3):
        numbers = next_year(survivors, draw.recruits[-10:].mean(), life.plus_group)
        catches.append(numbers * exploitation(f, life.m) @ life.catch_weight)
        survivors = numbers * np.exp(-f - life.m)
    return float(np.mean(catches))


def _outcome(fit: Fit, limits: Limits) -> pd.Series:
    best = judged(fit.best(limits.recent_years), limits)
    return pd.Series({"catch": plain_catch(best), "ssb": best.ssb[-1], "f": best.f[-1]})


def _surprise(fit: Fit, leverage: pd.Series) -> pd.Series:
    """A total's residual allows for how far the fit follows it (Cook and Weisberg 1982)."""
    found = {}
    for name, source in fit.sources.items():
        errors = (source.log_residuals / source.totals["sd"]).abs()
        errors /= np.sqrt(1 - leverage[name, "total"][errors.index])
        found[name, "total"] = errors / max(1.48 * errors.median(), 1)
        if len(source.distance):
            found[name, "ages"] = source.distance / max(source.distance.median(), 1)
    return pd.concat(found, names=leverage.index.names)


def _without(stock: Stock, name: str, part: str, year: int) -> Stock:
    sources, kept = list(stock.sources), stock.years != year
    at, source = next(pair for pair in enumerate(sources) if pair[1].name == name)
    sources[at] = (
        replace(source, total=np.where(kept, source.total, np.nan))
        if part == "total"
        else replace(source, sample_size=source.sample_size * kept)
    )
    return stock.with_sources(sources)
