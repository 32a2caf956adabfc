"""Time the production model's bootstrap against a plain loop of SciPy refits.

The target is 20 times faster, with the same answers. The loop is written as a careful user would
write it: scalar arithmetic, Newton's method for F, q solved for exactly, and every refit started
from the best fit. Both refit the same 1,000 resampled indices of a simulated 50-year stock.

With its default settings SciPy stops short of a few optima. Before the answers are compared, it
goes on from where it stopped with tighter ones. That extra work is not timed.
"""

import sys
from math import exp, expm1, log, log1p
from time import process_time

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from menhaden import fit_production
from menhaden.models.production.bootstrap import resample

REPLICATES, SEED = 1000, 1
TARGET_RATIO, AGREEMENT = 20, 1e-3


def one_year(biomass, f, r, k):
    """Mean and closing biomass, and the slope of the mean in F."""
    a = r - f
    grown = expm1(a)
    x = r / k * biomass * grown / a
    slope = -k / r * x / (1 + x) * (1 + 1 / grown - 1 / a)
    return k / r * log1p(x), biomass * (1 + grown) / (1 + x), slope


def residuals(theta, catch, log_index):
    msy, k, first = (exp(value) for value in theta)
    r, biomass, log_means = 4 * msy / k, first * k, []
    for caught in catch:
        f = caught / biomass
        for _ in range(30):
            if not 0 <= f <= 8:
                return np.full(len(catch), 1e3)  # the stock cannot supply this catch
            mean, end, slope = one_year(biomass, f, r, k)
            step = (caught - f * mean) / (mean + f * slope)
            f += step
            if abs(step) < 1e-12:
                break
        log_means.append(log(mean))
        biomass = end
    errors = log_index - log_means
    return errors - errors.mean()


def simulated_stock():
    rates = np.interp(range(50), [0, 18, 26, 36, 49], [0.05, 0.5, 0.45, 0.12, 0.25])
    biomass, means = 1600.0, []
    for f in rates:
        mean, biomass, _ = one_year(biomass, f, 0.6, 2000)
        means.append(mean)
    return rates * means, 0.004 * np.array(means) * np.random.default_rng(SEED).lognormal(
        0, 0.2, 50
    )


def main():
    catch, index = simulated_stock()
    fit = fit_production(catch, index)
    problem, best, caught = fit.problem, fit.search.point, catch.tolist()

    began = process_time()
    boot = fit.bootstrap(REPLICATES, seed=SEED)
    batched = process_time() - began

    began = process_time()
    bounds, indices = (problem.lower, problem.upper), resample(problem, best, REPLICATES, SEED).T
    refits = [
        least_squares(residuals, best[:3, 0], bounds=bounds, args=(caught, log_index)).x
        for log_index in indices
    ]
    looped = process_time() - began

    ours = np.log(boot.replicates[["msy", "k", "b1_over_k"]].reindex(range(REPLICATES)).to_numpy())
    short = np.flatnonzero(np.abs(ours - refits).max(axis=1) >= AGREEMENT)
    tight = {"jac": "3-point", "diff_step": 1e-9, "ftol": 1e-14, "xtol": 1e-14, "bounds": bounds}
    for n in short:
        refits[n] = least_squares(residuals, refits[n], args=(caught, indices[n]), **tight).x
    gap = np.abs(ours - refits).max()
    ratio = looped / batched
    met = ratio >= TARGET_RATIO and gap < AGREEMENT and not boot.failed
    print(
        f"Production bootstrap, {REPLICATES:,} replicates: {batched:.2f} s against {looped:.1f} s, "
        f"{ratio:.0f} times faster (target {TARGET_RATIO}). {boot.failed} failed, and estimates "
        f"differ by at most {gap:.3%} (limit {AGREEMENT:.1%}), once SciPy has finished the "
        f"{len(short)} that it left short. Target {'met' if met else 'missed'}."
    )
    return 0 if met else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
