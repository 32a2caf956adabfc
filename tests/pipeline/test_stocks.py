"""One notebook, run for each stock."""

import shutil

import nbformat
import pandas as pd
import pytest

from in_process import run_notebook
from menhaden import Report
from menhaden.errors import MenhadenError
from menhaden.inputs.loading import load_report
from menhaden.pipeline.original_hashes import offered
from pipeline.tiny import add_report, menhaden, write, write_notebook
from support import ROOT

CELLS = [
    "import pandas as pd\nimport menhaden as mh\n"
    "report = mh.Report(stock, year, data_dir, params_dir, out_dir)\np = report.assume()",
    "tell = report.progress('refits')\nfor done in range(1, 9):\n    tell(done, 8)\n"
    "tows = sum(s.tows['count'].sum() for each in report.data.surveys.values() for s in each)\n"
    "row = dict(sd=p.recruitment_sd, n=p.bootstrap, last=report.data.last_year, tows=tows)\n"
    "report.table('seen', pd.DataFrame([row]), caption='Seen.')\n"
    "report.summary('Fine')\nreport.finish()",
]
PARAMS = """title: {title}
units: {{landings: t, weight: kg, numbers: thousands}}
fleets:
  trawl: {{selectivity: {{form: logistic, fixed: {{a50: 2, slope: 1}}}}}}
"""
RECIPES = """surveys:
  seine: {family: negative_binomial, formula: count ~ C(year)}
  other: {family: negative_binomial, formula: count ~ C(year)}
"""
YEARS = range(1995, 2008)


def add_stock(root, name, title, more=""):
    write(root / f"params/stocks/{name}.yml", PARAMS.format(title=title) + more)
    landings = "".join(f"{year},trawl,100\n" for year in YEARS)
    write(root / f"data/stocks/{name}/landings.csv", f"year,fleet,landings\n{landings}")
    biology = "age,m,weight,maturity\n1,0.2,0.1,0\n2,0.2,0.5,1\n3,0.2,1,1\n"
    write(root / f"data/stocks/{name}/biology.csv", biology)


def write_tows(root, name, count):
    rows = "".join(f"{year},{count + tow}\n" for year in YEARS for tow in range(2))
    write(root / f"data/surveys/{name}.csv", f"year,count\n{rows}")


def replace(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.fixture
def root(tmp_path):
    write_notebook(tmp_path, "assessment", CELLS, each="stocks", order=5)
    add_stock(tmp_path, "cod", "Cod & <ling>")
    add_stock(tmp_path, "hake", "Silver hake", "indices:\n  young: {ages: 1, survey: seine}\n")
    write(tmp_path / "params/surveys.yml", RECIPES)
    write_tows(tmp_path, "seine", 1)
    write_tows(tmp_path, "other", 5)
    return tmp_path


@pytest.mark.slow
def test_each_stock_gets_a_page_that_follows_its_own_inputs(root):
    write(root / "params/years/2007.yml", "cod:\n  recruitment_sd: 0.9\n")
    command = ["report", 2007, "--set", "bootstrap=7", "--set", "hake.recruitment_sd=0.3"]
    built = menhaden(root, *command)
    assert built.returncode == 0, built.stderr
    assert built.table("cod", "seen").iloc[0].tolist() == [0.9, 7, 2007, 0]
    assert built.table("hake", "seen").iloc[0].tolist() == [0.3, 7, 2007, 39]
    assert "<h1>Cod &amp; &lt;ling&gt;</h1>" in built.html("cod")
    assert "Silver hake" in built.text() and not (built.folder / "assessment.html").exists()
    said = [line.split(None, 1)[1] for line in built.stdout.splitlines() if "cod " in line]
    assert said[1:5] == [f"refits {done} of 8" for done in (2, 4, 6, 8)]
    assert "stock = 'hake'" in nbformat.read(built.folder / "hake.ipynb", 4).cells[2].source
    assert "surveys/seine.csv" in [source["file"] for source in built.record("hake")["sources"]]
    files = {"stocks/hake/landings.csv", "stocks/hake/biology.csv", "surveys/seine.csv"}
    assert set(built.manifest["pages"]["hake"]["inputs"]) == files
    assert "Nothing has changed" in menhaden(root, *command).stdout

    write_tows(root, "other", 6)
    replace(root / "params/surveys.yml", "other: {", "other: {title: Other, ")
    assert menhaden(root, *command).stdout.count("unchanged") == 2
    verified = menhaden(root, "verify", built.folder)
    assert verified.returncode == 0 and "changed" not in verified.stdout, verified.stdout

    write_tows(root, "seine", 2)
    assert "from data that differ" in menhaden(root, *command, "--only", "cod").stdout
    again = menhaden(root, *command, "--only", "assessment")
    assert "cod   unchanged" in again.stdout and again.table("hake", "seen")["tows"][0] == 65
    replace(root / "params/surveys.yml", "seine: {", "seine: {title: Seine, ")
    assert "hake  built" in menhaden(root, *command).stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: (r / "params/stocks/cod.yml").unlink(), "data/stocks/cod needs its parameter"),
        (lambda r: shutil.rmtree(r / "data/stocks/cod"), "has no folder data/stocks/cod"),
        (lambda r: add_report(r, "cod"), "'cod' is taken"),
        (lambda r: add_stock(r, "Index", "X"), "'Index' is reserved"),
        (lambda r: add_stock(r, "assessment", "X"), "'assessment' is taken"),
        (lambda r: add_stock(r, "sea bass", "X"), "only letters, digits"),
        (lambda r: write_notebook(r, "more", CELLS, each="stocks"), "each in only one"),
        (lambda r: write_notebook(r, "more", CELLS, each="fleets"), 'each must be "stocks"'),
        (lambda r: replace(r / "params/surveys.yml", "seine", "seines"), "no recipe 'seine'"),
        (lambda r: shutil.rmtree(r / "data/surveys"), "has no surveys/seine.csv"),
        (lambda r: write(r / "params/years/2007.yml", "assessment:\n  seed: 2\n"), "no report"),
        (lambda r: write(r / "data/surveys/sources.yml", "seine: {kind: simulated}"), "real stock"),
        (lambda r: replace(r / "params/surveys.yml", "e: {", "e: {example: true, "), "real stock"),
    ],
)
def test_faults_are_named_before_anything_runs(root, change, message):
    change(root)
    done = menhaden(root, "check")
    assert done.returncode == 2 and message in done.stderr, done.stderr


def test_other_data_need_have_no_stocks(root):
    add_report(root, "alpha")
    shutil.copytree(root / "data/alpha", root / "other/alpha")
    done = menhaden(root, "check", "--data", "other")
    assert done.returncode == 0 and "cod" not in done.stdout
    done = menhaden(root, "check", "--data", "other", "--only", "cod")
    assert done.returncode == 2 and "has no stocks/cod" in done.stderr
    shutil.copytree(root / "data/stocks/cod", root / "other/stocks/cod")
    done = menhaden(root, "check", "--data", "other")
    assert "cod    ready" in done.stdout and "hake   skipped" in done.stdout


def test_a_workspace_with_no_notebook_for_its_stocks_is_told_to_upgrade(root):
    add_report(root, "alpha")
    (root / "notebooks/assessment.ipynb").unlink()
    assert "menhaden upgrade" in menhaden(root, "check").stdout
    done = menhaden(root, "report", 2007, "--only", "cod")
    assert done.returncode == 2 and "menhaden upgrade" in done.stderr


def test_upgrade_brings_no_stock_without_its_data(root):
    assert sorted(offered(root)) == ["notebooks/assessment.ipynb", "params/surveys.yml"]


def test_a_stock_runs_in_process_and_takes_assumptions(root):
    edit = {"assume()": "assume(recruitment_sd=0.4)"}
    run = run_notebook("assessment", 2005, root / "out", root=root, stock="hake", edit=edit)
    assert run.table("seen").iloc[0].tolist() == [0.4, 1000, 2005, 33]
    assert run.record()["assumed"][0]["key"] == "recruitment_sd"
    edit = {"assume()": "assume({'indices.young.survey': 'other'})"}
    with pytest.raises(MenhadenError, match="no record of the tows of other"):
        run_notebook("assessment", 2005, root / "out", root=root, stock="hake", edit=edit)


def test_a_stock_gets_the_survey_that_the_survey_report_does(root):
    shutil.copytree(ROOT / "data/surveys", root / "data/surveys", dirs_exist_ok=True)
    shutil.copy(ROOT / "params/surveys.yml", root / "params")
    replace(root / "params/stocks/hake.yml", "seine", "example_seine")
    write(root / "data/stocks/hake/sources.yml", "landings.csv: {kind: simulated}")
    (ours,) = load_report("hake", 2005, root / "data", root / "params").data.surveys["young"]
    theirs = load_report("surveys", 2005, ROOT / "data", ROOT / "params").data.surveys
    (theirs,) = (survey for survey in theirs if survey.name == ours.name)
    assert ours.simulated and (ours.recipe, ours.cutoffs) == (theirs.recipe, theirs.cutoffs)
    pd.testing.assert_frame_equal(ours.tows, theirs.tows)


def test_progress_is_a_bar_in_jupyter(root, capsys):
    Report("cod", 2007, root / "data", root / "params").progress("refits")(8, 8)
    assert "refits: 100%" in capsys.readouterr().out


def test_check_names_the_files_that_nothing_reads(root):
    assert "Not read" not in menhaden(root, "check").stdout
    write(root / "data/stocks/cod/adult_survey.csv", "year,index\n2000,1\n")
    done = menhaden(root, "check")
    assert done.returncode == 0 and "adult_survey.csv in data/stocks/cod." in done.stdout
