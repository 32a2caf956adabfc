"""Slips planted one at a time in four real stocks: are those that move the catch named?

The catch is ``plain_catch`` of the best estimate. A slip counts as named if a check fails whose id
has its source or column; one that the untouched stock fails too must name the very value. A slip
that is refused has no catch, so it is counted apart. Half are planted in the last five years, where
they matter most. Give a seed as the argument.
"""

import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from bench_real_stocks import REAL, set_up

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.advice.influence import influence, plain_catch
from menhaden.models.advice.limits import judged

STOCKS = ("gulf_menhaden", "atlantic_menhaden", "cod", "haddock")
SEED, EACH, MOVES, WANTED = 2024, 5, 0.1, 0.95
NAMED_BY = {"landings": "fleet", "indices": "survey", "ages": "source"}


def place(table, rng, column):
    rows = table[table[column] > 0]
    if "year" in rows and rng.random() < 0.5:
        rows = rows[rows["year"] > rows["year"].max() - 5]
    return rng.choice(rows.index)


def in_cell(stem, columns, change):
    def plant(files, rng):
        table = files[stem]
        column = rng.choice([name for name in columns if name in table] or [None])
        if column is None or not (table[column] > 0).any():
            return None
        row = place(table, rng, column)
        table[column] = table[column].astype(float)
        table.loc[row, column] = change(table.loc[row, column], rng)
        return table.loc[row, NAMED_BY[stem]] if stem in NAMED_BY else column

    return plant


def times(*factors):
    return lambda value, rng: value * rng.choice(factors)


def unit_changes(files, rng):
    table = files["indices"]
    survey, year = table.loc[place(table, rng, "index"), ["survey", "year"]]
    later = (table["survey"] == survey) & (table["year"] >= year)
    table.loc[later, "index"] *= rng.choice([1e-3, 1e3])
    return survey


def cv_as_percentage(files, rng):
    stem = rng.choice(["landings", "indices"])
    table = files[stem]
    if "cv" not in table or table["cv"].isna().all():
        name = rng.choice(list(files["params"]["fleets"]))
        files["params"]["fleets"][name]["landings_cv"] = 5
        return name
    row, names = place(table, rng, "cv"), table[NAMED_BY[stem]]
    table.loc[(names == names[row]) if rng.random() < 0.5 else [row], "cv"] *= 100
    return names[row]


def year_mistyped(files, rng):
    """A block's century, or else two digits of an age sample's year."""
    blocks = [
        (name, curve["blocks"])
        for name, fleet in files["params"]["fleets"].items()
        for curve in np.atleast_1d(fleet.get("selectivity", {}))
        if curve.get("blocks")
    ]
    if blocks and rng.random() < 0.5:
        name, years = blocks[rng.integers(len(blocks))]
        years[rng.integers(len(years))] += 100
        return name
    table = files["ages"]
    row = place(table, rng, "sample_size")
    year = str(table.loc[row, "year"])
    table.loc[row, "year"] = int(year[:2] + year[3] + year[2])
    return table.loc[row, "source"]


def age_cell(files, rng):
    ages = [name for name in files["ages"] if name[0].isdigit()]
    return in_cell("ages", ages, times(100))(files, rng)


def column_renamed(files, rng):
    known = {
        "cv": ["index_cv", "se", "log_sd"],
        "spawning_weight": ["ssb_wt"],
        "fecundity": ["fec"],
    }
    found = [
        (stem, x) for stem in ("landings", "indices", "biology") for x in known if x in files[stem]
    ]
    stem, column = found[rng.integers(len(found))]
    name = rng.choice(known[column])
    files[stem] = files[stem].rename(columns={column: name})
    return name


LIFE = ["m", "weight", "spawning_weight", "fecundity", "maturity"]
KINDS = {
    "An index's decimal point": in_cell("indices", ["index"], times(0.1, 10)),
    "A code for a missing index": in_cell(
        "indices", ["index"], lambda _, rng: rng.choice([0, 99, 999, 9999])
    ),
    "An index's unit changes": unit_changes,
    "Landings' unit or point": in_cell("landings", ["landings"], times(1e-3, 0.1, 10, 1e3)),
    "A CV as a percentage": cv_as_percentage,
    "A mistyped year": year_mistyped,
    "An age's cell times 100": age_cell,
    "A renamed column": column_renamed,
    "Biology's decimal point": in_cell("biology", LIFE, times(0.1, 10)),
    "Biology of zero": in_cell("biology", LIFE, times(0)),
}


def assess(root, name, files):
    """The catch, and a function that gives the ids of the failed checks."""
    for stem, table in files.items():
        if stem != "params":
            table.to_csv(root / "data/stocks" / name / f"{stem}.csv", index=False)
    text = yaml.safe_dump(files["params"], sort_keys=False)
    (root / "params/stocks" / f"{name}.yml").write_text(text, encoding="utf-8")
    year = int(files["landings"]["year"].max())
    loaded = load_report(name, year, root / "data", root / "params")
    limits = loaded.params.limits.rules
    fit = mh.fit_stock(loaded.data.stock(), age_weighting=loaded.params.age_weighting)

    def failed():
        after = influence(fit, limits).checks if fit.converged else ()
        return {check.id for check in (*loaded.data.oddities, *after) if not check.passed}

    return plain_catch(judged(fit.best(limits.recent_years), limits)), failed


def read(root, name):
    stems = ("landings", "biology", "ages", "indices")
    files = {stem: pd.read_csv(root / "data/stocks" / name / f"{stem}.csv") for stem in stems}
    text = (root / "params/stocks" / f"{name}.yml").read_text(encoding="utf-8")
    return files | {"params": yaml.safe_load(text)}


def own_ids(files, untouched):
    """Of the checks that would name the very index values that were changed."""
    table = files["indices"]
    changed = table[table["index"] != untouched["indices"]["index"]]
    return {f"influence.{row.survey}.total.{row.year}" for row in changed.itertuples()}


def trials(root, scratch, seed):
    """By kind, how each slip ended; and by stock, the false alarms."""
    counts, alarms = {kind: Counter() for kind in KINDS}, {}
    for folder in ("data", "params"):
        shutil.copytree(root / folder, scratch / folder)
    for at, name in enumerate(STOCKS):
        rng = np.random.default_rng([seed, at])
        base, failed = assess(scratch, name, read(root, name))
        alarms[name] = failed()
        for kind in list(KINDS) * EACH:
            files = read(root, name)
            where = KINDS[kind](files, rng)
            try:
                catch, failed = assess(scratch, name, files)
            except mh.InputError:
                counts[kind]["refused"] += 1
                continue
            if abs(catch / base - 1) <= MOVES:
                counts[kind]["harmless"] += 1
                continue
            new = failed() - (alarms[name] - own_ids(files, read(root, name)))
            named = any(where in id or where.replace(" ", "_") in id for id in new)
            counts[kind]["named" if named else "missed"] += 1
            if not named:
                print(f"Missed in {name}: {kind}, {where}; the catch moves {catch / base - 1:+.0%}")
    table = pd.DataFrame(counts, ["refused", "harmless", "named", "missed"]).T
    return table.fillna(0).astype(int), alarms


def main():
    if not REAL.is_dir():
        print("Skipped: the official assessments are not in ../shared/reference.")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        set_up(root := Path(folder) / "real")
        table, alarms = trials(root, Path(folder), int(sys.argv[1]) if sys.argv[1:] else SEED)
    named, missed = table[["named", "missed"]].sum()
    print(table.to_string())
    print(f"Named: {named} of the {named + missed} that were read and moved the catch by a tenth.")
    for name, ids in alarms.items():
        print(f"False alarms in {name}: {', '.join(sorted(ids)) or 'none'}")
    return int(named < WANTED * (named + missed) or max(map(len, alarms.values())) > 1)


if __name__ == "__main__":
    sys.exit(main())
