"""Time the closed loop beside the fits inside it, on a simulated stock of 30 years.

The targets are ratios of CPU time on one thread: 100 futures of 20 years, refitted every third
year, cost at most 1.3 times those refits; and an index rule over 1,000 futures costs less than ten
fits. The draws that are the true stocks are the assessment's, and are timed apart. On every core,
the futures must be the same, and all processes together must stay under 1.5 GB.
"""

import os
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from time import perf_counter, process_time
from unittest import mock

import psutil
from threadpoolctl import threadpool_limits

import menhaden as mh
from menhaden.inputs.loading import load_report

sys.path.extend(str(Path(__file__).resolve().parents[1] / name) for name in ("scripts", "tests"))
from trial_stocks import DOME, trial, write_workspace

STICK = {"Hockey stick": mh.HarvestRule(mh.HockeyStick(), assess_every=3)}
INDEX = {"Index": mh.HarvestRule(mh.IndexRule(40_000, {"Adults": 4, "Recruits": 1}))}


def timed(run, *arguments, **settings):
    began = process_time()
    return run(*arguments, **settings), process_time() - began


def run(fit, truths, rules, jobs=1, progress=None):
    loop = mh.ClosedLoop(fit, truths, today=30_000, seed=1, years=20, jobs=jobs)
    found = loop.run(rules, progress)
    found.summary()
    return found


def with_refits_timed(*arguments):
    """The trial, its CPU time, and that of each refit."""
    refit, each = mh.StockFit.refit, []

    def counted(fit, stock):
        found, seconds = timed(refit, fit, stock)
        each.append(seconds)
        return found

    with mock.patch.object(mh.StockFit, "refit", counted):
        return *timed(run, *arguments), each


def on_every_core(*arguments):
    """The trial, its wall time, its peak memory in GB, and the workers that took part."""
    done, peaks, me = threading.Event(), [], psutil.Process()

    def watch():
        while not done.wait(0.2):
            peaks.append(sum(p.memory_info().rss for p in (me, *me.children(recursive=True))))

    def progress(count, total):
        print(f"\r  {count} of {total} batches", end="\n" * (count == total), flush=True)

    threading.Thread(target=watch, daemon=True).start()
    began = perf_counter()
    found = run(*arguments, jobs=-1, progress=progress)
    done.set()
    busy = [child for child in me.children() if child.cpu_times().user > 1]
    return found, perf_counter() - began, max(peaks) / 1e9, len(busy)


def verdict(what, met):
    print(f"{what}: {'met' if met else 'MISSED'}")
    return met


def main():
    with tempfile.TemporaryDirectory() as folder:
        folders = write_workspace(Path(folder), "trial", trial(3, DOME)[1])
        stock = load_report("trial", 2010, *folders).data.stock()
    fits = [timed(mh.fit_stock, stock) for _ in range(5)]
    fit, one = fits[0][0], min(seconds for _, seconds in fits)
    many, drawing = timed(mh.ensemble, fit, mh.Limits(), m_cv=0.15, refits=1000, seed=1, jobs=1)
    few = replace(many, outsets=many.stocks[:100])
    print(f"Simulated stock. One fit: {one:.3f} s. {len(many.stocks):,} draws: {drawing:.1f} s")

    index = min(timed(run, fit, many, INDEX)[1] for _ in range(3))
    alone, whole, refits = with_refits_timed(fit, few, STICK)
    ratio, failed = whole / sum(refits), alone.paths["failed"].sum()
    print(f"{len(refits)} refits, of which {failed} failed: {sum(refits):.1f} s of {whole:.1f} s")
    shared, wall, memory, workers = on_every_core(fit, few, STICK)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    met = [
        verdict(f"The loop costs {ratio:.2f} times its refits; at most 1.3", ratio <= 1.3),
        verdict(f"The index rule costs {index / one:.1f} fits; under 10", index < 10 * one),
        verdict(f"{workers} workers on {cores} cores, in {wall:.0f} s", cores in (1, workers)),
        verdict(f"{memory:.2f} GB at most; under 1.5", memory < 1.5),
        verdict("The same futures on one core and on all", shared.paths.equals(alone.paths)),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
