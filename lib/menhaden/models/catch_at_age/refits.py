"""The same model with fewer years, another M, or other guesses at what the paper leaves out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result

if TYPE_CHECKING:
    from menhaden.models.catch_at_age.fit import AgeStructuredFit

# Half the 95th percentile of chi-square with one degree of freedom.
PLAUSIBLE = 1.92


def shortened(fit: AgeStructuredFit, year: int) -> AgeStructuredFit:
    """The fit to the data up to ``year``. One that does not converge raises ModelError."""
    if year >= fit.numbers.index[-1]:
        return fit
    short = fit.refit(fit.objective.data.until(year))
    if not short.converged:
        raise ModelError(f"The fit to the data up to {year} did not converge.")
    return short


@dataclass(frozen=True, eq=False)
class Profile(Result):
    """Fits by M at the first fully recruited age. Those that did not converge are left out."""

    fits: dict[float, AgeStructuredFit]
    checks: tuple[Check, ...]

    @property
    def likelihood(self) -> pd.DataFrame:
        """The ``Total`` negative log-likelihood and its parts, less their values at the best M."""
        parts = pd.DataFrame({m: fit.likelihood for m, fit in self.fits.items()}).T
        parts.insert(0, "Total", parts.sum(axis="columns"))
        return (parts - parts.iloc[parts["Total"].argmin()]).rename_axis("m")

    @property
    def plausible(self) -> pd.Index:
        """The values of M that a likelihood-ratio test at 5% does not reject."""
        total = self.likelihood["Total"]
        return total.index[total < PLAUSIBLE]

    def summary(self) -> pd.DataFrame:
        """The likelihood by M."""
        return self.likelihood


def profile_m(fit: AgeStructuredFit, multiples: Iterable[float]) -> Profile:
    """Refit with M at every age times each of ``multiples``, and times 1."""
    data, assumed = fit.objective.data, float(fit.m[fit.full_age])
    multiples = sorted({1.0, *multiples})
    if not multiples[0] > 0:
        raise ModelError(f"multiples must be above zero, not {multiples[0]:g}.")
    fits = {
        assumed * times: fit if times == 1 else fit.refit(replace(data, m=data.m * times))
        for times in multiples
    }
    failed = [f"{m:.3g}" for m, each in fits.items() if not each.converged]
    if len(failed) == len(fits):
        raise ModelError("The model converges at no value of M, so there is no profile.")
    check = Check(
        "The model converges at every M",
        not failed,
        f"Values of M at which the model does not converge: {', '.join(failed) or 'none'}.",
        "The data cannot determine the stock's size there, so the profile leaves them out.",
    )
    return Profile({m: each for m, each in fits.items() if each.converged}, (check,))


def sensitivities(fit: AgeStructuredFit) -> dict[str, AgeStructuredFit]:
    """Refit with the sample sizes, and then each spread, halved and doubled."""
    data, changes = fit.objective.data, {"halved": 0.5, "doubled": 2.0}
    variants = {
        f"Sample sizes {word}": replace(
            data, fleets=tuple(replace(f, sample_size=f.sample_size * times) for f in data.fleets)
        )
        for word, times in changes.items()
    }
    for key, name in (("f", "F"), ("a50", "A50"), ("recruitment", "recruitment")):
        for word, times in changes.items():
            spreads = replace(data.spreads, **{key: getattr(data.spreads, key) * times})
            variants[f"Spread of {name} {word}"] = replace(data, spreads=spreads)
    return {name: fit.refit(variant) for name, variant in variants.items()}
