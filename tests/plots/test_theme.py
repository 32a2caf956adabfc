from io import BytesIO

import matplotlib.pyplot as plt
import numpy as np
import pytest
import seaborn as sns
from PIL import Image

from menhaden.plots import theme


def test_the_palette_is_seaborns_colour_blind_one():
    assert sorted(theme.PALETTE) == sorted(sns.color_palette("colorblind").as_hex())


def test_panels_are_flat_and_unknown_to_pyplot():
    before = plt.get_fignums()
    assert theme.panels(2, 2)[1].shape == (4,)
    assert isinstance(theme.panels()[1], plt.Axes)
    assert plt.get_fignums() == before


@pytest.mark.parametrize("years", [[2000], [1999, 2000], [1955, 2000]])
def test_year_ticks_are_whole(years):
    _, ax = theme.panels()
    ax.plot(years, np.ones(len(years)))
    theme.year_axis(ax)
    assert all(tick == round(tick) for tick in ax.get_xticks())


@pytest.mark.parametrize("whole_figure", [False, True])
def test_a_legend_is_clear_of_data_titles_and_edges(whole_figure):
    figure, axes = theme.panels(1, 2)
    for ax in axes:
        ax.plot(np.eye(5), label=[f"Survey number {i}" for i in range(5)])
    legend = theme.legend(figure if whole_figure else axes[1])
    title = axes[1].set_title("Set after the legend")
    theme.to_png(figure)
    box = legend.get_window_extent()
    assert len(legend.get_texts()) == 5
    assert not any(box.overlaps(other.get_window_extent()) for other in (*axes, title))
    assert all(figure.bbox.contains(*corner) for corner in box.corners())


def test_a_busy_figure_is_small_and_keeps_its_colours():
    figure, ax = theme.panels()
    ax.plot(np.random.default_rng(1).normal(size=(50, 5)))
    png = theme.to_png(figure)
    kept = np.asarray(Image.open(BytesIO(png)).convert("RGB")).astype(int)
    drawn = np.asarray(figure.canvas.buffer_rgba())[..., :3]
    assert len(png) < 5e6 / 25 / 2
    assert np.abs(kept - drawn).mean() < 1
    assert list(kept[0, 0]) == [255, 255, 255]
