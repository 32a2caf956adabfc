"""Time the Atlantic stock's fit and refits beside the same likelihood in TMB.

The targets are ratios of CPU time on one thread: a cold fit with standard errors 3 times faster
than nlminb and sdreport, and an ensemble's refit 5 times faster than nlminb. Both sides have the
same weights, starts, bounds and resampled data, and their optima must agree. TMB is tuned: see
stock_tmb.R. Compiling is not counted, and is kept in the temporary folder for the next run.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from menhaden.inputs.loading import load_report
from menhaden.models.advice.draws import Draw
from menhaden.models.catch_at_age.fit import _start, fit_stock
from menhaden.models.numerics.arguments import log_sd
from menhaden.models.stocks.fit import LEADING
from menhaden.models.stocks.priors import SCALE_SD
from menhaden.models.stocks.variants import vary_selectivity

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1] / "shared/reference/assessments/atlantic/rdat_AtlanticMenhaden.RData"
COLD_TARGET, REFIT_TARGET = 3, 5
REPEATS, REFITS = 3, 100
SAME = 0.01  # in the log of any year's SSB, F or recruits


def atlantic(folder):
    data, params = folder / "data", folder / "params"
    data.mkdir()
    params.mkdir()
    command = ["import", SOURCE, "--name", "bench", "--data", data, "--params", params]
    subprocess.run([sys.executable, "-m", "menhaden", *command], check=True, capture_output=True)
    official_f = ["bench.f.measure=geometric_mean", "bench.f.ages=[2, 4]"]
    return load_report("bench", 2017, data, params, official_f)


def tmb_data(objective):
    """The stock as stock_tmb.cpp takes it."""
    stock, layout, data = objective.stock, objective.layout, objective.data
    values = layout.extended(layout.start)
    local = layout.local % len(values)
    curves, curve_of = np.unique(np.vstack(local[..., 1:]), axis=0, return_inverse=True)
    never = np.zeros_like(stock.spawning_time)
    timing = np.stack([never if s.timing is None else s.timing for s in stock.sources], axis=1)
    return resampled_data(objective) | {
        "constants": values[len(layout.start) :],
        "recruits_at": layout.log_recruits,
        "initial_at": layout.log_initial,
        "level_at": local[..., 0],
        "curve_at": curves,
        "curve_of": curve_of.reshape(data.total.shape),
        "prior_at": np.column_stack(layout.priors[:2]) % len(values),
        "prior_sd": layout.priors[3],
        "mean_recruits_at": layout.mean_log_recruits,
        "scale_sd": SCALE_SD,
        "ages": stock.ages,
        "plus_group": stock.plus_group,
        "fleets": len(stock.fleets),
        "averaged": [source.timing is None for source in stock.sources],
        "seen": data.precision > 0,
        "concentration": np.column_stack([s.theta * s.sample_size for s in stock.sources]),
        "sd": np.column_stack([np.where(s.seen, s.sd, 1) for s in stock.sources]),
        "weight": data.weight,
        "counts": data.counts,
        "sampled": data.sampled,
        "f_before": timing[..., 0],
        "m_before": timing[..., 1],
        "spawning": stock.spawning,
        "f_before_spawning": stock.spawning_time[..., 0],
        "m_before_spawning": stock.spawning_time[..., 1],
        "f_ages": np.arange(stock.f_ages[0], stock.f_ages[1] + 1) - stock.ages[0],
    }


def resampled_data(objective):
    return {
        "m": objective.stock.m,
        "log_total": np.log(objective.data.total),
        "emphasis": objective.data.emphasis,
        "prior_mean": objective.prior_means,
        "most_log_recruits": objective.most_log_recruits,
    }


def run_tmb(fit, draws, folder, repeats):
    template = HERE / "stock_tmb.cpp"
    key = hashlib.sha256(template.read_bytes()).hexdigest()[:12]
    build = Path(tempfile.gettempdir()) / f"menhaden_tmb_{key}"
    build.mkdir(mode=0o700, exist_ok=True)
    shutil.copy(template, build)
    given = {
        "data": tmb_data(fit.objective),
        "start": _start(fit.objective),
        "optimum": fit.minimum.x,
        "lower": fit.objective.lower,
        "upper": fit.objective.upper,
        "draws": [resampled_data(draw) for draw in draws],
        "repeats": repeats,
    }
    text = json.dumps(given, default=lambda array: array.tolist())
    (folder / "in.json").write_text(text.replace("Infinity", "1e999"))
    command = ["Rscript", HERE / "stock_tmb.R", build, folder / "in.json", folder / "out.json"]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=one_thread)
    return json.loads((folder / "out.json").read_text())


def timed(run, *arguments):
    began = process_time()
    return run(*arguments), process_time() - began


def cold_fit(stock):
    fit = fit_stock(stock, age_weighting="given")
    return fit, fit.log_errors()


def verdict(what, ours, theirs, target):
    met = theirs / ours >= target
    print(f"{what}: {ours:.3f} s, TMB {theirs:.3f} s")
    print(f"  {theirs / ours:.1f} times faster; target of {target}: {'met' if met else 'MISSED'}")
    return met


def compare_cold(fit, tmb):
    runs = [timed(cold_fit, fit.stock) for _ in range(REPEATS)]
    (ours, errors), theirs = runs[0][0], tmb[0]
    logs = np.abs(np.log(ours.history).to_numpy().T.ravel() - theirs["logs"]).max()
    spread = np.abs(errors.to_numpy().T.ravel() / theirs["errors"] - 1).max()
    agree = ours.converged and max(logs, spread) < SAME
    seconds = min(run[1] for run in runs), min(run["seconds"] for run in tmb)
    met = verdict("Cold fit with standard errors", *seconds, COLD_TARGET)
    print(f"  SSB, F and recruits differ by at most {logs:.0e}, and their errors by {spread:.0e}")
    return agree, met


def refit_both_ways(fit, params, numbers, folder):
    sampler, ours = fit.sampler(), []
    for number in numbers:
        rng = np.random.default_rng([params.seed, number])
        m = rng.lognormal(0, log_sd(params.uncertainty.m_cv))
        ours.append(timed(sampler.search, m, rng.standard_normal(LEADING), rng))
    theirs = run_tmb(fit, [objective for (objective, _), _ in ours], folder, 0)["refits"]
    return list(zip(ours, theirs, strict=True))


def history(objective, x):
    draw = Draw.of(objective.stock, *objective.arrays(x), recent_years=1)
    return np.array([draw.ssb, draw.f, draw.recruits])


def compare_refits(pairs):
    """New errors can make several optima, and two searches need not find the same one."""
    apart, leads = [], []
    for ((objective, ours), _), theirs in pairs:
        ends = ours.x, np.array(theirs["x"])
        ratio = np.divide(*(history(objective, x) for x in ends))
        apart.append(np.abs(np.log(ratio)).max() if ours.converged else np.inf)
        leads.append(objective.value(ends[1]) - objective.value(ends[0]))
    same, leads = np.array(apart) < SAME, np.array(leads)
    seconds = np.mean([(ours[1], theirs["seconds"]) for ours, theirs in pairs], axis=0)
    met = verdict(f"Ensemble refit, mean of {REFITS}", *seconds, REFIT_TARGET)
    print(f"  {same.sum()} end at TMB's optimum; the median difference is {np.median(apart):.0e}")
    print(f"  In the rest, our log-likelihood less TMB's is {leads[~same].round(2).tolist()}")
    return same.mean() >= 0.8, met


def has_tmb():
    probe = ["Rscript", "-e", "library(TMB); library(jsonlite)"]
    return shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode


def main():
    if not SOURCE.exists() or not has_tmb():
        print(f"Skipped: this needs R with TMB and jsonlite, and {SOURCE}")
        return 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        loaded = atlantic(folder)
        fit, params = fit_stock(loaded.data.stock()), loaded.params
        print(f"Atlantic menhaden to 2017, {len(fit.minimum.x)} parameters, in CPU time")
        cold = compare_cold(fit, run_tmb(fit, [], folder, REPEATS)["cold"])
        forms, pairs = vary_selectivity(fit, params.uncertainty.selectivity_forms).plausible, []
        for at, form in enumerate(forms.values()):  # in turn, as the ensemble takes them
            pairs += refit_both_ways(form, params, range(at, REFITS, len(forms)), folder)
    agree, met = zip(cold, compare_refits(pairs), strict=True)
    print(f"The optima {'agree' if all(agree) else 'DISAGREE'}")
    return 0 if all(agree + met) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
