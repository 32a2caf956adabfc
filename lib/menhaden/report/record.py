"""What a page concludes, as plain data: the first screen and the index are drawn from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from menhaden.words import is_defined, plural

if TYPE_CHECKING:
    import pandas as pd

TONES = ("good", "caution", "bad", "neutral")


@dataclass(frozen=True)
class KeyNumber:
    """A headline figure. A number is given three significant digits; text is shown as it is."""

    label: str
    value: str | float | None
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Caution:
    """Something that could make the advice wrong, and what it would then be.

    Attributes:
        effect: On the catch, in words.
    """

    id: str
    sentence: str
    effect: str = ""


@dataclass
class Record:
    """The content of ``PAGE.json``.

    Attributes:
        title: A stock's title, which takes the place of its notebook's.
        simulated: How much of the page rests on simulated data: "none", "some" or "all".
        vintage: A sentence saying how recent the data are.
        eggs: Whether a stock's spawners are counted in eggs.
        parameters: The values that were used.
        assumed: Those of them that the notebook changed with ``Report.assume``.
        edited: The notebook's own notice of a change made in its code.
        advice: The ``catch`` (None if none is given), its ``risk``, the ``limit`` that sets it, its
            ``years`` and ``unit``, and whether it is only a ``trial``.
        cautions: The ``id`` and ``sentence`` of each one on the first screen.
    """

    page: str
    report: str
    year: int
    title: str | None = None
    last_year: int | None = None
    vintage: str = ""
    simulated: str = "none"
    eggs: bool | None = None
    commentary: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    assumed: list[dict[str, str]] = field(default_factory=list)
    edited: str | None = None
    summary: dict[str, Any] | None = None
    advice: dict[str, Any] = field(default_factory=lambda: advice_record(None, ""))
    cautions: list[dict[str, str]] = field(default_factory=list)
    checks: list[dict[str, Any]] = field(default_factory=list)
    methods: list[dict[str, Any]] = field(default_factory=list)
    reproduction: list[dict[str, Any]] = field(default_factory=list)
    sources: list[dict[str, str]] = field(default_factory=list)
    software: dict[str, str] = field(default_factory=dict)


def advice_record(advice: Any, unit: str) -> dict[str, Any]:
    """See ``Record.advice``."""
    names = "catch", "risk", "limit", "years", "trial"
    return {name: getattr(advice, name, None) for name in names} | {"unit": unit or None}


def vintage(last_year: int | None, year: int) -> str:
    """Say where the data end, and how far short of the report's year that is."""
    if last_year is None:
        return ""
    if last_year >= year:
        return f"Data through {last_year}."
    return (
        f"The data end in {last_year}, {plural(year - last_year, 'year')} before {year}: "
        f"these results describe {last_year}."
    )


def trend_lines(trend: "pd.DataFrame | None") -> dict[str, list[tuple[int, float]]]:
    """By column, its years and values; a column needs two of them to be drawn."""
    lines = {
        str(name): [
            (int(year), float(x))
            for year, x in zip(series.index, series, strict=True)
            if is_defined(x)
        ]
        for name, series in (() if trend is None else trend.items())
    }
    return {name: line for name, line in lines.items() if len(line) > 1}


def notice(record: Mapping[str, Any]) -> str:
    """What a page's notebook changed, for the first screen and the console; empty if nothing."""
    sentences = [
        f"{change['key']} is {change['used']}, not {change['given']}.".replace(", not not set", "")
        for change in record.get("assumed", ())
    ]
    if edit := record.get("edited"):
        sentences.append(
            f"{edit.rstrip('.')}. Values typed into its code are not in the Parameters table."
        )
    return " ".join(["Changed in the notebook:", *sentences]) if sentences else ""


def simulated_share(kinds: list[str], shown: bool) -> str:
    """How much is simulated, from the files' kinds and whether any result was marked so."""
    if kinds and set(kinds) == {"simulated"}:
        return "all"
    return "some" if shown or "simulated" in kinds else "none"
