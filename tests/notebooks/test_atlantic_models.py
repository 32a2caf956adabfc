"""The Atlantic report's second page, in-process. test_atlantic.py has its real build."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

from in_process import run_notebook
from stocks import closed
from support import ROOT

QUICK = ("bootstrap=20", "atlantic.age_structured.jitters=2", "atlantic.production.starts=10")


def run(folder, year, *overrides, **options):
    done = run_notebook("atlantic_models", year, folder, *QUICK, *overrides, **options)
    assert not re.search(r"\b(nan|NaN|None|inf)\b", done.text())
    return done


def methods(done):
    return {row["method"]: row for row in done.record()["methods"]}


@pytest.fixture(scope="module")
def drifting(tmp_path_factory):
    """1980, with made-up surveys that follow Table 2.5's year classes but drift steeply upward."""
    folder = tmp_path_factory.mktemp("drifting")
    data = shutil.copytree(ROOT / "data/atlantic", folder / "data/atlantic")
    recruits = pd.read_csv(data / "published_numbers_at_age.csv", index_col="year")["1"]
    by_class = recruits.shift(-1).dropna()
    drift = np.exp(0.15 * (by_class.index - 1955))
    surveys = [
        ("Seine", "Chesapeake Bay", by_class * drift),
        ("Trawl", "North Carolina", by_class * drift),
        ("Exact", "SEAMAP", by_class),
    ]
    rows = [(y, name, region, v) for name, region, series in surveys for y, v in series.items()]
    table = pd.DataFrame(rows, columns=["year", "survey", "region", "index"])
    table.to_csv(data / "juvenile_indices.csv", index=False)
    return run(folder, 1980, data=data.parent)


def test_indices_line_up_with_their_year_classes_and_stop_at_the_year(drifting):
    correlations = drifting.table("recruit_correlations", index_col=0)
    assert correlations.loc["Exact", "r"] > 0.95
    conditions = drifting.table("juvenile_conditions", index_col=0)
    assert conditions["Years"].eq(26).all()
    # The third region's weight is zero, so the coastwide index is the other two.
    assert conditions.loc["Coastwide"].tolist() == pytest.approx(conditions.loc["Seine"].tolist())


def test_a_fit_that_fails_a_check_gives_no_advice(drifting):
    summary, row = drifting.record()["summary"], methods(drifting)
    assert "age-structured model failed a check and gives no advice" in summary["status"]
    assert "misses its data on the same side for years" in " ".join(summary["text"])
    assert summary["numbers"] == []
    assert row["Age-structured, reduction only"]["failed"]
    assert row["Age-structured, reduction only"]["overfishing"] is None
    assert not {"control_rule_reduction", "limits", "sensitivity"} & set(drifting.tables())


def test_a_vpa_that_fails_a_check_gives_no_verdict_and_no_biomass_to_fit(tmp_path):
    light = run(
        tmp_path,
        1970,
        "atlantic.natural_mortality=1.8",
        "atlantic.vpa.terminal_f=0.1",
        "atlantic.age_structured.m_multiples=[0.8,1.2]",
    )
    assert "(VPA, reduction only) failed a check" in light.text()
    assert "agrees with the VPA" not in light.text()
    assert light.table("agreement", index_col=0).loc["VPA, reduction only", "failed"]
    assert methods(light)["Production model"]["failed"]


def test_a_last_year_with_no_fishing_has_no_ratio_of_f(tmp_path):
    data = closed(tmp_path, "atlantic", 2000)
    done = run(tmp_path, 2000, "atlantic.age_structured.m_multiples=[0.8,1.2]", data=data)
    assert done["vpas"]["Reduction only"].rule.f == 0
    assert "There was no fishing in 2000. Its SSB" in done.text()


def test_every_region_that_the_survey_report_writes_has_a_weight():
    atlantic, surveys = (
        yaml.safe_load((ROOT / "params" / name).read_text(encoding="utf-8"))
        for name in ("atlantic.yml", "surveys.yml")
    )
    real = [recipe for name, recipe in surveys["surveys"].items() if "example" not in name]
    regions = {recipe["region"] for recipe in real}
    assert len(regions) > 1
    assert regions <= set(atlantic["juvenile_indices"]["region_weights"])
