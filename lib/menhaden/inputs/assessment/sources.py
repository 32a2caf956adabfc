"""A stock's fleets and indices, each put together from its tables and its parameters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from menhaden.inputs.assessment.params import IndexParams, Params, SelectivityParams
from menhaden.inputs.assessment.readings import Readings
from menhaden.inputs.assessment.tables import age_samples, carried_forward, check_names, on_grid
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.units import COUNT, MASS
from menhaden.models.catch_at_age.parameters import is_given
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.stocks.stock import Selectivity, Source
from menhaden.words import percent, span, year_list

_FIRST_CV = 0.3  # where an estimated CV starts


class Sources:
    """Builds each source, recording problems in the folder and omissions in ``left_out``."""

    def __init__(
        self,
        folder: DataFolder,
        params: Params,
        tables: dict[str, Any],
        life: dict[str, Array],
        years: pd.Index,
        ages: pd.Index,
        year: int,
    ) -> None:
        self._ahead = years[-1:][years[-1:] < year] + 1  # the year after, if the report has it
        self._folder, self._params, self._tables = folder, params, tables
        self._life, self._years, self._ages = life, years, ages
        self.left_out: list[str] = []
        self.carried: list[str] = []
        units, names = params.units, [*params.fleets, *params.indices]
        self._to_landings = MASS[units.weight] * COUNT[units.numbers] / MASS[units.landings]
        self._ones = np.ones_like(life["m"])
        mass = life.get("spawning_weight", life["weight"]) * self._to_landings
        self.spawning = life["maturity"] * params.female_fraction * life.get("fecundity", mass)
        before = (life.get(f"{x}_before_spawning", params.spawning_time) for x in "fm")
        self.spawning_time = np.dstack([share * self._ones for share in before])
        for stem, column, known in (
            ("ages", "source", names),
            ("weights", "source", names),
            ("lengths", "source", names),
            ("growth", "source", names),
            ("indices", "survey", params.indices),
        ):
            if tables[stem] is not None:
                check_names(folder, stem, tables[stem][column], known)
        samples = tables["ages"]
        self._samples = None if samples is None else age_samples(folder, samples, ages)
        fitted = params.model == "state_space"
        self._readings = Readings(folder, tables, ages, self.left_out) if fitted else None

    def fleets(self) -> tuple[Source, ...]:
        """Every fleet that has started."""
        found, table = [], self._tables["landings"]
        for name, given in self._params.fleets.items():
            rows = table[table["fleet"] == name].set_index("year")
            if rows.empty:
                self._folder.problem(
                    "landings", f"has no rows for {name}, a fleet of the parameters."
                )
                continue
            if len(gaps := self._years[self._years > rows.index[0]].difference(rows.index)):
                self._folder.problem(
                    "landings",
                    f"has no row for {name} in {year_list(gaps)}. Write 0 for no fishing.",
                )
            total = rows["landings"].reindex(self._years, fill_value=0).to_numpy()
            rows, mass = rows.reindex(self._years, columns=["cv"]), self._weight(name)
            if len(unknown := self._years[np.isnan(total)]):
                said = f"The catch of {name} in {year_list(unknown)} is not known"
                self.carried.append(f"{said}, so its F is taken to be like the nearest years'.")
                if not (total > 0).any():
                    self._folder.problem("landings", f"{said}, and no other year gives its scale.")
            if (dying := given.discard_mortality) < 1:
                total = total * dying
                said = f"Of the fish that {name} catches, {percent(dying)} die"
                self.carried.append(f"{said}. Every catch here counts only those.")
            counted = given.landings_in == "numbers"
            fleet = Source(
                name=name,
                total=total,
                sd=log_sd(rows["cv"].fillna(given.landings_cv).to_numpy()),
                weight=self._ones if counted else mass,
                selectivity=self._curves(name, given.selectivity),
                mass=mass if counted else None,
                fishery=given.fishery,
                **self._ages_of(name, total != 0),
            )
            found.append(self._checked(fleet) if total.any() else fleet)
        return tuple(found)

    def indices(self) -> tuple[tuple[Source, ...], list[Source]]:
        """The indices of the table, and those whose values are still to come from tows."""
        tabled, from_tows, table = list[Source](), [], self._tables["indices"]
        for name, given in self._params.indices.items():
            rows = pd.DataFrame() if table is None else table[table["survey"] == name]
            if not given.use:
                self.left_out.append(f"The index {name} is switched off in the parameters.")
            elif bool(given.survey) != rows.empty:
                self._folder.problem(
                    "indices",
                    f"has {'no ' * rows.empty}rows for {name}, and the parameters name "
                    f"{'no' if rows.empty else 'a'} survey recipe for it. Give one or the other.",
                )
            elif given.survey:
                from_tows.append(self._checked(self._index(name, name, given, given.ages)))
            else:
                tabled += self._tabled(name, given, rows)
        return tuple(tabled), from_tows

    def _tabled(self, name: str, given: IndexParams, rows: pd.DataFrame) -> list[Source]:
        rows = rows.reindex(columns=["year", "age", "index", "cv"]).dropna(subset="index")
        inside = rows["year"].isin(self._years)
        # Years after the report's own are not yet known, and so are not missed.
        ahead = rows[rows["year"].isin(self._ahead)]
        landed = self._tables["landings"]["year"].max()
        outside = ~inside & ((rows["year"] < self._years[0]) | (self._years[-1] == landed))
        outside &= ~rows["year"].isin(self._ahead)
        if outside.any():
            years = year_list(rows["year"][outside])
            self.left_out.append(f"Values of {name} in {years} are outside the landings.")
        found, measured = [], self._tables["lengths"]
        if rows["age"].notna().all() and measured is not None and name in {*measured["source"]}:
            self.left_out.append(f"The lengths of {name} are not used, as its index is by age.")
        for age, series in rows[inside].groupby("age", dropna=False):
            label = name if pd.isna(age) else f"{name}, age {age:.0f}"
            index = self._index(label, name, given, given.ages if pd.isna(age) else (int(age),) * 2)
            series = series.set_index("year").fillna({"cv": given.cv or np.nan})
            above = series[series["index"] > 0]
            if 0 < above["cv"].count() < len(above):
                self._folder.problem(
                    "indices", f"gives {label} a cv in only some years. Fill them, or set its cv."
                )
            if len(above) < 2:
                self.left_out.append(f"{label} is left out: it has under two values above zero.")
            else:
                index = self._checked(with_values(index, series, self._years))
                found.append(
                    self._with_ahead(index, ahead if pd.isna(age) else ahead[ahead["age"] == age])
                )
        return found

    def _with_ahead(self, index: Source, row: pd.DataFrame) -> Source:
        """With its value for the year after the landings, if that tells of the recruits."""
        if row.empty:
            return index
        counted, said = (
            index.weight[-1] > 0,
            f"{index.name} in {self._ahead[0]}, after the landings,",
        )
        samples = self._ages_of(index.name, True, counted, self._ahead)
        if not counted[0] or (counted[1:].any() and not samples["sample_size"].any()):
            self.left_out.append(f"{said} does not count the recruits, and is left out.")
            return index
        self.left_out.append(f"{said} informs that year's recruits, and nothing else.")
        total = row["index"].replace(0, index.detection_limit(self._years)[-1]).to_numpy()
        sd = np.where(
            row["cv"] > 0, log_sd(row["cv"].fillna(1).to_numpy()), index.sd[index.seen][-1]
        )
        ahead = replace(index, total=total, sd=sd, weight=index.weight[-1:], **samples)
        return replace(index, ahead=ahead)

    def _index(self, name: str, survey: str, given: IndexParams, ages: Any) -> Source:
        first, last = ages or (self._ages[0], self._ages[-1])
        if first not in self._ages or last not in self._ages:
            self._folder.problem(
                "biology", f"lacks an age of the index {name}: {span(first, last)}."
            )
        counted = (self._ages >= first) & (self._ages <= last)
        curves: Any = given.selectivity
        if curves is None or (first == last and name != survey):
            curves = (Selectivity("free", fixed=dict.fromkeys(self._ages, 1.0)),)
        elif not isinstance(curves, str):
            curves = self._curves(survey, curves, counted)
        timing = None if given.timing == "mean" else np.full_like(self.spawning_time, given.timing)
        weights = {
            "numbers": self._ones,
            "biomass": self._weight(survey),
            "spawners": self.spawning,
        }
        samples = self._ages_of(name, np.full(len(self._years), True), counted)
        return Source(
            name=name,
            total=np.full(len(self._years), np.nan),
            sd=np.full(len(self._years), np.nan),
            weight=weights[given.measures] * counted,
            selectivity=curves,
            timing=self.spawning_time if given.measures == "spawners" else timing,
            q_blocks=tuple(given.q_blocks),
            survey=survey,
            **samples,
        )

    def _curves(
        self, name: str, entries: Sequence[SelectivityParams], counted: Any = None
    ) -> tuple[Selectivity, ...]:
        curves = [entry.curve for entry in entries]
        starts = [year for curve in curves for year in curve.blocks]
        if len(set(starts)) < len(starts) or not all(curve.blocks for curve in curves[1:]):
            self._folder.problem(
                "ages", f"cannot be matched to the selectivity of {name}. Each entry after the "
                "first needs blocks, and no year may start two.",
            )  # fmt: skip
        for at, curve in enumerate(curves):
            if curve.form != "free":
                continue
            if not {*curve.fixed, curve.flat_from or self._ages[0]} <= set(self._ages):
                self._folder.problem("biology", f"lacks an age that {name}'s selectivity names.")
            if counted is not None:
                unseen = dict.fromkeys(self._ages[~counted], 0.0)
                curves[at] = curve = replace(curve, fixed={**curve.fixed, **unseen})
            if is_given(curve, self._ages) and not any(curve.fixed.values()):
                self._folder.problem("biology", f"has no age that {name} selects.")
        return tuple(curves)

    def _weight(self, name: str) -> Array:
        table, weight = self._tables["weights"], self._life["weight"]
        if table is not None and len(rows := table[table["source"] == name]):
            rows, said = carried_forward(rows, self._years, f"The weights of {name}")
            self.carried += said
            weight = on_grid(self._folder, "weights", rows, self._years, self._ages)["weight"]
        return np.asarray(weight * self._to_landings)

    def _ages_of(
        self, name: str, active: Any, counted: Any = True, years: pd.Index | None = None
    ) -> dict[str, Any]:
        years = self._years if years is None else years
        rows = pd.DataFrame(columns=[*self._ages, "sample_size", "plus_group"], dtype=float)
        if self._samples is not None and name in self._samples.index:
            rows = self._samples.loc[name]
        if years is self._years and len(early := rows.index[rows.index < years[0]]):
            self.left_out.append(f"Ages of {name} in {year_list(early)} come before the landings.")
        rows = rows.reindex(years)
        shares = np.where(counted, rows[self._ages].to_numpy(dtype=float), np.nan)
        inside = np.nansum(shares, axis=1)
        size = rows["sample_size"].fillna(0).to_numpy() * (inside > 0)
        if len(idle := years[(size > 0) & np.logical_not(active)]):
            self.left_out.append(
                f"Ages of {name} in {year_list(idle)} have no landings, and are left out."
            )
        if len(beyond := years[(size > 0) & (inside < 1 - 1e-9)]):
            self.left_out.append(
                f"Fish outside the ages of {name} are left out in {year_list(beyond)}."
            )
        oldest = rows["plus_group"].fillna(self._ages[-1]).to_numpy(dtype=int)
        return {
            "oldest": oldest - self._ages[0] if (oldest < self._ages[-1]).any() else None,
            "shares": shares / np.where(inside > 0, inside, np.nan)[:, None],
            "sample_size": size * active,
        }

    def _checked(self, source: Source) -> Source:
        entries = () if isinstance(source.selectivity, str) else source.selectivity
        source = self._readings.added(source, self._years) if self._readings else source
        sampled = source.sample_size.any() or source.lengths
        if not (sampled or all(is_given(e, self._ages) for e in entries)):
            self._folder.problem(
                "ages",
                f"has no sample for {source.name} up to {self._years[-1]}, so its selectivity "
                "cannot be estimated. Add samples, or fix every part of it in the parameters. "
                "Samples of lengths serve with model: state_space.",
            )
        if len(empty := self._years[~source.weight.any(axis=1)]):
            self._folder.problem("biology", f"gives {source.name} no weight in {year_list(empty)}.")
        return source


def with_values(index: Source, values: pd.DataFrame, years: pd.Index) -> Source:
    """An index with its ``index`` and ``cv`` by year. With no ``cv``, one is to be estimated.

    A zero takes the median of the others'.
    """
    values = values.reindex(years)
    zero, given = values["index"] == 0, values["cv"][values["index"] > 0].dropna()
    unknown = given.empty
    cv = values["cv"].mask(zero, _FIRST_CV if unknown else given.median())
    total = values["index"].where(unknown | (cv > 0)).to_numpy(dtype=float)
    cv = cv.fillna(_FIRST_CV).to_numpy(dtype=float)
    return replace(index, total=total, sd=log_sd(np.where(cv > 0, cv, 1)), estimate_sd=unknown)
