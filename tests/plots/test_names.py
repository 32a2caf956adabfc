import pandas as pd
import pytest
from matplotlib.text import Text

import menhaden as mh
from menhaden.plots import theme
from menhaden.plots.names import undrawn

NAMES = [r"US$ 5_a_ and $\foo^", "Boats $5k to $50k", "_first"]


def by_year(*names):
    return pd.DataFrame(1.0, pd.Index([2000, 2001], name="year"), list(names))


@pytest.mark.parametrize("kind", [None, "stacked"])
def test_names_are_drawn_as_they_are_written(kind):
    figure = mh.plot(by_year(*NAMES), kind, ylabel="$F_{MSY}$")
    theme.to_png(figure)
    texts = {text.get_text().lstrip("\u200b"): text for text in figure.findobj(Text)}
    assert set(NAMES) <= set(texts)
    assert not texts[NAMES[1]].get_parse_math()
    assert texts["$F_{MSY}$"].get_parse_math()
    assert figure.axes[0].set_xlabel("$x$").get_parse_math()
    assert undrawn(figure) == []


def test_letters_that_the_font_lacks_are_found():
    assert undrawn(mh.plot(by_year("東京湾", "Baía ÷ Ω"), ylabel="t")) == ["東京湾"]
