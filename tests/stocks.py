"""Populations with a known truth, and the bundled Atlantic stock, for tests of the models."""

import shutil

import numpy as np
import pandas as pd

from menhaden.inputs.loading import load_report
from menhaden.models.biology.stock import Biology, mortality_at_age
from menhaden.models.biology.weights import derive_weights
from menhaden.models.vpa.murphy import murphy_vpa
from support import ROOT


def simulate(f, m, recruits, first_numbers, plus_group=False):
    """Numbers and catch, one fish-year at a time, sharing no code with the library."""
    years, ages = f.shape
    numbers = np.zeros((years, ages))
    numbers[0], numbers[:, 0] = first_numbers, recruits
    for year in range(years - 1):
        left = numbers[year] * np.exp(-f[year] - m)
        numbers[year + 1, 1:] = left[:-1]
        numbers[year + 1, -1] += left[-1] if plus_group else 0
    catch = numbers * f / (f + m) * (1 - np.exp(-f - m))
    index = pd.RangeIndex(1980, 1980 + years, name="year")
    return pd.DataFrame(numbers, index), pd.DataFrame(catch, index)


def atlantic(year=2000):
    """The reduction-only VPA and its biology, with the paper's settings."""
    data = load_report("atlantic", year, ROOT / "data", ROOT / "params").data
    m = mortality_at_age(0.45, data.reduction.columns, first_age_duration=0.5)
    weights = derive_weights(data.reduction, data.landings["reduction_kt"], first_age_duration=0.5)
    biology = Biology(weights.midyear, weights.spawning, data.maturity, 0.5)
    return murphy_vpa(data.reduction, m, full_age=2), biology


def closed(tmp_path, report, year):
    """A data folder of a paper's, with no catch, landings or effort in one year."""
    folder = shutil.copytree(ROOT / "data" / report, tmp_path / "closed" / report)
    for path in [*folder.glob("*catch_at_age.csv"), folder / "landings.csv"]:
        table = pd.read_csv(path, index_col="year")
        table.loc[year] = 0
        table.to_csv(path)
    return folder.parent
