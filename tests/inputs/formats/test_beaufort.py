"""Beaufort runs: a simulated one whose settings are known, and the two menhaden runs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from inputs.formats.made_up import KG, M, beaufort_parts, r_text
from menhaden.errors import InputError
from menhaden.inputs.formats.beaufort import read_beaufort
from support import reference


def read(folder, parts):
    (folder / "run.rdat").write_text(r_text(parts))
    return read_beaufort(folder / "run.rdat")


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    return read(tmp_path_factory.mktemp("run"), beaufort_parts())


def test_each_fleet_is_in_its_own_unit(stock):
    series, (line, boats, discards) = beaufort_parts()["t.series"], stock.fleets
    assert stock.settings["units"] == {"landings": "thousand lb", "weight": "g", "numbers": "fish"}
    assert_allclose(line.totals["total"], series["L.cHL.ob"], rtol=1e-6)
    assert_allclose(line.weights.loc[2005], 1100 * KG, rtol=1e-4)
    assert boats.settings["landings_in"] == discards.settings["landings_in"] == "numbers"
    assert_allclose(discards.totals["total"], 1000 * series["D.rHB.ob"], rtol=1e-6)


def test_forms_blocks_and_fixed_parts_are_settings_and_the_rest_is_marked(stock):
    line, boats, discards = (fleet.settings["selectivity"] for fleet in stock.fleets)
    assert line == [
        {"form": "logistic", "fixed": {"slope": 2}},
        {"form": "logistic", "blocks": [2007]},
    ]
    assert boats == {"form": "double_logistic"}
    assert discards["fixed"] == {1: 1, 2: 0.6, 3: 0.1, 4: 0, 5: 0}
    assert [note.split()[3] for note in stock.from_results] == ["rHB", "sTV"]
    assert stock.settings["recruitment_sd"] == 0.45


def test_what_each_index_measures_is_read_back(stock):
    logbooks, traps = stock.indices
    assert logbooks.name == "cHL index"
    assert logbooks.settings == {"measures": "biomass", "timing": 0.5, "selectivity": "cHL"}
    assert [traps.settings[x] for x in ("measures", "timing", "q_blocks")] == [
        "numbers",
        0.7,
        [2009],
    ]
    assert_allclose(traps.totals["cv"], 0.1)


def test_biology_and_results_are_in_the_stocks_units(stock):
    assert_allclose(stock.biology["m"].loc[2003], M)
    assert_allclose(stock.biology["spawning_weight"].loc[2003, 2:], 1000 * KG[1:], rtol=1e-6)
    tonnes = beaufort_parts()["t.series"]["SSB"]
    assert_allclose(stock.results.ssb, tonnes / 0.45359237, rtol=1e-6)


def test_nothing_is_dropped_in_silence(stock):
    ages = stock.fleets[1].ages
    assert ages.index[0] == 2002 and ages[5].isna().all() and (ages["plus_group"] == 4).all()
    for words in ("rHB in 2001", "lengths sampled from sTV", "stock-recr"):
        assert words in " ".join(stock.unused)


def test_names_that_other_runs_use_read_the_same(tmp_path, stock):
    parts = beaufort_parts()
    parts["t.series"] = parts["t.series"].rename(columns={"F.cHL": "F.L.cHL"})
    parts["a.series"] = parts["a.series"].rename(columns={"reprod": "reprod.endyr"})
    parts["parm.cons"] = parts["parm.cons"].rename(columns={"selpar_L50_cHL1": "L50_sel_cHL1"})
    _, ages = parts["comp.mats"].pop("acomp.cHL.ob")
    for part, rows in (("cHLa", ages.iloc[:7, :4]), ("cHLb", ages.iloc[7:])):
        parts["comp.mats"][f"acomp.{part}.ob"] = "matrix", rows
        parts["t.series"][f"acomp.{part}.n"] = 30
    line = read(tmp_path, parts).fleets[0]
    assert line.settings == stock.fleets[0].settings
    assert line.ages["plus_group"].fillna(5).tolist() == [4] * 7 + [5] * 5


def test_a_run_with_no_recruitment_deviations_has_steady_recruits(tmp_path):
    parts = beaufort_parts() | {"parm.tvec": pd.DataFrame({"log.rec.dev": np.zeros(12)})}
    assert read(tmp_path, parts).settings["recruitment_sd"] == 0.05


@pytest.mark.parametrize(
    ("part", "key", "value", "expected"),
    [
        ("info", "units.landings", "tons", r"info\$units.landings: is 'tons'"),
        ("parms", "endyr", 2015, "t.series: needs a row for each year"),
        ("parms", "spawn.time", 0.9, "SSB: cannot be reproduced"),
        ("t.series", "L.cHL.pr", np.arange(1.0, 13), "in weight or in numbers"),
    ],
)
def test_a_run_that_does_not_add_up_is_refused(tmp_path, part, key, value, expected):
    parts = beaufort_parts()
    parts[part][key] = value
    with pytest.raises(InputError, match=expected):
        read(tmp_path, parts)


@pytest.mark.parametrize("file", ["atlantic/rdat_AtlanticMenhaden.RData", "gulf/gm001.rdat"])
def test_the_menhaden_runs_agree_with_tables_made_in_r_and_from_their_input_files(file):
    path = reference(f"assessments/{file}")
    stock = read_beaufort(path)
    tidy = {x.stem: pd.read_csv(x) for x in (path.parent / "tidy").iterdir()}
    landings = pd.concat(fleet.totals for fleet in stock.fleets)
    assert_allclose(landings, tidy["landings_by_fleet"][["landings_kt", "cv"]])
    surveys = tidy["indices"].groupby("survey", sort=False)
    for index, (_, rows) in zip(stock.indices, surveys, strict=True):
        assert_allclose(index.totals.reset_index(), rows[["year", "index", "cv_as_weighted"]])
        assert index.settings.get("timing", 0) == rows["timing"].iloc[0]
        assert index.settings.get("q_blocks", []) == [*rows["year"][rows["q_block"].diff() > 0]]
    life = {name: x.to_numpy().ravel()[: len(tidy["biology"])] for name, x in stock.biology.items()}
    assert_allclose(life["weight"], tidy["biology"]["midyear_g"], rtol=1e-5)
    eggs = tidy["biology"].eval("maturity * eggs")
    assert_allclose(life["maturity"] * life["fecundity"], eggs, rtol=1e-5)
    blocks = [fleet.settings["selectivity"].get("blocks") for fleet in stock.fleets]
    assert blocks in ([[1996]], [[1970, 1994, 2013], [1972, 2005, 2013], [2013], None])


def test_lengths_and_ageing_error_come_with_the_run(tmp_path):
    parts = beaufort_parts()
    misread = 0.8 * np.eye(5) + 0.2 * np.eye(5, k=1) + np.diag([0.2, 0, 0, 0, 0])
    parts["age.error"] = {"error.mat": ("matrix", pd.DataFrame(misread))}
    parts["a.series"] = parts["a.series"].assign(**{"length": 300.0, "length.cv": 0.1})
    shares = "matrix", pd.DataFrame([[0.25, 0.5, 0.25]], [2005], [250, 300, 350])
    parts["comp.mats"] |= {"lcomp.cHL.ob": shares, "lcomp.cHL.pr": shares}
    parts["t.series"]["lcomp.cHL.n"] = 40.0
    stock = read(tmp_path, parts)
    assert stock.ageing_error.loc[2].tolist() == [0.2, 0.8, 0, 0, 0]
    found = stock.fleets[0].lengths.iloc[0].to_dict()
    assert found == {"225": 0.25, "275": 0.5, "325": 0.25, "sample_size": 40}
    parts["a.series"]["length"] = 280.0  # This is not the growth behind the run's predictions.
    assert read(tmp_path, parts).fleets[0].lengths is None
