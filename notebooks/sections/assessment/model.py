"""What the page says of the model that was fitted."""

from math import exp
from typing import Any

import menhaden as mh
from menhaden.words import listing, percent

_CATCH_AT_AGE = (
    "The model generalises Appendix B of Vaughan et al. (2001). Each fleet's F is a yearly level "
    "times a selectivity at age. Landings and indices are lognormal, ages are "
    "Dirichlet-multinomial or multinomial, and recruits are lognormal about a mean, the last ten "
    "about their own."
)
_PRIOR = (
    "A catch leaves no mark on a vast stock, so a prior holds that fishing has left some mark "
    "(least_exploitation)."
)
_RECRUITS = {
    "independent": "are lognormal about one mean",
    "ar1": "are lognormal about one mean, and each year's are correlated with the last",
    "walk": "follow a random walk",
}
_VARYING = {"survival": "survival", "catchability": "each survey's catchability", "m": "M"}


def model_in_words(fit: Any) -> str:
    """Its errors and its priors."""
    said = [_CATCH_AT_AGE] if isinstance(fit, mh.StockFit) else _state_space(fit)
    prior = [_PRIOR] if fit.stock.least_exploitation else []
    return " ".join([*said, *prior, "Lengths and discards are not modelled."])


def _state_space(fit: Any) -> list[str]:
    given, stock = fit.settings, fit.stock
    at_age = [fleet.name for fleet in stock.fleets if fleet.name in given.at_age]
    others = [fleet.name for fleet in stock.fleets if fleet.name not in given.at_age]
    said = [
        "This is a state-space model (after Nielsen and Berg 2014): it estimates how much the "
        f"stock changes at random, apart from the errors in the data. Recruits "
        f"{_RECRUITS[given.recruits]}."
    ]
    if varying := [words for name, words in _VARYING.items() if name in given.random]:
        said.append(f"Random change is also allowed in {listing(varying)}.")
    if at_age:
        said.append(
            f"For {listing(at_age)}, F at each age follows a random walk. The numbers caught at "
            "each age are lognormal, with errors that are estimated; sample sizes are not used."
        )
    if others:
        drifts = " that drifts" * ("selectivity" in given.random)
        kind = "Dirichlet-multinomial" if given.dirichlet else "multinomial"
        said.append(
            f"For {listing(others)}, F is a random walk times a selectivity at age{drifts}. "
            f"Landings are lognormal, and ages are {kind}."
        )
    said.append("Indices are lognormal.")
    if zeros := sum(int((index.total == 0).sum()) for index in stock.indices):
        said.append(f"Their zeros ({zeros:,}) count as missing, which can hide a fall.")
    if "m" in given.estimate:
        multiple = exp(fit.parameters["estimate"]["ln multiple of M"])
        said.append(f"M is estimated, at {percent(multiple)} of that given.")
    if given.extra:
        said.append(f"This notebook adds {listing(term.__name__ for term in given.extra)}.")
    said.append(
        "Its “refits” are draws from the curvature of the likelihood. The limits and projections "
        "do not carry the random changes on, so the risks of later years are understated."
    )
    if others:
        said.append("On simulated stocks, its 90% intervals held the truth about 80% of the time.")
    return said
