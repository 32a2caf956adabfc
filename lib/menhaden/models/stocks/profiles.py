"""Likelihood profiles: which values of M and of the stock's size each kind of data prefers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.models.stocks.fit import Fit

# Half the 95th percentile of chi-square with one degree of freedom.
PLAUSIBLE = 1.92


@dataclass(frozen=True, eq=False)
class Profile(Result):
    """Fits by the value that was held. Those that did not converge are left out."""

    fits: dict[float, Any]
    checks: tuple[Check, ...]
    held: str = "M"

    @property
    def likelihood(self) -> pd.DataFrame:
        """The ``Total`` negative log-likelihood and its parts, less their values at the best."""
        parts = pd.DataFrame({value: fit.likelihood for value, fit in self.fits.items()}).T
        parts.insert(0, "Total", parts.sum(axis="columns"))
        return (parts - parts.iloc[parts["Total"].argmin()]).rename_axis(self.held.lower())

    @property
    def plausible(self) -> pd.Index:
        """The values that a likelihood-ratio test at 5% does not reject."""
        total = self.likelihood["Total"]
        return total.index[total < PLAUSIBLE]

    def summary(self) -> pd.DataFrame:
        """The likelihood by the value held."""
        return self.likelihood


def profile(fits: Mapping[float, Any], held: str) -> Profile:
    """A profile from its fits, each None if it did not converge."""
    failed = [f"{value:.3g}" for value, fit in fits.items() if fit is None]
    if len(failed) == len(fits):
        raise ModelError(f"The model converges at no value of {held}, so there is no profile.")
    check = Check(
        f"The model converges at every {held}",
        not failed,
        f"Values of {held} at which the model does not converge: {', '.join(failed) or 'none'}.",
        "The data cannot determine the stock's size there, so the profile leaves them out.",
        id="profile_converges",
    )
    return Profile({x: fit for x, fit in sorted(fits.items()) if fit is not None}, (check,), held)


def profile_stock(fit: Fit, held: str, multiples: Iterable[float]) -> Profile:
    """Refit with "M" at every age, or the "scale" (mean recruitment), times each of ``multiples``.

    The weights of the data stay as they are, so that the likelihoods can be compared.
    """
    multiples = sorted({1.0, *multiples})
    if held not in ("M", "scale") or not multiples[0] > 0:
        raise ModelError('held must be "M" or "scale", and multiples must be above zero.')
    fit.require_converged()
    fits: dict[float, Fit | None] = {1.0: fit}
    below, above = [x for x in multiples if x < 1], [x for x in multiples if x > 1]
    for side in (below[::-1], above):
        start = fit
        for times in side:
            fits[times] = fit.held(held, times, start)
            start = fits[times] or start
    return profile(fits, held)
