"""The committee's risk, set once for every report."""

import shutil

import pytest

from menhaden.errors import InputError
from menhaden.inputs.params.reading import load_params
from support import ROOT


def test_it_reaches_each_report_unless_its_own_section_says_otherwise(tmp_path):
    folder = shutil.copytree(ROOT / "params", tmp_path / "params")
    (folder / "years/2001.yml").write_text("risk: 0.1\ngulf: {projection: {risk: 0.4}}\n")
    assert load_params(folder, "atlantic", 2001).projection.risk == 0.1
    assert load_params(folder, "narragansett", 2001).limits.near_chance == 0.1
    assert load_params(folder, "gulf", 2001).projection.risk == 0.4
    assert load_params(folder, "gulf", 2001, ["risk=0.05"]).projection.risk == 0.05
    assert load_params(folder, "surveys", 2001) == load_params(folder, "surveys", 2002)


def test_a_percentage_is_refused():
    with pytest.raises(InputError, match=r"--set risk=25: .* at most 0\.5"):
        load_params(ROOT / "params", "atlantic", 2007, ["risk=25"])
