"""``plot``: the one way from a result to its figures."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from matplotlib import rc_context

from menhaden.errors import ModelError
from menhaden.plots.drawing import DRAWERS
from menhaden.plots.names import as_written
from menhaden.plots.theme import PageFigure, use_theme
from menhaden.words import listing


def plot(result: Any, kind: str | None = None, /, **options: Any) -> PageFigure:
    """Draw a model's result, or a frame or series by year.

    The matplotlib figure can be restyled through its ``axes``. It carries its ``data`` and ``alt``
    text to ``Report.figure``.

    Args:
        result: What to draw. Some figures also take several results, in a mapping by name.
        kind: Which of the result's figures; a wrong name lists them.
        options: That figure's own, such as ``ylabel``.
    """
    first = next(iter(result.values()), None) if isinstance(result, Mapping) else result
    drawers = kinds(type(first))
    name = type(first).__name__
    if not drawers:
        why = "".join(f" {check.detail}" for check in getattr(first, "checks", ()))
        raise ModelError(f"plot() draws a model's result, a frame or a series, not {name}.{why}")
    if kind is None and first is not result and "histories" in drawers:
        kind = "histories"
    if kind is not None and kind not in drawers:
        known = listing(map(repr, drawers))
        raise ModelError(f"{name} has no figure {kind!r}. Its figures are {known}.")
    use_theme()  # Here, or the context would undo it.
    with rc_context({"text.parse_math": False}):  # Seaborn draws some figures to measure them.
        figure = drawers[kind or next(iter(drawers))](result, **options)
    as_written(figure, mathematics=[options.get("xlabel"), options.get("ylabel")])
    return figure


def kinds(drawn: type) -> dict[str, Callable[..., PageFigure]]:
    """A type's figures by kind, the default first."""
    found: dict[str, Callable[..., PageFigure]] = {}
    for base in drawn.__mro__:
        match base.__module__.split("."):
            case ["menhaden", "models", subject, _, *_]:
                import_module(f"menhaden.plots.{subject}")
            case ["pandas", *_]:
                import_module("menhaden.plots.series")
        found |= {kind: f for kind, f in DRAWERS.get(base, {}).items() if kind not in found}
    return found
