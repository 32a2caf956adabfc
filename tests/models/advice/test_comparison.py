"""Cautions on a stock's size."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.advice.comparison import hidden_share, of_size
from menhaden.models.stocks.stock import Selectivity
from menhaden.pipeline.new_stock import import_stock
from menhaden.workspace import Workspace
from pipeline.tiny import add_report

CASE = Path(__file__).parents[2] / "inputs/formats/cases/low_plus_group_younger"


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    root = tmp_path_factory.mktemp("stock") / "work"
    add_report(root, "cod")
    import_stock(CASE, "ling", Workspace.at(root))
    return mh.fit_stock(load_report("ling", 9999, root / "data", root / "params").data.stock())


def failed(fit, *given, **named):
    checks = [*of_size(fit, *given, **named)]
    assert {check.severity for check in checks} == {"caution"}
    return {check.id: check.about for check in checks if not check.passed}


@pytest.mark.parametrize(
    ("usual", "last", "far"), [(1.15, 1.4, False), (1.3, 1, True), (0.8, 1, True), (1, 1.6, True)]
)
def test_a_gap_in_most_years_or_in_the_last_is_a_caution(fit, usual, last, far):
    theirs = fit.history.mul([usual] * (len(fit.history) - 1) + [last], axis="index")
    assert ("near_other_results" in failed(fit, theirs)) == far


def test_the_reasons_are_those_that_hold(fit):
    reasons = failed(fit, 5 * fit.history, differs=True)["near_other_results"]
    assert "other_inputs" in reasons and not {"weak_data", "no_ages", "old_fish"} & {*reasons}
    vague = [replace(x, sample_size=x.sample_size / 1e3, sd=x.sd * 5) for x in fit.stock.sources]
    loose = fit.fit_to(fit.stock.with_sources(vague))
    assert "weak_data" in failed(loose, 1.4 * loose.history)["near_other_results"]


@pytest.mark.parametrize("columns", [["f"], ["ssb"]])
def test_results_with_too_little_to_compare_give_no_check(fit, columns):
    assert [x.id for x in of_size(fit, 9 * fit.history[columns][:2])] == ["old_fish_seen"]


def test_a_dome_that_hides_spawners_is_a_caution(fit):
    assert not failed(fit)
    curve = np.array([0.1, 0.5, 1, 1, 0.5, 0.1, 0.1, 0.1])
    dome = (Selectivity("free", fixed=dict(zip(fit.stock.ages, curve, strict=True))),)
    domed = fit.refit(fleets=(replace(fit.stock.fleets[0], selectivity=dome),))
    spawners = domed.stock.spawners(domed.numbers.to_numpy(), domed.f.to_numpy())
    unseen = (0.5 * spawners[:, 4] + 0.9 * spawners[:, 5:].sum(axis=1)) / spawners.sum(axis=1)
    assert hidden_share(domed) == pytest.approx(np.median(unseen))
    assert [*failed(domed)] == ["old_fish_seen"]
