"""A value tried in a notebook is checked, used and recorded."""

import pytest

import menhaden as mh
from building import build
from menhaden.errors import MenhadenError
from pipeline.tiny import add_report
from support import ROOT


def gulf(out_dir=None):
    return mh.Report("gulf", 2007, ROOT / "data", ROOT / "params", out_dir)


def test_nested_keys_merge_with_the_rest_of_their_section():
    dotted = gulf().assume({"vpa.terminal_f": 0.8})
    assert dotted == gulf().assume(vpa={"terminal_f": 0.8})
    assert (dotted.vpa.terminal_f, dotted.vpa.separable_from) == (0.8, 1976)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"natural_mortality": -1}, "report.assume.natural_mortality"),
        ({"natural_mortallity": 1}, "Did you mean 'natural_mortality'"),
        ({"vpa": {"terminal_f": True}}, "terminal_f"),
    ],
)
def test_a_change_is_checked_like_any_parameter(change, words):
    with pytest.raises(mh.InputError, match=words):
        gulf().assume(**change)


def test_the_data_follow_the_change():
    report = gulf()
    report.assume(biology={"maturity_age": 3})
    assert list(report.data.maturity) == [0, 0, 1, 1]


def test_a_cell_that_is_run_again_starts_afresh():
    report = gulf()
    assert report.assume(natural_mortality=0.8).natural_mortality == 0.8
    assert report.assume().natural_mortality == 1.1


def test_a_build_refuses_a_change_that_earlier_results_have_missed(tmp_path):
    report = gulf(tmp_path)
    report.assume(natural_mortality=0.8)
    assert report.assume().natural_mortality == 0.8
    with pytest.raises(MenhadenError, match="already in use"):
        report.assume(natural_mortality=0.9)


def test_the_record_has_the_value_that_was_used(tmp_path):
    add_report(tmp_path, "cod")
    notebook = tmp_path / "notebooks" / "cod.ipynb"
    notebook.write_text(
        notebook.read_text().replace("page=None)", "page=None); report.assume(scale=8)")
    )
    notice = "Changed in the notebook: scale is 8, not 12."
    for _ in ("built", "unchanged"):
        done = build(tmp_path, 2007, "--set", "cod.scale=12", cwd=tmp_path)
        assert notice in done.stdout, done.stderr
    assert notice in done.text("cod").partition("Parameters")[0]
    assert notice in done.text("index")
    assert done.manifest["pages"]["cod"]["parameters"]["cod"]["scale"] == 8
    assert done.table("cod", "report_parameters", index_col=0).loc["scale", "Value"] == 8
