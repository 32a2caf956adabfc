"""Which functions draw which results."""

from collections.abc import Callable
from typing import TypeVar

from menhaden.plots.theme import PageFigure

Drawer = TypeVar("Drawer", bound=Callable[..., PageFigure])

DRAWERS: dict[type, dict[str, Callable[..., PageFigure]]] = {}


def draws(kind: str, *types: type) -> Callable[[Drawer], Drawer]:
    """Register a function as one kind of figure of these types. A type's first is its default.

    It belongs in the module of ``plots`` that is named after the result's package in ``models``.
    """

    def register(drawer: Drawer) -> Drawer:
        for drawn in types:
            DRAWERS.setdefault(drawn, {})[kind] = drawer
        return drawer

    return register
