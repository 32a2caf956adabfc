import shutil

import pandas as pd
import pytest

from menhaden.errors import InputError, NothingToReportError
from menhaden.inputs.loading import load_report
from support import ROOT


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "data/atlantic", tmp_path / "atlantic")


def load(folder, year=2000, *overrides):
    return load_report("atlantic", year, folder.parent, ROOT / "params", overrides).data


def edit(path, change):
    change(pd.read_csv(path, index_col=0)).to_csv(path)


def write_weights(folder, grams):
    rows = [(year, age, grams, grams) for year in range(1955, 2001) for age in range(7)]
    table = pd.DataFrame(rows, columns=["year", "age", "midyear_g", "spawning_g"])
    table.to_csv(folder / "weight_at_age.csv", index=False)


def test_nothing_after_the_year_is_kept(folder):
    write_weights(folder, 150)
    data = load(folder, 1990)
    frames = [value for value in vars(data).values() if isinstance(value, pd.DataFrame)]
    assert [frame.index.max() for frame in frames] == [1990] * 7


def test_a_year_before_the_bait_fishery_has_none(folder):
    data = load(folder, 1984)
    assert data.bait is None
    assert "bait_kt" not in data.landings


def test_too_few_years_name_the_first_possible_one(folder):
    with pytest.raises(NothingToReportError, match="first possible year is 1964"):
        load(folder, 1958)
    with pytest.raises(NothingToReportError, match="has 0 up to 1900"):
        load(folder, 1900)


def test_maturity_comes_from_its_file_if_there_is_one(folder):
    assert load(folder).maturity.tolist() == [0, 0, 0, 1, 1, 1, 1]
    rows = "".join(f"{age},{min(age / 4, 1)}\n" for age in range(7))
    (folder / "maturity.csv").write_text(f"age,maturity\n{rows}")
    assert load(folder).maturity[2] == 0.5


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("reduction_catch_at_age", lambda t: t * 1000, "mean fish of 1955 would weigh 0.2"),
        ("landings", lambda t: t.drop(2000), "landings.csv: has no row for 2000"),
        ("bait_catch_at_age", lambda t: t.drop(2000), "end with them, in 2000"),
        ("bait_catch_at_age", lambda t: t.rename(columns={"5": "5+"}), "do not line up"),
    ],
)
def test_files_that_disagree_are_refused(folder, file, change, message):
    edit(folder / f"{file}.csv", change)
    with pytest.raises(InputError, match=message):
        load(folder)


def test_weights_in_kilograms_are_caught(folder):
    write_weights(folder, 0.15)
    with pytest.raises(InputError, match="far from the landings"):
        load(folder)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("natural_mortality=-1", "natural_mortality.*more than 0"),
        ("natural_mortality={0: 1.0, 1: 0.8}", "none for age 2, 3"),
        ("vpa.full_age=9", "vpa.full_age is 9"),
        ("control_rule.f_target=Fmsy", "must be F0.1, Fmax, Fmed"),
    ],
)
def test_impossible_parameters_are_refused(folder, override, message):
    with pytest.raises(InputError, match=message):
        load(folder, 2000, f"atlantic.{override}")


def test_a_file_by_age_must_have_every_age(folder):
    (folder / "fecundity.csv").write_text("age,eggs\n3,120000\n4,180000\n")
    with pytest.raises(InputError, match="no row for age 0, 1, 2, 5 and 6"):
        load(folder)
