"""The depletion bootstrap against a plain loop of scipy.optimize.least_squares refits.

Both refit the same 1,000 resamples of the 2007 example. The loop is given the linear form of the
model, and starts from the estimate, as the bootstrap does.
"""

import sys
from pathlib import Path
from time import process_time

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from menhaden import fit_depletion
from menhaden.inputs.loading import load_report
from menhaden.models.depletion.bootstrap import bootstrap_depletion, resample
from menhaden.models.depletion.movement import movement_series

ROOT = Path(__file__).resolve().parents[1]
REPLICATES, SEED, TARGET, AGREEMENT = 1000, 1, 20, 1e-4


def example():
    loaded = load_report("narragansett", 2007, ROOT / "data", ROOT / "params")
    data, params = loaded.data, loaded.params
    movement = movement_series(params.windows, data.days)
    g = params.model.survival_growth
    return fit_depletion(data.catch, data.flights, movement, g, cpue=data.cpue)


def plain_loop(fit):
    """The initial index, recruitment and q of each replicate."""
    season = fit.season
    design, root_weight, cpue = season.design()[0], np.sqrt(season.weight), season.series["CPUE"]

    def residuals(parameters, observed):
        errors = observed - np.log(parameters @ design)
        errors[cpue] -= errors[cpue].mean()
        return root_weight * errors

    rng = np.random.default_rng(SEED)
    samples = resample(season, np.tile(fit.residuals, (REPLICATES, 1)), rng)
    with np.errstate(invalid="ignore"):
        return np.array(
            [
                least_squares(residuals, fit.parameters, bounds=(0, np.inf), args=(y,)).x
                for y in samples
            ]
        )


def timed(work):
    """The result, and the least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = process_time()
        result = work()
        times.append(process_time() - start)
    return result, min(times)


def main():
    fit = example()
    batched, fast = timed(lambda: bootstrap_depletion(fit, REPLICATES, seed=SEED))
    looped, slow = timed(lambda: plain_loop(fit))
    ours = batched.replicates[["initial_index", "recruitment_index", "q"]].to_numpy()
    gap, ratio = np.abs(ours / looped - 1).max(), slow / fast
    met = ratio >= TARGET and gap < AGREEMENT
    print(
        f"Depletion bootstrap, {REPLICATES:,} replicates: {fast:.3f} s batched, {slow:.2f} s looped"
    )
    print(f"  largest relative difference in any estimate: {gap:.1e} (limit {AGREEMENT:g})")
    print(f"  {ratio:.0f} times faster (target {TARGET}): {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
