"""A standardised index of abundance from survey tows (ASMFC 2014).

``fit_index`` fits one model. ``selection`` chooses among models: ``select_by_aic``
for nested ones, and ``vuong_test`` for two families.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.models.surveys.counts import diagnostics
from menhaden.models.surveys.counts.bootstrap import Bootstrap, run_bootstrap
from menhaden.models.surveys.counts.checks import advisory_checks, essential_checks
from menhaden.models.surveys.counts.delta_lognormal import DeltaLognormal
from menhaden.models.surveys.counts.family import Estimate, Family
from menhaden.models.surveys.counts.formula import ModelFormula, read_formula
from menhaden.models.surveys.counts.negative_binomial import NegativeBinomial
from menhaden.models.surveys.counts.survey import prepare
from menhaden.models.surveys.counts.zero_inflated import ZeroInflated

FAMILIES: dict[str, type[Family]] = {
    "negative_binomial": NegativeBinomial,
    "zinb": ZeroInflated,
    "delta_lognormal": DeltaLognormal,
}


@dataclass(frozen=True, eq=False)
class IndexFit(Result):
    """A fitted survey model.

    ``index``: expected catch per tow by year, with continuous covariates and effort at their
    means, averaged over factor levels in proportion to their tows. 0 in a year with no catch.
    ``usable``: whether the fit converged, is not degenerate and determines every year. Do not
    report the index otherwise; ``checks`` says why, and also holds milder warnings.
    ``degenerate``: None, or whether the zero part "vanishes" or "separates".
    ``formula``, ``zero_formula``: as fitted, with any offset written into the first.
    ``theta``: the negative binomial's shape; ``sigma``: the SD of ln(positive catch); or None.
    ``offset``: the column of effort; ``effort``: its mean, at which the index is given; or None.
    ``tows``: the rows and columns used. ``dropped``: the number of tows left out, by the first
    column that they lack. Values for each tow carry the labels and order of ``tows``.
    """

    family: str
    formula: str
    zero_formula: str | None
    index: pd.Series
    loglik: float
    n_parameters: int
    converged: bool
    degenerate: str | None
    usable: bool
    theta: float | None
    sigma: float | None
    offset: str | None
    effort: float | None
    tows: pd.DataFrame = field(repr=False)
    dropped: pd.Series = field(repr=False)
    checks: tuple[Check, ...] = field(repr=False)
    _model: Family = field(repr=False)
    _estimate: Estimate = field(repr=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion. The delta-lognormal's cannot be compared with a count model's."""
        return 2 * self.n_parameters - 2 * self.loglik

    @property
    def n_tows(self) -> int:
        """The number of tows used."""
        return len(self.tows)

    @property
    def why_unusable(self) -> str:
        """What is wrong with a fit that is not usable; nothing for one that is."""
        return "" if self.usable else next(c.detail for c in self.checks if not c.passed)

    @property
    def covariates(self) -> dict[str, str]:
        """Each covariate other than year, and whether it is a "factor" or "continuous"."""
        survey = self._model.survey
        names = [name for name in self.tows if name in survey.standard]
        return {name: "factor" if name in survey.levels else "continuous" for name in names}

    @cached_property
    def observed(self) -> pd.Series:
        """Each tow's catch as fitted, after any rounding."""
        return self._model.survey.labelled(self._model.survey.catch, "observed")

    @cached_property
    def fitted(self) -> pd.Series:
        """Each tow's expected catch."""
        return self._model.survey.labelled(self._model.expected(self._estimate), "fitted")

    @cached_property
    def pointwise_loglik(self) -> pd.Series:
        """Each tow's share of ``loglik``."""
        return self._model.survey.labelled(self._model.pointwise(self._estimate), "loglik")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """Observed against predicted, by year.

        Columns: ``tows``, ``positive`` (a count), ``share_positive``, ``predicted_share_positive``,
        ``nominal`` (mean catch per tow), ``predicted`` (mean fitted value) and ``index``.
        """
        model, survey = self._model, self._model.survey
        tows = np.bincount(survey.year)
        columns = {
            "tows": tows,
            "positive": survey.by_year(model.positive).astype(int),
            "share_positive": survey.by_year(model.positive) / tows,
            "predicted_share_positive": survey.by_year(model.chance_of_catch(self._estimate))
            / tows,
            "nominal": survey.by_year(survey.recorded) / tows,
            "predicted": survey.by_year(model.expected(self._estimate)) / tows,
            "index": self.index,
        }
        return pd.DataFrame(columns, survey.years)

    @property
    def nominal(self) -> pd.Series:
        """The plain mean catch per tow, by year."""
        return self.by_year["nominal"]

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """``estimate`` and ``se`` by part ("count" or "zero") and term.

        The count part is on the log scale, at mean effort. The zero part is the logit of an extra
        zero, or for the delta-lognormal of any zero. A factor's baseline is its commonest level.
        """
        return diagnostics.coefficients(self._model, self._estimate)

    @cached_property
    def deviance(self) -> pd.DataFrame:
        """``null`` and ``residual`` deviance and the share ``explained``, for each part.

        The rows are "Catch", or "Presence" and "Positive catch" for the delta-lognormal.
        """
        parts = self._model.deviances(self._estimate)
        table = pd.DataFrame(parts, ["null", "residual"]).T
        explained = 1 - table["residual"] / table["null"].where(table["null"] > 0)
        return table.assign(explained=explained.fillna(0.0))

    @property
    def deviance_explained(self) -> float:
        """The share, from 0 to 1, of the deviance of an intercept-only model that is explained."""
        null, residual = self.deviance[["null", "residual"]].sum()
        return float(1 - residual / null) if null > 0 else 0.0

    @cached_property
    def dispersion(self) -> float:
        """Pearson's chi-square over the residual degrees of freedom; near 1 for a good fit."""
        return self._model.pearson(self._estimate) / max(self.n_tows - self.n_parameters, 1)

    def quantile_residuals(self, seed: int = 0) -> pd.Series:
        """Randomised quantile residuals, which are standard normal if the model holds."""
        below, upto = self._model.distribution(self._estimate)
        # A stream of its own, lest it repeat the draws that simulated the tows from the same seed.
        uniform = np.random.default_rng(seed).spawn(1)[0].uniform(size=len(below))
        chance = np.clip(below + uniform * (upto - below), 1e-15, 1 - 1e-15)
        return self._model.survey.labelled(ndtri(chance), "residual")

    def effect(self, covariate: str, level: float = 0.95) -> pd.DataFrame:
        """Expected ``catch`` in the average year, by the level or value of one covariate.

        ``lower`` and ``upper`` are a delta-method interval, NaN for a level with no catch.
        """
        return diagnostics.covariate_effect(self._model, self._estimate, covariate, level)

    @cached_property
    def effects(self) -> dict[str, pd.DataFrame]:
        """``effect`` for every covariate."""
        return {name: self.effect(name) for name in self.covariates}

    @cached_property
    def usual_effects(self) -> pd.DataFrame:
        """``effects`` by covariate and value, each curve cut to the middle 98% of the tows.

        A curve's ends rest on a few tows, and can dwarf the rest.
        """
        found = dict(self.effects)
        for name in (name for name, kind in self.covariates.items() if kind == "continuous"):
            low, high = found[name].index.searchsorted(self.tows[name].quantile([0.01, 0.99]))
            found[name] = found[name].iloc[max(low - 1, 0) : high + 1]
        frames = {name: table.set_axis(table.index.astype(object)) for name, table in found.items()}
        return pd.concat(frames, names=["covariate", "value"])

    def bootstrap(
        self, n: int = 1000, seed: int = 0, jobs: int | None = None, *, level: float = 0.95
    ) -> Bootstrap:
        """Refit ``n`` resamples of the tows within each year; see ``Bootstrap`` for the result.

        ``jobs`` is the most cores to use (default: MENHADEN_JOBS, or 1), and never changes the
        result. Small jobs stay on one core.
        """
        return run_bootstrap(self._model, self._estimate, n, seed, jobs, level)

    def summary(self) -> pd.DataFrame:
        """The index by year, beside the tows behind it and their plain mean."""
        names = {"tows": "Tows", "positive": "Positive", "nominal": "Mean catch", "index": "Index"}
        return self.by_year[list(names)].rename(columns=names)


def fit_index(
    tows: pd.DataFrame,
    formula: str,
    family: str,
    zero_formula: str | None = None,
    *,
    offset: str | None = None,
    year: str = "year",
) -> IndexFit:
    """Fit catch per tow by maximum likelihood, and predict a standard tow in each year.

    ``formula`` is like "count ~ year + C(month) + temp + I(temp**2)". Year is required, and is
    always a factor, as are text columns and those in ``C()``. ``year`` names its column.
    ``family`` is "negative_binomial", "zinb" (zero-inflated) or "delta_lognormal".
    ``zero_formula`` holds the terms of the zero part, like "temp + salinity". It defaults to a
    constant for "zinb" and to the terms of ``formula`` for "delta_lognormal". The negative
    binomial has no zero part, and does not read it.
    ``offset`` names a column of effort (not its logarithm), to which the count part is
    proportional; "+ offset(log(effort))" in the formula does the same.

    Tows that lack a value are dropped and counted. The count families round a catch to the
    nearest whole fish, and a positive one to at least 1. Input that cannot be fitted raises
    ``ModelError``; a fit that goes wrong returns with ``usable`` false and a failed check.

    Validated against R's MASS::glm.nb and glmmTMB on four real surveys, and against statsmodels.
    """
    count, zero = read_model(formula, family, zero_formula, offset, year)
    survey = prepare(tows, count, zero, whole=FAMILIES[family].whole_numbers)
    model = FAMILIES[family](survey)
    estimate = model.fit(np.ones(len(survey.catch)))
    with np.errstate(over="ignore", invalid="ignore"):
        essential = tuple(essential_checks(model, estimate))
        index = pd.Series(model.index(estimate), survey.years, name="index")
    spread = float(np.exp(estimate.parameters[-1]))
    return IndexFit(
        family=family,
        formula=str(count),
        zero_formula=str(zero) if zero else None,
        index=index,
        loglik=float(estimate.loglik),
        n_parameters=model.layout.size,
        converged=estimate.converged,
        degenerate=model.degeneracy(estimate),
        usable=all(check.passed for check in essential),
        theta=spread if model.whole_numbers else None,
        sigma=None if model.whole_numbers else spread,
        offset=count.effort,
        effort=survey.effort,
        tows=survey.tows,
        dropped=survey.dropped,
        checks=(*essential, *advisory_checks(model, estimate)),
        _model=model,
        _estimate=estimate,
    )


def read_model(
    formula: str,
    family: str,
    zero_formula: str | None = None,
    offset: str | None = None,
    year: str = "year",
) -> tuple[ModelFormula, ModelFormula | None]:
    """Check a model without any tows. Each formula's ``columns`` are the covariates it needs."""
    if not isinstance(family, str) or family not in FAMILIES:
        raise ModelError(f"family must be one of {', '.join(FAMILIES)}, not {family!r}.")
    count = read_formula(formula, year)
    if not count.response or not count.year:
        raise ModelError(f"The formula '{formula}' needs a catch and the year: 'count ~ {year}'.")
    if offset is not None and not isinstance(offset, str):
        raise ModelError("offset must be the name of the column that holds effort.")
    if offset and count.effort not in (None, offset):
        raise ModelError(f"There are two offsets, {count.effort} and {offset}. Give one.")
    count = replace(count, effort=offset or count.effort)
    if family == "negative_binomial":
        return count, None
    if zero_formula is None and family == "delta_lognormal":
        return count, replace(count, response=None, effort=None)
    zero = read_formula("1" if zero_formula is None else zero_formula, year)
    if zero.effort:
        raise ModelError(f"The zero part takes no offset. Use log({zero.effort}) as a term there.")
    return count, replace(zero, response=None)
