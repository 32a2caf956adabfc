"""The columns of one linear predictor, built from a formula's terms.

Year never becomes dummy columns: a tow carries only its year's position, so that memory and time
do not grow with the number of years.
"""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import FormulaicError
from formulaic.transforms import C
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.surveys.counts.columns import Columns
from menhaden.models.surveys.counts.formula import ModelFormula

Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]
Levels: TypeAlias = Mapping[str, list[Any]]

_ALIASED = 1e-10
_SPARSE_ABOVE = 50_000  # tows


@dataclass(frozen=True, eq=False)
class Part:
    """A predictor's columns.

    Continuous columns are standardised, and 0/1 columns are left alone. A part without year
    effects has the intercept as its first column. ``aliased`` names the columns left out because
    year and earlier columns determine them.
    """

    by_year: bool
    x: Columns
    names: tuple[str, ...]
    centre: Array
    scale: Array
    continuous: Mask
    aliased: tuple[str, ...]
    encoder: "Encoder"

    def at(self, covariates: pd.DataFrame) -> Array:
        """The same columns for other values of the covariates."""
        found = dict(self.encoder.encode(covariates))
        columns = np.reshape([found[name] for name in self.names], (-1, len(covariates)))
        return np.asarray((columns - self.centre[:, None]) / self.scale[:, None])


class Encoder:
    """Formulaic's encoding of some terms, with each factor's first level as its baseline."""

    def __init__(self, formula: ModelFormula, levels: Levels) -> None:
        self._formula, self._levels = formula, levels
        self._spec: Any = None

    def encode(self, covariates: pd.DataFrame) -> Iterator[tuple[str, Array]]:
        """Each named column of the model matrix. The first call fixes any knots and centres."""
        if not self._formula.terms:
            yield "Intercept", np.ones(len(covariates))
            return
        sparse = len(covariates) > _SPARSE_ABOVE
        matrix = self._matrix(covariates, "sparse" if sparse else "pandas")
        for place, name in enumerate(self._spec.column_names):
            column = matrix[:, [place]].toarray() if sparse else matrix[name]
            yield name, np.array(column, dtype=float).ravel()

    def _matrix(self, covariates: pd.DataFrame, output: str) -> Any:
        data = covariates[self._formula.columns].reset_index(drop=True)
        for name in data.columns:
            if name not in self._levels:
                data[name] = data[name].astype(float)
            elif not pd.api.types.is_numeric_dtype(data[name]):
                data[name] = pd.Categorical(data[name], self._levels[name])
        context = {"C": self._factor, "log1p": np.log1p, "sqrt": np.sqrt}
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                spec = self._spec or Formula(" + ".join(map(str, self._formula.terms)))
                matrix = spec.get_model_matrix(
                    data, context=context, na_action="ignore", output=output
                )
        except (FormulaicError, ValueError, TypeError) as error:
            raise ModelError(f"The formula '{self._formula}' cannot be used: {error}") from None
        self._spec = self._spec or matrix.model_spec
        return matrix.__wrapped__

    def _factor(self, column: pd.Series) -> Any:
        return C(column, levels=self._levels[column.name])


def build_part(formula: ModelFormula, tows: pd.DataFrame, levels: Levels, year: Positions) -> Part:
    """The predictor that ``formula`` describes; ``year`` is each tow's position among the years."""
    encoder, by_year = Encoder(formula, levels), formula.year is not None
    columns: dict[str, Array | Mask] = {}
    spreads = {}
    for name, column in islice(encoder.encode(tows), int(by_year), None):
        if bad := np.count_nonzero(~np.isfinite(column)):
            raise ModelError(f"The term {name} is not a finite number for {bad:,} of the tows.")
        if ((column == 0) | (column == 1)).all():
            columns[name] = column == 1
        elif np.ptp(column) > 0:
            spreads[name] = (column.mean(), column.std())
            columns[name] = (column - column.mean()) / column.std()
        else:
            columns[name] = column
    names, x = list(columns), Columns(list(columns.values()), len(tows))
    centre, scale = np.reshape([spreads.get(name, (0.0, 1.0)) for name in names], (-1, 2)).T
    continuous = np.array([name in spreads for name in names], dtype=bool)
    keep = _independent(x, year if by_year else None)
    return Part(
        by_year,
        x if keep.all() else x.only(keep),
        tuple(name for name, kept in zip(names, keep, strict=True) if kept),
        centre[keep],
        scale[keep],
        continuous[keep],
        tuple(name for name, kept in zip(names, keep, strict=True) if not kept),
        encoder,
    )


def _independent(x: Columns, year: Positions | None) -> Mask:
    """Which columns add something to the year effects and the columns before them."""
    products = x.products()
    sizes = products.diagonal().copy()
    if year is not None and len(x):
        sums = x.sums(year)
        products -= (sums / np.bincount(year)) @ sums.T
    keep = np.zeros(len(x), dtype=bool)
    for column in range(len(x)):
        if products[column, column] > _ALIASED * sizes[column]:
            keep[column] = True
            products -= np.outer(products[column], products[column] / products[column, column])
    return keep
