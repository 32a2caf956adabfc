"""M as a parameter, biology that carries forward, sensitivity runs and the committee's keys."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim
from menhaden.inputs.loading import load_report

TABLES = sim.trial(2, sim.FLAT)[1]


@pytest.fixture
def load(tmp_path):
    def load(*settings, **tables):
        folders = sim.write_workspace(tmp_path, "trial", TABLES | tables)
        return load_report("trial", 2010, *folders, [f"trial.{each}" for each in settings]).data

    return load


@pytest.mark.parametrize(
    ("given", "m"),
    [
        ("0.7", 0.7),
        ("1", 1),
        ("{times: 0.5}", sim.M / 2),
        ("[7, 6, 5, 4, 3, 2, 1]", range(7, 0, -1)),
    ],
)
def test_m_is_a_number_a_list_or_a_multiple(load, given, m):
    assert (load(f"natural_mortality={given}").stock().m == np.array(m)).all()


def test_the_table_needs_no_m_where_the_parameters_give_it(load):
    biology = TABLES["biology"].drop(columns="m")
    assert (load("natural_mortality=0.7", biology=biology).stock().m == 0.7).all()
    with pytest.raises(mh.InputError, match="no column 'm'"):
        load("natural_mortality={times: 2}", biology=biology)


def test_biology_carries_forward_and_says_so_but_fills_no_gap(load):
    years = pd.DataFrame({"year": range(1981, 2009)})
    biology = years.merge(TABLES["biology"], how="cross")
    biology.loc[biology["year"] == 2008, "m"] *= 1.1
    data = load(biology=biology)
    assert data.stock().m[-4:] == pytest.approx(np.outer([1, 1.1, 1.1, 1.1], sim.M))
    assert "2009 and 2010 are those of 2008" in data.carried[0]
    with pytest.raises(mh.InputError, match=r"lacks age .* in 1990"):
        load(biology=biology.query("year != 1990"))


def test_a_sensitivity_run_changes_only_what_it_names(load):
    runs = "{Low: {natural_mortality: {times: 0.5}}, One: {indices.Adults.use: false}}"
    data = load("projection.risk=0.3", f"sensitivities={runs}")
    (low, low_data), (_, one) = data.sensitivities.values()
    assert low.projection.risk == 0.3 and (low_data.stock().m == data.stock().m / 2).all()
    assert (one.stock().surveys, data.stock().surveys) == (["Recruits"], ["Recruits", "Adults"])


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("natural_mortality=[1, 2]", "has 7 ages, but natural_mortality lists 2"),
        ("natural_mortality=-1", "natural_mortality"),
        ("natural_mortality={times: 79}", "times"),
        ("sensitivities={A: {natural_mortalty: 1}}", "sensitivities.A.*natural_mortality"),
        ("sensitivities={A: {units.weight: kg}}", "cannot change units"),
        ("sensitivities={A: {natural_mortality: [1, 2]}}", "sensitivities.A does not fit"),
        ("projection.risk=0.6", "only with limit: target"),
        ("projection.risks=[40, 50]", "less than 1"),
        ("projection.changes=[-10, 10]", "at least -1"),
        ("projection.shares={Fleet: 0.5}", "add up to 1"),
        ("projection.shares={Flet: 1}", "Did you mean 'Fleet'"),
        ("projection.policies={A: {catch: 5, f: 0.1}}", "one of catch, f and hockey_stick"),
        ("projection.policies={A: {catch: [1, 2, 3, 4]}}", "more than 3 years"),
        ("projection.policies={A: {hockey_stick: {closed_at: 2}}}", "below full_at"),
        ("fleets.Fleet.fishery=false", "some fleet must have fishery"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(load, setting, said):
    with pytest.raises(mh.InputError, match=said):
        load(setting)
