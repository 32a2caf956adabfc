"""Formulas mean what a biologist expects, and cannot run code."""

import pytest

from menhaden import ModelError, fit_index
from menhaden.models.surveys.counts.formula import read_formula
from tows import simulate

TOWS = simulate("negative_binomial", effort=True).assign(
    **{"month": lambda t: t.index % 3 + 5, "water temp": lambda t: t.temp, "a.b": lambda t: t.temp}
)


def fitted(terms):
    return fit_index(TOWS, f"count ~ {terms}", "negative_binomial")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("year + temp", "temp + C(year)"),
        ("year + region", "year + C(region)"),
        ("year + log(temp)", "year + np.log(`water temp`)"),
        ("year + temp", "year + a.b"),
        ("year + temp", "year + {I(temp) + scale(temp)}"),
        ("year + temp + I(temp**2)", "year + poly(temp, 2)"),
        ("year + poly(temp, degree=3)", "year + bs(temp, df=3)"),
        ("year + C(month)", "year + month + I(month > 6)"),
        ("year + region * temp", "year + region + temp + region:temp"),
    ],
)
def test_two_ways_to_write_a_model_agree(one, other):
    first, second = fitted(one), fitted(other)
    assert second.aic == pytest.approx(first.aic)
    shape = second.index / first.index
    assert shape.tolist() == pytest.approx([shape.mean() if "month" in one else 1] * 6, rel=1e-5)
    assert fit_index(TOWS, second.formula, "negative_binomial").aic == second.aic


def test_a_number_is_a_factor_only_when_asked():
    assert fitted("year + month").covariates == {"month": "continuous"}
    assert fitted("year + C(month)").effect("month").index.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    "term",
    [
        "{{open({path!r}, 'w')}}",
        "I(__import__('pathlib').Path({path!r}).touch())",
        "I(temp.to_csv({path!r}))",
        "C(region, open({path!r}, 'w'))",
        "I(print(temp))",
        "log(temp, out=print(temp))",
        "I(temp.__class__)",
        "I([print(x) for x in temp])",
        "I((lambda: print(temp))())",
        "np.savetxt(region, temp)",
        "I(temp + 9**9**9)",
        "poly(temp, 100000)",
    ],
)
def test_a_formula_cannot_run_code(term, tmp_path, capsys):
    term = term.format(path=(tmp_path / "made").as_posix())
    for formulas in (
        (f"count ~ year + {term}", None),
        ("count ~ year", term),
        (f"{term} ~ year", None),
    ):
        with pytest.raises(ModelError, match=r"not allowed|name of the catch"):
            fit_index(TOWS, formulas[0], "zinb", formulas[1])
    assert not list(tmp_path.iterdir())
    assert not capsys.readouterr().out


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("temp", "needs a catch and the year"),
        ("year * region", "must be a term on its own"),
        ("year + log(year)", "must be a term on its own"),
        ("year + temp^2", r"write a square as I\(depth\*\*2\)"),
        ("year + temp**2", "write a square"),
        ("year - 1", "intercept cannot be removed"),
        ("year | temp", "zero_formula"),
        ("year + (temp", "cannot be read"),
        ("year + .", "cannot be read"),
        ("year + count", "cannot also be a covariate"),
        ("year + offset(minutes)", r"offset\(log\(column\)\)"),
        ("year + log(temp - 18)", "not a finite number"),
        ("year + log(region)", "must hold numbers"),
        ("year + depth", "no column 'depth'"),
    ],
)
def test_a_faulty_formula_is_explained(terms, message):
    with pytest.raises(ModelError, match=message):
        fitted(terms)


def test_offsets_do_not_clash():
    with pytest.raises(ModelError, match="two offsets"):
        fit_index(TOWS, "count ~ year + offset(log(temp))", "zinb", offset="minutes")
    with pytest.raises(ModelError, match="takes no offset"):
        fit_index(TOWS, "count ~ year", "zinb", "offset(log(minutes))")


def test_rs_spellings_are_the_same_model():
    theirs = read_formula("count ~ factor(year) + as.factor(month) + I(-temp^2 + 1) + `a^b`")
    assert theirs == read_formula("count ~ C(year) + C(month) + I(-temp**2 + 1) + `a^b`")
