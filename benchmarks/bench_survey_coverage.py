"""How often the survey indices' 95% intervals hold the true trend.

The four example surveys are drawn afresh, and each is filtered and fitted as its recipe says, but
without the choice by AIC. The truth is scaled to the index as the report's figures scale it.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from menhaden import SurveyRun, fit_index
from menhaden.inputs.loading import load_report
from menhaden.models.surveys.runs import scaled_to

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))
from simulate_surveys import write  # noqa: E402

DRAWS, REPLICATES, YEAR = 25, 200, 2007
LEAST, MOST = 0.94, 0.96


def one_survey(survey, truth, seed):
    """For each year, whether the truth is below, inside or above the interval."""
    recipe, tows = survey.recipe, SurveyRun(survey).split_by_age().filter_tows().filtered.tows
    fit = fit_index(tows, survey.formula, recipe.family, survey.zero_formula, offset=recipe.effort)
    table = fit.bootstrap(REPLICATES, seed=seed, jobs=1).table
    truth = scaled_to(table["index"], truth)
    below, above = truth < table["lower"], truth > table["upper"]
    return pd.DataFrame({"Below": below, "Inside": ~below & ~above, "Above": above})


def main():
    found = {}
    with tempfile.TemporaryDirectory() as data:
        (folder := Path(data) / "surveys").mkdir()
        for seed in range(DRAWS):
            write(folder, seed)
            drawn = load_report("surveys", YEAR, Path(data), ROOT / "params").data
            for survey in drawn.surveys:
                found[survey.title, seed] = one_survey(survey, drawn.truth[survey.name], seed)
    years = pd.concat(found)
    shares = years.groupby(level=0, sort=False).mean()
    shares.loc["All"] = years.mean()
    by_draw = years["Inside"].groupby(level=1).mean()
    print(f"Where the truth lies against the 95% interval, in {len(years):,} survey years.")
    print(shares.to_string(float_format="{:.1%}".format))
    print(f"One draw of all four holds {by_draw.min():.0%} to {by_draw.max():.0%}.")
    met = LEAST <= shares.at["All", "Inside"] <= MOST
    print(f"From {LEAST:.0%} to {MOST:.0%} inside: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
