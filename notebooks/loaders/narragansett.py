"""Data of the Narragansett Bay report: one folder a season, as an agency keeps it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from menhaden import InputError
from menhaden.loaders import Column, DataFolder, FurtherIndex, NothingToReportError, suggest
from menhaden.words import listing

from .parts.narragansett_params import Params, in_year

__all__ = ["Data", "Params", "load"]

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = Column("date", "date")
_POUNDS = Column("landings_lb", minimum=0)
_FLIGHTS = (_DATE, Column("spotter_million_lb", blank=True, minimum=0, maximum=1000))
_LANDINGS = (
    _DATE,
    Column("vessel", "text", required=False),
    _POUNDS,
    Column("sets", "integer", required=False, blank=True, minimum=0),
)
_TRAPS = (_DATE, Column("trap", "text", required=False), Column("catch_lb", minimum=0))
_FURTHER = (_DATE, Column("name", "text"), Column("value", blank=True, minimum=0))
_FISH = (
    _DATE,
    Column("length_mm", minimum=40, maximum=600),
    Column("weight_g", required=False, blank=True, minimum=1, maximum=3000),
    Column("sex", "text", required=False, blank=True, choices=("F", "M", "U")),
)
_TRAWL = (
    Column("length_cm", "integer", minimum=0),
    *(Column(m, "integer", minimum=0) for m in MONTHS),
)
# Each dated file's columns, and those that identify a row.
_DATED: dict[str, tuple[Sequence[Column], tuple[str, ...]]] = {
    "landings": (_LANDINGS, ("date", "vessel")),
    "flights": (_FLIGHTS, ("date",)),
    "traps": (_TRAPS, ("date", "trap")),
    "indices": (_FURTHER, ("date", "name")),
    "sentinel": ((_DATE, Column("movement")), ("date",)),
    "fish_samples": (_FISH, ()),
    "quoted_flights": (_FLIGHTS, ("date",)),
    "rebuilt_landings": ((_DATE, _POUNDS), ("date",)),
}
_TRUTH = (_DATE, Column("quantity", "text"), Column("value"))
_BUILT_IN_INDICES = ("Spotter", "CPUE")
_MOVEMENTS = {"in": "immigration", "out": "emigration"}
_FITTED = {"landings", "flights", "traps", "indices", "sentinel"}


@dataclass(frozen=True, eq=False)
class Data:
    """One season, with nothing from after ``as_of``. What an absent file would give is None.

    Attributes:
        catch: Million lb on every day from the first flight or landing to the last.
        sets: Net sets on those days; missing where any vessel's are unknown.
        cpue: 1,000 lb per set, from the vessels whose sets are known.
        flights: The spotter index in million lb, on the days flown.
        on_cpue: Whether there are too few flights to fit, but enough catch rates to do without.
            If these are confidential, ``cpue`` is then relative to its largest, so that q is too.
        traps: Pounds on every day from the traps' first catch to their last.
        simulated: The names of the files that are simulated.
        truth: By quantity, the value that a simulated file was made from.
    """

    catch: pd.Series
    sets: pd.Series
    cpue: pd.Series
    flights: pd.Series
    further: dict[str, FurtherIndex]
    traps: pd.Series | None
    sentinel: pd.Series | None
    fish: pd.DataFrame | None
    trawl: pd.DataFrame | None
    quoted_flights: pd.Series | None
    rebuilt_catch: pd.Series | None
    simulated: frozenset[str]
    last_year: int
    on_cpue: bool = False
    truth: dict[str, float] = field(default_factory=dict)

    @property
    def days(self) -> pd.DatetimeIndex:
        """The days that the model covers."""
        return self.catch.index

    @property
    def is_example(self) -> bool:
        """Whether anything that the depletion model uses is simulated."""
        return bool(self.simulated & _FITTED)

    @property
    def quoted_catch(self) -> pd.Series | None:
        """The rebuilt landings on every day that they or the quoted flights span, given both."""
        if self.rebuilt_catch is None or self.quoted_flights is None:
            return None
        dates = self.rebuilt_catch.index.union(self.quoted_flights.index)
        return self.rebuilt_catch.reindex(pd.date_range(dates[0], dates[-1]), fill_value=0)

    @property
    def compared(self) -> dict[str, Any]:
        """The inputs that must be the paper's for its results to be compared with these."""
        return {
            "trawl lengths": self.trawl,
            "quoted flights": self.quoted_flights,
            "rebuilt landings": self.rebuilt_catch,
        }


def load(folder: DataFolder, params: Params, year: int) -> Data:
    """Read and cross-check the season of ``year``, keeping nothing from after ``as_of``."""
    _require_season(folder, year)
    files: dict[str, pd.DataFrame] = {}
    for name, (columns, key) in _DATED.items():
        stem = f"{year}/{name}"
        table = (
            _empty(columns)  # As it is until the season's first record.
            if folder.is_header_alone(stem, columns)
            else folder.table(stem, columns, key=key, required=_needed(name, files))
        )
        if table is not None:
            _check_dates(folder, params, year, name, table["date"])
            files[name] = table
    trawl = folder.table(f"{year}/trawl_lengths", _TRAWL, key="length_cm", required=False)
    truth = _truth(folder, params, year)
    _check_sets(folder, year, files.get("landings"))
    if problems := _parameter_problems(params, year, files.get("indices")):
        raise InputError(*problems)
    folder.finish()

    simulated = {n for n in (*files, "trawl_lengths") if folder.is_simulated(f"{year}/{n}")}
    if params.as_of is not None:
        files = {n: rows[rows["date"] <= pd.Timestamp(params.as_of)] for n, rows in files.items()}
    landings = files["landings"].reindex(columns=["date", "landings_lb", "sets"])
    flights = _by_date(files.get("flights", _empty(_FLIGHTS)), "spotter_million_lb")
    days = _days([*landings["date"], *flights.index], params, year)
    files = {name: rows for name, rows in files.items() if len(rows)}

    def optional(name: str, column: str) -> Any:
        return _by_date(files[name], column) if name in files else None

    counted = landings[landings["sets"] > 0].groupby("date").sum()
    traps, rebuilt = optional("traps", "catch_lb"), optional("rebuilt_landings", "landings_lb")
    sentinel, fish = optional("sentinel", "movement"), files.get("fish_samples")
    unknown = days.isin(landings.loc[landings["sets"].isna(), "date"])
    cpue = counted["landings_lb"] / counted["sets"] / 1e3
    flown, fished = ((each > 0).sum() for each in (flights, cpue * params.model.cpue.weight))
    on_cpue = bool(flown < params.data_checks.minimum_flights <= fished)
    return Data(
        catch=_by_date(landings, "landings_lb").reindex(days, fill_value=0.0) / 1e6,
        sets=_by_date(landings, "sets").reindex(days, fill_value=0.0).mask(unknown),
        cpue=cpue / cpue.max() if on_cpue and params.confidential else cpue,
        flights=flights,
        further=_further(files.get("indices"), params, days),
        traps=None if traps is None else traps.asfreq("D", fill_value=0.0),
        sentinel=None if sentinel is None else sentinel.reindex(days, fill_value=0.0),
        fish=None if fish is None else fish.reindex(columns=[column.name for column in _FISH]),
        trawl=None if trawl is None else trawl.set_index("length_cm"),
        quoted_flights=optional("quoted_flights", "spotter_million_lb"),
        rebuilt_catch=None if rebuilt is None else rebuilt / 1e6,
        simulated=frozenset(simulated),
        last_year=year,
        on_cpue=on_cpue,
        truth=truth,
    )


def _needed(name: str, files: dict[str, pd.DataFrame]) -> bool:
    """Flights can be done without only where the landings come with their sets."""
    return name == "landings" or (name == "flights" and "sets" not in files.get("landings", ()))


def _truth(folder: DataFolder, params: Params, year: int) -> dict[str, float]:
    """Each quantity's latest true value, unless real data have taken the example's place."""
    invented = {n for n in ("landings", "fish_samples") if folder.is_simulated(f"{year}/{n}")}
    stem, key = f"{year}/simulated_truth", ("date", "quantity")
    table = folder.table(stem, _TRUTH, key=key, required=False) if invented else None
    if table is None:
        return {}
    known = table[table["date"] <= pd.Timestamp(params.as_of or f"{year}-12-31")]
    values = known.sort_values("date").groupby("quantity")["value"].last()
    return {
        name: float(value)
        for name, value in values.items()
        if ("fish_samples" if name.startswith("condition") else "landings") in invented
    }


def _require_season(folder: DataFolder, year: int) -> None:
    if not (folder.path / str(year)).is_dir():
        seasons = sorted(path.name for path in folder.path.glob("[12][0-9][0-9][0-9]/"))
        others = f" Seasons with data: {listing(seasons, most=20)}." if seasons else ""
        raise NothingToReportError(
            f"There is no folder {folder.path.name}/{year} for that season.{others}"
        )


def _empty(columns: Sequence[Column]) -> pd.DataFrame:
    kinds = {"date": "datetime64[s]", "text": object}
    return pd.DataFrame({c.name: pd.Series(dtype=kinds.get(c.kind, float)) for c in columns})


def _by_date(table: pd.DataFrame, column: str) -> pd.Series:
    return table.dropna(subset=column).groupby("date")[column].sum().astype(float)


def _days(dates: list[pd.Timestamp], params: Params, year: int) -> pd.DatetimeIndex:
    """From the first flight or landing to the last, or to the day of the bulletin."""
    if not dates:
        when = f"by {params.as_of}" if params.as_of else f"in {year}"
        raise NothingToReportError(f"There are no flights or landings {when}.")
    last = min(params.as_of, in_year(params.season.closes, year)) if params.as_of else max(dates)
    return pd.date_range(min(dates), last, name="date")


def _further(table: pd.DataFrame | None, params: Params, days: pd.Index) -> dict[str, FurtherIndex]:
    found = {}
    for name, rows in () if table is None else table.groupby("name"):
        given = params.model.further.get(name)
        values = _by_date(rows, "value").reindex(days)
        found[name] = FurtherIndex(values, **(given.model_dump() if given else {}))
    return found


def _check_dates(
    folder: DataFolder, params: Params, year: int, name: str, dates: pd.Series
) -> None:
    # Fish may be sampled in any month.
    limits = (
        ("01-01", "12-31")
        if name == "fish_samples"
        else (params.season.opens, params.season.closes)
    )
    first, last = (pd.Timestamp(in_year(day, year)) for day in limits)
    if len(outside := dates[~dates.between(first, last)].dt.strftime("%Y-%m-%d").unique()):
        folder.problem(
            f"{year}/{name}",
            f"{listing(outside, most=8)} {'is' if len(outside) == 1 else 'are'} outside the "
            "season, "
            f"{first.date()} to {last.date()}. Correct the date, or season in the parameters.",
        )


def _check_sets(folder: DataFolder, year: int, landings: pd.DataFrame | None) -> None:
    if landings is None or "sets" not in landings:
        return
    dates = landings.loc[(landings["sets"] == 0) & (landings["landings_lb"] > 0), "date"]
    if len(dates):
        folder.problem(
            f"{year}/landings",
            f"fish were landed from 0 sets on {listing(dates.dt.strftime('%Y-%m-%d'), most=8)}. "
            "Give the sets, or leave them blank if they are not known.",
        )


def _parameter_problems(params: Params, year: int, indices: pd.DataFrame | None) -> list[str]:
    first, last = in_year(params.season.opens, year), in_year(params.season.closes, year)
    problems = [
        f"narragansett.windows: the {_MOVEMENTS[window.direction]} window {window.start} to "
        f"{window.end} reaches outside the season, {first} to {last}. A season's windows belong "
        f"in params/years/{year}.yml."
        for window in params.windows or ()
        if window.start < first or window.end > last
    ]
    if params.as_of is not None and params.as_of.year != year:
        problems.append(f"narragansett.as_of: {params.as_of} is outside the season of {year}.")
    names = [] if indices is None else sorted(set(indices["name"]))
    problems += [
        f"narragansett/{year}/indices.csv: an index cannot be called {name}. Rename it."
        for name in names
        if name in _BUILT_IN_INDICES
    ]
    return problems + [
        f"narragansett.model.further: indices.csv has no index '{name}'. "
        + suggest(name, names, "indices")
        for name in params.model.further
        if names and name not in names
    ]
