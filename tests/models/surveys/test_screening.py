"""Slips in a survey's files: each gives the right index, or a failed check that names it."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.inputs.surveys.species import other_names
from menhaden.models.surveys.screening import repeated_rows, screen_tows
from menhaden.models.surveys.tow_filters import filter_tows
from support import reference
from tows import simulate

CASES = Path(__file__).parent / "cases"  # Simulated tows. Sound, they give 3.27 in 2008.
CONNECTICUT = {
    "file": "tows",
    "columns": {"count": "MenhadenTotal", "temp": "BotTemp"},
    "family": "negative_binomial",
    "formula": "count ~ factor(year) + factor(month) + depth + temp",
}


@pytest.fixture
def index_of(tmp_path):
    def index_of(source, **changes):
        source = CASES / source
        folder = tmp_path / "surveys"
        shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        folder.chmod(0o755)
        given = source / "surveys.yml"
        recipe = yaml.safe_load(given.read_bytes())["surveys"]["bay"] if given.exists() else {}
        text = yaml.safe_dump({"surveys": {"bay": recipe | changes}})
        (tmp_path / "surveys.yml").write_text(text, encoding="utf-8")
        [survey] = load_report("surveys", 2023, tmp_path, tmp_path).data.surveys
        return mh.survey_index(survey, replicates=5, seed=1)

    return index_of


def failures(result):
    return " ".join(check.detail for check in result.checks if not check.passed)


def screened(tows, **options):
    return screen_tows(filter_tows(tows), covariates=["temp"], effort="minutes", **options)


@pytest.fixture
def tows():
    return simulate("zinb", years=8, effort=True).sort_values("year", ignore_index=True)


@pytest.mark.parametrize(
    ("case", "formula"),
    [
        ("long_file_as_tows", "count ~ C(year) + temp"),
        ("blank_count_other_species", "count ~ C(year) + temp"),
        ("placeholder_month", "count ~ C(year) + C(month)"),
        ("if_present_shared_file", "count ~ C(year)"),
    ],
)
def test_an_agencys_export_is_taken_as_it_is(index_of, case, formula):
    run = index_of(case)
    assert run.passed
    assert (run.model.fit.n_tows, run.model.fit.formula) == (400, formula)
    assert run.by_year.loc[2008, ["nominal", "index"]].tolist() == pytest.approx([3.34, 3.27], 0.03)


@pytest.mark.parametrize(
    ("case", "year", "found"),
    [
        ("one_tow_year", 2008, "2008 has 1 tow"),
        ("species_spelled_two_ways", 2008, "'Menhaden, Atlantic', in 25 rows of 2008"),
        ("effort_unit_switch", 2007, "effort falls 72-fold"),
        ("count_code_9999", 2008, "holds 98% of 2008's catch"),
    ],
)
def test_a_slip_fails_a_check_that_names_it(index_of, case, year, found):
    run = index_of(case)
    assert found in failures(run)
    assert run.doubted == [year]


@pytest.mark.parametrize(
    ("case", "remedy"),
    [
        ("count_code_9999", {"missing": [9999]}),
        ("species_spelled_two_ways", {"species": ["Atlantic menhaden", "Menhaden, Atlantic"]}),
    ],
)
def test_the_remedy_gives_the_right_index(index_of, case, remedy):
    run = index_of(case, **remedy)
    assert run.passed
    assert run.by_year.at[2008, "index"] == pytest.approx(3.27, rel=0.03)


def test_one_tow_is_as_uncertain_as_glm_nb_makes_it(index_of):
    run = index_of("one_tow_year", accept=["few_tows 2008"])
    assert run.passed
    # predict(MASS::glm.nb(count ~ factor(year) + temp), se.fit = TRUE), at the mean temperature.
    assert np.sqrt(np.log1p(run.by_year.at[2008, "cv"] ** 2)) == pytest.approx(1.1517, rel=0.01)


def test_connecticuts_gutted_years_are_withheld(index_of):
    source = reference("surveys/connecticut")
    run = index_of(source, **CONNECTICUT)
    assert run
    assert run.by_year.loc[[1988, 1999], ["index", "cv"]].isna().all(axis=None)
    assert "1988 keeps 2 of 200 tows and 0 of 69 fish" in failures(run)
    assert "1999 keeps 26 of 200 tows and 1 of 1,187 fish" in failures(run)
    assert "Nothing was caught" not in failures(run)
    assert not run.doubted
    # R's fit has the withheld years' tows too, which moves the standard tow a little.
    theirs = pd.read_csv(source / "answer_nb.csv", index_col="year")["index"]
    ratio = (run.by_year["index"] / theirs).dropna()
    np.testing.assert_allclose(ratio / ratio.median(), 1, atol=0.06)


def test_connecticuts_years_can_be_kept(index_of):
    source = reference("surveys/connecticut")
    plain = index_of(source, **CONNECTICUT | {"formula": "count ~ year + C(month)"})
    assert plain.by_year.loc[[1988, 1999], "index"].tolist() == pytest.approx([0.88, 3.65], 0.03)
    filled = index_of(source, **CONNECTICUT, filters={"fill": ["depth", "temp"]})
    assert filled.model.fit.n_tows == 7128
    assert filled.by_year.at[1999, "lower"] > 0.20  # What the tows with a temperature give.


def test_a_bare_fit_names_a_gutted_year_too(tows):
    tows.loc[(tows["year"] == 2003) & (tows["count"] > 0), "temp"] = np.nan
    found = failures(mh.fit_index(tows, "count ~ year + temp", "negative_binomial"))
    assert "2003 keeps" in found
    assert "Nothing was caught" not in found


@pytest.mark.parametrize(
    ("column", "first", "change", "found"),
    [
        ("temp", 400, lambda celsius: 32 + 1.8 * celsius, "temp rises"),
        ("minutes", 360, lambda minutes: minutes * 60, "effort rises"),
        ("minutes", 630, lambda minutes: minutes / 60, "effort is over 30 times"),
        ("count", 635, lambda count: 999, "exactly 999 in 5 tows"),
        ("count", 639, lambda count: 4321, "4,321 fish holds"),
        ("count", 480, lambda count: count + 1, "Every tow caught something in 2006 and 2007"),
        ("count", 0, lambda count: count + 1, "Every tow caught something in 2000–2007"),
    ],
)
def test_other_slips_of_each_kind(tows, column, first, change, found):
    assert screened(tows).passed
    tows.loc[first:, column] = change(tows.loc[first:, column])
    assert found in failures(screened(tows))


def test_a_finding_accepted_for_one_year_still_fails_in_another(tows):
    tows.loc[[0, 639], "count"] = 9999
    found = failures(screened(tows, accept=["large_tow", "count_code 2000"]))
    assert "2007" in found
    assert "2000" not in found


@pytest.mark.parametrize(
    ("columns", "copied", "years"),
    [
        (["year", "temp", "count"], slice(5, 6), [2000]),
        (["year", "degrees", "count"], slice(0, 0), []),
        (["year", "count"], slice(0, 0), []),
        (["year", "degrees", "count"], slice(560, 640), [2007]),
        (["year", "degrees", "count"], slice(0, 640), list(range(2000, 2008))),
    ],
)
def test_copied_rows_are_told_from_rows_alike_by_chance(tows, columns, copied, years):
    tows = tows.assign(degrees=tows["temp"].round())[columns]
    tows = pd.concat([tows, tows.iloc[copied]], ignore_index=True)
    assert list(repeated_rows(tows, tows["year"])) == years


@pytest.mark.parametrize(
    ("other", "year", "suspect"),
    [
        ("menhaden", 2000, True),
        ("Atl. menhaden", 2000, True),
        ("Atlantic menhadden", 2000, True),
        ("Atlantic menhaden (YOY)", 2000, True),
        ("Brevoortia tyrannus", 2001, True),
        ("Gulf menhaden", 2000, False),
        ("Atlantic herring", 2000, False),
    ],
)
def test_another_name_for_the_species(other, year, suspect):
    rows = pd.DataFrame({"species": ["Atlantic menhaden", other] * 6, "year": [2000, year] * 6})
    assert bool(other_names(rows, ["atlantic menhaden"], "catch")) == suspect


def test_a_run_with_no_index_is_false(index_of):
    assert not index_of("one_tow_year", filters={"cap_largest": 999})
