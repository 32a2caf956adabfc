"""The bridge from an earlier report, on changes whose cause and size are known."""

import json
import shutil

import numpy as np
import pytest

import menhaden as mh
import trial_stocks as sim
from pipeline.tiny import write_notebook
from sections.assessment import bridge as show


def assess(root, year, tables=None, stored=None, **assumed):
    """The least that a stock's notebook does. ``stored`` is a folder of earlier reports."""
    data, params = sim.write_workspace(root, "trial", tables or trial_tables())
    if stored:
        shutil.copytree(stored, root / "reports")
    report = mh.Report("trial", year, data, params, root / "reports" / str(year))
    p = report.assume(assumed)
    fit, limits = mh.fit_stock(report.data.stock(), jitters=0), p.limits.rules
    status = mh.judge_stock(fit, limits, mh.ensemble(fit, limits, m_cv=0.15, refits=20, seed=1))
    projection = status.catch_options(years=p.projection.years, seed=1, futures=1000)
    advice, earlier = projection.advice(p.projection.risk), report.earlier()
    fits = {step: mh.fit_stock(x.stock(), jitters=0) for step, (_, x) in earlier.runs.items()}
    bridge = earlier.bridge(status, status.alternatives(projection, advice), fits)
    for name in ("history", "numbers", "f"):
        report.table(name, getattr(fit, name), name)
    report.method(stock="Trial", method="Assessment", **status.verdict.row)
    report.summary("Done", catch=advice)
    report.finish()
    if bridge:
        for name, today in (("ssb", status.values["ssb"]), ("catch", advice.catch)):
            assert bridge.steps[name].iloc[-1] == today
        assert mh.plot(bridge, names=show.step_names(bridge)).data is not None
    return bridge, show.bridge_news(report, earlier, bridge), show.bridge_notes(earlier, bridge)


def trial_tables():
    return sim.trial(2, sim.FLAT)[1]


def edit_record(reports, change):
    path = reports / "2008/trial.json"
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    root = tmp_path_factory.mktemp("earlier")
    bridge, news, notes = assess(root, 2008)
    assert not bridge and not news and "no earlier report" in notes
    return root / "reports"


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "copy")


def until_2008():
    return {k: x.query("year <= 2008") if "year" in x else x for k, x in trial_tables().items()}


def test_landings_half_as_large_again_are_revised_data(stored, tmp_path):
    tables = until_2008()
    tables["landings"] = tables["landings"].eval("landings = 1.5 * landings")
    bridge, news, _ = assess(tmp_path, 2009, tables, stored)
    assert list(bridge.steps.index) == ["stored", "method", "revised"] and bridge.passed
    ratios = bridge.steps[["ssb", "catch"]] / bridge.steps.loc["stored", ["ssb", "catch"]]
    assert np.allclose(ratios, [[1, 1], [1, 1], [1.5, 1.5]], rtol=0.08)
    assert bridge.change("ssb") == pytest.approx(0.5, abs=0.002)
    assert np.allclose(bridge.steps["recruits"].pct_change()[1:], [0, 0.5], atol=0.002)
    assert "2008 report, mainly because of revised data" in news


def test_a_step_is_the_report_that_would_have_been_built(stored, tmp_path):
    lower = {"natural_mortality": {"times": 0.7}}
    bridge, _, notes = assess(tmp_path / "both", 2010, stored=stored, **lower)
    alone, *_ = assess(tmp_path / "alone", 2009, until_2008(), stored, **lower)
    steps = bridge.steps
    assert " ".join(steps.index) == "stored method revised settings new_data new_years"
    assert steps.loc["revised", "ssb"] == pytest.approx(steps.loc["stored", "ssb"], rel=1e-4)
    assert steps.loc["revised", "catch_change"] == pytest.approx(0, abs=1e-3 * steps["catch"].max())
    assert steps.loc["settings", "ssb"] == pytest.approx(alone.steps.loc["settings", "ssb"])
    assert alone.main_cause("ssb") == "settings" and "natural_mortality" in notes
    for name in ("ssb", "catch"):
        assert steps[f"{name}_change"].sum() == pytest.approx(np.diff(steps[name].iloc[[0, -1]])[0])


def test_a_revised_biology_table_is_not_taken_for_a_change_of_method(stored, tmp_path):
    tables = until_2008()
    tables["biology"] = tables["biology"].eval("m = 0.7 * m")
    bridge, *_ = assess(tmp_path, 2010, tables | {"landings": trial_tables()["landings"]}, stored)
    assert bridge.steps.index[1] == "method+revised" and not bridge.holds("bridged")


def test_other_units_are_converted_and_the_causes_share_a_step(copy, tmp_path):
    catch = json.loads((copy / "2008/trial.json").read_text())["advice"]["catch"]
    edit_record(copy, lambda record: record["parameters"]["units"].update(landings="kt"))
    bridge, _, notes = assess(tmp_path, 2009, stored=copy)
    assert bridge.steps.loc["stored", "catch"] == pytest.approx(1000 * catch)
    assert list(bridge.steps.index) == ["stored", "method+revised+new_data+new_years"]
    assert "units have changed" in notes


def test_a_release_that_stored_its_catch_as_words_and_settings_that_no_longer_fit(copy, tmp_path):
    def as_released(record):
        del record["advice"], record["eggs"], record["parameters"]["indices"]["Adults"]
        record["summary"]["numbers"] = [{"value": "1,200"}, {}, {"unit": "billion eggs"}]

    edit_record(copy, as_released)
    bridge, _, notes = assess(tmp_path, 2009, stored=copy)
    assert bridge.steps.loc["stored", "catch"] == 1200 and np.isnan(bridge.change("ssb"))
    assert bridge.steps.index[1] == "method+revised+settings" and "do not fit the data" in notes


def test_in_jupyter_the_report_is_in_the_workspace(stored, tmp_path, monkeypatch):
    sim.write_workspace(tmp_path, "trial", trial_tables())
    write_notebook(tmp_path, "assessment", [], each="stocks")
    shutil.copytree(stored, tmp_path / "reports")
    monkeypatch.chdir(tmp_path / "notebooks")
    assert mh.Report("trial", 2010).earlier().runs["revised"][1].last_year == 2008


@pytest.mark.parametrize(
    ("file", "text", "wanted", "why"),
    [
        ("tables/trial/f.csv", "year,0\n", "last", "damaged"),
        ("tables/trial/history.csv", "", "last", "damaged"),
        ("trial.json", "[]", "last", "no earlier report"),
        ("other", "", 2005, "no earlier report of 2005"),
        ("other", "", None, "ask for none"),
    ],
)
def test_without_a_report_to_read_there_is_no_bridge(copy, tmp_path, file, text, wanted, why):
    (copy / "2008" / file).write_text(text)
    report = mh.Report("trial", 2010, *sim.write_workspace(tmp_path, "trial", trial_tables()))
    report.assume(bridge_from=wanted)
    earlier = report.earlier(copy)
    assert not earlier.runs and why in earlier.bridge(None, None, {}).why
