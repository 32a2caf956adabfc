"""R's data, as text and as saved files."""

import bz2
import json
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from menhaden.errors import InputError
from menhaden.inputs.formats import r_text
from menhaden.inputs.formats.imported import MOST_BYTES
from menhaden.inputs.formats.r_file import read_r
from menhaden.inputs.formats.r_text import parse_r

NAMES = st.from_regex(r"[a-z][a-z0-9._]{0,5}", fullmatch=True)
VECTORS = st.lists(st.floats(allow_nan=False), max_size=4) | st.lists(
    st.text('ab #,()="\\é', max_size=6), max_size=3
)
OBJECTS = st.recursive(VECTORS, lambda x: st.dictionaries(NAMES, x, min_size=1, max_size=3))


def written(value):
    if isinstance(value, dict):
        return (
            "list(" + ", # a remark\n".join(f"{k} = {written(x)}" for k, x in value.items()) + ")"
        )
    items = (json.dumps(x, ensure_ascii=False) if isinstance(x, str) else repr(x) for x in value)
    return f"c({', '.join(items)})"


def plain(vector):
    if not vector.is_list:
        return vector.values
    return dict(zip(vector.attributes["names"].values, map(plain, vector.values), strict=True))


@settings(max_examples=30)
@given(OBJECTS, st.data())
def test_text_reads_back_whole_and_is_refused_when_cut(value, data):
    text = written(value)
    assert plain(parse_r(text, "x")) == value
    with pytest.raises(InputError, match=r"x, line \d"):
        parse_r(text[: data.draw(st.integers(0, len(text) - 1))], "x")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('list(a = 1,\nb = file.create("made"))', "line 2: has 'file.create'"),
        ("c(1 + 2)", "has '\\+'"),
        ("list(" * 10_000, "nested 30 deep"),
        ("1:1e12", "limit of 2,000,000 numbers"),
        ("list(1) list(2)", "the end of the file"),
        ("list(m = structure(1:5, dim = c(2, 3)))", r"x\$m: this matrix has 5 values"),
    ],
    ids=range(6),
)
def test_code_and_excess_are_refused(tmp_path, text, expected):
    (tmp_path / "x").write_text(text)
    with pytest.raises(InputError, match=expected):
        read_r(tmp_path / "x")


def saved(*integers):
    """An .rds file, from the words that follow its heading."""
    return b"X\n" + np.array([2, 0x40000, 0x20300, *integers], ">i4").tobytes()


@pytest.mark.parametrize(
    "raw",
    [
        saved(19, 4_500_000) + saved(254)[-4:] * 200,  # a list of NULLs
        saved(13, 4_500_000),  # integers
        saved(*[19, 1] * 5000, 254),  # lists within lists
        b"c(" + b"1," * 2_000_001 + b"1)",
        b"list(" + b"NULL," * 200 + b"NULL)",
    ],
    ids=range(5),
)
def test_too_much_is_refused_before_it_is_read(tmp_path, monkeypatch, raw):
    monkeypatch.setattr(r_text, "MOST_ITEMS", 100 if len(raw) < 2000 else 100_000)
    (tmp_path / "x").write_bytes(raw)
    with pytest.raises(InputError, match="past the limit"):
        read_r(tmp_path / "x")


def test_a_small_file_that_unpacks_past_the_limit_is_refused(tmp_path):
    (tmp_path / "x").write_bytes(bz2.compress(bytes(MOST_BYTES // 10)) * 11)
    with pytest.raises(InputError, match="more than 20 MB"):
        read_r(tmp_path / "x")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_every_way_that_r_saves_an_object_reads_the_same(tmp_path):
    script = """
    x <- list(m = matrix(c(1.5, 2, NA, 4, 5, 6), 2, dimnames = list(2001:2002, 0:2)),
              d = data.frame(year = 2001:2003, n = c(1L, NA, 3L)), v = c(a = 1, `b c` = -2e-9))
    dput(x, "dput"); dump("x", "dump"); saveRDS(x, "rds"); saveRDS(x, "old", version = 2)
    save(x, file = "xz", compress = "xz"); save(x, file = "ascii", ascii = TRUE)
    saveRDS(1:2e9, "long")
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for name in ("dput", "dump", "rds", "old", "xz", "ascii"):
        found = read_r(tmp_path / name)
        found = found.get("x", found)
        np.testing.assert_array_equal(found["m"].loc["2001", ["0", "1", "2"]], [1.5, np.nan, 5])
        np.testing.assert_array_equal(found["d"], [[2001, 1], [2002, np.nan], [2003, 3]])
        assert found["v"].to_dict() == {"a": 1, "b c": -2e-9}
    with pytest.raises(InputError, match="past the limit"):
        read_r(tmp_path / "long")
    (tmp_path / "xz").write_bytes((tmp_path / "xz").read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_r(tmp_path / "xz")
