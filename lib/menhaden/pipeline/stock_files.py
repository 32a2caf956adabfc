"""An imported stock as the files of docs/inputs/stocks.md, and as an account of what was taken."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from menhaden.inputs.formats.imported import Imported, Observed, Results
from menhaden.inputs.params.yaml_text import parse_yaml, write_yaml
from menhaden.models.stocks.stock import one_f
from menhaden.words import plural, span, year_list

_COMMENTS = {
    "title": "The heading of the page. Every key is explained in docs/inputs/stocks.md.",
    "units": "Of the tables: landings and biomass, one fish's weight, and numbers of fish or eggs.",
    "model": "catch_at_age or state_space.",
    "state_space": "Lists are by age, and the same number is the same parameter, as in SAM.",
    "plus_group": "Whether the oldest age holds all older fish.",
    "spawning_time": "The share of the year that comes before spawning.",
    "female_fraction": "1 counts both sexes as spawners.",
    "recruitment_sd": "The spread of ln recruits about their mean.",
    "age_weighting": "dirichlet and francis weight ages by their fit; given keeps sample sizes.",
    "fleets": "A new curve starts in each year of blocks. Parts under fixed are not estimated.",
    "indices": "timing is the share of the year gone. Add 'use: false' to leave an index out.",
    "f": "How F at age becomes one number. Any F in results.csv must be in the same measure.",
    "limits": "Of a list, the first that exists is used. Name who adopted the limits in source.",
    "projection": "The advised catch has this risk of passing the limit: target or threshold.",
    "sensitivities": "Other runs for the page, each with the keys that it changes.",
    "harvest_rules": "Tested on a second page: see docs/methods/harvest_rules.md.",
    "data_checks": "What is accepted here is listed on the page, and is no caution.",
    "comparison": "Whose estimates are in results.csv. They are drawn, and not fitted.",
    "notes": "Shown on the page. Remove each one that you settle.",
}
_LIMITS = {
    "f_threshold": ["F30%", "M"],
    "f_target": ["F40%", "0.75M"],
    "ssb_threshold": "50% of equilibrium",
    "ssb_target": "equilibrium",
    "source": None,
}
_NO_LIMITS = (
    "The source holds no adopted limits. F is judged against F30%, or M if there is none, and the "
    "spawning stock against half of its equilibrium at that F."
)
_HEADINGS = {
    "assumed": "Assumed",
    "from_results": "From the source's results",
    "unused": "Not used",
}


def write_tables(stock: Imported, folder: Path) -> None:
    """Write the tables and their ``sources.yml`` into a new folder."""
    folder.mkdir(parents=True)
    sources = {}
    for stem, table in _tables(stock).items():
        if not table.empty:
            file, digits = folder / f"{stem}.csv", f"%.{stock.digits}g"
            table.to_csv(file, index=False, float_format=digits, lineterminator="\n")
            sources[f"{stem}.csv"] = {"citation": f"{stock.citation}.", "kind": "derived"}
    (folder / "sources.yml").write_text(write_yaml(sources), encoding="utf-8")


def params_text(stock: Imported) -> str:
    """The parameter file, with a comment on each key."""
    values = {"f": {"measure": "max"}, "limits": _LIMITS} | stock.settings
    values["fleets"] = {fleet.name: fleet.settings for fleet in stock.fleets}
    values["indices"] = {index.name: index.settings for index in stock.indices}
    values["comparison"] = stock.results and stock.results.whose
    values["notes"] = _notes(stock)
    tables = _readings(stock)  # The notes say that the catch-at-age model does not use these.
    if unread := [f"{x}.unused" for x in ("lengths", "ageing_error") if not tables[x].empty]:
        values["data_checks"] = {"accept": unread}
    parts = [
        f"# {why}\n{_yaml(key, values[key])}" for key, why in _COMMENTS.items() if key in values
    ]
    return "\n".join(parts)


def account(stock: Imported) -> Iterator[str]:
    """Lines that say what was taken, what was assumed, and what was left."""
    m = stock.biology["m"]
    yield f"{stock.citation}."
    yield "Taken:"
    yield f"  - Biology for {span(*m.index[[0, -1]])}, ages {span(*m.columns[[0, -1]])}."
    for kind, sources in (("Fleet", stock.fleets), ("Index", stock.indices)):
        yield from (f"  - {kind} {source.name}: {_summary(source)}." for source in sources)
    if stock.results:
        yield "  - Its own spawning stock, F and recruits, to draw beside ours."
    for key, notes in _notes(stock).items():
        yield from [f"{_HEADINGS[key]}:", *(f"  - {note}" for note in notes)] if notes else []


def _summary(source: Observed) -> str:
    settings, years = source.settings, source.totals.index[source.totals["total"] > 0]
    parts = [span(years.min(), years.max()) if len(years) else "no fishing"]
    if source.ages is not None:
        parts.append(f"age samples in {plural(len(source.ages), 'year')}")
    if source.lengths is not None:
        parts.append(f"lengths in {plural(len(source.lengths), 'year')}")
    if "age" in source.totals:
        parts.append(f"at ages {span(source.totals['age'].min(), source.totals['age'].max())}")
    if ages := np.ravel(settings.get("ages", [])).tolist():
        parts.append(f"at ages {span(ages[0], ages[-1])}")
    parts += [f"{key} {settings[key]}" for key in ("measures", "timing") if key in settings]
    if "q_blocks" in settings:
        parts.append(f"a new catchability in {year_list(settings['q_blocks'])}")
    return ", ".join(parts)


def _notes(stock: Imported) -> dict[str, list[str]]:
    notes = {key: list(dict.fromkeys(getattr(stock, key))) for key in _HEADINGS}
    notes["assumed"] += [] if "limits" in stock.settings else [_NO_LIMITS]
    return notes


def _yaml(key: str, value: Any) -> str:
    """With short lists and mappings on one line, where that reads back the same."""
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 96}
    if key != "notes" and isinstance(value, dict):
        text: str = yaml.safe_dump({key: value}, default_flow_style=None, **options)
        if parse_yaml(text, key).values == {key: value}:
            return text
    return write_yaml({key: value})


def _tables(stock: Imported) -> dict[str, pd.DataFrame]:
    sources, weight = stock.fleets + stock.indices, stock.biology["weight"]
    own_weights = {
        source.name: _by_age({"weight": source.weights})
        for source in sources
        if source.weights is not None and not np.allclose(source.weights, weight, rtol=1e-5, atol=0)
    }
    ages = {source.name: source.ages for source in sources if source.ages is not None}
    return {
        "landings": _totals(stock.fleets, "fleet", "landings"),
        "biology": _biology(stock.biology),
        "ages": _stacked(ages, "source", first=["sample_size"]),
        "indices": _totals(stock.indices, "survey", "index"),
        "weights": _stacked(own_weights, "source"),
        "results": _results(stock.results, stock.settings.get("f", {})),
        **_readings(stock),
    }


def _readings(stock: Imported) -> dict[str, pd.DataFrame]:
    measured = [x for x in stock.fleets + stock.indices if x.lengths is not None]
    growth = {x.name: x.growth for x in measured}
    return {
        "lengths": _stacked({x.name: x.lengths for x in measured}, "source", ["sample_size"]),
        "growth": pd.concat(growth, names=["source"]).reset_index() if growth else pd.DataFrame(),
        "ageing_error": stock.ageing_error.reset_index(),
    }


def _stacked(
    tables: dict[str, pd.DataFrame], heading: str, first: list[str] | None = None
) -> pd.DataFrame:
    """Tables by year, one under another, each with its name in a column."""
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=[heading, "year"]).reset_index()
    return table[list(dict.fromkeys(["year", heading, *(first or []), *table]))]


def _totals(sources: list[Observed], heading: str, total: str) -> pd.DataFrame:
    table = _stacked({source.name: source.totals for source in sources}, heading)
    if "cv" in table:
        table["cv"] = table["cv"].where((table["total"] > 0) & (table["cv"] > 0))
    return table.rename(columns={"total": total}).dropna(axis="columns", how="all")


def _by_age(columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.DataFrame({name: x.stack(future_stack=True) for name, x in columns.items()})
    return table.rename_axis(["year", "age"]).reset_index("age")


def _biology(columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Without years, if it never changes."""
    table = _by_age(columns)
    distinct = table.drop_duplicates()
    return distinct if distinct["age"].is_unique else table.reset_index()


def _results(results: Results | None, f: dict[str, Any]) -> pd.DataFrame:
    if results is None:
        return pd.DataFrame()
    at_age = results.f_at_age.loc[:, slice(*f.get("ages") or [None])]
    measured = pd.Series(one_f(at_age.to_numpy(), f.get("measure", "max")), at_age.index)
    columns = {"ssb": results.ssb, "f": measured, "recruits": results.recruits}
    return pd.DataFrame(columns).rename_axis("year").reset_index()
