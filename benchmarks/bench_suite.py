"""The whole suite against notebooks that only import the libraries and draw 15 plots each.

They take turns on the same cores, and the median of the rounds' ratios is judged, since a shared
machine's speed drifts. Also measures the largest process, and a rerun with nothing changed.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from menhaden.pipeline.catalog import pages
from menhaden.workspace import Workspace

ROOT = Path(__file__).resolve().parents[1]
JOBS, ROUNDS = 2, 5
MOST_RATIO, MOST_GB, MOST_RERUN_SECONDS = 1.5, 1.5, 2

# Only what every report imports: seaborn and statsmodels would pad the baseline.
IMPORTS = "import matplotlib.pyplot as plt, numpy as np, pandas, scipy.optimize, scipy.stats"
PLOT = "plt.plot(np.random.default_rng(0).random(46)); plt.show()"


def baseline(folder: Path) -> None:
    """Run and render as many notebooks as the suite has, from one process, as the suite does."""
    import nbconvert
    import papermill
    from nbformat.v4 import new_code_cell, new_notebook

    def build(number: int) -> None:
        notebook = new_notebook(cells=[new_code_cell(code) for code in [IMPORTS, *[PLOT] * 15]])
        output = folder / f"{number}.ipynb"
        papermill.execute_notebook(
            notebook, str(output), kernel_name="python3", language="python", progress_bar=False
        )
        html, _ = nbconvert.HTMLExporter(template_name="basic").from_filename(str(output))
        if html.count("image/png") != 15:
            raise SystemExit("The baseline did not draw its plots.")
        output.with_suffix(".html").write_text(html, encoding="utf-8")

    with ThreadPoolExecutor(JOBS) as pool:
        list(pool.map(build, range(len(pages(Workspace.at(ROOT))))))


def measure(*arguments: str) -> tuple[float, float]:
    """Seconds that a Python command takes, and the GB of its largest process."""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "JUPYTER_PREFER_ENV_PATH": "1"}
    started, largest = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, *arguments], cwd=ROOT, env=env, stdout=subprocess.DEVNULL
    )
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            largest = max(largest, *(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            if process.wait(timeout=0.2):
                raise SystemExit(f"Failed: {' '.join(arguments)}")
            return time.perf_counter() - started, largest / 1e9


def one_round() -> tuple[float, ...]:
    with TemporaryDirectory() as scratch:
        report = ("-P", "-m", "menhaden", "report", "2007", "--jobs", str(JOBS), "--out", scratch)
        plain, _ = measure(__file__, scratch)
        suite, gigabytes = measure(*report)
        rerun, _ = measure(*report)
        megabytes = max(page.stat().st_size for page in Path(scratch, "2007").glob("*.html")) / 1e6
    print(f"Suite {suite:.1f} s, baseline {plain:.1f} s: {suite / plain:.2f} times", flush=True)
    return suite / plain, gigabytes, rerun, megabytes


def main() -> int:
    ratios, *others = zip(*(one_round() for _ in range(ROUNDS)), strict=True)
    ratio, (gigabytes, rerun, megabytes) = median(ratios), map(max, others)
    rows = (
        (f"Median of {ROUNDS} rounds: {ratio:.2f} times", ratio, MOST_RATIO),
        (f"Largest process: {gigabytes:.2f} GB", gigabytes, MOST_GB),
        (f"Rerun with nothing changed: {rerun:.2f} s", rerun, MOST_RERUN_SECONDS),
        (f"Largest page: {megabytes:.1f} MB", megabytes, 5),
    )
    for text, value, most in rows:
        print(f"{text} (at most {most}: {'met' if value <= most else 'MISSED'})")
    return int(any(value > most for _, value, most in rows))


if __name__ == "__main__":
    sys.exit(baseline(Path(sys.argv[1])) if sys.argv[1:] else main())
