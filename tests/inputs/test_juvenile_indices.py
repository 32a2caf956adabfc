import pytest

from loaders.parts.juvenile_indices import read_juvenile_indices
from menhaden.inputs.files.folder import DataFolder


def read(tmp_path, text, year=2000):
    (tmp_path / "juvenile_indices.csv").write_text(text)
    folder = DataFolder(tmp_path)
    return read_juvenile_indices(folder, year), " ".join(folder.problems)


def test_later_years_and_blank_indices_are_dropped(tmp_path):
    text = "year,survey,region,index\n1999,a,n,2\n2000,a,n,\n2001,a,n,3\n"
    table, problems = read(tmp_path, text)
    assert (table["year"].tolist(), problems) == ([1999], "")
    assert read(tmp_path, text, 1990)[0] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,survey,region,index,simulated\n1999,a,n,2,True\n", "may not inform a real stock"),
        ("year,survey,region,index\n1998,a,n,2\n1999,a,s,2\n", "more than one region"),
        ("year,survey,region,index\n1998,Bay,n,2\n1999,bay.,n,2\n", "as 'Bay' and 'bay.'"),
    ],
)
def test_refusals(tmp_path, text, message):
    assert message in read(tmp_path, text)[1]
