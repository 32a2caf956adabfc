"""Layering of parameters, and the message for each kind of mistake."""

from datetime import date
from types import SimpleNamespace
from typing import Annotated, Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field, ValidationError, field_validator, model_validator

from menhaden.errors import InputError
from menhaden.inputs.params.layers import check_overrides
from menhaden.inputs.params.reading import dump_params, load_params
from menhaden.inputs.params.schema import ReportParams, Section
from menhaden.inputs.params.yaml_text import parse_yaml, write_yaml

Rate = Annotated[float, Field(gt=0)]


class Vpa(Section):
    full_age: int = Field(ge=0)
    tolerance: float = 0.1
    terminal_f: Rate | Literal["estimate"] | None = None


class Survey(Section):
    file: str
    months: tuple[int, ...] = Field(default=(6,), min_length=1)


class Params(ReportParams):
    mortality: Rate | list[Rate] | dict[int, Rate]
    vpa: Vpa
    errors: Literal["normal", "lognormal"] = "normal"
    surveys: dict[str, Survey] = Field(default_factory=dict)
    spares: tuple[Survey, ...] = ()
    as_of: date | None = None
    first: int = 1990
    last: int = 2000

    @field_validator("first")
    @classmethod
    def _even(cls, year):
        if year % 2:
            raise ValueError("must be an even year")
        return year

    @model_validator(mode="after")
    def _ordered(self):
        if self.first > self.last:
            raise ValueError("first must not be after last")
        return self


BASE = "mortality: 0.45\nvpa:\n  full_age: 2\n  tolerance: 1e-6\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    loaders = {"cod": SimpleNamespace(Params=Params)}
    monkeypatch.setattr("menhaden.inputs.params.reading.loader_of", lambda key, _: loaders.get(key))
    (tmp_path / "params" / "years").mkdir(parents=True)
    write(tmp_path / "params", "cod.yml", BASE)
    return tmp_path / "params"


def write(folder, file, text):
    (folder / file).write_text(text, encoding="utf-8")


def problems(folder, *overrides, name="cod"):
    with pytest.raises(InputError) as caught:
        load_params(folder, name, 2007, overrides)
    return list(caught.value.problems)


def test_year_overrides_file_and_set_overrides_year(folder):
    write(folder, "years/2007.yml", "cod:\n  seed: 7\n  mortality: 0.5\n  vpa: {full_age: 3}\n")
    params = load_params(folder, "cod", 2007, ["cod.seed=8", "seed=9", "hake.mortality=2"])
    assert (params.seed, params.mortality) == (9, 0.5)
    assert params.vpa == Vpa(full_age=3, tolerance=0.000001)
    assert load_params(folder, "cod", 2008).mortality == 0.45


def test_groups_merge_but_lists_and_empty_groups_replace(folder):
    write(folder, "cod.yml", BASE.replace("0.45", "{0: 1, 1: 2}") + "surveys: {a: {file: x}}")
    sets = ["cod.mortality.1=3", "cod.surveys.a.months=[1, 2]", "cod.surveys.a.months=[3]"]
    params = load_params(folder, "cod", 2007, sets)
    assert params.mortality == {0: 1, 1: 3}
    assert params.surveys == {"a": Survey(file="x", months=(3,))}
    assert load_params(folder, "cod", 2007, ["cod.surveys={}"]).surveys == {}


def test_changing_one_use_of_an_anchor_leaves_the_others(folder):
    write(folder, "cod.yml", BASE + "surveys:\n  a: &a {file: x}\n  b: *a\n  c: {<<: *a, file: z}")
    surveys = load_params(folder, "cod", 2007, ["cod.surveys.b.file=y"]).surveys
    assert [survey.file for survey in surveys.values()] == ["x", "y", "z"]


def test_params_are_frozen(folder):
    with pytest.raises(ValidationError):
        load_params(folder, "cod", 2007).seed = 2


def test_set_keeps_text_whole(folder):
    params = load_params(folder, "cod", 2007, ["cod.commentary=Note: boat #3, F=0.5"])
    assert params.commentary == "Note: boat #3, F=0.5"


def test_every_problem_comes_at_once_with_its_own_place(folder):
    write(folder, "cod.yml", BASE + "erors: normal\nmortality: 0.5\n")
    write(folder, "years/2007.yml", "cod:\n  vpa:\n    full_age: -1\ncood:\n  seed: 1\n")
    assert sorted(problems(folder, "bootstrap=100001")) == [
        "--set bootstrap=100001: 'bootstrap' must be at most 100000, not 100001.",
        "params/cod.yml, line 5: 'erors' is not a known key. Did you mean 'errors'?",
        "params/cod.yml, line 6: 'mortality' is already set on line 1. Keep only one.",
        "params/years/2007.yml, line 3: 'vpa.full_age' must be at least 0, not -1.",
        "params/years/2007.yml, line 4: there is no report 'cood'. Did you mean 'cod'?",
    ]


def test_a_misspelt_key_is_not_also_reported_missing(folder):
    write(folder, "cod.yml", BASE.replace("full_age", "ful_age"))
    assert problems(folder) == [
        "params/cod.yml, line 3: 'vpa.ful_age' is not a known key. Did you mean 'full_age'?"
    ]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("mortality=-1", "'mortality' must be more than 0, not -1."),
        ("mortality=true", "'mortality' must be a number, not true."),
        ("mortality=.inf", "must be a finite number"),
        ("mortality=nan", "must be a finite number"),
        ("mortality=0,45", "Write decimals with a point"),
        ("mortality=45%", "Leave out the % sign"),
        ("mortality=high", "must be a number, a list such as [a, b] or a group"),
        ("mortality=[1, -2]", "'mortality[item 2]' must be more than 0, not -2."),
        ("mortality=[1, true]", "'mortality[item 2]' must be a number, not true."),
        ("mortality={0: 1, 1: true}", "'mortality.1' must be a number, not true."),
        ("mortality={old: 1}", "the key 'mortality.old' must be a whole number"),
        ("mortality={0: 1, 0: 2}", "'0' is given twice"),
        ("mortality=[1", "Close the bracket"),
        ("mortality.0=1", "'mortality' is a single value"),
        ("mortality=", "no value after the '='"),
        ("full_age=3", "Did you mean 'vpa.full_age'?"),
        ("zzz=3", "Known keys: seed, bootstrap"),
        ("vpa=3", "'vpa' must be a group"),
        ("vpa={}", "'vpa.full_age' is missing"),
        ("vpa.full_age=2.5", "must be a whole number, not 2.5."),
        ("vpa.terminal_f=estmate", "Did you mean 'estimate'?"),
        ("vpa.terminal_f=-1", "must be more than 0, not -1."),
        ("vpa.terminal_f=None", "write null"),
        ("errors=lognorml", "Did you mean 'lognormal'?"),
        ("surveys.a={file: x, moths: [1]}", "'surveys.a.moths' is not a known key. Did you mean"),
        ("surveys.a={file: x, months: 6}", "Put even one item in square brackets"),
        ("surveys.a={file: x, months: [May]}", "'surveys.a.months[item 1]' must be a whole"),
        ("spares=[{fiel: x}]", "'spares[item 1].fiel' is not a known key. Did you mean 'file'?"),
        ("as_of=2007-02-30", "must be a date written as YYYY-MM-DD"),
        ("as_of=0", "must be a date"),
        ("first=1991", "'first' must be an even year. It is 1991."),
        ("commentary=2007", "Put it in quotes."),
    ],
)
def test_a_bad_value_gets_one_message(folder, setting, message):
    [problem] = problems(folder, f"cod.{setting}")
    assert problem.startswith(f"--set cod.{setting}: ")
    assert message in problem


def test_a_clash_between_keys_names_every_layer(folder):
    assert problems(folder, "cod.last=1980") == [
        "params/cod.yml with --set cod.last=1980: first must not be after last."
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cod:\n\tseed: 1\n", "line 2: .* not tabs"),
        ("cod:\n  seed:1\n", "line 1: .* space after the colon"),
        ("cod:\n  commentary: Note: late\n", "line 2: .* in quotes"),
        ("cod:\n  mortality: [1, 2\n  seed: 1\n", "line 2: .* Close the bracket"),
        ("cod:\n  commentary: 'open\n  seed: 1\n", "line 2: .* Close the quotation"),
        ("cod:\n  seed: 1\ncod:\n  seed: 2\n", "line 3: 'cod' is already set on line 1"),
        ("seed: 1\n", "line 1: .* under its report's name"),
        ("cod: &a\n  vpa: *a\n", "holds itself"),
        ("- 1\n", "must be lines of 'key: value'"),
    ],
)
def test_a_malformed_year_file(folder, text, message):
    write(folder, "years/2007.yml", text)
    with pytest.raises(InputError, match=f"params/years/2007.yml.*{message}"):
        load_params(folder, "cod", 2007)


@pytest.mark.parametrize("file", ["years/2007.yaml", "years/2007.yml.txt", "2007.yml"])
def test_a_misplaced_year_file_is_not_passed_over(folder, file):
    write(folder, file, "cod: {seed: 2}")
    assert problems(folder) == [f"params/{file}: is not read. Rename it to params/years/2007.yml."]


def test_a_missing_file_is_one_problem(folder):
    (folder / "cod.yml").unlink()
    [problem] = problems(folder)
    assert problem.startswith("params/cod.yml: this file is missing")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_notepad_saves_them(folder, encoding):
    (folder / "cod.yml").write_text(BASE + "commentary: Niño", encoding=encoding, newline="\r\n")
    assert load_params(folder, "cod", 2007).commentary == "Niño"


def test_an_unknown_encoding_is_refused_by_line(folder):
    (folder / "cod.yml").write_text(BASE + "commentary: Niño", encoding="cp1252")
    assert problems(folder) == ["params/cod.yml, line 5: this is not UTF-8. Save it as UTF-8."]


def test_check_overrides():
    check_overrides(["cod.x=1", "seed=1", "bootstrap=5"], ["cod"])
    with pytest.raises(InputError) as caught:
        check_overrides(["cood.x=1", "mortality=1", "cod.x", "cod..x=1"], ["cod"])
    unknown, bare, *malformed = caught.value.problems
    assert "Did you mean 'cod'?" in unknown
    assert "REPORT.mortality=value" in bare
    assert ["REPORT.key=value" in problem for problem in malformed] == [True, True]


@pytest.mark.parametrize("name", ["mine", "table", "my-stock"])
def test_a_report_of_ones_own_takes_any_keys(folder, name):
    write(folder, f"{name}.yml", "depth: 1e3\ngear: {mesh: 2}\n")
    params = load_params(folder, name, 2007, [f"{name}.gear.mesh=3", "bootstrap=50"])
    assert (params.depth, params.gear, params.bootstrap) == (1000, {"mesh": 3}, 50)
    assert "Did you mean 'depth'?" in problems(folder, f"{name}.depht=1", name=name)[0]
    assert "finite number" in problems(folder, f"{name}.gear.mesh=.nan", name=name)[0]
    write(folder, f"{name}.yml", dump_params(params))
    assert load_params(folder, name, 2008) == params


def test_dump_reads_back_equal(folder):
    sets = [
        "mortality={0: 1e-7, 1: 2}",
        "as_of=2007-06-05",
        "commentary='1e3'",
        "spares=[{file: NO}]",
    ]
    params = load_params(folder, "cod", 2007, [f"cod.{each}" for each in sets])
    write(folder, "cod.yml", dump_params(params))
    assert load_params(folder, "cod", 2007) == params


def test_yaml_reads_values_as_people_mean_them():
    assert parse_yaml("[2007_08, 0x1F, =]", "x").values == ["2007_08", "0x1F", "="]
    values = parse_yaml("[1e-6, 010, 1:30, NO, on, 1_000, .5, 2007-06-05, ~, true]", "x").values
    assert values == [1e-6, 10, "1:30", "NO", "on", 1000, 0.5, date(2007, 6, 5), None, True]


def test_a_file_over_the_size_limit_is_refused_unparsed(folder):
    write(folder, "cod.yml", (BASE + "#").ljust(900_000, "x"))
    assert load_params(folder, "cod", 2007).mortality > 0
    write(folder, "cod.yml", "]" * 1_000_001)
    assert problems(folder) == [
        "params/cod.yml: is over 1 MB, the limit for a YAML file. Keep tables in data files."
    ]


@pytest.mark.parametrize("level", ["[@, @]", "{k: @, k: @}", "{<<: @, <<: @}", "{? [@, @] : 1}"])
def test_aliases_cannot_multiply_a_small_file(level):
    lines = [f"a{n + 1}: &a{n + 1} " + level.replace("@", f"*a{n}") for n in range(18)]
    with pytest.raises(InputError, match="more than 100,000 values"):
        parse_yaml("\n".join(["a0: &a0 {k: 1}", *lines]), "x.yml")


def test_aliases_cannot_multiply_a_long_text():
    with pytest.raises(InputError, match="10,000,000 characters"):
        parse_yaml(f"a: &a {'x' * 10_000}\nb: [{'*a, ' * 1_000}]", "x.yml")


scalars = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(2**64), 2**64),
    st.floats(allow_nan=False),
    st.dates(),
    st.text(),
    st.text("019e.-+_:<\n\x85 "),
)


@settings(derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.text() | st.integers(0, 9), scalars | st.lists(scalars), max_size=4))
def test_any_values_survive_writing_and_reading(values):
    assert parse_yaml(write_yaml(values), "x").values == values


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.text("ab1 \n:-[]{},&*!|>'\"#?<.", max_size=25))
def test_damaged_yaml_gives_only_input_errors(text):
    try:
        parse_yaml(text, "x.yml")
    except InputError as error:
        assert str(error).startswith("x.yml")
