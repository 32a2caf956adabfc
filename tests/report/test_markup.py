import pytest
from bs4 import BeautifulSoup

from menhaden.errors import MenhadenError
from menhaden.report.local_paths import without_paths
from menhaden.report.markup import fill, markdown, mathml, plain
from menhaden.report.outline import Outline


def parse(html):
    return BeautifulSoup(html, "html.parser")


@pytest.mark.parametrize(
    "value",
    ["<b>x</b>", "**x**", "[a](b)", "$x$", "a\n\n# b", "a|b", "`x`", "&amp;", "{x}", "\\"],
)
def test_a_value_is_never_markup(value):
    page = parse(fill("Survey **{name}** ended.", {"name": value}))
    assert [tag.name for tag in page.find_all()] == ["p", "strong"]
    assert page.strong.text == value


def test_values_are_formatted():
    values = {"a": -1.234, "b": None, "c": 0.45, "d": 2 / 3, "e": 1995, "f": float("nan")}
    text = plain(fill("{a:.1f}; {b:.1f}; {c}; {d}; {e}; {f:.0%}", values))
    assert text == "−1.2; not defined; 0.45; 0.667; 1995; not defined"


def test_braces_in_tex_belong_to_tex_unless_they_name_a_value():
    page = parse(fill(r"$F_{0.1} = \frac{a}{m} + {m}$ in {year}", {"m": 0.45, "year": 2000}))
    assert page.mfrac.text == "am"
    assert page.mtext.text == "0.45"
    assert page.text.strip().endswith("in 2000")


def test_a_misspelt_field_is_refused():
    with pytest.raises(MenhadenError, match=r"\{yeer\}.*year"):
        fill("In {yeer}", {"year": 2000})


def test_prices_are_not_equations():
    assert plain(markdown("From $5 to $6 a ton")) == "From $5 to $6 a ton"


def test_tex_cannot_carry_html_or_links():
    page = parse(mathml(r"a < b \text{<script>x</script>} \href{https://example.invalid}{c}"))
    assert page.math
    assert not page.select("script, [href]")


def test_unreadable_tex_is_shown_as_it_was_typed():
    assert parse(mathml(r"\left( <")).code.text == r"\left( <"


def test_equations_split_only_between_whole_ones():
    assert len(parse(markdown(r"$$a = 1 \qquad b = 2$$")).select("math")) == 2
    assert len(parse(markdown(r"$$\frac{a \qquad b}{c}$$")).select("math")) == 1


def test_only_attached_images_are_loaded():
    source = "![far](https://example.invalid/a.png) ![near](attachment:b.png)"
    page = parse(markdown(source, {"b.png": {"image/png": "AAAA"}}))
    assert [image["src"] for image in page.select("img")] == ["data:image/png;base64,AAAA"]
    assert page.a.text == "far"


def test_sections_are_numbered_without_gaps_or_shared_ids():
    outline = Outline()
    page = parse(outline.numbered(markdown("# T\n### Summary\n#### Fit\n## Fit\n### Fit")))
    assert outline.title == "T"
    assert [(h.name, h["id"], h.text) for h in page.select("[id]")] == [
        ("h2", "summary-2", "1 Summary"),
        ("h3", "fit", "1.1 Fit"),
        ("h2", "fit-2", "2 Fit"),
        ("h3", "fit-3", "2.1 Fit"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("No file '/home/jo/data/catch.csv'.", "No file 'catch.csv'."),
        (r"in C:\Users\Jo Smith\catch.csv, row 3", "in catch.csv, row 3"),
        ("https://example.invalid/a/b, 1/2/2007, SSB/R, gulf/catch.csv, a / b / c", None),
    ],
)
def test_local_paths_are_cut_and_nothing_else(text, expected):
    assert without_paths(text) == (expected or text)
