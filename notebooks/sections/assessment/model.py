"""What the page says of the model that was fitted."""

from math import exp
from typing import Any

import numpy as np

import menhaden as mh
from menhaden.words import listing, number, percent

from .terms import spawners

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
_CURVES = {"beverton_holt": "Beverton-Holt", "ricker": "Ricker"}
_VARYING = {"survival": "survival", "catchability": "each survey's catchability", "m": "M"}


def model_in_words(fit: Any) -> str:
    """Its errors and its priors."""
    said = [_CATCH_AT_AGE] if isinstance(fit, mh.StockFit) else _state_space(fit)
    prior = [_PRIOR] if fit.stock.least_exploitation else []
    if measured := [source.name for source in fit.stock.sources if source.lengths]:
        said.append(f"The lengths of {listing(measured)} are fitted, with growth held steady.")
    if any(source.misread is not None for source in fit.stock.sources):
        said.append("Ages are taken to be misread as the table of ageing error says.")
    return " ".join([*said, *prior, "Discards count only where they are given as catch."])


def _state_space(fit: Any) -> list[str]:
    given, stock = fit.settings, fit.stock
    at_age = [fleet.name for fleet in stock.fleets if fleet.name in given.at_age]
    others = [fleet.name for fleet in stock.fleets if fleet.name not in given.at_age]
    said = [
        "This is a state-space model (after Nielsen and Berg 2014): it estimates how much the "
        f"stock changes at random, apart from the errors in the data. Recruits "
        f"{_RECRUITS[given.recruits]}."
    ]
    if given.curve:
        said[0] = said[0].replace("one mean", f"a {_CURVES[given.curve]} curve of their parents")
        said.append(_steepness(fit))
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
        "Its “refits” are draws from the curvature of the likelihood. Projections carry on the "
        f"random changes in recruits{' and survival' * ('survival' in given.random)}, but keep "
        "today's selectivity and M."
    )
    if others:
        said.append(
            "On simulated stocks, its 90% intervals held the truth about 85% of the time, and it "
            "understated a collapse."
        )
    return said


def _steepness(fit: Any) -> str:
    best = fit.best(1)
    if not best.dynamics.curve:
        return " ".join(f"{check.detail} {check.consequence}" for check in fit.cautions)
    steepness = best.dynamics.curve.steepness(best.life)
    return (
        f"The curve has a steepness of {steepness:.2f}: a fifth of the unfished spawners give "
        f"{percent(steepness, 0)} of the unfished recruits. The limits and projections follow the "
        "curve, and each refit has its own."
    )


def curve_in_words(report: mh.Report, status: Any) -> str:
    """The spawner-recruit curve and its MSY, or what follows from having none."""
    if not status.best.dynamics.curve:
        return (
            "The limits and the projections take recruits to be independent of the spawning "
            "stock. If the poorest year classes lie to the left here, a small stock will rebuild "
            "more slowly than they say."
        )
    msy, said = status.limits.msy(status.best), _steepness(status.fit)
    if msy.isna().any():
        return f"{said} No F gives a greatest lasting catch, so there is no MSY."
    said += (
        f" The greatest lasting catch (MSY) is {number(msy['catch'], 2)} "
        f"{report.params.units.landings} a year, at an F of {number(msy['f'], 2)} and a spawning "
        f"stock of {spawners(report, msy['ssb'])}."
    )
    if status.ensemble:
        catches = [status.limits.msy(draw)["catch"] for draw in status.ensemble.stocks]
        low, high = (number(x, 2) for x in np.quantile(np.nan_to_num(catches), [0.05, 0.95]))
        said += f" Nine in ten refits put that catch between {low} and {high}."
    return said
