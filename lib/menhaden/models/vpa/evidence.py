"""Whether evidence that a VPA does not use contradicts its verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from menhaden.models.advice.retrospective import Retrospective
from menhaden.models.advice.verdict import Verdict
from menhaden.models.biology.stock import year_classes
from menhaden.models.catch_at_age.appendix_b import AgeStructuredFit
from menhaden.models.result import Check, Unfitted
from menhaden.models.vpa.assessment import Assessment
from menhaden.words import fixed, number, relative_to

_FEWEST_CLASSES, _RECENT_CLASSES = 10, 5
_LEVEL = 0.01  # of each test of the index
_LEAST_CORRELATION = 0.5
_LARGEST_DRIFT = 2.0
_REMEDY = "Assess the stock with a model that is fitted to surveys and estimates selectivity."


def weigh_evidence(
    base: Assessment,
    *,
    index: pd.Series | None = None,
    retro: Retrospective | None = None,
    domed: Assessment | Unfitted | None = None,
    as_published: bool = False,
) -> Assessment:
    """``base`` with a check against each kind of ``evidence`` at hand.

    Its population then stands or falls by them too, so that one which fails withholds the
    verdict and all that rests on it. An assessment that has already failed is not tested.

    Args:
        index: Juveniles by year class, in proportion to their numbers. It needs ten year classes.
        retro: The retrospective of ``base``.
        domed: The same catch and control rule, fitted with selectivity free to fall with age.
        as_published: The assessment recreates a paper's, so its verdict stands regardless.
    """
    checks: list[Check] = []
    if base.population.passed:
        checks += [] if index is None else _tracks(base, index)
        checks += _survives_revision(base, retro) if retro and len(retro.histories) > 1 else []
        checks += _survives_dome(base, domed) if domed else []
    population = base.population if as_published else base.population.with_checks(checks)
    return replace(base, population=population, evidence=tuple(checks), as_published=as_published)


def _tracks(base: Assessment, index: pd.Series) -> list[Check]:
    """The burden is on the index: one too short or too noisy to tell contradicts nothing."""
    age = int(base.benchmarks.selectivity.index[0])
    recruits = year_classes(base.history, recruit_age=age)["recruits"]
    both = pd.DataFrame({"index": index, "recruits": recruits})
    logs = both[(both > 0).all(axis="columns")].sort_index().map(np.log)
    if len(logs) < _FEWEST_CLASSES or logs.nunique().min() < 2:
        return []
    r = logs["index"].corr(logs["recruits"])
    margin = ndtri(1 - _LEVEL) / np.sqrt(len(logs) - 3)  # of Fisher's z
    gaps = (logs["index"] - logs["recruits"]).to_numpy()
    early, late = gaps[:-_RECENT_CLASSES], gaps[-_RECENT_CLASSES:]
    drift = late.mean() - early.mean()
    error = early.std(ddof=1) * np.sqrt(1 / early.size + 1 / late.size)
    drifted = (
        abs(drift) > np.log(_LARGEST_DRIFT)
        and 2 * stdtr(early.size - 1, -abs(drift) / max(error, 1e-12)) < _LEVEL
    )
    check = Check(
        "Recruits track the juvenile index",
        r >= np.tanh(np.arctanh(_LEAST_CORRELATION) - margin) and not drifted,
        f"Over {len(logs)} year classes, the juvenile index has a correlation of {fixed(r, 2)} "
        f"with the estimated recruits, in logs. For the last five it is "
        f"{number(np.exp(drift), 2)} times what those recruits imply.",
        _REMEDY,
        id="tracks_index",
    )
    return [check]


def _survives_revision(base: Assessment, retro: Retrospective) -> list[Check]:
    if not base.verdict.agreement(base.verdict):
        return []
    reversals = [
        f"Past last-year estimates of {'SSB' if name == 'ssb' else 'full F'} averaged "
        f"{relative_to(1 + retro.rho[name], 1)} today's; a like revision would put it "
        f"{'below' if above else 'above'} its threshold."
        for name, above in retro.reversals(base).items()
    ]
    detail = " ".join(reversals) or "A revision the size of Mohn's rho crosses no threshold."
    return [
        Check(
            "The verdict survives the retrospective bias",
            not reversals,
            detail,
            _REMEDY,
            id="survives_revision",
        )
    ]


def _survives_dome(base: Assessment, domed: Assessment) -> list[Check]:
    """Any best fit counts, since it only has to show that the catch allows another verdict.

    Its residuals and bounds are not held against it, as the VPA's are not.
    """
    ours, theirs = base.verdict, Verdict.of_rule(domed.rule)
    agrees = ours.agreement(theirs)
    fit = domed.population
    settled = fit.engine.minimum.converged if isinstance(fit, AgeStructuredFit) else fit.passed
    if not (agrees and settled):
        return []
    check = Check(
        "The verdict survives domed selectivity",
        all(agrees.values()),
        f"A fit that lets old fish escape the fleet puts full F at {number(theirs.f_ratio, 2)} "
        f"times its threshold, against {number(ours.f_ratio, 2)} here, and SSB at "
        f"{number(theirs.biomass_ratio, 2)} times its own, against "
        f"{number(ours.biomass_ratio, 2)}.",
        _REMEDY,
        id="survives_dome",
    )
    return [check]
