"""A folder of Lowestoft files as a stock, and tuning files."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from inputs.formats.made_up import CATCH, KG, MATURITY, M, lowestoft, lowestoft_files, write, yearly
from menhaden.errors import InputError
from menhaden.inputs.formats.lowestoft_stock import read_lowestoft_stock
from menhaden.inputs.formats.lowestoft_tuning import is_tuning, read_tuning
from support import reference

SURVEY = lowestoft_files()["survey.dat"]


def read(folder, **changes):
    files = lowestoft_files() | {f"{stem}.dat": text for stem, text in changes.items()}
    return read_lowestoft_stock(write(folder, {name: x for name, x in files.items() if x}))


def test_catch_biology_and_surveys_are_taken(tmp_path):
    stock = read(tmp_path)
    assert stock.settings["title"] == "Bank ling"
    assert_allclose(stock.fleets[0].totals["total"], CATCH @ KG)
    oldest = [x.loc[2003, 5] for x in stock.biology.values()]
    assert_allclose(oldest, [0.2, 1, 1.8, 0.1, 0.2, 2])
    autumn, eggs = stock.indices
    assert autumn.settings == {"timing": 0.875}
    assert_allclose(autumn.totals.query("age == 2")["total"], CATCH[4:, 1] / 2)
    assert eggs.settings == {"measures": "spawners"}
    assert eggs.totals["total"].to_dict() == {2009: 5.5, 2011: 7.5, 2012: 6}


def test_units_in_titles_are_honoured(tmp_path):
    cn, cw = lowestoft("In millions", 2, CATCH / 1e3), lowestoft("In grams", 3, yearly(1e3 * KG))
    stock = read(tmp_path, cn=cn, cw=cw)
    assert stock.settings["units"]["numbers"] == "millions"
    assert_allclose(stock.fleets[0].totals["total"], CATCH @ KG)


@pytest.mark.parametrize(("title", "kg"), [("Sole 7.f-g", 2), ("VIIf,g", 2), ("Sole (g)", 0.002)])
def test_a_fishing_area_is_not_taken_for_grams(tmp_path, title, kg):
    assert read(tmp_path, cw=lowestoft(title, 3, yearly(KG))).biology["weight"].loc[2001, 5] == kg


def test_files_of_any_name_are_known_by_their_kind_and_an_index_file_settles_a_tie(tmp_path):
    files = {f"LIN{at}.TXT": text for at, text in enumerate(lowestoft_files().values())}
    write(tmp_path, files | {"OTHER.TXT": lowestoft("Old", 2, 2 * CATCH)})
    with pytest.raises(
        InputError, match=r"LIN0\.TXT and OTHER\.TXT could each be the catch numbers"
    ):
        read_lowestoft_stock(tmp_path)
    stock = read_lowestoft_stock(write(tmp_path, {"IND.TXT": "\n".join(["Ling", "1", *files])}))
    assert_allclose(stock.fleets[0].totals["total"], CATCH @ KG)
    assert "not used: OTHER.TXT" in stock.unused[-1]


def test_gaps_are_filled_and_named(tmp_path):
    catch = CATCH.astype(float)
    catch[3] = -1
    changes = {
        "cn": lowestoft("Catch", 2, catch),
        "nm": lowestoft("M", 5, M + np.arange(11)[:, None] / 100, first=2003, last=2013),
    }
    totals = read(tmp_path, **changes).fleets[0].totals["total"]
    assert [*totals.index[totals.isna()]] == [2004]
    stock = read(tmp_path, **changes, caton=lowestoft("t", 1, (CATCH @ KG)[:, None], layout=5))
    assert_allclose(stock.fleets[0].totals["total"], CATCH @ KG)
    assert 2004 not in stock.fleets[0].ages.index
    assert_allclose(stock.biology["m"].loc[2001:2004, 1], [0.4, 0.4, 0.4, 0.41])
    assert "nm.dat lacks age 1, 2, 3, 4 and 5 in 2001 and 2002" in " ".join(stock.assumed)


def test_old_ages_that_are_hardly_caught_and_never_surveyed_are_pooled(tmp_path):
    catch = yearly([500, 400, 96, 3, 1])
    assert 5 in read(tmp_path, cn=lowestoft("Catch", 2, catch)).fleets[0].ages
    catch[5:8, -1] = 0
    stock = read(tmp_path, cn=lowestoft("Catch", 2, catch))
    assert stock.fleets[0].ages.loc[2001].tolist() == [500, 400, 96, 4, 100]
    assert stock.biology["weight"].loc[2001, 4] == pytest.approx((3 * 1.4 + 2) / 4)


def test_the_files_own_results_are_kept_for_comparison(tmp_path):
    f, n = lowestoft("F", 12, 0.5, layout=3), lowestoft("N", 13, 10 * CATCH)
    results = read(tmp_path, a=f, b=n).results
    assert_allclose(results.ssb, 10 * CATCH @ (np.exp(-0.05 - 0.2 * M) * MATURITY * 0.9 * KG))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mo": None}, r"no Lowestoft file of maturity \(mo.dat\)"),
        ({"nm": lowestoft("M", 5, M[:4], layout=2, ages=(1, 4))}, "nm.dat: has no value for age 5"),
        ({"caton": lowestoft("kg", 1, 1e3 * (CATCH @ KG)[:, None], layout=5)}, "1e\\+03 times"),
        ({"survey": SURVEY[: SURVEY.index("Eggs")]}, "line 2: calls for 2 surveys"),
        ({"survey": SURVEY.replace("2005 2012", "2005 2011")}, "line 14: has numbers where"),
        ({"survey": SURVEY.replace("5.5", "5,5")}, "line 19: has a comma in a number"),
        ({"survey": SURVEY.replace("7.5", "7 500")}, "line 21: has 3 numbers"),
        ({"survey": SURVEY.replace("0.75 1", "9 12")}, "line 5: give when Autumn starts"),
        ({"again": SURVEY}, "hold Autumn twice"),
    ],
)
def test_faults_are_named(tmp_path, changes, expected):
    with pytest.raises(InputError, match=expected):
        read(tmp_path, **changes)


TABLES = arrays(int, st.tuples(st.integers(1, 5), st.integers(2, 4)), elements=st.integers(-1, 99))


@settings(max_examples=40)
@given(st.lists(TABLES, min_size=1, max_size=3), st.sampled_from([" ", "\t", ","]), st.data())
def test_a_tuning_file_reads_back_and_is_refused_when_cut(tables, gap, data):
    lines = [["Title"], [100 + len(tables)]]
    for at, table in enumerate(tables):
        years, ages = [1990, 1989 + len(table)], [0, table.shape[1] - 2]
        lines += [[f"Fleet {at}"], years, [1, 1, 0, 0.5], ages, *table]
    lines = [gap.join(map(str, line)) for line in lines]
    assert is_tuning("\n".join(lines))
    for survey, table in zip(read_tuning("\n".join(lines), "x"), tables, strict=True):
        expected = [[c / e if c >= 0 and e > 0 else np.nan for c in row] for e, *row in table]
        assert_allclose(survey.index, expected)
    with pytest.raises(InputError, match="cut short"):
        read_tuning("\n".join(lines[: data.draw(st.integers(0, len(lines) - 1))]), "x")


def test_north_sea_cod_agrees_with_sams_own_reading():
    folder = reference("assessments/cod")
    stock = read_lowestoft_stock(folder / "lowestoft")
    tidy = pd.read_csv(folder / "tidy/indices.csv").groupby("survey")
    for index, (_, rows) in zip(stock.indices, tidy, strict=True):
        ours = index.totals.reset_index().sort_values(["index", "age"])
        assert_allclose(ours, rows.sort_values(["year", "age"])[["year", "age", "index"]])
        assert index.settings["timing"] == rows["timing"].iloc[0]
    # Pooling the oldest ages loses no weight.
    weights = stock.biology["weight"] * stock.fleets[0].ages.drop(columns="sample_size")
    assert_allclose(weights.sum(axis="columns"), stock.fleets[0].totals["total"])
