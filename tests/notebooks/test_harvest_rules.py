"""The page that tests a stock's harvest rules, and its parameters."""

from unittest import mock

import pytest

from in_process import run_notebook
from menhaden.errors import InputError
from menhaden.inputs.params.reading import load_params
from menhaden.pipeline.catalog import pages
from menhaden.pipeline.request import Request
from menhaden.report.index import write_index
from menhaden.workspace import Workspace
from pipeline.test_stocks import add_stock
from pipeline.tiny import menhaden, write, write_notebook
from support import ROOT
from trial_stocks import DOME, TRIAL_PARAMS, trial, write_workspace

RULES = """
harvest_rules:
  futures: 4
  years: 4
  note: Examples only.
  rules:
    Little: {catch: 100}
    Too much: {catch: 1000000, tune: [900000, 1000000]}
    Steady F: {f: 0.05, max_catch: 500}
    Survey: {index: {catch: 1, weights: {Adults: 1}}, tune: [1000, 500000]}
  cases:
    Poor: {recruits: 0.8}
"""


def test_the_page_says_which_rules_meet_the_risk_and_gives_no_advice(tmp_path):
    data, params = write_workspace(tmp_path, "cod", trial(3, DOME)[1])
    write(params / "stocks/cod.yml", TRIAL_PARAMS + RULES)
    own = {"# Add your own here, such as:": 'rules["Own"] = mh.HarvestRule(lambda outlook: 0)'}
    given = {"data": data, "params": params, "stock": "cod", "edit": own}
    quick = "cod.uncertainty={jitters: 0, selectivity_forms: []}"
    run = run_notebook("harvest_rules", 2010, tmp_path, quick, **given)
    run = type(run)("cod_harvest_rules", run.folder, run.variables, run.shown)
    choice = run.table("choice", index_col="rule")
    assert choice.index[~choice["meets"]].tolist() == ["Too much"] and not run["tuned"]["Too much"]
    assert choice["catch"][["Little", "Steady F"]].tolist() == pytest.approx([100, 500], rel=0.05)
    assert choice.loc["Survey", "catch"] > 1000 and choice.loc["Own", "closed"] == 1
    assert run.table("in_practice").groupby("rule")["refits"].sum()["Steady F"] == 8
    record = run.record()
    assert "4 of 5 rules meet" in record["summary"]["status"]
    assert record["summary"]["text"][0] == "Examples only."
    assert record["advice"]["catch"] is None and not record["methods"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("rules={}", "rules"),
        ("rules.New={catch: 1, f: 0.2}", "must give one of"),
        ("rules.New={index: {catch: 1, weights: {Juveniles: 1}, closed_at: 2}}", "below full_at"),
        ("cases.New={recruit: 0.5}", "Did you mean 'recruits'"),
        ("cases.As assessed={recruits: 0.5}", "As assessed"),
        ("rules.New={index: {catch: 1, weights: {Gillnet: 1}}}", "Did you mean 'Gill net'"),
        ("delay=0", "delay"),
    ],
)
def test_bad_settings_are_refused_when_they_are_read(change, message):
    with pytest.raises(InputError, match=message):
        load_params(ROOT / "params", "stocks/example", 2007, [f"example.harvest_rules.{change}"])


def test_only_a_stock_that_lists_rules_has_the_page(tmp_path):
    write_notebook(tmp_path, "assessment", [], each="stocks")
    write_notebook(tmp_path, "rules", [], each="stocks", needs="harvest_rules")
    for name, text in {
        "cod": RULES,
        "hake": "harvest_rules: null",
        "ling": "# harvest_rules:",
    }.items():
        write(tmp_path / f"params/stocks/{name}.yml", text)
    (tmp_path / "data/stocks").mkdir(parents=True)
    workspace = Workspace.find(tmp_path)
    found = pages(workspace)
    assert [page.name for page in found] == ["cod", "hake", "ling", "cod_rules"]
    assert (found[-1].stock, found[-1].report) == ("cod", "stocks/cod")
    for only, chosen in (("cod", found[:1]), ("rules", found[3:]), ("cod_rules", found[3:])):
        assert Request(workspace, (only,)).chosen(found) == chosen
    write(tmp_path / "params/stocks/cod_rules.yml", "")
    with pytest.raises(InputError, match="'cod_rules' is taken"):
        pages(workspace)


def test_the_page_is_no_advice_and_is_not_rebuilt_for_keys_that_it_ignores(tmp_path):
    cell = (
        "import menhaden as mh\n"
        "report = mh.Report(stock, year, data_dir, params_dir, out_dir, page=f'{stock}_rules')\n"
        "report.summary('Fine')\nreport.finish()"
    )
    write_notebook(tmp_path, "assessment", [], each="stocks")
    write_notebook(tmp_path, "rules", [cell], each="stocks", needs="seed", ignores=["comparison"])
    add_stock(tmp_path, "cod", "Cod", "seed: 2")
    command = "report", 2007, "--only", "rules", "--set"
    with mock.patch("menhaden.pipeline.publish.write_index", wraps=write_index) as index:
        assert menhaden(tmp_path, *command, "cod.comparison=a").returncode == 0
    [entry] = index.call_args.args[2]
    assert (entry.name, entry.title, entry.is_stock) == ("cod_rules", "Cod: rules", False)
    assert "unchanged" in menhaden(tmp_path, *command, "cod.comparison=b").stdout
    assert "cod_rules  built" in menhaden(tmp_path, *command, "cod.seed=3").stdout
