"""Functions of release 1.0 that are methods of ``AgeStructuredFit``."""

from collections.abc import Iterable

from menhaden.models.catch_at_age.appendix_b import AgeStructuredFit
from menhaden.models.stocks.profiles import Profile


def shortened(fit: AgeStructuredFit, year: int) -> AgeStructuredFit:
    return fit.until(year)


def profile_m(fit: AgeStructuredFit, multiples: Iterable[float]) -> Profile:
    return fit.profile_m(multiples)


def sensitivities(fit: AgeStructuredFit) -> dict[str, AgeStructuredFit]:
    return fit.sensitivities()
