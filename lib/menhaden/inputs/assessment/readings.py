"""Lengths, growth and errors in ageing: the tables that only the state-space model reads."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.inputs.assessment.params import Params
from menhaden.inputs.files.catch_at_age import age_of
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.hints import quoted
from menhaden.models.result import Check
from menhaden.models.stocks.stock import Lengths, Source
from menhaden.words import listing, year_list

_ROUNDING = 0.02  # in a row of chances that should add up to 1
_BEYOND = 1.3  # how far a median length may lie outside the mean lengths of all ages


class Readings:
    """Adds them to each source, recording problems in the folder and omissions in ``left_out``."""

    def __init__(
        self, folder: DataFolder, tables: dict[str, Any], ages: pd.Index, left_out: list[str]
    ) -> None:
        self._folder, self._ages, self._left_out = folder, ages, left_out
        errors, lengths, self._growth = (tables[x] for x in ("ageing_error", "lengths", "growth"))
        self._misread = None if errors is None else self._matrix(errors)
        self._counts = None if lengths is None else self._by_length(lengths)
        if lengths is not None and self._growth is None:
            folder.problem("lengths", "needs growth.csv, with the mean length of each age.")
        if lengths is None and self._growth is not None:
            left_out.append("The growth table is not used, as there are no lengths.")
        folder.finish()

    def added(self, source: Source, years: pd.Index) -> Source:
        """The source with its samples of lengths, and the way that its ages are misread."""
        source = replace(source, misread=self._misread if source.sample_size.any() else None)
        if self._counts is None or source.name not in self._counts.index:
            return source
        counts = self._counts.loc[source.name].loc[: years[-1]]
        if len(idle := counts.index.difference(years if source.survey else years[source.fished])):
            said = f"Lengths of {source.name} in {year_list(idle)} have no landings"
            self._left_out.append(f"{said}, and are left out.")
        counts = counts.drop(idle).reindex(years, fill_value=0.0)
        if not counts.any(axis=None):
            return source
        return replace(source, lengths=Lengths(counts, self._growth_of(source.name, counts.sum())))

    def _matrix(self, table: pd.DataFrame) -> pd.DataFrame:
        chances, ages = table.set_index("age").fillna(0), self._ages
        read = [(age_of(heading) or [-1])[0] for heading in chances]
        if not sorted(read) == [*chances.index] == [*ages]:
            each = f"each age of biology.csv, {ages[0]} to {ages[-1]}"
            self._folder.problem("ageing_error", f"needs one row and one column for {each}.")
            return chances
        chances, sums = chances.set_axis(read, axis="columns")[ages], chances.sum(axis="columns")
        if len(off := sums[(sums - 1).abs() > _ROUNDING]):
            self._folder.problem(
                "ageing_error",
                f"adds up to {off.iloc[0]:.3g} for age {off.index[0]}. Each row is a true age, "
                "and its chances of being read as each age must add up to 1.",
            )
        return chances.div(sums, axis="index")

    def _by_length(self, table: pd.DataFrame) -> pd.DataFrame:
        """By source and year, the ``sample_size`` shared among the bins."""
        fish = table.set_index(["source", "year"]).fillna(0)
        size = fish.pop("sample_size")
        edges = pd.to_numeric(fish.columns.str.rstrip("+").str.replace(",", "."), errors="coerce")
        wrong = fish.columns[~np.isfinite(edges) | edges.duplicated()]
        if len(wrong) or len(edges) < 2:
            self._folder.problem(
                "lengths",
                f"has {f'the column {quoted(wrong[0])}' if len(wrong) else 'under two bins'}. "
                "After source, year and sample_size, head each column with the least length in "
                "its bin.",
            )
        fish = fish.set_axis(edges, axis="columns").sort_index(axis="columns")
        counts = fish.mul(size / fish.sum(axis="columns"), axis="index")
        return counts[counts.sum(axis="columns") > 0]

    def _growth_of(self, name: str, fish: pd.Series) -> pd.DataFrame:
        """Its own rows, or else those with no source."""
        whose = self._growth["source"]
        rows = self._growth[whose == (name if (whose == name).any() else "")].set_index("age")
        if len(lacking := self._ages.difference(rows.index)):
            self._folder.problem("growth", f"lacks age {listing(lacking, most=8)} for {name}.")
        rows, edges = rows.reindex(self._ages, columns=["length", "cv"]), fish.index.to_numpy()
        least, most = rows["length"].agg(["min", "max"])
        middle = fish.cumsum().searchsorted(fish.sum() / 2)
        low, high = np.r_[edges, 2 * edges[-1] - edges[-2]][middle : middle + 2]
        if high < least / _BEYOND or low > most * _BEYOND:
            self._folder.problem(
                "growth",
                f"has lengths of {least:g} to {most:g}, but the median that {name} measured is "
                f"about {low:g}. Give both tables in one unit.",
            )
        return rows


def unread(tables: dict[str, Any], params: Params) -> Iterator[Check]:
    """A caution for each table that the fit does not heed, unless it is accepted."""
    said = {}
    if params.model != "state_space":
        what = {"lengths": "The lengths are", "ageing_error": "The ageing error is"}
        said = {x: f"{what[x]} not used, as only model: state_space fits that" for x in what}
    elif tables["indices"] is not None and tables["indices"].filter(["age"]).count().any():
        said = {"ageing_error": "The ageing error is not applied to the indices by age"}
    for stem, detail in said.items():
        if tables[stem] is not None:
            yield Check(
                "The model uses every table",
                (id := f"{stem}.unused") in params.data_checks.accept,
                f"{detail}.",
                "The estimates might differ with it.",
                action=f"Change the model or the data, or add {quoted(id)} to data_checks.accept.",
                id=f"data.{id}",
                severity="caution",
            )
