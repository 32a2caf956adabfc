"""``plot`` draws any result, and its figure carries what the page needs."""

import inspect

import pandas as pd
import pytest
import seaborn as sns
from matplotlib import pyplot
from matplotlib.figure import Figure

import menhaden as mh
from menhaden.errors import MenhadenError
from menhaden.models.advice.draws import Draws
from menhaden.plots.dispatch import kinds
from menhaden.report.exhibits import with_contents

LANDED = pd.Series([3.0, 9.0, 5.0], [2001, 2002, 2003], name="Landings")


def results(base=mh.Result):
    for kind in base.__subclasses__():
        yield from (kind, *results(kind))


def test_every_result_has_a_figure_that_needs_no_option():
    assert all(getattr(mh, name) for name in mh.__all__)
    public = {kind for kind in results() if kind.__module__.startswith("menhaden.")}
    public -= {mh.Unfitted, Draws}
    assert not sorted(kind.__name__ for kind in public if not kinds(kind))
    for kind in public:
        inspect.signature(next(iter(kinds(kind).values()))).bind(kind)


def test_a_figure_carries_its_data_and_alt_text():
    figure = mh.plot(LANDED, ylabel="Landings (t)")
    assert isinstance(figure, Figure)
    _, frame, alt = with_contents("landings", figure.axes[0], None, "", None)
    assert frame["Landings"].equals(LANDED)
    assert alt.startswith("Landings (t), 2001–2003: highest in 2002 at 9.00")


def test_seaborn_axes_are_described_by_their_labels_and_need_data():
    frame = LANDED.rename_axis("Year").reset_index()
    ax = sns.regplot(frame, x="Year", y="Landings", ci=None)
    pyplot.close(ax.figure)
    assert with_contents("x", ax, frame, "Flat.", None)[2] == "Landings against Year. Flat."
    with pytest.raises(MenhadenError, match="needs its data"):
        with_contents("x", ax, None, "Flat.", None)


def test_what_cannot_be_drawn_is_explained():
    with pytest.raises(mh.ModelError, match=r"no figure 'pie'\. Its figures are 'lines'"):
        mh.plot(LANDED, "pie")
    unfitted = mh.attempt(mh.fit_line, LANDED[:1], LANDED[:1])
    assert not unfitted
    with pytest.raises(mh.ModelError, match="A line needs 3 or more points"):
        mh.plot(unfitted)
