"""Whether the stated risk of a catch is true, and whether fewer data raise the catch.

Each simulated stock is assessed with the default parameters. The advised catch is then taken from
the true stock for three years, in 500 futures, and held against its true limits. That gives each
stock a true risk, whose mean should be the mean of those that the projections state.

The true M differs from the assumed one as much as the ensemble allows. It moves the catch more than
anything else does, so its values are spread evenly over the stocks of each kind. The standard
errors ignore that, and are on the large side.
"""

import argparse
import pkgutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Memory, Parallel, delayed
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

import menhaden as mh

sys.path.extend(str(Path(__file__).resolve().parents[1] / name) for name in ("scripts", "tests"))
import trial_stocks as sim

YEARS, FUTURES, WITHIN = 3, 2000, 0.07
KINDS = {
    "as modelled": sim.Nature(),
    "stock-recruit curve": sim.Nature(steepness=0.7),
    "overdispersed ages": sim.Nature(age_sd=0.6),
    "drifting selectivity": sim.Nature(drift=0.1),
    "varying survival": sim.Nature(m_sd=0.3),
}
ASKED = {
    "25% of a threshold": (0.25, "threshold"),
    "50% of a threshold": (0.5, "threshold"),
    "50% of the target": (0.5, "target"),
}
COLUMN = {"f_threshold": "overfishing", "ssb_threshold": "depleted", "f_target": "above_target"}
LATELY = {"usual recruits": sim.Nature(), "ten poor years": sim.Nature(lately=0.4)}
DROPPED = {"all samples": (["Recruits", "Adults"], True), "recruit index": (["Recruits"], False)}


def stocks(kinds, count, first):
    """Each kind's name, a seed, and the stock. Its M is from one of ``count`` equal slices."""
    for at, (kind, nature) in enumerate(kinds.items()):
        slices = np.arange(count) + np.random.default_rng([first, at]).random(count)
        for seed, error in enumerate(ndtri(slices / count), first + at * count):
            yield kind, seed, sim.LivingStock(seed, nature, np.exp(sim.M_CV * error), YEARS)


def assessed(tables, seed, model, refits):
    """The status, as the notebook finds it, but for the retrospective and runs without a survey."""
    loaded = sim.loaded(tables)
    p, fit = loaded.params, pkgutil.resolve_name(model)(loaded.data.stock())
    forms = mh.attempt(mh.vary_selectivity, fit, p.uncertainty.selectivity_forms)
    draws = mh.attempt(
        mh.ensemble, forms or fit, p.limits.rules, m_cv=sim.M_CV, refits=refits, seed=seed, jobs=1
    )
    return mh.judge_stock(fit, p.limits.rules, draws, forms=forms)


def projected(tables, seed, options):
    """The projection; None if the model gives no advice."""
    assess = Memory(options.cache, verbose=0).cache(assessed)
    with threadpool_limits(1):
        status = mh.attempt(assess, tables, seed, options.model, options.refits)
    return status.catch_options(years=YEARS, seed=seed, futures=FUTURES) if status else None


def risks(kind, seed, stock, options):
    """For each piece of advice, the stated and true risks of passing the limit that sets it."""
    projection, rows = projected(stock.tables, seed, options), []
    for asked, terms in ASKED.items() if projection else ():
        advice = projection.advice(*terms)
        if advice and advice.catch:
            stated = projection.with_catch("Advice", advice.catch).decision_table().loc["Advice"]
            true, name = stock.risks([advice.catch] * YEARS), COLUMN[advice.limit]
            rows.append({"asked": asked, "kind": kind, "stated": stated[name], "true": true[name]})
    return rows


def changes(kind, seed, stock, options):
    """The advice at a risk of 25%, with all the data and with fewer."""

    def catch(tables):
        projection = projected(tables, seed, options)
        return projection.advice(0.25).exact if projection else np.nan

    full = catch(stock.tables)
    fewer = {name: catch(sim.without(stock.tables, *what)) for name, what in DROPPED.items()}
    return [{"dropped": x, "kind": kind, "full": full, "fewer": fewer[x]} for x in DROPPED]


def gathered(measure, kinds, count, first, options):
    tasks = (delayed(measure)(*case, options) for case in stocks(kinds, count, first))
    return pd.DataFrame([row for rows in Parallel(options.jobs)(tasks) for row in rows])


def risk_is_true(options):
    rows = gathered(risks, KINDS, options.stocks, options.seed, options)
    groups = pd.concat([rows, rows.assign(kind="all")]).groupby(["asked", "kind"])
    table = groups.mean().assign(error=groups["true"].sem(), advised=groups.size())
    print(f"{options.stocks} simulated stocks of each kind, and {options.refits} refits of each.")
    print("Those not advised had no status, or were too depleted for any catch.")
    print(table.to_string(float_format="{:.1%}".format))
    gaps = (table["true"] - table["stated"]).xs("all", level="kind")
    return bool((gaps.abs() <= WITHIN).all())


def fewer_data_give_no_more(options):
    first = options.seed + len(KINDS) * options.stocks
    rows = gathered(changes, LATELY, options.stocks, first, options)

    def compared(group):
        both = group.dropna()
        ratio = both["fewer"].sum() / both["full"].sum()
        error = (both["fewer"] - ratio * both["full"]).sem() / both["full"].mean()
        up = (both["fewer"] > 1.3 * both["full"]).mean()
        withheld = group["fewer"].isna().mean()
        return pd.Series({"change": ratio - 1, "error": error, "up 30%": up, "withheld": withheld})

    table = rows.groupby(["dropped", "kind"]).apply(compared)
    print("The change in the mean advised catch, when the last two years lack some data.")
    print(table.to_string(float_format="{:.1%}".format))
    return not (table["change"] > 2 * table["error"]).any()


def main():
    targets = {
        "risk": (risk_is_true, f"over all stocks, each risk true within {100 * WITHIN:.0f} points"),
        "fewer": (fewer_data_give_no_more, "no rise of over two standard errors"),
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=targets)
    parser.add_argument("--model", default="menhaden:fit_stock", help="from a Stock to a Fit")
    parser.add_argument("--stocks", type=int, default=40, help="of each kind")
    parser.add_argument("--refits", type=int, default=40)
    parser.add_argument("--seed", type=int, default=10_000, help="that of the first stock")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--cache", help="a folder for the refits; empty it if the model changes")
    options, missed = parser.parse_args(), False
    for name in [options.only] if options.only else targets:
        measure, target = targets[name]
        met = measure(options)
        print(f"Target: {target}:", "met" if met else "MISSED", end="\n\n")
        missed |= not met
    return missed


if __name__ == "__main__":
    sys.exit(main())
