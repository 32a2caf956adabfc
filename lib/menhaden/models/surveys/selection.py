"""Choose among survey models: nested ones by AIC, and two families by Vuong's test."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtr

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.models.surveys.counts.formula import ModelFormula, Term
from menhaden.models.surveys.counts.survey import complete_tows
from menhaden.models.surveys.index import IndexFit, fit_index, read_model

# A model is its terms, each with its part: 0 for the count and 1 for the zero part.
Terms: TypeAlias = frozenset[tuple[int, Term]]

# Two fits whose tows' log-likelihoods differ by less than this are one model.
_SAME_MODEL = 1e-4


@dataclass(frozen=True, eq=False)
class Selection(Result):
    """``best`` is the usable fit with the lowest AIC, or the full model if none is usable.

    ``table`` has a row for each model tried, by AIC: ``formula``, ``zero_formula`` ("" if there is
    none), ``parameters``, ``loglik``, ``aic``, ``delta_aic`` (from ``best``), ``usable`` and
    ``selected``. ``dropped`` counts the tows that lack a column of the ``full`` model, which every
    model leaves out. ``exhaustive`` is false if the search was stepwise.
    """

    best: IndexFit
    full: IndexFit
    table: pd.DataFrame
    dropped: pd.Series
    exhaustive: bool
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The ten models with the lowest AIC."""
        return self.table.head(10)


def select_by_aic(
    tows: pd.DataFrame,
    formula: str,
    family: str,
    zero_formula: str | None = None,
    *,
    offset: str | None = None,
    year: str = "year",
    exhaustive_up_to: int = 4,
) -> Selection:
    """Compare a full model, given as to ``fit_index``, with those nested in it, on the same tows.

    Year and the offset always stay, and an interaction keeps its main effects. Each part's terms
    are chosen separately. Every subset of up to ``exhaustive_up_to`` terms is tried; with more,
    one term at a time is dropped or restored until AIC stops falling.
    """
    count, zero = read_model(formula, family, zero_formula, offset, year)
    shared, dropped = complete_tows(tows, count, zero)
    parts = [count, zero] if zero else [count]
    terms = [(number, term) for number, part in enumerate(parts) for term in part.terms]
    full: Terms = frozenset(terms)
    rows: dict[Terms, dict[str, object]] = {}
    ranks: dict[Terms, tuple[bool, float, int]] = {}
    fits: dict[Terms, IndexFit] = {}

    def rank(model: Terms) -> tuple[bool, float, int]:
        if model not in ranks:
            texts = [_written(part, number, model) for number, part in enumerate(parts)]
            fit = fits[model] = fit_index(shared, texts[0], family, *texts[1:], year=year)
            ranks[model], rows[model] = (not fit.usable, round(fit.aic, 4), len(model)), _row(fit)
            # Fits of a large survey are large, so keep only those that may be returned.
            for beaten in set(fits) - {full, min(ranks, key=ranks.__getitem__)}:
                del fits[beaten]
        return ranks[model]

    rank(full)
    if exhaustive := len(terms) <= exhaustive_up_to:
        subsets = (frozenset(c) for size in range(len(terms)) for c in combinations(terms, size))
        for model in _hierarchical(subsets, full):
            rank(model)
    else:
        _stepwise(terms, rank)
    chosen = min(ranks, key=ranks.__getitem__)
    chosen = chosen if fits[chosen].usable else full
    table = pd.DataFrame(rows.values())
    table.insert(5, "delta_aic", table["aic"] - fits[chosen].aic)
    table["selected"] = [model == chosen for model in rows]
    table = table.sort_values("aic", kind="stable", ignore_index=True)
    check = Check(
        "A usable model was found",
        fits[chosen].usable,
        f"{table['usable'].sum()} of the {len(table)} models tried are usable.",
        action="Try another family.",
        id="usable_model",
    )
    return Selection(fits[chosen], fits[full], table, dropped, exhaustive, (check,))


def _written(part: ModelFormula, number: int, model: Terms) -> str:
    return str(replace(part, terms=tuple(term for term in part.terms if (number, term) in model)))


def _row(fit: IndexFit) -> dict[str, object]:
    return {
        "formula": fit.formula,
        "zero_formula": fit.zero_formula or "",
        "parameters": fit.n_parameters,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "usable": fit.usable,
    }


def _hierarchical(models: Iterable[Terms], full: Terms) -> list[Terms]:
    """The models in which no interaction has lost a term that it contains."""
    return [
        model
        for model in models
        if not any(
            part == other and set(lost.pieces) < set(kept.pieces)
            for part, lost in full - model
            for other, kept in model
        )
    ]


def _stepwise(
    terms: list[tuple[int, Term]], rank: Callable[[Terms], tuple[bool, float, int]]
) -> None:
    full = current = frozenset(terms)
    while True:
        near = _hierarchical((current ^ {term} for term in terms), full)
        best = min([current, *near], key=rank)
        if rank(best)[0]:
            if not current:
                return
            # Nothing here is usable, so press on towards simpler models.
            best = min((model for model in near if model < current), key=rank)
        elif best == current:
            return
        current = best


@dataclass(frozen=True, eq=False)
class Vuong(Result):
    """Vuong's (1989) test. A positive z favours the first model.

    ``table`` has rows "raw", "aic" and "bic" (corrected for the numbers of parameters), and
    columns ``z``, ``pvalue`` (one-sided, in the direction of z) and ``favours`` ("first", "second"
    or "neither", at 5%). ``z`` and ``pvalue`` here are the raw ones. Two fits that are the same
    model, as when a zero part vanishes, get a z of 0 and a failed check.
    """

    z: float
    z_aic: float
    z_bic: float
    pvalue: float
    table: pd.DataFrame
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The raw and corrected statistics."""
        return self.table


def vuong_test(first: IndexFit, second: IndexFit) -> Vuong:
    """Compare two count models of the same tows, usually zero-inflated (first) against plain.

    To fit both to the same tows, give the second ``first.tows``.
    """
    if (first.family == "delta_lognormal") != (second.family == "delta_lognormal"):
        raise ModelError("A lognormal density cannot be compared with the probability of a count.")
    if not first.observed.equals(second.observed):
        raise ModelError(
            f"The models were fitted to different tows ({first.n_tows:,} and {second.n_tows:,}). "
            "Fit the simpler one to the other's .tows."
        )
    gains = first.pointwise_loglik.to_numpy() - second.pointwise_loglik.to_numpy()
    n, extra = len(gains), first.n_parameters - second.n_parameters
    distinct = bool(gains.std() > _SAME_MODEL)
    penalty = pd.Series({"raw": 0.0, "aic": extra, "bic": extra * np.log(n) / 2})
    z = (
        (gains.sum() - penalty) / (np.sqrt(n) * gains.std(ddof=1))
        if distinct
        else 0 * penalty.abs()
    )
    pvalue = ndtr(-z.abs())
    favours = np.where(pvalue >= 0.05, "neither", np.where(z > 0, "first", "second"))
    table = pd.DataFrame({"z": z, "pvalue": pvalue, "favours": favours})
    usable = first.usable and second.usable
    checks = (
        Check(
            "The two models differ",
            distinct,
            f"The first model's log-likelihood is {gains.sum():+.2f} from the second's.",
            action="Use the simpler model.",
            id="models_differ",
        ),
        Check(
            "Both models are usable",
            usable,
            "Both fits passed their essential checks." if usable else "One fit is not usable.",
            action="Use the model that is usable, whatever the test says.",
            id="both_usable",
        ),
    )
    raw, aic, bic = map(float, z)
    return Vuong(raw, aic, bic, float(pvalue["raw"]), table, checks)
