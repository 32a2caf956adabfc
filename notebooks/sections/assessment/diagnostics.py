"""How well the model fits, and how its answer moves when it is refitted."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import number, percent

from .doubts import status_in_words
from .terms import labels

RATIOS = {"ssb_ratio": "Spawning stock ÷ threshold", "f_ratio": "F ÷ threshold"}
DOUBTS = {
    "selectivity": "The form of selectivity",
    "m": "Natural mortality",
    "data": "Error in the data",
}
WEIGHTING = {
    "dirichlet": "A Dirichlet-multinomial likelihood finds what the samples are worth.",
    "francis": "Samples are weighted by the scatter of their mean age (Francis 2011).",
    "given": "Samples are weighted as the parameters give them.",
}


def weights(fit: mh.StockFit, given: mh.Stock, at_age: Container[str] = ()) -> pd.DataFrame:
    """The weight that each source was given."""
    rows = {}
    for source in given.sources:
        found, sampled = fit.sources[source.name], source.sample_size > 0
        rows[source.name] = {
            "CV": np.sqrt(np.expm1(found.totals["sd"] ** 2)).median(),
            "CV is": "estimated" if source.estimate_sd else "given",
            "Scatter ÷ stated error": found.scatter,
            "Sample size given": source.sample_size[sampled].mean() if sampled.any() else np.nan,
            "Sample size as weighted": found.sample_size.mean(),
        }
        if source.name in at_age and not source.survey:
            sizes = dict.fromkeys(("Sample size given", "Sample size as weighted"), np.nan)
            rows[source.name] |= {"CV is": "estimated", **sizes}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Source")


def findings(checks: Iterable[mh.Check]) -> pd.DataFrame:
    """A row for each check."""
    rows = [(check.name, "✓ Yes" if check.passed else "✗ No", check.detail) for check in checks]
    return pd.DataFrame(rows, columns=["Diagnostic", "Holds", "Finding"]).set_index("Diagnostic")


def best_of(profile: mh.Profile) -> str:
    """Which multiple the data prefer, and any that could not be fitted."""
    best, tried = profile.likelihood["Total"].idxmin(), profile.likelihood.index
    edge = ", the end of the range tried" if best in tried[[0, -1]] else ""
    failed = " ".join(check.detail for check in profile.checks if not check.passed)
    return f"Together they fit best at {percent(best)} of it{edge}. {failed}"


def runs_table(report: mh.Report, runs: pd.DataFrame) -> dict[str, Any]:
    """An ``Alternatives.table``, with each run's status, as ``Report.table`` takes it."""
    names = {"ssb": labels(report)["ssb"], **RATIOS, "f": "F (per year)"}
    table = runs[["ssb", "ssb_ratio", "f", "f_ratio"]].rename(columns=names)
    table["Status"] = [status_in_words(run) for _, run in runs.iterrows()]
    table[catch := f"Largest catch ({report.params.units.landings})"] = runs["catch"]
    shown = table[["Status", catch, *RATIOS.values(), names["ssb"], names["f"]]]
    return {"frame": shown, "csv": table, "formats": {catch: lambda x: number(x, 2)}}


def last_years(report: mh.Report, fits: Mapping[str, Any], limits: mh.Limits) -> pd.DataFrame:
    """Each fit's last year, beside its own thresholds."""
    names = RATIOS | {"ssb": labels(report)["ssb"], "f": "F (per year)"}
    table = pd.DataFrame({name: limits.values(fit) for name, fit in fits.items()}).T
    return table[["ssb", "ssb_ratio", "f", "f_ratio"]].rename(columns=names)
