"""The output of the Beaufort Assessment Model (Williams and Shertzer 2015), as a stock."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from menhaden.inputs.files.units import COUNT, MASS
from menhaden.inputs.formats.beaufort.run import Run
from menhaden.inputs.formats.beaufort.sources import Sources
from menhaden.inputs.formats.imported import Imported, Results
from menhaden.inputs.hints import quoted
from menhaden.words import listing

_FLAT = 0.99  # the steepness by which a run says that spawners do not limit recruits
_STEADY = 0.05  # stands for no spread of ln recruits


@np.errstate(all="ignore")  # A wrong reading may divide by zero, and is then passed over.
def read_beaufort(path: Path, names: Mapping[str, str] | None = None) -> Imported:
    """Read an ``.rdat``, ``.RData`` or ``.rds`` file. ``names`` replaces codes such as cRN."""
    run = Run(path)
    whose = f"the Beaufort model's run of {run.text('date').partition(', ')[2].partition(' at')[0]}"
    whose = whose.removesuffix(" of ")
    stock = Imported(f"Imported from {path.name}, {whose}", digits=7)
    landings, numbers = _unit(run, "landings", MASS), _unit(run, "numbers", COUNT)
    stock.settings = {
        "title": run.text("species") or run.text("title"),
        "units": {"landings": landings, "weight": "g", "numbers": numbers},
        "spawning_time": run.parms.get("spawn.time", 0),
    }
    to_grams = MASS[landings] / COUNT[numbers]
    weight = run.at_age("B.age") / run.n * MASS[_unit(run, "biomass", MASS)] / COUNT[numbers]
    Sources(run, stock, names or {}, weight, to_grams).add()
    # B.age is often at the start of the year, and fleets fish through it.
    mid_year = next((x.weights for x in stock.fleets if x.weights is not None), weight)
    stock.biology = {"m": (run.z - run.f).round(5), "weight": mid_year}
    ssb = _spawners(run, stock, MASS[landings], COUNT[numbers])
    stock.results = Results(whose, ssb, run.f, run.n.iloc[:, 0])
    _survival(run, stock)
    _recruitment(run, stock)
    _ageing_error(run, stock)
    return stock


def _ageing_error(run: Run, stock: Imported) -> None:
    """The run has a column for each true age."""
    for matrix in map(run.table, ("age.error$error.mat", "age.error.mats$age.error")):
        if np.allclose(matrix, np.eye(*matrix.shape)):
            continue
        said, whole = "The run allows for errors in ageing. Here ages are taken as read", False
        if matrix.shape == (len(run.ages),) * 2 and (matrix >= 0).all(axis=None):
            whole = np.allclose(matrix.sum(), 1, atol=0.01)
        if whole:
            stock.ageing_error = pd.DataFrame(matrix.to_numpy().T, run.ages, [*run.ages])
        stock.unused.append(said + ", except with model: state_space" * whole + ".")


def _unit(run: Run, name: str, known: Mapping[str, float]) -> str:
    given, of = run.unit(name), "mass" if known is MASS else "count"
    for unit, size in known.items():
        if given and given.of == of and np.isclose(float(given.size), size):
            return unit
    raise run.refusal(
        f"info$units.{name}",
        f"is {quoted(run.text(f'units.{name}'))}. Make it {listing(known, 'or')}",
    )


def _spawners(run: Run, stock: Imported, grams: float, fish: float) -> pd.Series:
    """Add maturity and what one spawner gives. Returns the run's SSB in the stock's units."""
    ssb, output = run.column("SSB"), _output(run, stock)
    females = run.by_age.get("prop.female", pd.Series([1.0]))
    female = float(females.iloc[0]) if females.nunique() == 1 and 0 < females.iloc[0] <= 1 else 1
    maturity = run.of_age(r"mat\.fem(?:ale)?(?:\.endyr)?", 1.0)
    maturity = maturity.where((maturity > 0) | (output == 0), 1.0).fillna(0)
    each = (output / maturity / female).fillna(0)
    if (output.nunique() > 1).any():
        stock.assumed.append(
            "The run gives each year's spawning per fish, but one maturity for all years. So "
            "changes in maturity show here as changes in what a mature fish gives."
        )
    stock.settings["female_fraction"] = female
    stock.biology["maturity"] = maturity
    unit = run.unit("ssb")
    if unit and unit.of == "mass":
        stock.biology["spawning_weight"] = each * float(unit.size) / fish
        return ssb * float(unit.size) / grams
    if not (unit and unit.of == "count"):
        stock.assumed.append(
            f"The run's spawning stock is in {quoted(run.text('units.ssb'))}. That unit is not "
            "known here, so the page has the same numbers, and calls them eggs."
        )
    eggs = float(unit.size) / fish if unit and unit.of == "count" else 1
    stock.biology["fecundity"] = each * eggs
    return ssb * eggs


def _output(run: Run, stock: Imported) -> pd.DataFrame:
    """Spawning per fish alive, checked against the run's own SSB."""
    if run.get("SSB.age.pred") is not None and run.get("N.age.spawn") is not None:
        output = run.at_age("SSB.age.pred") / run.at_age("N.age.spawn")
    elif run.get("reprod") is not None:
        output = run.at_age("reprod")
    else:
        output = run.of_age(r"reprod(?:\.endyr)?", np.nan)
    if np.allclose(output, output.iloc[-1], rtol=1e-5):
        output = run.every_year(output.iloc[-1])
    alive = run.n * np.exp(-stock.settings["spawning_time"] * run.z)
    gaps = (alive * output).sum(axis="columns") / run.column("SSB") - 1
    if not gaps.abs().median() < 0.01:
        raise run.refusal(
            "t.series$SSB", "cannot be reproduced from N.age, spawn.time and a.series$reprod"
        )
    stock.check("spawning stock", gaps[1:])  # The first year has the mortality of those before.
    return output


def _survival(run: Run, stock: Imported) -> None:
    """Each year's numbers must follow from those of the year before, as they do in our model."""
    survivors = run.n * np.exp(-run.z)
    older = survivors.shift(1, axis="columns")
    older.iloc[:, -1] += survivors.iloc[:, -1]
    stock.check("numbers at age", (older.shift(1) / run.n - 1).abs().max(axis="columns"))


def _recruitment(run: Run, stock: Imported) -> None:
    spread = run.table("parm.cons").get("rec.sigma", pd.Series())
    deviations = run.table("parm.tvec").get("log.rec.dev")
    if deviations is not None and not deviations.any():
        stock.settings["recruitment_sd"] = _STEADY
        stock.assumed.append(
            "The run lets no year class stray from its curve, so recruits are steady."
        )
    elif len(spread) == 8:  # its starting value first, and its phase fourth
        stock.settings["recruitment_sd"] = float(spread.iloc[0])
        if spread.iloc[3] > 0:
            stock.assumed.append(
                f"Log recruits have a spread of {spread.iloc[0]:g}, where the run's estimate "
                "started."
            )
    if run.parms.get("BH.steep", 1) < _FLAT or "icker" in run.text("rec.model"):
        stock.unused.append(
            "The run's stock-recruit curve is not used: recruits vary about a mean."
        )
