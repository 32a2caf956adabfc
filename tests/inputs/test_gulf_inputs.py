"""The Gulf report's data folder: what it accepts, and what it says of a bad one."""

import shutil

import pandas as pd
import pytest

from menhaden import InputError, read_catch_at_age
from menhaden.errors import NothingToReportError
from menhaden.inputs.formats.lowestoft import write_lowestoft
from menhaden.inputs.loading import load_report
from support import ROOT

FISH = "year,month,age,fork_length_mm,weight_g\n1990,6,1,150,60\n1996,0,,0,\n"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "data/gulf", tmp_path / "gulf")


def load(folder, year=2007, *overrides):
    return load_report("gulf", year, folder.parent, ROOT / "params", overrides).data


def edit(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


def test_nothing_after_the_year_is_kept(folder):
    (folder / "port_samples.csv").write_text(FISH)
    (folder / "environment.csv").write_text("year,flow\n1989,3\n1990,\n1991,5\n")
    (folder / "juvenile_indices.csv").write_text("year,survey,region,index\n1991,a,b,1\n")
    data = load(folder, 1990)
    frames = (data.catch, data.landings, data.environment, data.growth.length_at_age)
    assert {frame.index[-1] for frame in frames} == {data.last_year} == {1990}
    assert list(data.growth.samples["year"]) == [1990]
    assert data.juveniles is None
    assert list(data.recruited_catch.columns) == [1, 2, 3, 4]


def test_port_samples_make_the_growth_tables_optional(folder):
    (folder / "growth.csv").unlink()
    with pytest.raises(InputError, match=r"growth\.csv: this file is needed"):
        load(folder)
    (folder / "port_samples.csv").write_text(FISH)
    assert load(folder).growth.length_at_age is None
    with pytest.raises(InputError, match="no fish from those years"):
        load(folder, 1985)


def test_a_lowestoft_catch_in_thousands_is_the_same_catch(folder):
    catch = read_catch_at_age(folder / "catch_at_age.csv")
    (folder / "catch_at_age.csv").unlink()
    thousands = 1000 * catch
    write_lowestoft(thousands, folder / "catch_at_age.dat", units="thousands")
    data = load(folder)
    pd.testing.assert_frame_equal(data.catch, catch)
    assert data.recruited_catch.attrs["plus_group"]


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("landings", lambda t: t.iloc[:-1], "has no row for 1997"),
        ("catch_at_age", lambda t: (1000 * t).assign(year=t["year"]), "mean fish"),
        ("landings", lambda t: t.assign(effort_kvtw=t["effort_kvtw"][:2]), "has effort for 2"),
        ("landings", lambda t: t.assign(effort_kvtw=0), "an effort_kvtw of 0 in 1964"),
        ("catch_at_age", lambda t: t.iloc[:, :4], "needs three ages"),
        ("growth", lambda t: t.assign(k=-t["k"]), "must be more than 0"),
        ("weight_length", lambda t: t.assign(ln_a=-t["ln_a"]), "is above 0"),
    ],
)
def test_a_bad_file_is_named(folder, file, change, words):
    edit(folder / f"{file}.csv", change)
    with pytest.raises(InputError, match=f"(?s){file}.csv.*{words}"):
        load(folder)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("control_rule.threshold_fraction=null", "threshold_fraction"),
        ("vpa.reference_age=4", "one older than vpa.reference_age"),
        ("effort.base_year=1950", "no effort for 1950"),
        ("biology.recruit_age=3", "may not be below"),
    ],
)
def test_a_setting_that_cannot_work_is_named(folder, setting, words):
    with pytest.raises(InputError, match=words):
        load(folder, 2007, f"gulf.{setting}")


@pytest.mark.parametrize("year", [1900, 1964, 1979])
def test_too_early_a_year_names_the_first_possible(folder, year):
    with pytest.raises(NothingToReportError, match="first possible year is 1980"):
        load(folder, year)
