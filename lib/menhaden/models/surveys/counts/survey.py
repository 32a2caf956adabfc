"""A tow table, checked and turned into the arrays that the likelihoods use."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts.design import Levels, Mask, Part, Positions, build_part
from menhaden.models.surveys.counts.formula import ModelFormula
from menhaden.models.surveys.losses import losses_by_year

MOST_LEVELS = 500


@dataclass(frozen=True, eq=False)
class Survey:
    """The tows that a model can use, sorted by year.

    ``tows`` keeps the caller's order, and ``tows.iloc[order]`` is the order of every array.
    ``log_effort`` is relative to ``effort``, the mean. ``standard`` holds the conditions at which
    the index is predicted, one row for each combination of factor levels, weighted by ``shares``.
    ``gutted`` has the losses of each year that missing values cost most of its tows or fish.
    """

    tows: pd.DataFrame
    order: Positions
    dropped: pd.Series
    gutted: pd.DataFrame
    years: pd.Index
    year: Positions
    recorded: Array
    catch: Array
    log_effort: Array
    effort: float | None
    levels: Levels
    standard: pd.DataFrame
    shares: Array
    count: Part
    zero: Part | None

    def by_year(self, values: Array | Mask) -> Array:
        """The sum of ``values`` in each year."""
        return np.asarray(np.bincount(self.year, values, len(self.years)), dtype=float)

    def labelled(self, values: Array, name: str) -> pd.Series:
        """One value per tow, back in the caller's order and under the caller's labels."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return pd.Series(restored, self.tows.index, name=name)


def prepare(
    tows: pd.DataFrame, count: ModelFormula, zero: ModelFormula | None, *, whole: bool
) -> Survey:
    """Drop incomplete tows, check the rest and build the predictors; ``whole`` rounds catches."""
    used, dropped = complete_tows(tows, count, zero)
    formulas = [count, zero] if zero else [count]
    codes, years = pd.factorize(_years(used[count.year]), sort=True)
    order = np.argsort(codes, kind="stable")
    year, ordered = codes[order], used.iloc[order]
    recorded = _numbers(ordered[count.response], "catch")
    if (recorded < 0).any():
        raise ModelError(f"{count.response} must be zero or more, but is {recorded.min():g}.")
    if not recorded.any():
        raise ModelError(f"None of the {len(used):,} tows caught anything, so there is no index.")
    catch = np.maximum(np.floor(recorded + 0.5), recorded > 0) if whole else recorded
    levels = _levels(ordered, formulas, catch > 0)
    effort = _effort(ordered, count.effort)
    covariates = list(dict.fromkeys(name for formula in formulas for name in formula.columns))
    standard, shares = standard_conditions(used[covariates], levels)
    gutted = _gutted(tows[used.columns], count) if len(dropped) else pd.DataFrame()
    return Survey(
        used, order, dropped, gutted, pd.Index(years, name="year"), year, recorded, catch,
        np.log(effort / effort.mean()), float(effort.mean()) if count.effort else None,
        levels, standard, shares,
        build_part(count, ordered, levels, year),
        build_part(replace(zero, response=None), ordered, levels, year) if zero else None,
    )  # fmt: skip


def complete_tows(
    tows: pd.DataFrame, count: ModelFormula, zero: ModelFormula | None
) -> tuple[pd.DataFrame, pd.Series]:
    """The model's columns for the tows that have them all, and the tows lost to each column."""
    if not isinstance(tows, pd.DataFrame):
        raise ModelError("tows must be a DataFrame with one row for each tow.")
    covariates = count.columns + (zero.columns if zero else [])
    if count.response in covariates:
        raise ModelError(f"{count.response} is the catch, so it cannot also be a covariate.")
    wanted = [count.response, count.year, count.effort, *covariates]
    columns = [name for name in dict.fromkeys(wanted) if name]
    for name in columns:
        if (found := list(tows.columns).count(name)) != 1:
            raise ModelError(
                f"The tows have {'more than one' if found else 'no'} column '{name}'. "
                f"Their columns are {', '.join(map(str, tows.columns))}."
            )
    keep, lost = np.ones(len(tows), dtype=bool), {}
    for name in columns:
        missing = keep & tows[name].isna().to_numpy()
        if missing.any():
            lost[name] = int(missing.sum())
            keep &= ~missing
    if not keep.any():
        raise ModelError(f"No tow has a value for every one of {', '.join(columns)}.")
    used = tows[columns] if keep.all() else tows.loc[keep, columns]
    return used.infer_objects(), pd.Series(lost, dtype=int, name="tows").rename_axis("missing")


def _gutted(tows: pd.DataFrame, count: ModelFormula) -> pd.DataFrame:
    complete = tows.notna().all(axis="columns").to_numpy()
    plain = tows[[count.year, count.response]].set_axis(["year", "count"], axis="columns")
    plain = plain.astype(object).apply(pd.to_numeric, errors="coerce").reset_index(drop=True)
    losses = losses_by_year(plain[complete], plain[~complete])
    return losses[losses["gutted"]]


def standard_conditions(covariates: pd.DataFrame, levels: Levels) -> tuple[pd.DataFrame, Array]:
    """Each combination of factor levels with its share of the tows; numbers at their means."""
    if levels:
        sizes = covariates.groupby(list(levels), observed=True).size()
        standard, shares = sizes.index.to_frame(index=False), sizes.to_numpy() / len(covariates)
    else:
        standard, shares = pd.DataFrame(index=[0]), np.ones(1)
    for name in covariates.columns.difference(list(levels)):
        standard[name] = float(covariates[name].mean())
    return standard, shares


def _levels(tows: pd.DataFrame, formulas: list[ModelFormula], positive: Mask) -> Levels:
    """The levels of each factor. Text and true/false columns are factors."""
    terms = [term for formula in formulas for term in formula.terms]
    declared = {name for term in terms for name in term.factors}
    computed = {name for term in terms for name in term.numbers}
    levels = {}
    for name in dict.fromkeys(name for term in terms for name in term.columns):
        column = tows[name]
        numeric = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
        if not numeric and (name in computed or (name not in declared and _is_measured(column))):
            _numbers(column, "covariate")
            raise ModelError(f"{name} is not stored as numbers. Convert it, or write C({name}).")
        if name in declared or not numeric:
            levels[name] = _ranked(column, positive)
    return levels


def _ranked(column: pd.Series, positive: Mask) -> list[Any]:
    """A factor's levels, commonest first, but a level with no catch is never the baseline."""
    sizes, caught = column.value_counts(), set(column[positive].unique())
    sizes = sizes[sizes > 0].to_dict()
    if len(sizes) > MOST_LEVELS:
        raise ModelError(
            f"As a factor, {column.name} has {len(sizes):,} levels; the most is {MOST_LEVELS}. "
            "Group its values, or use it as a number."
        )
    return sorted(sizes, key=lambda level: (level not in caught, -sizes[level], str(level)))


def _is_measured(column: pd.Series) -> bool:
    """Whether text is mostly decimals, as when a stray 'n/a' has spoilt a column of numbers."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    values = pd.to_numeric(pd.Series(column.unique()).astype(str), errors="coerce")
    return bool((values % 1 > 0).mean() > 0.5)


def _years(column: pd.Series) -> pd.Series:
    years = _numbers(column, "year")
    if (years % 1).any():
        raise ModelError(f"{column.name} must hold whole years, not {years[years % 1 > 0][0]:g}.")
    return pd.Series(years.astype(int))


def _effort(tows: pd.DataFrame, name: str | None) -> Array:
    effort = _numbers(tows[name], "effort") if name else np.ones(len(tows))
    if bad := np.count_nonzero(effort <= 0):
        raise ModelError(
            f"{name} is the effort and must be above zero, but is not in {bad:,} of the tows. "
            "Give the effort itself, not its logarithm."
        )
    return effort


def _numbers(column: pd.Series, role: str) -> Array:
    plain = column if pd.api.types.is_numeric_dtype(column) else column.astype(str)
    values: Array = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(values).all():
        example = column[~np.isfinite(values)].iloc[0]
        raise ModelError(f"The {role} column {column.name} must hold numbers, not '{example}'.")
    return values
