"""What may stand against a fitted stock's status. Only what undermines it withholds it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from menhaden.models.advice.draws import last_fished
from menhaden.models.advice.ensemble import Ensemble
from menhaden.models.advice.limits import Limits, judged
from menhaden.models.advice.retrospective import bias_check, revised
from menhaden.models.numerics.diagnostics import runs_pvalue
from menhaden.models.result import Check
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.priors import unseen_classes
from menhaden.models.stocks.residuals import SourceFit
from menhaden.models.stocks.variants import AS_SET, NO_SUPPORT, Hindcast, Variants
from menhaden.words import listing, number, percent, relative_to

_RECENT = 3  # years, in which some index must have a value
_LOOSE = 2.0  # times its stated error: a scatter that the data cannot have had by chance
_WIDE = 10.0  # the high end of an interval over its low end
_MANY_RUNAWAYS = 0.025  # of refits: half of the interval's upper tail
_OTHER_MIX = 0.15  # a change in selectivity at some age, or in the log of the F threshold
_REVISED_RECRUITS = 1.3  # a factor either way, in Mohn's rho
_POOR = 0.2  # of year classes
FORMS = {
    AS_SET: "the one that is set",
    "logistic": "one in which old fish are fully caught",
    "double logistic": "one in which old fish can escape",
    "free": "one with no set shape",
}
TESTS = {
    "forms": "other forms of selectivity",
    "retrospective": "revisions in earlier years",
    "left_out": "leaving out each survey",
    "hindcast": "forecasting the surveys",
}
_FINDINGS = {"f_ratio": "overfishing", "ssb_ratio": "depletion"}


def of_data(fit: Fit) -> Iterator[Check]:
    """Whether the fit follows the landings and the indices."""
    stock, recent = fit.stock, fit.stock.years[-_RECENT]
    missed = [s.name for s in stock.fleets if fit.sources[s.name].scatter > _LOOSE]
    yield Check(
        "The model reproduces the landings",
        not missed,
        f"Landings missed by more than twice their stated error: {listing(missed)}.",
        "The other data contradict them, so F cannot be trusted.",
        id="landings_fit",
    )
    latest = max((stock.years[s.seen][-1] for s in stock.indices), default=0)
    yield Check(
        "A survey covers the last years",
        latest >= recent,
        f"The latest index is from {latest}." if latest else "The stock has no index.",
        "Catches alone cannot tell a large stock fished lightly from a small one fished hard.",
        id="recent_index",
    )
    indices = {s.name: fit.sources[s.name] for s in stock.indices}
    runs = [name for name, index in indices.items() if runs_pvalue(index.log_residuals) < 0.05]
    yield Check(
        "The model follows every index",
        not runs,
        f"The model stays above or below some surveys for years: {listing(runs, most=4)}."
        if runs
        else "It misses none for years at a time.",
        "A survey may have changed in what it catches, which the intervals do not allow for.",
        id="index_runs",
        about=tuple(s.survey for s in stock.indices if s.name in runs),
        severity="caution",
    )
    low = [name for name, index in indices.items() if _far_below(index, recent)]
    yield Check(
        "No index has lately fallen far below the model",
        not low,
        f"Since {recent}, {listing(low, most=4) if low else 'no index'} lay far below the model.",
        "If the survey is right, the stock is smaller than estimated.",
        id="index_far_below",
        about=tuple(s.survey for s in stock.indices if s.name in low),
        severity="caution",
    )


def of_mix(fit: Fit, limits: Limits) -> Iterator[Check]:
    """Whether the last year's fishing fell on other ages than that of the years before it."""
    best, f = judged(fit.best(limits.recent_years), limits), fit.fishing
    last = last_fished(f.sum(axis=1).max(axis=1))
    earlier = f[max(last - _RECENT, 0) : last].sum(axis=0)
    if not earlier.any():
        return
    old = judged(best.with_mix(earlier), limits)
    now, then = (x.life.selectivity / x.life.selectivity.max() for x in (best, old))
    f_now, f_then = best.limits["f_threshold"], old.limits["f_threshold"]
    same = np.abs(now - then).max() < _OTHER_MIX and not abs(np.log(f_now / f_then)) > _OTHER_MIX
    moved = bool(abs(np.log(f_now / f_then)) > 0.01)
    yield Check(
        "The mix of fleets and ages is steady",
        same,
        f"Fishing in {best.years[last]} fell on much the same ages as in the years before."
        if same
        else f"The mix of fleets or ages changed: fishing in {best.years[last]} fell on other ages "
        "than in the three years before."
        + moved
        * f" That moves the F threshold from {number(f_then, 2)} to {number(f_now, 2)}.",
        "The limits and the catch options take the new mix to last.",
        id="mix_steady",
        severity="caution",
    )


def of_ensemble(ensemble: Ensemble, fit: Fit) -> Iterator[Check]:
    """Whether the data bound the stock's size, or else the prior does."""
    (low, high), ssb = ensemble.interval("ssb"), ensemble.draws["ssb"]
    least = fit.stock.least_exploitation or 0
    runaways = float((ssb > _WIDE * ssb.median()).mean())
    if not least:
        yield Check(
            "Something bounds the stock's size",
            runaways < _MANY_RUNAWAYS,
            f"In {percent(runaways)} of refits the stock is over ten times its median size.",
            "The data do not say how large it is, so they give no catch.",
            action="Set least_exploitation, so that a prior bounds it.",
            id="scale_bounded",
        )
    by_prior = ensemble.by_prior.mean()
    detail = f"The spawning stock's 90% interval spans a factor of {number(high / low, 2)}."
    if by_prior >= _MANY_RUNAWAYS:
        detail += (
            f" In {percent(by_prior, 0)} of cases the data set no upper limit to it, and it is "
            f"held by assuming that fishing thins a year class by about {percent(least)} or more."
        )
    yield Check(
        "The data set the stock's size",
        high < _WIDE * low and by_prior < _MANY_RUNAWAYS,
        detail,
        "The trend is surer than the stock's size.",
        id="scale_determined",
        severity="caution",
    )


def of_recruits(fit: Fit) -> Iterator[Check]:
    """Whether the last year classes that samples have seen are of a usual size."""
    recruits, unseen = fit.history["recruits"], unseen_classes(fit.stock)
    seen = recruits.iloc[: len(recruits) - unseen]
    rank = seen.rank()
    poor = [year for year in seen.index[-2:] if rank[year] <= max(_POOR * len(seen), 1)]
    yield Check(
        "The last recruits are not among the fewest",
        not poor,
        f"The young fish of {listing(poor)} are among the fewest in {len(seen)} years."
        if poor
        else "Neither of the last two year classes is in the poorest fifth.",
        "If that goes on, the stock will be smaller than projected.",
        id="recruits_usual",
        severity="caution",
    )


def of_forms(forms: Variants, limits: Limits, values: pd.Series) -> Iterator[Check]:
    """Vital if the data reject the form that is set, and all that they support say otherwise."""
    best, behind = forms.aic.idxmin(), forms.aic[AS_SET]
    supported = behind <= NO_SUPPORT
    others = [limits.values(forms.fits[name]) for name in forms.aic.index[forms.aic <= NO_SUPPORT]]
    changed = [x for x in _FINDINGS.values() if all(x in _reversed(values, o) for o in others)]
    better = f"Another pattern of which ages are caught fits the data far better: {FORMS[best]}."
    yield Check(
        "The data support the form of selectivity",
        supported,
        f"Its quasi-AIC is {behind:.1f} above the best form's." if supported else better,
        f"That form reverses the finding on {listing(changed)}."
        if changed
        else "The risks take in both, but the best estimate rests on the worse.",
        id="form_supported",
        severity="vital" if changed else "caution",
    )


def of_retrospective(runs: Variants, ensemble: Ensemble, values: pd.Series) -> Iterator[Check]:
    """Vital if a revision the size of rho would cross a threshold, and leave the 90% interval."""
    if len(runs.fits) < 2:
        yield not_made("retrospective", "No run with fewer years could be fitted.")
        return
    full, rho = next(iter(runs.fits.values())), runs.rho
    check, after = bias_check(rho["ssb"], full.best(1).spawners_m), revised(values, rho)
    inside = [np.clip(x, *ensemble.interval(str(name))) == x for name, x in after.items()]
    if not check.passed and (changed := _reversed(values, after.mask(inside))):
        remedy = f"A like revision would reverse the finding on {listing(changed)}."
        check = replace(check, remedy=remedy, severity="vital")
    yield check
    yield Check(
        "The newest year class is not steadily revised one way",
        abs(np.log1p(rho["recruits"])) < np.log(_REVISED_RECRUITS),
        "First estimates of the newest young fish have averaged "
        f"{relative_to(1 + rho['recruits'], 1)} what later data made of them.",
        f"This year's may be too {'high' if rho['recruits'] > 0 else 'low'} as well.",
        id="recruits_revised",
        severity="caution",
    )


def of_surveys(runs: Variants, limits: Limits, values: pd.Series) -> Iterator[Check]:
    """Whether the status stands without each survey."""
    others = {name: fit for name, fit in runs.fits.items() if fit.stock.indices}
    needed = [name for name, fit in others.items() if _reversed(values, limits.values(fit))]
    detail = "No one survey decides it." if len(others) > 1 else "It has only one survey to go by."
    yield Check(
        "The status rests on more than one survey",
        not needed and len(others) > 1,
        f"The status changes {listing(needed, 'or')}." if needed else detail,
        "An error in that survey would pass straight into the advice.",
        id="several_surveys",
        about=tuple(runs.without[name] for name in needed),
        severity="caution",
    )


def of_hindcast(hindcast: Hindcast) -> Iterator[Check]:
    """Whether the model has any skill in forecasting."""
    skilled = hindcast.summary()["mase"] < 1
    if skilled.empty:
        yield not_made("hindcast", "No index has a recent value that could be forecast.")
    else:
        yield Check(
            "The model can forecast some index",
            skilled.any(),
            f"The model's forecasts beat a guess of no change for {skilled.sum()} of "
            f"{len(skilled)} indices.",
            "Its projections are less sure than they look.",
            id="forecast_skill",
            severity="caution",
        )


def not_made(test: str, why: str) -> Check:
    """The caution that stands for one of ``TESTS`` that could not be made."""
    return Check(
        f"The test of {TESTS[test]} was made",
        False,
        f"The test of {TESTS[test]} was not made. {why}",
        "A fault that it would show may have been missed.",
        id=f"{test}_made",
        severity="caution",
    )


def _far_below(index: SourceFit, since: int) -> bool:
    """Whether the mean of the late residuals is three standard errors below zero."""
    late = (index.log_residuals / index.totals["sd"]).loc[since:]
    return bool(late.sum() < -3 * max(index.scatter, 1) * len(late) ** 0.5)


def _reversed(values: pd.Series, other: pd.Series) -> list[str]:
    """The findings on which two sets of ratios lie on opposite sides of 1."""
    return [topic for key, topic in _FINDINGS.items() if (values[key] - 1) * (other[key] - 1) < 0]
