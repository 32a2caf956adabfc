"""How often the state-space model's 90% intervals hold the truth, on simulated stocks.

They are those of bench_stock_coverage.py, whose true M differs from the assumed one. The intervals
are of the last year, from the default model with its one form of selectivity.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.state_space.choice import fit_stock

sys.path.extend(str(Path(__file__).resolve().parents[1] / name) for name in ("scripts", "tests"))
import trial_stocks as sim

STOCKS, DRAWS = int(sys.argv[1]) if sys.argv[1:] else 10, 100


def trial(seed):
    domed, collapse = divmod(seed % 4, 2)
    truth, tables = sim.trial(seed, sim.DOME if domed else sim.FLAT, bool(collapse))
    with tempfile.TemporaryDirectory() as folder:
        loaded = load_report("trial", 2100, *sim.write_workspace(Path(folder), "trial", tables))
    fit = mh.attempt(fit_stock, loaded.data.stock(), model="state_space")
    settings = {"m_cv": sim.M_CV, "refits": DRAWS, "seed": seed, "jobs": 1}
    draws = fit and mh.attempt(mh.ensemble, fit, loaded.params.limits.rules, **settings)
    found = {
        "kind": ("domed" if domed else "flat") + ", collapse" * collapse,
        "fitted": bool(draws),
    }
    for name in ("ssb", "f") if draws else ():
        low, high = draws.interval(name)
        found[name] = float(low <= truth.history[name].iloc[-1] <= high)
    return found


def main():
    with threadpool_limits(1):
        table = pd.DataFrame(map(trial, range(4 * STOCKS))).set_index("kind")
    shares = table.groupby("kind").mean()
    shares.loc["all"] = table.mean()
    print(f"Of {STOCKS} simulated stocks of each kind, the share fitted, and held by the interval")
    print(shares.round(2).to_string())


if __name__ == "__main__":
    main()
