"""Survey refits against R, warm refits against cold ones, and the cost of ten times the tows.

Run with ``make bench BENCH=surveys``. Times are CPU times on one thread, and against R each side
has the best of three. R refits the same resamples, from its own default starts and without
standard errors. The tows are the New Jersey ocean trawl's, 1990-2013, if ../shared/reference is
there, and are otherwise simulated.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

from menhaden import SurveyRun, fit_index
from menhaden.inputs.loading import load_report
from menhaden.models.surveys.counts.bootstrap import Resampler

REAL = Path(__file__).resolve().parents[2] / "shared/reference/surveys/nj_ocean_trawl.csv"
COVARIATES = "bot_temp_c + bot_sal"
ZERO_FORMULA = {"negative_binomial": None, "zinb": COVARIATES, "delta_lognormal": None}
RIVALS = {"zinb": (["glmmTMB", "pscl"], 50), "negative_binomial": (["glm.nb"], 20)}
GLMMTMB_TARGET = 150
SEED, REPLICATES, R_REPLICATES, COLD_REPLICATES = 1, 300, 5, 40
# "About ten times": caches and the odd extra Newton step are allowed a fifth more.
MOST_GROWTH = 12

R_SCRIPT = """
packages <- c("glmmTMB", "pscl", "MASS")
if (!all(sapply(packages, requireNamespace, quietly = TRUE))) quit(status = 3)
tows <- read.csv(commandArgs(TRUE)[1])
model <- count ~ factor(year) + bot_temp_c + bot_sal
fitters <- list(
  glmmTMB = function(d) -glmmTMB::glmmTMB(
    model, d, glmmTMB::nbinom2, ziformula = ~ bot_temp_c + bot_sal, se = FALSE)$fit$objective,
  pscl = function(d) pscl::zeroinfl(
    count ~ factor(year) + bot_temp_c + bot_sal | bot_temp_c + bot_sal, d,
    dist = "negbin", hessian = FALSE)$loglik,
  glm.nb = function(d) MASS::glm.nb(model, d)$twologlik / 2)
cat("tool,replicate,seconds,loglik\\n")
for (tool in names(fitters)) for (replicate in rep(unique(tows$replicate), 3)) {
  drawn <- tows[tows$replicate == replicate, ]
  took <- system.time(loglik <- tryCatch(fitters[[tool]](drawn), error = function(e) NA))
  cat(tool, replicate, took[1] + took[2], sprintf("%.6f\\n", as.numeric(loglik)), sep = ",")
}
"""


def simulated(n):
    """Tows as sparse and clumped as a menhaden trawl's, over 24 years."""
    rng = np.random.default_rng(SEED)
    year, temp, salinity = rng.integers(24, size=n), rng.normal(13, 5, n), rng.normal(32, 1.2, n)
    mean = np.exp(1 + np.sin(year) - 0.1 * (temp - 13) - 0.3 * (salinity - 32))
    count = rng.negative_binomial(0.1, 0.1 / (0.1 + mean))
    count *= rng.uniform(size=n) > expit(-1 + 0.3 * (temp - 13))
    return pd.DataFrame({"year": year, "bot_temp_c": temp, "bot_sal": salinity, "count": count})


def fitted(tows, family):
    return fit_index(tows, f"count ~ year + {COVARIATES}", family, ZERO_FORMULA[family])


def seconds(work, repeats=1):
    """The least CPU time that ``work`` takes."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def verdict(text, met):
    print(f"{text}: {'met' if met else 'MISSED'}")
    return met


def weights(fit, n):
    resampler = Resampler(fit._model.survey.year, SEED)
    return [resampler.weight(replicate) for replicate in range(n)]


def r_refits(fit):
    """R's time and log-likelihood by tool and replicate, or None without R and its packages."""
    if not (rscript := shutil.which("Rscript")):
        return None
    tows = fit.tows.iloc[fit._model.survey.order]
    resamples = pd.concat(
        tows.iloc[np.repeat(np.arange(len(tows)), weight.astype(int))].assign(replicate=number)
        for number, weight in enumerate(weights(fit, R_REPLICATES))
    )
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "refit.R"), Path(folder, "resamples.csv")
        script.write_text(R_SCRIPT, encoding="utf-8")
        resamples.to_csv(data, index=False)
        one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        run = subprocess.run(
            [rscript, script, data], capture_output=True, encoding="utf-8", env=one_thread
        )
    if run.returncode == 3:
        return None
    if run.returncode:
        sys.exit(f"R failed:\n{run.stderr}")
    return pd.read_csv(io.StringIO(run.stdout)).groupby(["tool", "replicate"]).min()


def against_r(fit, theirs):
    ours = seconds(lambda: fit.bootstrap(REPLICATES, seed=SEED, jobs=1), repeats=3) / REPLICATES
    print(f"{fit.family}: {1000 * ours:.2f} ms a replicate, with resampling and the index")
    if theirs is None:
        return True
    tools, target = RIVALS[fit.family]
    refit = fit._model.refitter(fit._estimate)
    logliks = np.array([refit(weight).loglik for weight in weights(fit, R_REPLICATES)])
    times, no_worse = {}, True
    for tool in tools:
        finished = theirs.loc[tool].dropna()
        gain = logliks[finished.index] - finished["loglik"]
        times[tool], no_worse = finished["seconds"].median(), no_worse and gain.min() > -0.01
        print(
            f"  {tool}: {1000 * times[tool]:.0f} ms over {len(finished)} resamples; "
            f"our log-likelihood is {gain.min():+.3f} to {gain.max():+.3f} from its"
        )
    ahead = True
    if "glmmTMB" in times:
        ratio = times["glmmTMB"] / ours
        text = f"  {ratio:.0f} times faster than glmmTMB (target {GLMMTMB_TARGET})"
        ahead = verdict(text, ratio >= GLMMTMB_TARGET)
    ratio = pd.Series(times).min() / ours
    fast = verdict(
        f"  {ratio:.0f} times faster than the fastest in R (target {target})", ratio >= target
    )
    return verdict("  No log-likelihood is worse than R's by 0.01", no_worse) and fast and ahead


def warm_against_cold(fit):
    """Cold fits that end at a step have no index to compare, and are counted instead."""
    model, gaps, steps = fit._model, [], 0
    refit = model.refitter(fit._estimate)
    for weight in weights(fit, COLD_REPLICATES):
        warm, cold = refit(weight), model.fit(weight)
        if model.degeneracy(cold):
            steps += 1
            continue
        ratio = model.index(warm)[cold.caught] / model.index(cold)[cold.caught]
        gaps.append((abs(warm.loglik - cold.loglik), np.abs(ratio - 1).max()))
    loglik, index = np.max(gaps, axis=0)
    note = f" ({steps} more had a degenerate cold fit)" if steps else ""
    return verdict(
        f"{fit.family}: in {len(gaps)} resamples{note}, log-likelihoods differ by at most "
        f"{loglik:.1e} and indices by {index:.1e} (targets 0.01 and 0.005)",
        loglik < 0.01 and index < 0.005,
    )


def scaling(family, small, large):
    def work(tows):
        return lambda: fitted(tows, family).bootstrap(5, seed=SEED, jobs=1)

    return growth(family, work(small), work(large))


def growth(what, small, large):
    times = seconds(small, 3), seconds(large, 3)
    peaks = peak_bytes(small), peak_bytes(large)
    slower, larger = times[1] / times[0], peaks[1] / peaks[0]
    return verdict(
        f"{what}: {slower:.1f} times the time ({times[1]:.1f} s) and {larger:.1f} times the "
        f"memory ({peaks[1] / 1e6:.0f} MB) (target about 10)",
        max(slower, larger) <= MOST_GROWTH,
    )


def reading(small, large):
    """From a file to screened tows, with no fit."""

    def work(tows, folder):
        (folder / "surveys").mkdir()
        tows.round(2).to_csv(folder / "surveys/bay.csv", index=False)
        recipe = f"surveys: {{bay: {{family: zinb, formula: year + {COVARIATES}}}}}"
        (folder / "surveys.yml").write_text(recipe, encoding="utf-8")

        def screen():
            [survey] = load_report("surveys", 2100, folder, folder).data.surveys
            return SurveyRun(survey).filter_tows().screening

        return screen

    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        pairs = (small, one), (large, other)
        return growth(
            "read and screen", *(work(t.eval("year = year + 1990"), Path(f)) for t, f in pairs)
        )


def main():
    tows = pd.read_csv(REAL).query("1990 <= year <= 2013") if REAL.exists() else simulated(4500)
    fits = {family: fitted(tows, family) for family in ZERO_FORMULA}
    source = "New Jersey" if REAL.exists() else "simulated"
    print(f"Bootstrap refits of {fits['zinb'].n_tows:,} {source} tows")
    if (theirs := r_refits(fits["zinb"])) is None:
        print(
            "The comparison with R is skipped. It needs R with glmmTMB, pscl and MASS; on Debian:\n"
            "  apt install r-cran-glmmtmb r-cran-pscl r-cran-mass"
        )
    met = [against_r(fits[family], theirs) for family in RIVALS]
    print("\nWarm refits against cold ones")
    met += [warm_against_cold(fit) for fit in fits.values()]
    print("\nA fit and five replicates of 1,000,000 simulated tows, against 100,000")
    small, large = simulated(100_000), simulated(1_000_000)
    met += [scaling(family, small, large) for family in ZERO_FORMULA]
    met.append(reading(small, large))
    return 0 if all(met) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
