"""The columns of one linear predictor, built from a formula's terms.

Year never becomes dummy columns: a tow carries only its year's position, so that memory and time
do not grow with the number of years.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import FormulaicError
from formulaic.transforms import C
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.arguments import Array
from menhaden.models.counts.formula import ModelFormula

Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]
Levels: TypeAlias = Mapping[str, list[Any]]

_ALIASED = 1e-10


@dataclass(frozen=True, eq=False)
class Part:
    """A predictor's columns, held as rows: ``x[column, tow]``.

    Continuous columns are standardised, and 0/1 columns are left alone. A part without year
    effects has the intercept as its first column. ``aliased`` names the columns left out because
    year and earlier columns determine them.
    """

    by_year: bool
    x: Array
    names: tuple[str, ...]
    centre: Array
    scale: Array
    continuous: Mask
    aliased: tuple[str, ...]
    encoder: "Encoder"

    def at(self, covariates: pd.DataFrame) -> Array:
        """The same columns for other values of the covariates."""
        columns = self.encoder.encode(covariates)[list(self.names)].to_numpy(dtype=float).T
        return np.asarray((columns - self.centre[:, None]) / self.scale[:, None])


class Encoder:
    """Formulaic's encoding of some terms, with each factor's first level as its baseline."""

    def __init__(self, formula: ModelFormula, levels: Levels) -> None:
        self._formula, self._levels = formula, levels
        self._spec: Any = None

    def encode(self, covariates: pd.DataFrame) -> pd.DataFrame:
        """The model matrix. The first call fixes the knots and centres that later calls use."""
        if not self._formula.terms:
            return pd.DataFrame({"Intercept": np.ones(len(covariates))})
        data = covariates[self._formula.columns].reset_index(drop=True)
        for name in data.columns:
            if name not in self._levels:
                data[name] = data[name].astype(float)
            elif not pd.api.types.is_numeric_dtype(data[name]):
                data[name] = pd.Categorical(data[name], self._levels[name])
        context = {"C": self._factor, "log1p": np.log1p, "sqrt": np.sqrt}
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                if self._spec is not None:
                    return pd.DataFrame(self._spec.get_model_matrix(data, context=context))
                terms = Formula(" + ".join(map(str, self._formula.terms)))
                matrix = terms.get_model_matrix(data, context=context, na_action="ignore")
        except (FormulaicError, ValueError, TypeError) as error:
            raise ModelError(f"The formula '{self._formula}' cannot be used: {error}") from None
        self._spec = matrix.model_spec
        return pd.DataFrame(matrix.__wrapped__)

    def _factor(self, column: pd.Series) -> Any:
        return C(column, levels=self._levels[column.name])


def build_part(formula: ModelFormula, tows: pd.DataFrame, levels: Levels, year: Positions) -> Part:
    """The predictor that ``formula`` describes; ``year`` is each tow's position among the years."""
    encoder = Encoder(formula, levels)
    matrix = encoder.encode(tows)
    by_year = formula.year is not None
    names = list(matrix.columns[1:] if by_year else matrix.columns)
    x = np.empty((len(names), len(tows)))
    centre, scale = np.zeros(len(names)), np.ones(len(names))
    continuous = np.zeros(len(names), dtype=bool)
    for row, name in enumerate(names):
        x[row] = matrix[name]
        if bad := np.count_nonzero(~np.isfinite(x[row])):
            raise ModelError(f"The term {name} is not a finite number for {bad:,} of the tows.")
        if ((x[row] != 0) & (x[row] != 1)).any() and np.ptp(x[row]) > 0:
            continuous[row], centre[row], scale[row] = True, x[row].mean(), x[row].std()
            x[row] = (x[row] - centre[row]) / scale[row]
    keep = _independent(x, year if by_year else None)
    return Part(
        by_year,
        x if keep.all() else x[keep],
        tuple(name for name, kept in zip(names, keep, strict=True) if kept),
        centre[keep],
        scale[keep],
        continuous[keep],
        tuple(name for name, kept in zip(names, keep, strict=True) if not kept),
        encoder,
    )


def _independent(x: Array, year: Positions | None) -> Mask:
    """Which columns add something to the year effects and the columns before them."""
    products = x @ x.T
    sizes = products.diagonal().copy()
    if year is not None and len(x):
        sums = np.array([np.bincount(year, column) for column in x])
        products -= (sums / np.bincount(year)) @ sums.T
    keep = np.zeros(len(x), dtype=bool)
    for column in range(len(x)):
        if products[column, column] > _ALIASED * sizes[column]:
            keep[column] = True
            products -= np.outer(products[column], products[column] / products[column, column])
    return keep
