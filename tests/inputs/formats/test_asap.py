"""ASAP3 input files."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from inputs.formats.made_up import CATCH, KG, asap, asap_parts
from menhaden.errors import InputError
from menhaden.inputs.formats.asap import read_asap


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("asap") / "run.dat"

    def reader(text):
        path.write_text(text)
        return read_asap(path)

    return reader


def test_fleets_take_their_blocks_forms_and_weights(read):
    stock = read(asap())
    trawl, line, discards = stock.fleets
    assert trawl.settings["selectivity"] == [
        {"form": "free", "fixed": {3: 1}, "shared": True, "blocks": [2009]},
        {"form": "logistic", "fixed": {"slope": 4}, "blocks": [2005]},
    ]
    assert line.settings["selectivity"] == {"form": "double_logistic", "fixed": {"a50_down": 4}}
    assert discards.name == "Line discards"
    assert_allclose(discards.totals["total"], CATCH @ KG / 10)
    assert_allclose([x.totals["cv"].iloc[0] for x in stock.fleets], [0.1, 0.2, 0.3])
    assert [x.ages["sample_size"].iloc[0] for x in stock.fleets] == [50, 40, 10]
    assert_allclose(line.weights.loc[2004], 2 * KG)
    assert_allclose(stock.biology["spawning_weight"].loc[2004], 0.9 * KG)
    assert stock.settings["f"] == {"measure": "mean", "ages": [3, 4]}


def test_indices_take_their_units_months_ages_and_flags(read):
    spring, linked, young = read(asap()).indices
    assert [*spring.settings.values()] == ["biomass", [2, 5], 0.25, {"form": "logistic"}]
    assert [*linked.settings.values()] == ["numbers", [1, 5], "mean", "Trawl"]
    assert (linked.name, linked.ages, young.settings["use"]) == ("Trawl index", None, False)
    assert spring.totals.index[0] == 2003
    # A lambda of 4 halves the standard deviation, and shares of weight become shares of fish.
    assert_allclose(np.log1p(spring.totals["cv"] ** 2), np.log1p(0.3**2) / 4)
    assert_allclose(spring.ages.loc[2003], [np.nan, 1, 1, 1, 1, 25])


def test_discards_with_no_ages_join_the_landings_and_say_so(read):
    parts = asap_parts()
    parts["discards"][:, :-1] = 0
    stock = read(asap(parts))
    assert_allclose(stock.fleets[-1].totals["total"], CATCH @ KG * 0.6)
    assert "dead discards of Line have no ages" in " ".join(stock.assumed)


def test_a_wrong_number_is_refused_with_its_line(read):
    lines = asap().split("\n")
    at = lines.index("# maturity") + 2
    lines[at] = lines[at].replace("0.5", "0,5")
    with pytest.raises(InputError, match=rf"run.dat, line {at + 1}: has '0,5' where .* maturity"):
        read("\n".join(lines))


WORDS = " ".join(line for line in asap().split("\n") if line[:1] != "#").split()


@settings(max_examples=40)
@given(st.integers(0, len(WORDS) - 1), st.sampled_from(["cut", "lost", "twice"]))
def test_a_number_too_many_or_too_few_is_never_read(read, at, fault):
    rest = {"cut": [], "lost": WORDS[at + 1 :], "twice": ["1", *WORDS[at:]]}[fault]
    with pytest.raises(InputError, match=r"run\.dat"):
        read(" ".join(WORDS[:at] + rest))
