import pandas as pd
import pytest

from menhaden import Verdict
from menhaden.models.reference_points.benchmarks import ControlRule, threshold_from_m
from menhaden.report import tables
from sections.atlantic.first_screens import other_run
from sections.stocks import status
from sections.stocks.stock_tables import label_ages


def rule(f=0.5, ssb=100.0):
    return ControlRule(2000, f, ssb, 1.0, 1.4, 50.0, 25.0, ())


def test_a_value_far_past_a_limit_is_a_multiple_of_it():
    assert "50% below its target" in status.against_limits(rule())
    assert "2.0 times its target and 4.0 times its threshold" in status.against_limits(
        rule(ssb=99.99)
    )


@pytest.mark.parametrize(
    ("ssb", "chance", "words"),
    [
        (24, 0.35, "Depletion is too close to call: the best estimate is past the limit"),
        (26, 0.55, "Depletion is too close to call: the best estimate is short of the limit"),
        (24, 0.7, "Depletion is a close call."),
        (26, 0.3, "Depletion is a close call."),
        (24, 0.9, ""),
        (26, 0.1, ""),
    ],
)
def test_a_chance_that_leaves_a_verdict_in_doubt_is_pointed_out(ssb, chance, words):
    said = status.close_calls(Verdict.of_rule(rule(ssb=ssb)), overfishing=0, depleted=chance)
    assert said.split(",")[0] == words


def test_a_failed_fit_has_no_close_calls():
    failed = Verdict.of_rule(rule(), sound=False)
    assert status.close_calls(failed, overfishing=0.6, depleted=0.6) == ""


def test_another_run_is_set_beside_the_main_one():
    assert other_run(rule(f=1.1), rule(), sound=True).endswith("same, but F is above its target.")
    assert other_run(rule(ssb=9), rule(), sound=True).endswith("but the stock is depleted.")
    assert "no status" in other_run(rule(), rule(), sound=False)


def test_ages_are_named_on_the_page_and_bare_in_the_csv():
    frame = label_ages(pd.DataFrame([[1, 2]], pd.Index([2000], name="year")), plus_group=True)
    assert tables.grid(frame).groups == [("Age", 2)]
    assert tables.frame_csv(frame) == "year,0,1+\n2000,1,2\n"


def test_the_ssb_threshold_is_never_under_half_its_target():
    assert [threshold_from_m(m) for m in (0.25, 0.8, 1.2)] == [0.75, 0.5, 0.5]
