"""The tuned assessment and the VPA, on simulated stocks whose truth is known.

Each stock has 30 years, one fleet, a survey of recruits and one of older fish. Its true M differs
from the assumed one as much as the ensemble allows. The fleet's selectivity is flat or domed, and
the model is never told which. In a collapse, the last four year classes fail and the fleet keeps
its landings up. The status is F against F30%, and SSB against half of what that F leaves.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import brentq
from threadpoolctl import threadpool_limits

import menhaden as mh

sys.path.extend(str(Path(__file__).resolve().parents[1] / name) for name in ("scripts", "tests"))
import trial_stocks as sim

STOCKS, REFITS = int(sys.argv[1]) if sys.argv[1:] else 50, 100
KINDS = {
    "flat": (sim.FLAT, False),
    "domed": (sim.DOME, False),
    "flat, collapse": (sim.FLAT, True),
    "domed, collapse": (sim.DOME, True),
}


def true_status(truth, selectivity):
    """Whether there is overfishing, and whether the stock is depleted."""

    def per_recruit(f):
        z = f * selectivity / selectivity.max() + truth.biology["m"].to_numpy()
        alive = np.exp(z - z.cumsum())
        alive[-1] /= 1 - np.exp(-z[-1])
        return alive @ (sim.MATURITY * sim.GRAMS)

    f30, history = brentq(lambda f: per_recruit(f) / per_recruit(0) - 0.3, 0, 20), truth.history
    threshold = 0.5 * per_recruit(f30) * history["recruits"].mean()
    return history["f"].iloc[-1] > f30, history["ssb"].iloc[-1] < threshold


def tuned(tables, seed):
    """As the notebook does it, with the default parameters."""
    loaded = sim.loaded(tables)
    p, fit = loaded.params, mh.fit_stock(loaded.data.stock())
    forms = mh.attempt(mh.vary_selectivity, fit, p.uncertainty.selectivity_forms)
    refits = mh.attempt(
        mh.ensemble, forms or fit, p.limits.rules, m_cv=sim.M_CV, refits=REFITS, seed=seed, jobs=1
    )
    peeled = mh.attempt(mh.peel, fit)
    return mh.judge_stock(fit, p.limits.rules, refits, forms=forms, retrospective=peeled)


def by_vpa(tables):
    """As the Atlantic page does it: Murphy's VPA, with the last F from catch curves."""
    fish = tables["ages"].query("source == 'Fleet'").set_index("year")[sim.AGES]
    landed = tables["landings"].set_index("year")["landings"]
    catch = fish.mul(landed / (fish @ sim.GRAMS), axis="index")
    grams = catch * 0 + sim.GRAMS
    vpa = mh.murphy_vpa(catch, pd.Series(sim.M), plus_group=True)
    biology = mh.Biology(grams, grams, pd.Series(sim.MATURITY), 1.0)
    limits = mh.find_benchmarks(vpa, biology, recruit_age=0, recent_years=3)
    rule = mh.control_rule(limits, f_target="F40%", f_threshold="F30%", threshold_fraction=0.5)
    return mh.Assessment(vpa, limits, rule).verdict


def trial(kind, seed):
    selectivity, collapse = KINDS[kind]
    truth, tables = sim.trial(seed, selectivity, collapse)
    ssb, answer = truth.history["ssb"].iloc[-1], true_status(truth, selectivity)
    with threadpool_limits(1):
        status, vpa = tuned(tables, seed), mh.attempt(by_vpa, tables)
    last = status.history.iloc[-1]
    row = {"kind": kind, "bias": last["ssb"] / ssb - 1, "in trouble": any(answer)}
    row["covered"] = last.get("ssb_low", np.inf) <= ssb <= last.get("ssb_high", 0)
    for name, verdict in (("tuned", status.verdict), ("VPA", vpa)):
        found = (verdict.overfishing, verdict.depleted) if verdict else (None, None)
        row[f"{name} withheld"] = withheld = None in found
        row[f"{name} wrong"] = not withheld and found != answer
        row[f"{name} false all-clear"] = found == (False, False) and any(answer)
    return row


def main():
    cases = [(kind, STOCKS * at + n) for at, kind in enumerate(KINDS) for n in range(STOCKS)]
    rows = pd.DataFrame(Parallel(-1)(delayed(trial)(*case) for case in cases))
    groups = pd.concat([rows, rows.assign(kind="all")]).groupby("kind", sort=False)
    table = groups.mean().assign(bias=groups["bias"].median())
    print(f"{STOCKS} stocks of each kind, {REFITS} refits of each. Bias and cover are of last SSB.")
    print(table.T.to_string(float_format="{:.1%}".format))
    met = (table["bias"].abs() < 0.1).all() and 0.85 <= table.loc["all", "covered"] <= 0.95
    print(
        "Targets: each median bias under 10%, and 85% to 95% covered:", "met" if met else "MISSED"
    )
    return not met


if __name__ == "__main__":
    sys.exit(main())
