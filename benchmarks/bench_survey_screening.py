"""How often screening raises an alarm on real surveys, as their agencies gave them.

The surveys are in ../shared/reference. Each is screened whole, with every covariate that it has.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import yaml

from menhaden import SurveyRun
from menhaden.inputs.loading import load_report
from menhaden.models.surveys.findings import Finding

REAL = Path(__file__).resolve().parents[2] / "shared/reference/surveys"
WATER = "surf_temp_c + surf_sal + bot_temp_c + bot_sal"
SURVEYS = {
    "nj_ocean_trawl": {"formula": f"year + depth_m + {WATER}"},
    "de_bay_30ft_trawl": {"formula": "year + depth_m + bot_temp_c + bot_sal"},
    "ga_emts_trawl": {"formula": "year + depth_m"},
    "seamap_sa_trawl": {"formula": f"year + {WATER}", "effort": "n_nets"},
    "connecticut/tows": {
        "formula": "year + Depth + BotTemp",
        "columns": {"count": "MenhadenTotal"},
    },
    "casco_bay_seine/hauls": {
        "formula": "year + temp_degc + salinity_ppt",
        "key": ["date", "site_id"],
        "species": "alewife",
        "catches": {
            "file": "casco_bay_seine/catches",
            "columns": {"species": "species_name", "count": "catch"},
        },
    },
}


def main():
    if not REAL.is_dir():
        print("Skipped: the real surveys are not in ../shared/reference.")
        return 0
    recipes = {
        file.split("/")[0]: {"file": file, "family": "negative_binomial", **recipe}
        for file, recipe in SURVEYS.items()
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(REAL, folder / "surveys", copy_function=shutil.copyfile)
        (folder / "surveys.yml").write_text(yaml.safe_dump({"surveys": recipes}), encoding="utf-8")
        surveys = load_report("surveys", 2100, folder, folder).data.surveys
    years = alarms = withheld = 0
    for survey in surveys:
        run = SurveyRun(survey).filter_tows()
        years += len(run.screening.by_year)
        alarms, withheld = alarms + len(run.doubted), withheld + len(run.withheld)
        for check in run.checks:
            if isinstance(check, Finding) and not check.passed:
                print(f"{survey.name}: {check.detail}")
    print(f"Of {years} survey years, {withheld} are withheld for missing values.")
    print(f"{alarms} raise another alarm. Read each: some are true slips.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
