import numpy as np
import pandas as pd
import pytest

from menhaden import words


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        (words.number, (0.045678,), "0.0457"),
        (words.number, (12345.6,), "12,300"),
        (words.number, (np.int64(12345),), "12,345"),
        (words.number, (9.996,), "10.0"),
        (words.number, (-1.5, 2), "−1.5"),
        (words.number, (0.0,), "0"),
        (words.number, (1.234e-7,), "1.23 × 10⁻⁷"),
        (words.fixed, (-0.001, 1), "0.0"),
        (words.percent, (0.374,), "37%"),
        (words.percent, (0.042,), "4.2%"),
        (words.percent, (0.997,), "99.7%"),
        (words.percent, (0.99999,), "more than 99.9%"),
        (words.percent, (0.00001,), "less than 0.1%"),
        (words.percent, (1,), "100%"),
        (words.chance, (0,), "less than 1%"),
        (words.chance, (1,), "more than 99%"),
        (words.chance, (0.5,), "50%"),
        (words.p_value, (0.0004,), "p < 0.001"),
        (words.p_value, (0.0496,), "p = 0.0496"),
        (words.p_value, (0.034,), "p = 0.034"),
        (words.span, (1955, 2000), "1955–2000"),
        (words.span, (2000, 2000), "2000"),
        (words.listing, ("abc",), "a, b and c"),
        (words.listing, ([],), "none"),
        (
            words.year_list,
            ([1990, 1958, 1975, 1976, 1977, 1991],),
            "1958, 1975–1977, 1990 and 1991",
        ),
        (words.plural, (1, "year"), "1 year"),
        (words.plural, (2, "year class"), "2 year classes"),
        (words.plural, (0, "survey"), "0 surveys"),
        (words.plural, (1200, "fishery"), "1,200 fisheries"),
        (words.relative_to, (112, 100), "12% above"),
        (words.relative_to, (99.9, 100), "less than 1% below"),
        (words.relative_to, (1, 1), "equal to"),
        (words.relative_to, (1, 0), "not defined"),
    ],
)
def test_wording(function, arguments, expected):
    assert function(*arguments) == expected


@pytest.mark.parametrize("missing", [None, np.nan, np.inf, pd.NA])
def test_a_missing_number_is_not_defined(missing):
    said = [f(missing) for f in (words.number, words.fixed, words.percent, words.chance)]
    said += [words.span(1, missing), words.plural(missing, "x"), words.relative_to(missing, 1)]
    assert set(said) == {"not defined"}


def test_a_long_list_is_cut_short_with_a_count():
    assert words.listing("abc", most=3) == "a, b and c"
    assert words.listing(range(1002), "or", most=2) == "0, 1 or 1,000 more"
