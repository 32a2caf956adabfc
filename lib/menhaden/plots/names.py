"""A user's names as plain text in a figure, though matplotlib reads some as instructions."""

from collections.abc import Collection

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text

_NO_WIDTH = "\u200b"


def as_label(name: object) -> str:
    """A name for a legend, which would leave out one that starts with an underscore."""
    return _NO_WIDTH * str(name).startswith("_") + str(name)


def as_written(figure: Figure, mathematics: Collection[object] = ()) -> None:
    """Have dollar signs drawn as such, but in the texts given as ``mathematics``."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() == "linear":
                axis.get_ticklabels()  # Ticks have no text until it is asked for.
    for text in figure.findobj(Text):
        text.set_parse_math("$" not in text.get_text() or text.get_text() in mathematics)


def undrawn(figure: Figure) -> list[str]:
    """The texts with a letter that their font lacks, and draws as a box."""
    found = []
    for text in figure.findobj(Text):
        if letters := [ord(letter) for letter in text.get_text() if not letter.isascii()]:
            font = get_font(findfont(text.get_fontproperties()))
            if not all(map(font.get_char_index, letters)):
                found.append(text.get_text())
    return list(dict.fromkeys(found))
