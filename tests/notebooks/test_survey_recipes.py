"""The paper's 30 recipes, each run by the notebook's own steps on tows simulated to fit it."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
from menhaden.errors import MenhadenError
from menhaden.inputs.loading import load_report
from menhaden.inputs.params.reading import load_params
from sections.surveys import words as survey_words
from support import ROOT

PARAMS = load_params(ROOT / "params", "surveys", 2013)
PAPER = {name: recipe for name, recipe in PARAMS.recipes.items() if not recipe.example}
ABUNDANCE = pd.Series({2011: 4.0, 2012: 40.0, 2013: 13.0})
TOWS = 900


@pytest.fixture(scope="module")
def analyse():
    """The notebook's cell that makes its ``runs``, with two replicates."""
    cells = json.loads((ROOT / "notebooks/surveys.ipynb").read_text(encoding="utf-8"))["cells"]
    code = next(text for cell in cells if "runs = [" in (text := "".join(cell["source"])))

    def analyse(data):
        names = {"mh": mh, "data": data, "p": PARAMS.model_copy(update={"bootstrap": 2})}
        exec(code, names)
        return names["runs"]

    return analyse


def simulate(recipe, rng):
    """Tows that pass the recipe's filters, then one with a huge catch that fails each."""
    filters = recipe.filters
    tows = pd.DataFrame({"year": rng.choice(ABUNDANCE.index, TOWS), "tow": range(TOWS)})
    for name in ("month", *recipe.categories):
        levels = (filters.months or [7, 8, 9]) if name == "month" else ["a", "b"]
        tows[name] = rng.choice(filters.keep.get(name, levels), TOWS)
    for name in recipe.numbers:
        low, high = filters.ranges.get(name, (10, 20))
        tows[name] = rng.uniform(low or 1, high, TOWS).round(2)
    mean = tows["year"].map(ABUNDANCE)
    if recipe.effort:
        mean *= tows[recipe.effort] / tows[recipe.effort].mean()
    count = rng.negative_binomial(3, 3 / (3 + mean))
    tows["count"] = count * (rng.random(TOWS) < (1 if "negative" in recipe.family else 0.6))

    outside = [{"year": year} for year in filters.without_years]
    outside += [{"year": filters.first_year - 1}] if filters.first_year else []
    outside += [{"month": m} for m in range(1, 13) if filters.months and m not in filters.months]
    outside += [{name: "elsewhere"} for name in filters.keep]
    outside += [{name: levels[0]} for name, levels in filters.drop.items()]
    outside += [{name: high + 1} for name, (_, high) in filters.ranges.items()]
    outside = [{"count": 1e5, **change} for change in outside]
    for name in (*filters.min_positive_share, *filters.min_catch_share):
        outside.append({"count": 0, name: 11 if name == "month" else "barren"})
    decoys = pd.DataFrame([tows.iloc[0].to_dict() | change for change in outside])
    tows = pd.concat([tows, decoys], ignore_index=True)
    return tows.assign(tow=tows.index, age0=tows["count"], age1plus=tows["count"])


def run(analyse, folder, name, tows, *overrides):
    """Save the tows as the recipe's file, and run that recipe alone."""
    (folder / "surveys").mkdir()
    tows.to_csv(folder / f"surveys/{PAPER[name].file or name}.csv", index=False)
    recipe = json.dumps(PAPER[name].model_dump(mode="json"))
    cutoffs = json.dumps(PARAMS.model_dump(mode="json")["length_cutoffs"])
    text = f"length_cutoffs: {cutoffs}\nsurveys:\n  {name}: {recipe}\n"
    (folder / "surveys.yml").write_text(text, encoding="utf-8")
    data = load_report("surveys", 2013, folder, folder, overrides).data
    return analyse(data)[0]


def test_there_are_thirty():
    ages = pd.Series([recipe.age for recipe in PAPER.values()]).value_counts()
    assert ages.to_dict() == {"0": 18, "1+": 12}


@pytest.mark.parametrize("name", PAPER)
def test_a_recipe_filters_as_it_says_and_recovers_the_trend(analyse, tmp_path, name):
    recipe = PAPER[name]
    tows = simulate(recipe, np.random.default_rng(list(name.encode())))
    # The seines share one model, so only the first is given one of its optional covariates.
    lacking = recipe.if_present[name == next(iter(PAPER)) :]
    found = run(analyse, tmp_path, name, tows.drop(columns=lacking))
    assert found.finished, found.failure
    assert found.filtered.tows.index.tolist() == list(range(TOWS))
    assert found.model.fit.family == recipe.family
    ratio = found.by_year["index"] / ABUNDANCE
    np.testing.assert_allclose(ratio / ratio.mean(), 1, atol=0.25)
    assert "not defined" not in survey_words.about_model(found.model)
    assert np.isfinite(mh.plot(found, "diagnostics", seed=1).data).all(axis=None)


def test_select_chooses_again_from_the_papers_full_model(analyse, tmp_path):
    name, rng = "vims_trawl_age0_spring", np.random.default_rng(1)
    tows = simulate(PAPER[name].model_copy(update={"select": True}), rng)
    tows["age0"] = rng.poisson(tows["age0"] * np.exp(0.2 * (tows["oxygen"] - 15)))
    found = run(analyse, tmp_path, name, tows, f"surveys.surveys.{name}.select=true")
    assert "oxygen" in found.model.fit.formula
    assert found.model.fit.n_parameters < found.model.selection.full.n_parameters


def test_a_zero_part_with_nothing_to_explain_falls_back_and_says_so(analyse, tmp_path):
    name = "chesfims_trawl"
    tows = simulate(PAPER[name], np.random.default_rng(2))
    tows["age1plus"] += 1
    found = run(analyse, tmp_path, name, tows, f"surveys.surveys.{name}.accept=[no_zeros]")
    assert (found.model.asked.family, found.model.fit.family) == ("zinb", "negative_binomial")
    assert "negative binomial instead" in found.checks_in_one.detail


def test_a_simulated_survey_is_not_passed_on_beside_a_real_one(analyse, tmp_path):
    name = "delaware_inland_bays_trawl"
    real = run(analyse, tmp_path, name, simulate(PAPER[name], np.random.default_rng(3)))
    invented = replace(real, survey=replace(real.survey, simulated=True))
    assert mh.pool_surveys([invented, real]).runs == [real]
    assert mh.pool_surveys([invented, replace(real, error="No tows.")]).runs == []
    [rows] = mh.pool_surveys([invented]).indices.values()
    assert set(rows["simulated"]) == {"true"}


def test_a_step_cannot_be_skipped():
    seine = load_report("surveys", 2007, ROOT / "data", ROOT / "params").data.surveys[0]
    with pytest.raises(MenhadenError, match="Call split_by_age"):
        mh.SurveyRun(seine).filter_tows()
    with pytest.raises(MenhadenError, match="Call filter_tows"):
        mh.SurveyRun(seine).split_by_age().choose_model()
