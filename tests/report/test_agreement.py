from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
from menhaden.models.stocks.residuals import one_sided_ages
from sections.atlantic import age_structured_tables as shown
from sections.atlantic import agreement

FAILED = {"failed": True}


def row(overfishing, depleted):
    ratios = {"f_ratio": 1.2 if overfishing else 0.8, "biomass_ratio": 0.5 if depleted else 2}
    return {"year": 2000, "overfishing": overfishing, "depleted": depleted, **ratios}


@pytest.mark.parametrize(
    ("other", "words", "tone"),
    [
        (row(False, False), "agrees with the VPA", "good"),
        (row(True, False), "disagrees with the VPA on overfishing", "bad"),
        (row(True, True), "disagrees with the VPA on overfishing and depletion", "bad"),
        (row(None, False), "agrees with the VPA on depletion", "caution"),
        (row(None, None), "cannot be compared with the VPA", "caution"),
        (row(True, True) | FAILED, "failed a check and gives no advice", "caution"),
    ],
)
def test_each_stance(other, words, tone):
    assert agreement.stance(other, row(False, False), "the VPA") == words
    assert agreement.tone(row(False, False), other) == tone


def test_a_failed_method_shows_no_ratio():
    table = agreement.table({"A": row(True, False), "B": row(True, False) | FAILED})
    assert table.loc["A"].tolist() == [1.2, 2, "yes", "no"]
    assert table.loc["B"].fillna("").tolist() == ["", "", "failed a check", "failed a check"]


def test_settings_that_change_the_verdict_are_named():
    variants = {"Same": row(False, False), "Spread of F halved": row(True, False), "Odd": FAILED}
    assert agreement.robustness(variants, row(False, False)) == (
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
    verdicts = {"A": mh.Verdict(**row(True, False)), "B": mh.Verdict(**row(True, False) | FAILED)}
    figure = mh.plot(verdicts)
    assert figure.alt.endswith("A: 1.2 and 2.0; B: failed a check.")
    assert figure.data["f_ratio"].isna().tolist() == [False, True]
