import numpy as np
import pandas as pd
import pytest

from menhaden import ModelError, per_recruit
from support import reference


def answers(settings):
    table = pd.read_csv(reference("per_recruit/answers.csv"))
    return table[table["settings"].str.startswith(settings)].set_index("quantity")["value"]


def haddock(m, plus_group, **timing):
    fish = pd.read_csv(reference("per_recruit/haddock.csv"), index_col="age")
    output = fish["ssbwgt"] * fish["pmat"]
    return per_recruit(fish["partial"], m, fish["ssbwgt"], output, plus_group, **timing)


@pytest.mark.parametrize(
    ("m", "plus_group", "settings"), [(0.2, False, "M=0.2; no"), (0.4, True, "M=0.4")]
)
def test_haddock_yield_matches_fishmethods(m, plus_group, settings):
    ours, theirs = haddock(m, plus_group), answers(settings)
    # fishmethods finds both benchmarks on a grid.
    assert (ours.f01, ours.fmax) == pytest.approx((theirs["F0.1"], theirs["Fmax"]), rel=0.02)
    assert ours.yield_at(theirs["Fmax"]) == pytest.approx(theirs["YPR_Fmax"], rel=1e-6)


def test_haddock_spawning_matches_fishmethods():
    ours = haddock(0.2, False, f_before_spawning=0.2, m_before_spawning=0.1667)
    theirs = answers("M=0.2; pF")
    assert ours.f_spr(0.3) == pytest.approx(theirs["F30"], rel=1e-3)
    assert ours.spawners_at(np.linspace(0, 1, 11)) == pytest.approx(theirs.iloc[1:].to_numpy())


def test_menhaden_eggs_match_fishmethods():
    fish = pd.read_csv(reference("per_recruit/menhaden_2009.csv"), index_col="age")
    fish = fish.reindex(range(11)).ffill()
    ours = per_recruit(fish["partial"], fish["M"], 1.0, fish["fecundity"] * fish["pmat"])
    theirs = answers("M at age")
    assert ours.spawners_at(0) == pytest.approx(theirs["EPR_F0"])
    assert ours.f_spr(0.4) == pytest.approx(theirs["F40"], rel=1e-3)


def test_a_fish_that_never_grows_has_closed_form_benchmarks_and_no_fmax():
    fish = per_recruit([1, 1], 0.3, 1.0, 1.0, plus_group=True)
    assert fish.yield_at(0.6) == pytest.approx(0.6 / 0.9)
    assert fish.f01 == pytest.approx(0.3 * (np.sqrt(10) - 1))
    assert fish.spr_at(0.6) == pytest.approx((1 - np.exp(-0.3)) / (1 - np.exp(-0.9)))
    assert fish.fmax is None


def test_an_spr_that_no_f_can_reach_is_not_defined():
    spawns_before_capture = per_recruit([0, 0, 1], 0.5, 1.0, [0, 1, 1])
    assert spawns_before_capture.f_spr(0.3) is None


def test_a_percentage_is_not_taken_for_a_share():
    with pytest.raises(ModelError, match=r"0\.3 for 30%"):
        per_recruit([1, 1], 0.3, 1.0, 1.0).f_spr(30)
