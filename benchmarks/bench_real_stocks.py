"""Official assessments, imported with no editing, against their own answers.

The files are in ../shared/reference. Every run is fitted, which gives one table. Four then go on to
a page, unless the argument is --fits. Give a folder instead to keep the workspace and its pages.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.advice import comparison, objections
from menhaden.pipeline.new_stock import import_stock
from menhaden.workspace import Workspace

REAL = Path(__file__).resolve().parents[2] / "shared/reference/assessments"
REFITS = 100
FEWEST_NEAR = 5  # of the seven Beaufort runs in more/
EGGS = {"ssb": "fecundity_billion_eggs", "recruits": "recruits_age0_billion"}
ATLANTIC = EGGS | {"f": "f_geomean_2_4"}
# The page, its year, the folder and columns of its answers, and the most median error allowed.
CASES = (
    ("gulf_menhaden", 2023, "gulf", EGGS | {"f": "f_full"}, dict.fromkeys([*EGGS, "f"], 0.15)),
    ("atlantic_menhaden", 2017, "atlantic", ATLANTIC, {}),
    ("atlantic_menhaden", 2007, "atlantic", ATLANTIC, {}),
    ("cod", 2015, "cod", {"ssb": "SSB", "f": "Fbar"}, {"ssb": 0.2, "f": 0.2}),
    ("haddock", 2018, "haddock", {"ssb": "ssb", "f": "f_report"}, {"ssb": 0.1}),
)


def menhaden(root, *arguments):
    command = [sys.executable, "-P", "-m", "menhaden", *map(str, arguments)]
    subprocess.run(command, cwd=root, check=True, stdout=subprocess.DEVNULL)


def set_up(root):
    root.mkdir(parents=True, exist_ok=True)
    menhaden(root, "init", ".")
    (root / "downloads").mkdir()
    for file in ("atlantic/rdat_AtlanticMenhaden.RData", "gulf/gm001.rdat"):
        shutil.copy(REAL / file, root / "downloads")
    menhaden(root, "data")
    menhaden(root, "import", REAL / "cod/lowestoft", "--name", "cod")
    menhaden(root, "import", REAL / "haddock/asap3.dat", "--name", "haddock")


def more_runs():
    """Each run's name, format and files, and its answers if it does not hold them."""
    more = REAL / "more"
    for file in sorted((more / "beaufort").iterdir()):
        yield file.stem.removeprefix("rdat_"), "Beaufort", file, None
    yield "PlaiceASAP", "ASAP3", more / "asap/ASAP_PLAICE_.dat", more / "asap/answer.csv"
    for folder in sorted((more / "sam").iterdir()):
        yield folder.name, "Lowestoft", folder, folder / "answer.csv"


def fit_table(root):
    """Whether a fit has a status here is by its own checks, and before any refits."""
    runs = [
        ("atlantic_menhaden", "Beaufort", None, None),
        ("gulf_menhaden", "Beaufort", None, None),
        ("haddock", "ASAP3", None, REAL / "haddock/answer.csv"),
        ("cod", "Lowestoft", None, REAL / "cod/answer.csv"),
        *more_runs(),
    ]
    print("| Stock | Format | Median ratio | Median gap | Last year | Status | Cautions |")
    near, warned = 0, True
    for name, kind, source, answers in runs:
        if source:
            import_stock(source, name.lower(), Workspace.at(root))
        found = load_report(name.lower(), 9999, root / "data", root / "params")
        p, theirs = found.params, found.data.results
        if answers:
            theirs = pd.read_csv(answers, index_col="year").rename(columns=str.lower)
        fit = mh.fit_stock(found.data.stock(), jitters=p.uncertainty.jitters, **p.fitting)
        ratio = (fit.history["ssb"] / theirs["ssb"]).dropna()
        gap = (ratio - 1).abs().median()
        size = comparison.of_size(fit, theirs, differs=bool(p.notes.unused))
        failed = [x for x in (*fit.checks, *objections.of_data(fit), *size) if not x.passed]
        vital = ", ".join(x.id for x in failed if x.severity == "vital")
        said = {x.id: x.about for x in failed if x.id in ("old_fish_seen", "near_other_results")}
        print(
            f"| {name} | {kind} | {ratio.median():.2f} | {gap:.0%} | {ratio.iloc[-1]:.2f} | "
            f"{f'no ({vital})' if vital else 'yes'} | {said or ''} |",
            flush=True,
        )
        near += bool(source) and kind == "Beaufort" and gap <= 0.2 and not vital
        warned &= gap <= 0.2 or "near_other_results" in said
    met = near >= FEWEST_NEAR and warned
    print(
        f"Beaufort runs of more/ within 20%, with a status: {near} ({'met' if met else 'MISSED'})"
    )
    return met


def judge(root, name, year, source, columns, most):
    menhaden(root, "report", year, "--only", name, "--set", f"bootstrap={REFITS}")
    folder = root / "reports" / str(year)
    ours = pd.read_csv(folder / "tables" / name / "history.csv", index_col=0)
    answer = pd.read_csv(REAL / source / "answer.csv", index_col="year").reindex(ours.index)
    errors = {
        key: (ours[key] / answer[column] - 1).abs().median() for key, column in columns.items()
    }
    ssb = answer[columns["ssb"]]
    correlation = np.log(ours["ssb"]).corr(np.log(ssb))
    inside = ssb.between(ours["ssb_low"], ours["ssb_high"]).mean()
    record = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
    met = all(errors[key] <= limit for key, limit in most.items())
    if source == "atlantic":
        verdict = [record["methods"][0][key] for key in ("overfishing", "depleted")]
        met = verdict == [False, False] and correlation >= 0.8 and inside >= 0.8
    print(f"{name} to {year}: {record['summary']['status']} ({'met' if met else 'MISSED'})")
    print("  Median error:", ", ".join(f"{key} {error:.1%}" for key, error in errors.items()))
    print(f"  SSB: log correlation {correlation:.2f}, inside our band in {inside:.0%} of years")
    if source == "cod":
        smoothed_maturity(folder, ssb)
    return met


def smoothed_maturity(folder, official):
    """The Lowestoft set has raw maturity, and SAM used smoothed. No index of cod depends on it."""
    numbers = pd.read_csv(folder / "tables/cod/numbers.csv", index_col=0).rename(columns=int)
    life = pd.read_csv(REAL / "cod/tidy/biology.csv", index_col=["year", "age"])
    kilograms = (life["maturity"] * life["spawning_g"] / 1000).unstack().reindex_like(numbers)
    error = ((numbers * kilograms).sum(axis="columns") / official - 1).abs().median()
    print(f"  With the smoothed maturity, the median error of SSB is {error:.1%}")


def main():
    if not REAL.is_dir():
        print("Skipped: the official assessments are not in ../shared/reference.")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        fits_only = sys.argv[1:] == ["--fits"]
        root = Path(sys.argv[1] if sys.argv[1:] and not fits_only else scratch)
        set_up(root)
        met = [fit_table(root), *(judge(root, *case) for case in CASES if not fits_only)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
