"""Whether the advice holds still on the real stocks, and what the board's tables cost."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
from bench_real_stocks import REAL, set_up

import menhaden as mh
from menhaden.inputs.loading import load_report

MENHADEN = {"atlantic_menhaden": 2017, "gulf_menhaden": 2023}
OTHERS = {"cod": 2015, "haddock": 2018}
LEADS = {"threshold": 0.25, "target": 0.5}
SEEDS, REFITS, FEWER = range(1, 6), 1000, 200
MOST_BY_SEED, MOST_BY_REFITS, MOST_SECONDS = 0.03, 0.05, 1.0


def load(root, name, year):
    loaded = load_report(name, year, root / "data", root / "params")
    return loaded.params, loaded.data.stock()


def forms_of(stock, p):
    fit = mh.fit_stock(stock, **p.fitting)
    return fit, mh.vary_selectivity(fit, p.uncertainty.selectivity_forms)


def refitted(forms, p, refits, seed):
    return mh.ensemble(
        forms, p.limits.rules, m_cv=p.uncertainty.m_cv, refits=refits, seed=seed, jobs=-1
    )


def projected(fit, refits, seed):
    status = mh.judge_stock(fit, refits.limits, refits)
    return status, status.catch_options(years=3, seed=seed)


def catches(projection):
    return [projection.advice(risk, limit).catch for limit, risk in LEADS.items()]


def report(what, value, most, text):
    print(f"  {what}: {text}; target {'met' if value <= most else 'MISSED'}")
    return value <= most


def stability(name, p, stock):
    (fit, forms), whole, part, met = forms_of(stock, p), [], [], []
    for seed in SEEDS:
        refits = refitted(forms, p, REFITS, seed)
        status, projection = projected(fit, refits, seed)
        whole.append(catches(projection))
        # The first refits of an ensemble are those that a smaller one would make.
        fewer = replace(refits, outsets=refits.stocks[:FEWER], draws=refits.draws[:FEWER])
        part.append(catches(projected(fit, fewer, seed)[1]))
    print(name)
    for (limit, risk), many, few in zip(
        LEADS.items(), np.transpose(whole), np.transpose(part), strict=True
    ):
        lead = f"{risk:.0%} at the {limit}" + " (its page's lead)" * (limit == p.projection.limit)
        spread, gap = np.abs(many / np.median(many) - 1).max(), np.abs(few / many - 1).max()
        met.append(report(lead, spread, MOST_BY_SEED, f"{many} by seed, within {spread:.1%}"))
        met.append(report(lead, gap, MOST_BY_REFITS, f"{few} with {FEWER}, within {gap:.1%}"))
    began = process_time()
    projection.catches_by_risk(p.projection.risks)
    projection.risks_by_change(status.last_catch[1], p.projection.changes)
    seconds = process_time() - began
    met.append(report("The board's tables", seconds, MOST_SECONDS, f"{seconds:.2f} s"))
    compare_alternatives(p, stock, status, projection)
    return all(met)


def compare_alternatives(p, stock, status, projection):
    others = {
        "M times 0.786": replace(stock, m=0.786 * stock.m),
        "Two years fewer": stock.until(stock.years[-3]),
    }
    for what, other in others.items():
        fit, forms = forms_of(other, p)
        own = catches(projected(fit, refitted(forms, p, 2 * FEWER, 1), 1)[1])
        leads = (projection.advice(risk, limit) for limit, risk in LEADS.items())
        near = [round(status.alternatives(projection, lead).catch(fit)) for lead in leads]
        print(f"  {what}: about {near}, and {own} from its own refits")


def every_m_fits(name, p, stock):
    multiples = np.arange(6, 15) / 10
    fits = (mh.fit_stock(replace(stock, m=x * stock.m), **p.fitting) for x in multiples)
    failed = [float(x) for x, fit in zip(multiples, fits, strict=True) if not fit.vital_passed]
    return report(name, len(failed), 0, f"no fit at {failed}" if failed else "all fit")


def main():
    if not REAL.exists():
        print(f"Skipped: this needs {REAL}")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        set_up(Path(folder))
        stocks = {
            name: load(Path(folder), name, year) for name, year in (MENHADEN | OTHERS).items()
        }
    print("M from 0.6 to 1.4 times its value")
    met = [every_m_fits(name, *each) for name, each in stocks.items()]
    met += [stability(name, *stocks[name]) for name in MENHADEN]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
