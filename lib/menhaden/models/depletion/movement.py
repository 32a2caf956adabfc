"""Movement windows: as dates, as a daily series, and as arrays of many alternatives."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array

Integers: TypeAlias = NDArray[np.int64]
Direction: TypeAlias = Literal["in", "out"]
SIGNS = {"in": 1, "out": -1}


class Dated(Protocol):
    """Anything with a window's fields, such as an entry in the parameters."""

    @property
    def direction(self) -> Direction: ...
    @property
    def start(self) -> Any: ...
    @property
    def end(self) -> Any: ...


@dataclass(frozen=True)
class Window:
    """The first and last day on which fish move in or out."""

    direction: Direction
    start: Any
    end: Any


def as_windows(given: Iterable[Dated | tuple[Direction, Any, Any]] | None) -> list[Window] | None:
    """Checked windows, from others or from tuples such as ("in", "2007-06-07", "2007-06-16")."""
    if given is None:
        return None
    rows = (w if isinstance(w, tuple) else (w.direction, w.start, w.end) for w in given)
    windows = [Window(way, pd.Timestamp(start), pd.Timestamp(end)) for way, start, end in rows]
    check_windows(windows)
    return windows


def window_name(window: Dated) -> str:
    """A window as a message gives it."""
    kind = "immigration" if window.direction == "in" else "emigration"
    return f"the {kind} window {window.start:%Y-%m-%d} to {window.end:%Y-%m-%d}"


def check_windows(windows: Iterable[Dated]) -> None:
    """Refuse a window that runs backward, or two that share a day."""
    ordered = sorted(windows, key=lambda window: pd.Timestamp(window.start))
    for window in ordered:
        if window.direction not in SIGNS:
            raise ModelError(f"a window's direction is 'in' or 'out', not {window.direction!r}")
        if window.end < window.start:
            raise ModelError(f"{window_name(window)} ends before it starts")
    for first, second in pairwise(ordered):
        if pd.Timestamp(second.start) <= pd.Timestamp(first.end):
            raise ModelError(f"{window_name(first)} overlaps {window_name(second)}")


def movement_series(windows: Iterable[Dated], days: pd.DatetimeIndex) -> pd.Series:
    """1, -1 or 0 for each of ``days``. What lies outside them is left out."""
    windows = list(windows)
    check_windows(windows)
    movement = pd.Series(0.0, days, name="movement")
    for window in windows:
        within = (days >= pd.Timestamp(window.start)) & (days <= pd.Timestamp(window.end))
        movement[within] = SIGNS[window.direction]
    return movement


def runs(movement: Array) -> tuple[Integers, Integers]:
    """The first and last position of each run of movement, as (windows, 2), and its sign."""
    signs = np.sign(movement).astype(np.int64)
    changes = np.flatnonzero(np.diff(signs, prepend=0, append=0))
    edges = np.column_stack([changes[:-1], changes[1:] - 1]).astype(np.int64)
    edges = edges[signs[edges[:, 0]] != 0]
    return edges, signs[edges[:, 0]]


def windows_of(movement: pd.Series) -> list[Window]:
    """The windows in a daily series."""
    edges, signs = runs(movement.to_numpy())
    return [
        Window("in" if sign > 0 else "out", movement.index[first], movement.index[last])
        for (first, last), sign in zip(edges, signs, strict=True)
    ]


def movements(edges: Integers, signs: Integers, days: int) -> tuple[Array, NDArray[np.bool_]]:
    """Daily movement for each set of windows in ``edges``, which is (sets, windows, 2).

    Also gives which sets are sound: every window has a day in the season, and none overlap.
    """
    day = np.arange(days)
    within = (day >= edges[..., :1]) & (day <= edges[..., 1:])
    sound = (within.sum(axis=2) > 0).all(axis=1) & (within.sum(axis=1) <= 1).all(axis=1)
    return (signs[..., None, :].astype(float) @ within)[:, 0], sound
