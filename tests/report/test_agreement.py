from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
from menhaden.models.stocks.residuals import one_sided_ages
from sections.atlantic import agreement
from sections.atlantic import model_words as shown

FAILED = mh.Verdict(2000, failed=True)


def verdict(overfishing, depleted):
    ratios = {"f_ratio": 1.2 if overfishing else 0.8, "biomass_ratio": 0.5 if depleted else 2}
    return mh.Verdict(2000, overfishing=overfishing, depleted=depleted, **ratios)


@pytest.mark.parametrize(
    ("other", "words", "tone"),
    [
        (verdict(False, False), "agrees with the VPA", "good"),
        (verdict(True, False), "disagrees with the VPA on overfishing", "bad"),
        (verdict(True, True), "disagrees with the VPA on overfishing and depletion", "bad"),
        (verdict(None, False), "agrees with the VPA on depletion", "caution"),
        (verdict(None, None), "cannot be compared with the VPA", "caution"),
        (
            replace(verdict(True, True), failed=True),
            "failed a check and gives no advice",
            "caution",
        ),
    ],
)
def test_each_stance(other, words, tone):
    assert agreement.stance(other, verdict(False, False), "the VPA") == words
    assert verdict(False, False).tone(other) == tone


def test_a_failed_method_shows_no_ratio():
    table = agreement.table(
        {"A": verdict(True, False), "B": replace(verdict(True, False), failed=True)}
    )
    assert table.loc["A"].tolist() == [1.2, 2, "yes", "no"]
    assert table.loc["B"].fillna("").tolist() == ["", "", "failed a check", "failed a check"]


def test_settings_that_change_the_verdict_are_named():
    variants = {
        "Same": verdict(False, False),
        "Spread of F halved": verdict(True, False),
        "Odd": FAILED,
    }
    assert agreement.robustness(variants, verdict(False, False)) == (
        "The verdict holds under 1 of 3 other settings of the model, and changes with spread of "
        "F halved; with 1 the fit fails a check."
    )


def test_an_interval_across_a_threshold_is_named():
    ends = pd.MultiIndex.from_product([["full_f", "ssb"], ["low", "high"]])
    intervals = pd.DataFrame([[0.5, 1.5, 40, 90]], columns=ends)
    near, far = (mh.ControlRule(2000, 1, 60, 1, f, 50, 30, ()) for f in (1.2, 2))
    assert shown.within_intervals(near, intervals).startswith("For full F, the 95% interval")
    assert shown.within_intervals(far, intervals).startswith("Neither")


def test_only_ages_missed_on_one_side_are_named():
    mixed = np.resize([1.0, -1.0], 20)

    def words(*columns):
        fleet = SimpleNamespace(
            one_sided_ages=one_sided_ages(pd.DataFrame(np.column_stack(columns)))
        )
        return shown.persistent_misfit(SimpleNamespace(fleets={"Main": fleet}))

    assert words(mixed, mixed) == ""
    assert "too few fish at age 1, and too many fish at age 2" in words(mixed, mixed + 2, mixed - 2)


def test_the_agreement_figure_shows_no_ratio_of_a_failed_method():
    verdicts = {"A": verdict(True, False), "B": replace(verdict(True, False), failed=True)}
    figure = mh.plot(verdicts)
    assert figure.alt.endswith("A: 1.2 and 2.0; B: failed a check.")
    assert figure.data["f_ratio"].isna().tolist() == [False, True]
