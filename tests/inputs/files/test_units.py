"""A unit in a heading, title or note is honoured or refused, and never passed over."""

import pytest

from menhaden import InputError, read_catch_at_age
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column, read_table
from menhaden.inputs.files.units import COUNT, MASS

YEAR, KT, T = Column("year", "integer"), Column("landings_kt"), Column("landings", unit="t")


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    ("column", "heading", "written", "read"),
    [
        (KT, "Landings (t)", 409400, 409.4),
        (KT, "landings_t", 409400, 409.4),
        (KT, "Landings in metric tons", 409400, 409.4),
        *[(KT, f"Landings [{u}]", 4, 4) for u in ("1,000 t", "'000 t", "10³ t", "x1000 mt", "kt")],
        (KT, "landings_kt (1000 t)", 4, 4),
        (T, "Landings (million lb)", 1, 453.59237),
        (T, "landings_kt", 4, 4000),
        (Column("spotter_million_lb"), "Spotter (lb)", 2500000, 2.5),
        (Column("effort_kvtw"), "Effort (vessel-ton-weeks)", 272900, 272.9),
        (Column("length_mm", minimum=40), "Length (cm)", 25, 250),
        (Column("maturity", maximum=1), "Maturity (%)", 35, 0.35),
        (Column("m"), "M (1/yr)", 0.4, 0.4),
        (Column("age", "integer"), "Age (years)", 3, 3),
        (Column("index"), "Index (kg/tow)", 3, 3),
        (Column("depth (100 m)"), "Depth (100 m)", 3, 3),
        (Column("weight_g", blank=True, missing=(-9,)), "Weight (kg)", -9, float("nan")),
    ],
)
def test_a_heading_is_converted(write, column, heading, written, read):
    frame = read_table(write(f'year,"{heading}"\n2000,{written}\n'), [YEAR, column])
    assert frame[column.name].item() == pytest.approx(read, rel=1e-15, nan_ok=True)


@pytest.mark.parametrize("table", [MASS, COUNT])
def test_every_unit_converts_to_every_other(write, table):
    for given, size in table.items():
        path = write(f"x ({given})\n3\n")
        for wanted, one in table.items():
            value = read_table(path, [Column("x", unit=wanted)])["x"].item()
            assert value == pytest.approx(3 * size / one)


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        *[
            (KT, f"year,Landings ({unit})\n2000,4", "cannot be converted to kt")
            for unit in ("tons", "Mt", "millions", "1000", "tens of t", "preliminary")
        ],
        (KT, "year,landings_kt (t)\n2000,4", "two units"),
        (KT, "year,Landings\n2000,4", "there is no column 'landings_kt'"),
        (KT, "year,Landings (t),Landings (lb)\n2000,4,5", "each give"),
        (Column("age"), "year,Age (months)\n2000,4", "cannot be converted to years"),
        (Column("maturity"), "year,Maturity (%)\n2000,0.35", "may be shares"),
        (Column("x", unit="each fleet's unit"), "year,x (lb)\n2000,4", "cannot be converted"),
        (Column("index"), "year,Index (log)\n2000,4", "plain values are needed"),
        (T, "Landings (1000 t)\nyear,landings\n2000,4", "says '1000 t'"),
        (T, "year,landings\n2000,4\nUnits: pounds", "says 'pounds'"),
        (T, "year,landings\n,(lb)\n2000,4", "like a row of units"),
    ],
)
def test_a_unit_in_doubt_gets_one_message(write, column, text, message):
    with pytest.raises(InputError) as caught:
        read_table(write(text), [YEAR, column])
    [problem] = caught.value.problems
    assert message in problem


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("year,Age 0 (thousands),1+ (thousands)\n2000,1500,2", [1.5, 0.002]),
        ("year,age,Catch ('000s)\n2000,0,1500\n2000,1,2", [1.5, 0.002]),
        ("year,age,catch_millions\n2000,0,1500\n2000,1,2", [1500, 2]),
        ("Numbers at age (millions of fish), 1955-2000\nyear,0,1\n2000,1500,2", [1500, 2]),
    ],
)
def test_a_report_gets_millions_and_a_program_the_files_own_units(write, text, values):
    path = write(text)
    folder = DataFolder(path.parent)
    assert list(folder.catch_at_age("t").loc[2000]) == values
    assert ("to millions" in folder.sources[0].units) == (values[0] != 1500)
    assert list(read_catch_at_age(path).loc[2000]) == [1500, 2]


@pytest.mark.parametrize(
    "text",
    [
        "Catch at age in thousands of fish\nyear,0,1\n2000,1,2",
        "Catch at age ('000)\nyear,0,1\n2000,1,2",
        ",Age (thousands),\nyear,0,1\n2000,1,2",
        "year,0,1\n2000,1,2\nNote: numbers are in billions.",
        "year,0 (t),1 (t)\n2000,1,2",
    ],
)
def test_a_catch_that_says_it_is_not_in_millions_is_refused(write, text):
    folder = DataFolder(write(text).parent)
    assert folder.catch_at_age("t") is None
    [problem] = folder.problems
    assert "millions" in problem


def test_further_columns_are_converted_too(write):
    path = write("year,0 (thousands),1+ (millions)\n2000,1500,2")
    frame = read_table(path, [YEAR], extra=Column("catch", unit="millions"))
    assert frame.iloc[0].to_dict() == {"year": 2000, "0": 1.5, "1+": 2}
