"""How often the depletion model's 95% intervals hold the true exploitable biomass.

Seasons are drawn as the 2007 example was. The analyst's windows are either the true ones, or have
each end wrong by up to some days. The wider bootstrap always allows for 3. The bulletin's advice
comes from it, and should pass the true cap no more often than the risk that it states.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from menhaden import fit_depletion, harvest_cap
from menhaden.inputs.printed import read_printed
from menhaden.models.depletion.bootstrap import bootstrap_depletion
from menhaden.models.depletion.movement import movement_series, movements, runs

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = runpy.run_path(str(ROOT / "scripts/simulate_narragansett.py"))
SEASONS, REPLICATES, WINDOW_DAYS, RISK = 100, 200, 3, 0.25
# The last day of data, and how far each end of a window may be wrong.
CASES = (("2007-08-22", 0), ("2007-08-22", 3), ("2007-08-22", 5), ("2007-07-13", 3))
TARGET = 0.88  # 95%, less three standard errors of a share of 100 seasons


def mistaken(movement, error, rng):
    """The movement with each end of each window shifted at random."""
    edges, signs = runs(movement.to_numpy())
    while True:
        shifted = edges + rng.integers(-error, error + 1, edges.shape)
        moves, sound = movements(shifted[None], signs, len(movement))
        if sound[0]:
            return pd.Series(moves[0], movement.index)


def one_season(paper, last, error, seed):
    """For each bootstrap, whether it covers the truth, its width, and if its advice is over."""
    rng, catch = np.random.default_rng(seed), paper.catch
    biomass, movement = paper.biomass(catch), movement_series(paper.windows, catch.index)
    truth = (paper.initial_index + paper.recruitment_index * (movement > 0).sum()) / paper.q
    landed = EXAMPLE["landings"](paper, biomass, rng).groupby("date")[["landings_lb", "sets"]].sum()
    fit = fit_depletion(
        catch[:last],
        EXAMPLE["flights"](paper, biomass, rng)[:last],
        mistaken(movement, error, rng)[:last],
        paper.survival_growth,
        cpue=(landed["landings_lb"] / landed["sets"])[:last],
    )
    found = {}
    for kind, days in (("fixed", 0), ("uncertain", WINDOW_DAYS)) if fit.has_scale else ():
        bootstrap = bootstrap_depletion(fit, REPLICATES, seed=seed, window_days=days)
        low, high = bootstrap.interval()
        advised = harvest_cap(fit, 0.5).at_risk(bootstrap.replicates, RISK)
        found[f"{kind} over"] = advised.exploitable_biomass > truth
        found |= {kind: low <= truth <= high, f"{kind} width": high / low}
    return found


def main():
    paper, met = read_printed(ROOT / "params"), True
    print(f"Coverage of 95% intervals for exploitable biomass, in {SEASONS} seasons a row.")
    print("Seasons with no cap are left out. In brackets: median upper limit over lower.")
    print("  Data to     Error   With a cap  Windows fixed  Windows uncertain  Advice over the cap")
    for last, error in CASES:
        seasons = [one_season(paper, last, error, seed) for seed in range(SEASONS)]
        found = pd.DataFrame([season for season in seasons if season], dtype=float)
        cells = [
            f"{found[kind].mean():4.0%} ({found[f'{kind} width'].median():.2f})"
            for kind in ("fixed", "uncertain")
        ]
        row = f"  {last}  {error} days  {len(found):10}  {cells[0]:13}  {cells[1]:17}"
        print(f"{row}  {found['uncertain over'].mean():.0%}", flush=True)
        # Each bootstrap is held to the target where its own assumption about the windows is true.
        if kind := {0: "fixed", WINDOW_DAYS: "uncertain"}.get(error):
            met &= found[kind].mean() >= TARGET
    print(f"  At least {TARGET:.0%} where its assumption holds: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
