"""Recipes, and the files that they describe."""

import runpy
import shutil

import pytest
import yaml

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.loading import load_report
from menhaden.inputs.params.reading import dump_params, load_params
from support import ROOT

MODEL = {"family": "negative_binomial", "formula": "count ~ C(year)"}
TOWS = "year,count\n2000,1\n2001,0\n2002,4\n"
HAULS = "date,site\n2000-07-01,04\n2000-07-01,5\n2001-07-02,4\n2002-08-20,4\n2009-07-01,4\n"
CATCHES = "date,site,species,count\n2000-07-01,4,Menhaden,10\n2000-07-01,5,crab,3\n"
JOINED = {"key": ["date", "site"], "species": "menhaden", "catches": {"file": "catches"}}
LENGTHS = {"age": 0, "lengths": {"file": "lengths", "cutoffs": "mine"}}
CUTOFFS = {"mine": [{"first": "06-01", "last": "08-15", "fork_mm": 120}], "unknown": None}


@pytest.fixture
def load(tmp_path):
    def load(recipe, year=2005, top=None, **files):
        (tmp_path / "surveys").mkdir(exist_ok=True)
        params = {"length_cutoffs": CUTOFFS, "surveys": {"bay": MODEL | recipe}} | (top or {})
        (tmp_path / "surveys.yml").write_text(yaml.safe_dump(params), encoding="utf-8")
        for stem, text in files.items():
            (tmp_path / f"surveys/{stem}.csv").write_text(text, encoding="utf-8")
        return load_report("surveys", year, tmp_path, tmp_path).data

    return load


def failures(survey):
    return {check.name: check.detail for check in survey.checks if not check.passed}


def test_an_agencys_headings_and_marks_are_mapped(load):
    text = "When,N,Depth (m),Notes\n2000-05-01,1,-99.00,x\n2001-06-01,0,4,\n2002-07-01,7,5,\n"
    columns = {"date": "when", "count": "N", "depth": "Depth (m)"}
    recipe = {"columns": columns, "missing": [-99], "formula": "C(year) + depth"}
    tows = load(recipe, bay=text).surveys[0].tows
    assert tows["year"].tolist() == [2000, 2001, 2002]
    assert tows["count"].tolist() == [1, 0, 7]
    assert tows["depth"].isna().tolist() == [True, False, False]


def test_a_haul_with_no_row_of_catch_is_a_zero_and_later_years_are_unseen(load):
    later = "2009-07-01,4,menhaden,99\n2009-09-09,4,menhaden,1\n"
    [survey] = load(JOINED, bay=HAULS, catches=CATCHES + later).surveys
    assert survey.tows["count"].tolist() == [10, 0, 0, 0]
    assert not failures(survey)


def test_rows_that_do_not_fit_together_fail_checks(load):
    catches = CATCHES + "2000-07-01,4,menhaden,5\n2001-07-03,4,menhaden,8\n"
    lengths = "date,site,species,length\n2001-07-02,4,menhaden,80\n"
    hauls = HAULS + "2002-08-20,4\n"
    [survey] = load(JOINED | LENGTHS, bay=hauls, catches=catches, lengths=lengths).surveys
    assert survey.tows["count"].tolist()[:3] == [15, 0, 1]
    assert survey.tows["unusable"].dropna().tolist() == ["Same date and site as another tow"] * 2
    stray, twice, measured = failures(survey).values()
    assert "1 of 3 rows match no tow (2001-07-03 / 4)" in stray
    assert "2000-07-01 / 04" in twice
    assert "2001-07-02 / 04" in measured


def test_repeated_rows_of_catch_can_drop_their_tow(load):
    recipe = JOINED | {"catches": {"file": "catches", "repeats": "drop"}}
    [survey] = load(recipe, bay=HAULS, catches=CATCHES + "2000-07-01,4,menhaden,10\n").surveys
    assert survey.tows["unusable"].dropna().tolist() == ["More than one row of catch"]
    assert not failures(survey)


def test_with_no_length_file_the_count_comes_from_another_column(load):
    recipe = {"age": 0, "key": ["tow"], "lengths": LENGTHS["lengths"] | {"otherwise": "young"}}
    [survey] = load(recipe, bay="year,count,young\n2000,9,1\n2001,9,2\n2002,9,3\n").surveys
    assert survey.tows["count"].tolist() == [1, 2, 3]
    assert survey.lengths is None


def test_a_covariate_marked_if_present_may_be_absent(load):
    recipe = {"formula": "C(year) + oxygen + I(oxygen ** 2)", "if_present": ["oxygen"]}
    assert load(recipe, bay=TOWS).surveys[0].formula == "count ~ C(year)"


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ({"family": "poisson"}, "negative_binomial"),
        ({"formula": "count ~ depth"}, r"must hold C\(year\)"),
        ({"formula": "fish ~ C(year)"}, "say so under columns"),
        ({"formula": "C(year) + s(depth)"}, r"s\(depth\) is not allowed"),
        ({"formula": "year + offset(log(hours))"}, "effort: hours"),
        ({"filters": {"month": [5]}}, "months"),
        ({"filters": {"ranges": {"depth": [9, 1]}}}, "lowest, highest"),
        ({"filters": {"min_catch_share": {"month": 5}}}, "min_catch_share.month"),
        ({"formula": "C(year) + site", "filters": {"keep": {"site": [1]}}}, r"C\(site\)"),
        ({"catches": {"file": "catches"}}, "needs a key"),
        ({"key": ["tow"], "lengths": LENGTHS["lengths"]}, "needs an age"),
        ({"key": ["tow"], "age": 0, "lengths": {"file": "x", "cutoffs": "mien"}}, "'mine'"),
        ({"formula": "C(year) + depth"}, "bay.csv.*no column 'depth'"),
        ({"filters": {"months": [5]}}, "(?s)no column 'month'.*'date' would give"),
        ({"accept": ["large_tows"]}, "Did you mean 'large_tow'"),
        ({"filters": {"fill": ["depth"]}}, "fill is for numbers"),
        ({"missing": {"cuont": [99]}}, "Did you mean 'count'"),
        ({"filters": {"first_year": 2004}}, "loses every tow. Before 2004: 3"),
    ],
)
def test_a_bad_recipe_is_explained(load, recipe, message):
    with pytest.raises(InputError, match=message):
        load(recipe, bay=TOWS)


@pytest.mark.parametrize(
    ("recipe", "length", "message"),
    [
        ({"species": "menhadden"}, 80, "Did you mean 'Menhaden'"),
        ({"species": None}, 80, "holds 2 species"),
        ({}, 8, "lengths.unit"),
        ({"missing": ["x"]}, "big", "'big' is not a number"),
        ({"lengths": {"file": "lengths", "cutoffs": "unknown"}}, 80, "length_cutoffs.unknown"),
    ],
)
def test_bad_catches_and_lengths_are_explained(load, recipe, length, message):
    lengths = f"date,site,species,length\n2000-07-01,4,menhaden,{length}\n"
    with pytest.raises(InputError, match=message):
        load(JOINED | LENGTHS | recipe, bay=HAULS, catches=CATCHES, lengths=lengths)


def test_a_bad_cell_blocks_only_in_a_row_that_is_used(load):
    recipe = {"formula": "year + depth", "filters": {"keep": {"gear": ["seine"]}}}
    text = "year,gear,depth,count\n2000,seine,1,1\n2001,seine,2,0\n2002,seine,3,4\n"
    [survey] = load(recipe, bay=text + "2002,trawl,deep,\n2009,seine,deep,-1\n").surveys
    assert survey.tows["count"].fillna(-1).tolist() == [1, 0, 4, -1]
    with pytest.raises(InputError, match=r"(?s)row 5.*'deep'.*row 6.*blank"):
        load(recipe, bay=text + "2002,seine,deep,1\n2002,seine,1,\n")


@pytest.mark.parametrize(
    ("missing", "counts"),
    [([0, 99, 9999, -1], [0, 99, None, None]), ({"count": [99, -1]}, [0, None, 9999, None])],
)
def test_a_mark_for_all_columns_spares_an_ordinary_count(load, missing, counts):
    text = "year,count\n2000,0\n2001,99\n2002,9999\n2002,-1\n"
    [survey] = load({"missing": missing}, bay=text).surveys
    assert survey.tows["count"].replace(float("nan"), None).tolist() == counts


def test_an_unknown_catch_is_not_a_zero(load):
    catches = CATCHES + "2001-07-02,4,menhaden,-9\n"
    [survey] = load(JOINED | {"missing": [-9]}, bay=HAULS, catches=catches).surveys
    assert survey.tows["count"].isna().tolist() == [False, False, True, False]


def test_a_row_for_each_tow_and_species_needs_only_a_key_and_a_species(load):
    text = "Haul,year,Name,N\n1,2000,crab,\n1,,menhaden,5\n2,2001,,\n3,2002,menhaden,2\n"
    columns = {"tow": "Haul", "species": "Name", "count": "N"}
    [survey] = load({"key": ["tow"], "species": "menhaden", "columns": columns}, bay=text).surveys
    assert survey.tows[["year", "count"]].to_numpy().tolist() == [[2000, 5], [2001, 0], [2002, 2]]
    assert not failures(survey)


def test_rows_of_several_species_do_not_pass_for_tows(load):
    text = "year,species,count\n2000,crab,1\n2001,menhaden,3\n2002,crab,4\n"
    [found] = failures(load({}, bay=text).surveys[0]).values()
    assert "'crab' and 'menhaden'" in found


def test_a_recipe_whose_usable_tows_come_later_waits(load):
    text = "year,depth,count\n2000,,1\n2001,,0\n2002,,4\n"
    with pytest.raises(NothingToReportError):
        load({"formula": "year + depth"}, bay=text + "2009,3,1\n")
    with pytest.raises(InputError, match=r"loses every tow\. No depth recorded: 3"):
        load({"formula": "year + depth"}, bay=text)


def test_the_columns_block_can_be_pasted(load):
    text = "YR,Season,BotTemp,MenhadenTotal\n2000,a,4,1\n2001,a,5,0\n2002,a,6,4\n"
    recipe = {"formula": "year + bottom_temperature"}
    with pytest.raises(InputError, match=r"cannot apply: keep\.station\.") as caught:
        load(recipe | {"filters": {"keep": {"station": [1]}}}, bay=text)
    block = yaml.safe_load("\n".join(str(caught.value).splitlines()[1:-1]))
    assert "Season" not in block["columns"].values()
    assert load(recipe | block, bay=text).surveys[0].tows["count"].tolist() == [1, 0, 4]


def test_cutoffs_may_not_overlap_and_every_region_needs_a_weight(load):
    with pytest.raises(InputError, match="two cut-offs for 06-01"):
        load({}, top={"length_cutoffs": {"mine": CUTOFFS["mine"] * 2}}, bay=TOWS)
    with pytest.raises(InputError, match="no weight for Bay"):
        load({"region": "Bay"}, top={"combine": {"weights": {"Sound": 1}}}, bay=TOWS)


def test_with_nothing_to_run_the_reason_is_given(load):
    with pytest.raises(NothingToReportError, match=r"Write a recipe for sound\.csv"):
        load({}, sound=TOWS)
    with pytest.raises(NothingToReportError, match="needs 3 years"):
        load({}, year=2001, bay=TOWS)


def test_the_examples_stand_aside_for_a_real_survey(tmp_path):
    folder = shutil.copytree(ROOT / "data/surveys", tmp_path / "surveys")
    before = load_report("surveys", 2007, tmp_path, ROOT / "params").data
    assert [survey.simulated for survey in before.surveys] == [True] * 4
    assert len(before.waiting) == 30
    rows = "".join(f"{year},4,York,24,3\n" for year in (2000, 2001, 2002))
    text = "year,month,river,effort,count\n" + rows
    (folder / "virginia_shad_gill_net.csv").write_text(text, encoding="utf-8")
    after = load_report("surveys", 2007, tmp_path, ROOT / "params")
    assert [survey.name for survey in after.data.surveys] == ["virginia_shad_gill_net"]
    assert len(after.data.waiting) == 29
    assert not after.folder.is_simulated()
    assert not after.data.unread


def test_recipes_survive_being_written_out(tmp_path):
    params = load_params(ROOT / "params", "surveys", 2007)
    (tmp_path / "surveys.yml").write_text(dump_params(params), encoding="utf-8")
    assert load_params(tmp_path, "surveys", 2007) == params


def test_the_script_regenerates_the_examples(tmp_path):
    runpy.run_path(str(ROOT / "scripts/simulate_surveys.py"))["write"](tmp_path)

    def texts(folder):
        return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.csv")}

    assert texts(tmp_path) == texts(ROOT / "data/surveys")
