"""The Atlantic report: one real build of both its pages, then the first page run in-process."""

import re
import shutil

import pandas as pd
import pytest

from building import build
from in_process import run_notebook
from menhaden import derive_weights, read_catch_at_age
from menhaden.errors import NothingToReportError
from stocks import closed
from support import ROOT, reference

MODELS = "atlantic_models"


def run(tmp_path, year, *overrides, **options):
    return run_notebook("atlantic", year, tmp_path, "bootstrap=10", *overrides, **options)


def first_screen(done, page="atlantic"):
    summary = done.record(page)["summary"]
    return " ".join([summary["status"], *summary["text"]])


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    quick = ["--set", "bootstrap=20", "--set", "atlantic.age_structured.jitters=2"]
    quick += ["--set", "atlantic.age_structured.m_multiples=[0.8,1.2]"]
    built = build(tmp_path_factory.mktemp("paper"), 2007, "--only", "atlantic", *quick)
    assert built.returncode == 0, built.stdout + built.stderr
    assert "warnings" not in built.stdout + built.stderr
    return built


@pytest.fixture(scope="module")
def texts(paper):
    return {page: paper.text(page) for page in ("atlantic", MODELS)}


def test_no_missing_value_reaches_a_page(texts):
    assert not re.search(r"\b(nan|NaN|None|inf)\b", " ".join(texts.values()))


def test_every_published_result_is_within_its_tolerance(paper, texts):
    published = pd.read_csv(ROOT / "params/published/atlantic.csv", index_col="id")
    gap = (paper.reproduction["recomputed"] - published["published"]).abs()
    scored = published[published["tolerance"].notna()]
    assert len(scored) == 28
    assert (gap[scored.index] <= scored["tolerance"]).all()
    assert gap[published.index].notna().all()
    differing = published.loc[paper.reproduction.loc[published.index, "grade"] == "differs"]
    assert all(reason in texts["atlantic"] for reason in differing["reason"])


def test_the_papers_printed_inputs_close_the_gaps(paper):
    printed = paper.reproduction.query("kind == 'printed'")
    assert set(printed["grade"]) == {"matches", "close"}
    assert printed.filter(like="_recruitment", axis="index")["grade"].tolist() == ["matches"] * 9
    worked_apart = {"ricker_alpha": 0.152, "ricker_beta": 0.0124, "bait_fmed": 1.05, "msy": 464}
    for name, value in worked_apart.items():
        assert printed.loc[f"atlantic.printed_{name}", "recomputed"] == pytest.approx(value, 0.005)


def test_the_first_screens_explain_the_threshold_and_own_to_the_papers_conclusions(paper):
    assert "leaves 6% of the spawning of an unfished stock" in first_screen(paper)
    for words in ("paper's age-structured model found overfishing", "found 1.1", "We find 1.8"):
        assert words in first_screen(paper, MODELS)


def test_recent_recruits_stand_beside_the_default(paper):
    risks = paper.table("atlantic", "decision_table", index_col=0).loc["Catch of 200 kt"]
    assert risks["overfishing_recent"] > risks["overfishing"]


def test_derived_weights_put_ssb_above_the_papers_as_the_page_says(paper):
    ssb = paper.reproduction.filter(regex=r"\.(bait_)?ssb_(2000|median)$", axis="index")
    assert len(ssb) == 4
    assert (ssb["recomputed"] / ssb["published"]).between(1.15, 1.29).all()
    assert "SSB above the paper's" in first_screen(paper)


def test_msy_from_a_curve_that_explains_nothing_carries_a_warning(paper, texts):
    pairs = paper.table("atlantic", "recruitment")
    assert ((pairs["recruits"] - pairs["Ricker"]) ** 2).mean() > pairs["recruits"].var()
    assert "no basis for a catch limit" in texts["atlantic"]


def test_a_clear_verdict_carries_no_doubts(paper):
    assert not re.search("close|revis", first_screen(paper))


def test_numbers_are_laid_out_like_the_catch(paper):
    path = paper.folder / "tables/atlantic/numbers_reduction.csv"
    numbers = read_catch_at_age(path)
    catch = read_catch_at_age(ROOT / "data/atlantic/reduction_catch_at_age.csv")
    assert path.read_text(encoding="utf-8").startswith("year,0,1,2,3,4,5,6+\n")
    assert numbers.index.equals(catch.index)
    assert (numbers >= catch).all().all()


def test_the_age_structured_model_agrees_with_the_vpa_on_the_papers_data(paper):
    words = first_screen(paper, MODELS)
    assert words.startswith("As of 2000, the age-structured model agrees with the VPA")
    assert "With no juvenile index" in words
    second, first = (paper.table(page, "limits", index_col=0) for page in (MODELS, "atlantic"))
    assert second.filter(like="VPA", axis="index").to_numpy() == pytest.approx(first[:2].to_numpy())


@pytest.mark.parametrize("page", ["atlantic", MODELS])
def test_each_retrospective_run_ends_in_its_own_year(paper, page):
    ends = paper.table(page, "retrospective").groupby("last_year")["year"].max()
    assert ends.to_dict() == {year: year for year in range(1995, 2001)}


def test_a_failed_production_fit_is_compared_with_the_paper_but_gives_no_advice(paper):
    # From SciPy's least_squares, running the stock backward from its last biomass.
    msy = paper.reproduction.loc["atlantic.production_msy", "recomputed"]
    assert msy == pytest.approx(525.8, abs=0.5)
    assert paper.reproduction["recomputed"].filter(like="production").count() == 9
    (row,) = (r for r in paper.record(MODELS)["methods"] if r["method"] == "Production model")
    assert (row["failed"], row["f_ratio"], row["overfishing"]) == (True, None, None)
    assert "production model failed a check" in first_screen(paper, MODELS)


@pytest.mark.slow
def test_an_earlier_year_sees_nothing_later(tmp_path):
    cut = shutil.copytree(ROOT / "data/atlantic", tmp_path / "cut/atlantic")
    for path in cut.glob("*.csv"):
        pd.read_csv(path, dtype=str).query("year <= '1990'").to_csv(path, index=False)
    whole, short = run(tmp_path, 1990), run(tmp_path, 1990, data=cut.parent)
    assert "midyear_weight" in whole.tables()
    assert whole.tables() == short.tables()
    assert "As of 1990" in whole.text()
    assert whole.reproduction.query("kind == 'reproduce'")["recomputed"].isna().all()


def test_effort_and_measured_weights_turn_on_their_sections(tmp_path):
    data = shutil.copytree(ROOT / "data/atlantic", tmp_path / "data/atlantic")
    landings = pd.read_csv(data / "landings.csv", index_col="year")
    effort = 2 * landings["reduction_kt"] + landings.index % 2
    landings.assign(effort=effort).to_csv(data / "landings.csv")
    catch = read_catch_at_age(data / "reduction_catch_at_age.csv")
    weights = derive_weights(catch, landings["reduction_kt"]).midyear
    grams = 1.1 * weights.stack().rename_axis(["year", "age"])
    pd.DataFrame({"midyear_g": grams, "spawning_g": grams}).to_csv(data / "weight_at_age.csv")
    done = run(tmp_path, 1970, data=data.parent)
    assert done.table("landings_on_effort", index_col=0)["effort"].equals(effort.loc[:1970])
    assert done.table("landings_ratio")["ratio"].to_numpy() == pytest.approx(1.1)
    assert "weights are inferred" not in first_screen(done)


def test_too_early_a_year_gets_a_message(tmp_path):
    with pytest.raises(NothingToReportError, match="first possible year is 1964"):
        run(tmp_path, 1958)


def test_an_m_changed_in_the_notebook_reaches_every_result(paper, tmp_path):
    edited = run(tmp_path, 2007, edit={"assume()": "assume(natural_mortality=0.6)"})
    before, after = (done.table("atlantic", "limits", index_col=0) for done in (paper, edited))
    # The catch curves give total mortality, so F gives up what M gains.
    assert (before - after)["Full F"][:2].tolist() == pytest.approx([0.15, 0.15])
    assert (before != after)[:2].all().all()
    drawn = edited.table("status_intervals", index_col=0).loc["Full F (per year)"]
    assert drawn["Estimate"] == pytest.approx(after.loc["With bait", "Full F"])
    assert edited.reproduction.query("kind != 'arithmetic'")["recomputed"].isna().all()


def test_a_vpa_that_fails_a_check_gives_no_status_and_no_advice(tmp_path):
    light = run(tmp_path, 1970, "atlantic.natural_mortality=1.8", "atlantic.vpa.terminal_f=0.1")
    assert first_screen(light).startswith("Status in 1970 is not known")
    assert not re.search(r"(% above|% below|times) its (target|threshold)", light.text())
    assert not {"decision_table", "status_intervals"} & set(light.tables())
    assert light.record()["summary"]["numbers"] == []
    (row,) = light.record()["methods"]
    assert (row["failed"], row["f_ratio"], row["depleted"]) == (True, None, None)


def test_outside_data_to_2017(tmp_path):
    later = run(tmp_path, 2017, data=reference("atlantic-2017"))
    history = later.table("history_reduction", index_col=0)
    assert history.index[-1] == 2017
    assert (history > 0).all().all()
    # The same catches lie behind the early cohorts, so they must be those of Table 2.5.
    assert history.loc[1980, "Recruits (billions)"] == pytest.approx(6.648, rel=0.02)
    assert "No bait catch is counted" in first_screen(later)
    limits = later.table("limits", index_col=0).loc["Reduction only"]
    rho = later.table("mohn_rho", index_col=0).loc["Full F", "Mohn's rho"]
    assert limits["Full F"] / (1 + rho) < limits["F threshold"] < limits["Full F"]
    assert "a like revision would put it below its threshold" in first_screen(later)


@pytest.mark.parametrize("year", [2007, 2017])
def test_a_domed_fit_withholds_the_modern_verdict_of_overfishing(tmp_path, year):
    later = run(tmp_path, year, data=reference("assessments/atlantic/paper_layout"))
    assert later["base"].rule.overfishing
    assert first_screen(later).startswith(f"Status in {year} is not known: other evidence")
    assert "lets old fish escape" in first_screen(later)
    assert "decision_table" not in later.tables()
    assert [row["overfishing"] for row in later.record()["methods"]] == [None, None]


def test_a_last_year_with_no_fishing_and_a_catch_option_of_zero(tmp_path):
    data = closed(tmp_path, "atlantic", 2000)
    done = run(tmp_path, 2000, "atlantic.projection.catches_kt=[0,100]", data=data)
    assert not re.search(r"\b(nan|NaN|None|inf)\b", done.text())
    assert "There was no fishing in 2000" in done.text()
    assert done["base"].rule.f == 0
    options = done.table("decision_table", index_col=0)
    assert options.loc["Catch of 0 kt"].equals(options.loc["No fishing"])
