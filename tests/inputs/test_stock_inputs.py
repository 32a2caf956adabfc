"""A stock's tables and parameters: what they become, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim
from menhaden.errors import NothingToReportError
from menhaden.inputs.loading import load_report
from support import ROOT

TABLES = sim.trial(1, sim.FLAT)[1]


def load(folder, *overrides, year=2010, **changes):
    tables = {stem: changes.pop(stem, lambda x: x)(table.copy()) for stem, table in TABLES.items()}
    places = sim.write_workspace(folder, "trial", tables | changes)
    return load_report("trial", year, *places, [f"trial.{each}" for each in overrides]).data


def test_units_meet_in_the_unit_of_the_landings(tmp_path):
    stock = load(tmp_path, "units={landings: kt, weight: lb, numbers: thousands}").stock()
    assert stock.fleets[0].weight[0] == pytest.approx(sim.GRAMS * 0.45359237 * 1e3 / 1e6)
    assert stock.spawning[0] == pytest.approx(stock.fleets[0].weight[0] * sim.MATURITY)


def test_later_years_are_not_seen(tmp_path):
    data = load(tmp_path, year=2000)
    assert (data.last_year, len(data.stock().indices[0].total), data.left_out) == (2000, 20, [])
    with pytest.raises(NothingToReportError, match="needs 10 years"):
        load(tmp_path, year=1985)


def test_what_is_left_out_of_an_index_is_said(tmp_path):
    def odd(table):
        table.loc[0, "year"], table.loc[5, ["index", "cv"]] = 1970, [0, None]
        return table

    data = load(tmp_path, indices=odd)
    recruits = next(index for index in data.stock().indices if index.name == "Recruits")
    assert recruits.seen.sum() == 28
    assert "1970" in data.left_out[0] and recruits.total[5] == 0 < recruits.sd[5]


def test_a_blank_catch_is_not_known_and_the_first_screen_says_so(tmp_path):
    data = load(tmp_path, landings=lambda x: x.assign(landings=x["landings"].mask(x.index < 2)))
    fit = mh.fit_stock(data.stock())
    assert np.isnan(fit.stock.fleets[0].total[:2]).all() and "1981" in data.carried[0]
    assert fit.converged and fit.history["f"][1981] == pytest.approx(fit.history["f"][1983], 0.5)


@pytest.mark.parametrize(
    ("changes", "override", "message"),
    [
        ({"landings": lambda x: x.drop(4)}, None, "no row for Fleet in 1985. Write 0"),
        ({"landings": lambda x: x.replace("Fleet", "Flet")}, None, "'Flet', which the parameters"),
        ({"indices": lambda x: x.replace("Adults", "Spring")}, None, "'Spring', which the param"),
        ({"indices": lambda x: x.assign(cv=x["cv"].mask(x["year"] == 1990))}, None, "only some"),
        ({"biology": lambda x: x.drop(3)}, None, "lacks age 3"),
        ({"biology": lambda x: x.assign(maturity=0)}, None, "no age that spawns"),
        ({"ages": lambda x: x.query("source == 'Fleet'")}, None, "no sample for Adults"),
        ({"ages": lambda x: x.rename(columns={6: 9})}, None, "has the column '9'"),
        ({"ages": lambda x: x.assign(plus_group=3)}, None, "older ages blank or 0"),
        ({"landings": lambda x: x.assign(landings=None)}, None, "no other year gives its scale"),
        ({}, "data_checks.heaviest_weight=1", "Is units.weight right"),
        ({}, "f.ages=[2,9]", "f.ages is outside"),
        ({}, "limits.f_threshold=F30", "such as F30%"),
        ({}, "indices.Adults.selectivity=Trawl", "which is no fleet"),
    ],
)
def test_a_slip_is_refused_by_name(tmp_path, changes, override, message):
    with pytest.raises(mh.InputError, match=message):
        load(tmp_path, *filter(None, [override]), **changes)


def test_several_recipes_make_one_index_of_the_true_recruits():
    recipes = "example.indices.Juveniles.survey=[example_seine,example_trawl]"
    data = load_report("example", 2007, ROOT / "data", ROOT / "params", [recipes]).data
    index = mh.index_from_tows(data.surveys["Juveniles"], replicates=20, seed=1)
    juveniles = data.stock({"Juveniles": index, "Gill net": None}).indices[0]
    truth = pd.read_csv(ROOT / "data/stocks/example/results.csv")["recruits"][:26]
    assert isinstance(index, mh.HierarchicalIndex)
    assert np.corrcoef(np.log(juveniles.total), np.log(truth))[0, 1] > 0.9
