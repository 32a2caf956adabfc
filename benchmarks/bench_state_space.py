"""The state-space model on North Sea cod: beside the same likelihood in TMB, and over more years.

Each time is the least CPU time of a few fits from cold, with taping and standard errors. TMB's
compiling is not counted. The longer series is the cod's own, run forwards and backwards in turn.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from dataclasses import fields, replace
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

from menhaden.inputs import assessment
from menhaden.inputs.assessment.state_space_params import StateSpaceParams
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.formats.lowestoft_stock import read_lowestoft_stock
from menhaden.inputs.formats.sam_config import SamConfig, set_state_space
from menhaden.models.state_space.fit import fit_state_space
from menhaden.models.state_space.laplace import _derivatives
from menhaden.models.state_space.year import age_of
from menhaden.pipeline.stock_files import params_text, write_tables

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1] / "shared/reference/assessments/more/sam/NScod"
REPEATS, FASTER, LONGER, MOST_GROWTH = 3, 3, 10, 15


def cod(folder):
    imported = read_lowestoft_stock(SOURCE)
    set_state_space(imported, SamConfig.beside(SOURCE), [x.name for x in imported.indices])
    write_tables(imported, folder / "cod")
    params = assessment.Params(**yaml.safe_load(params_text(imported)) | {"title": "Cod"})
    stock = assessment.load(DataFolder(folder / "cod"), params, 2016).stock()
    return stock, StateSpaceParams(**imported.settings["state_space"]).settings


def cold_fit(stock, settings):
    _derivatives.cache_clear()
    began = process_time()
    fit = fit_state_space(stock, settings)
    fit.log_errors()
    return process_time() - began, fit


def least_time(stock, settings):
    return min((cold_fit(stock, settings) for _ in range(REPEATS)), key=lambda run: run[0])


def peak_memory(stock, settings):
    tracemalloc.start()
    cold_fit(stock, settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run_tmb(fit, folder):
    """From the same starting values."""
    year, at_age, stock = fit.model.year, fit.settings.at_age, fit.model.year.stock
    [fleet], rows, log_q = stock.fleets, [], {}
    catch = fleet.shares * (fleet.total / (fleet.shares * fleet.weight).sum(axis=1))[:, None]
    for y, a in np.argwhere(catch > 0):
        rows.append((np.log(catch[y, a]), 0, y, a, at_age[fleet.name].sd[a], -1))
    for index in stock.indices:
        a, given = age_of(index), at_age[index.survey]
        log_q[given.q[a]] = year.parameters[f"{index.survey} at age {stock.ages[a]} ln q"][0]
        for y in np.flatnonzero(index.seen):
            rows.append(
                (np.log(index.total[y]), index.timing[y, a, 0], y, a, given.sd[a], given.q[a])
            )
    rows, (log_n, log_f) = (
        np.array(rows),
        np.split(pd.DataFrame(year.guesses).to_numpy(), 2, axis=1),
    )
    data = {"m": stock.m, "spawning": stock.spawning, "first": [log_n[0], log_f[0]]}
    data |= {"seen": rows[:, 0], "timing": rows[:, 1], "cell": rows[:, 2:]}
    data |= {"group_n": fit.settings.survival_sd, "group_f": at_age[fleet.name].f_sd}
    data |= {"f_ages": np.subtract(stock.f_ages, stock.ages[0])}
    start = {"log_q": [log_q[key] for key in sorted(log_q)]}
    start |= {"log_sd": np.log(np.full(int(rows[:, 4].max()) + 1, 0.5))}
    start |= {"log_sd_n": np.log([0.6, 0.2]), "log_sd_f": np.log([0.25, 0.25]), "rho": 0.5}
    given = {"data": data, "start": start | {"log_n": log_n, "log_f": log_f}, "repeats": REPEATS}
    (folder / "in.json").write_text(json.dumps(given, default=lambda array: array.tolist()))
    build = Path(os.environ.get("TMB_BUILD", folder))
    if not (build / "state_space_tmb.cpp").exists():
        shutil.copy(HERE / "state_space_tmb.cpp", build)
    paths = build, folder / "in.json", folder / "out.json"
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = ["Rscript", HERE / "state_space_tmb.R", *paths]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=one_thread)
    return min(json.loads(paths[2].read_text()), key=lambda run: run["seconds"])


def lengthened(stock):
    count = len(stock.years)
    rows = np.concatenate([np.arange(count)[:: (-1) ** turn] for turn in range(LONGER)])

    def longer(item):
        values = {each.name: getattr(item, each.name) for each in fields(item)}
        return {name: x[rows] for name, x in values.items() if isinstance(x, np.ndarray)}

    fleets, indices = ([replace(s, **longer(s)) for s in x] for x in (stock.fleets, stock.indices))
    years = pd.RangeIndex(len(rows), name="year")
    return replace(stock, **longer(stock), years=years, fleets=fleets, indices=indices)


def has_tmb():
    probe = ["Rscript", "-e", "library(TMB); library(jsonlite)"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def main():
    if not SOURCE.exists() or not has_tmb():
        print(f"Skipped: this needs R with TMB and jsonlite, and {SOURCE}")
        return 0
    with tempfile.TemporaryDirectory() as name:
        stock, settings = cod(Path(name))
        seconds, fit = least_time(stock, settings)
        tmb = run_tmb(fit, Path(name))
    gaps = [
        abs(tmb["value"] - fit.optimum.mode.value),
        np.abs(tmb["logs"] - np.log(fit.history).to_numpy().ravel()).max(),
        np.abs(tmb["errors"] / fit.log_errors().to_numpy().ravel() - 1).max(),
    ]
    faster = tmb["seconds"] / seconds
    print(f"{seconds:.2f} s, and TMB {tmb['seconds']:.2f} s: {faster:.1f} times (target {FASTER})")
    print("Gaps: {:.1g} in likelihood, {:.1g} in ln history, {:.1g} in its errors".format(*gaps))
    long_seconds, long_fit = cold_fit(longer := lengthened(stock), settings)
    growth = long_seconds / seconds, peak_memory(longer, settings) / peak_memory(stock, settings)
    print(f"{LONGER} times the years: {growth[0]:.1f} times the time, {growth[1]:.1f} times the")
    print(f"memory in arrays (target {MOST_GROWTH}). Converged: {long_fit.converged}")
    sound = max(gaps) < 1e-2 and long_fit.converged
    return int(not (sound and faster >= FASTER and max(growth) <= MOST_GROWTH))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
