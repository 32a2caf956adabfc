"""Read an ASPIC 5 input file, so that an existing production model carries over.

In a report's ``load``, ``aspic = load_aspic(folder, year)`` checks ``aspic.inp`` if it is there
and lists it among the sources. In the notebook it replaces the report's own series::

    fit = fit_production(aspic.catch, aspic.index, **aspic.settings, seed=p.seed)

The file does not state its units.
"""

import re
from dataclasses import dataclass, replace
from math import isfinite
from pathlib import Path
from typing import Any

import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.hints import quoted
from menhaden.models.result import Check

FILE = "aspic.inp"
_MOST_DRIFT = 0.15
MOST_BYTES = 1_000_000

_ITEM = re.compile(r"[^\s,]+")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_ESTIMATES = {"b1_over_k": "B1/K", "msy": "MSY", "k": "K", "q": "q"}


@dataclass(frozen=True, eq=False)
class AspicInput:
    """One ASPIC run. ``settings`` are keyword arguments of ``fit_production``.

    ``index`` is catch per unit of effort by year, and NaN where the file has none.
    """

    title: str
    catch: pd.Series
    index: pd.Series
    settings: dict[str, Any]

    def check_catch(self, landings: pd.Series) -> Check:
        """Whether this is the catch of the stock with these landings, in any unit."""
        ratio = (self.catch / landings).dropna()
        drift = (ratio / ratio.median() - 1).abs().median() if ratio.any() else float("inf")
        found = "The two share no year with a catch."
        if drift < float("inf"):
            found = f"In the median year their ratio is {drift:.0%} off its usual value."
        return Check(
            f"The catch in {FILE} follows the landings",
            drift <= _MOST_DRIFT,
            found,
            "The file may describe another stock.",
            action="Correct it, or remove it.",
            id="aspic_catch",
        )

    def until(self, year: int) -> "AspicInput":
        """The same run, with nothing from after ``year``."""
        return replace(self, catch=self.catch.loc[:year], index=self.index.loc[:year])


def load_aspic(folder: DataFolder, year: int) -> AspicInput | None:
    """The folder's ``aspic.inp`` up to ``year``; None if it has none, or the file is bad."""
    run = folder.read(FILE, read_aspic, required=False)
    return None if run is None else run.until(year)


def read_aspic(path: str | Path, label: str | None = None) -> AspicInput:
    """Read a logistic model conditioned on yield, with one series of type CC or CE.

    Raises:
        InputError: Naming the line of each fault, and each option that is not supported.
    """
    lines = _Lines(Path(path), label or Path(path).name)
    title = _read_model(lines)
    settings = _read_settings(lines)
    catch, index = _read_series(lines)
    lines.finish()
    return AspicInput(title, catch, index, settings)


class _Lines:
    """The file a line at a time. As in ASPIC, whatever follows a line's values is a comment."""

    def __init__(self, path: Path, label: str) -> None:
        self.label, self.number = label, 0
        self.problems: list[str] = []
        try:
            with path.open("rb") as stream:
                raw = stream.read(MOST_BYTES + 1)
        except OSError as error:
            raise InputError(f"{label}: cannot be read ({error.strerror}).") from None
        if len(raw) > MOST_BYTES:
            raise InputError(f"{label}: is over {MOST_BYTES:,} bytes, too large for ASPIC input.")
        try:
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
        numbered = enumerate(text.splitlines(), start=1)
        self.left = [(n, line.strip()) for n, line in numbered if line.strip()[:1] not in "#\x1a"]

    def text(self, what: str) -> str:
        if not self.left:
            raise InputError(*self.problems, f"{self.label}: ends before {what}. Is it complete?")
        self.number, line = self.left.pop(0)
        return line

    def words(self, what: str, count: int = 1) -> list[str]:
        items = _ITEM.findall(self.text(what).partition("#")[0])
        if len(items) < count:
            raise self.fatal(f"needs {count} values for {what}, and has {len(items)}.")
        return [item.strip("\"'") for item in items[:count]]

    def numbers(self, what: str, count: int = 1) -> list[float]:
        values = []
        for word in self.words(what, count):
            if not _NUMBER.fullmatch(word) or not isfinite(x := float(re.sub("[dD]", "e", word))):
                raise self.fatal(f"{quoted(word)} is not a number. This line should hold {what}.")
            values.append(x)
        return values

    def positive(self, what: str) -> float:
        value = self.numbers(what)[0]
        if value <= 0:
            self.note(f"{what} must be above zero, not {value:g}.")
        return value

    def option(self, what: str, word: str, *supported: str) -> None:
        if word.upper() not in supported:
            self.note(f"the {what} {quoted(word)} is not supported. Use {' or '.join(supported)}.")

    def note(self, message: str) -> None:
        self.problems.append(f"{self.label}, line {self.number}: {message}")

    def fatal(self, message: str) -> InputError:
        """For a fault after which the meaning of later lines is unknown."""
        self.note(message)
        return InputError(*self.problems)

    def finish(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def _read_model(lines: _Lines) -> str:
    run_type = lines.words("the run type")[0]
    if run_type.upper().startswith("ASPIC-V"):
        raise lines.fatal(f"the format {quoted(run_type)} is not supported. Use that of ASPIC 5.")
    lines.option("run type", run_type, "FIT", "BOT")
    title = lines.text("the title").partition("##")[0].strip().strip("\"'")
    shape, conditioning, objective = lines.words("the model, conditioning and objective", 3)
    lines.option("model shape", shape, "LOGISTIC")
    lines.option("conditioning", conditioning, "YLD")
    lines.option("objective function", objective, "SSE")
    # These steer ASPIC's own search and output, and do not change the model.
    for what in (
        "the verbosity",
        "the number of bootstrap trials",
        "the Monte Carlo search",
        "the simplex's convergence criterion",
        "the restarts' convergence criterion",
        "the convergence criterion for F",
    ):
        lines.numbers(what)
    return title


def _read_settings(lines: _Lines) -> dict[str, Any]:
    max_f = lines.positive("the maximum F")
    penalty, penalty_line = lines.numbers("the weight of the penalty on B1 > K")[0], lines.number
    if (series := lines.numbers("the number of data series")[0]) != 1:
        raise lines.fatal(
            f"a run with {series:g} data series is not supported. Combine them in one."
        )
    lines.positive("the series' weight")
    values = {key: lines.positive(f"the guess of {name}") for key, name in _ESTIMATES.items()}
    flags = dict(zip(_ESTIMATES, lines.numbers("the estimate flags", 4), strict=True))
    if not set(flags.values()) <= {0, 1}:
        lines.note("each estimate flag must be 0 or 1.")
    bounds = {}
    for key in ("msy", "k"):
        low, high = lines.numbers(f"the bounds on {_ESTIMATES[key]}", 2)
        if flags[key] and not 0 < low < high:
            lines.note(f"the bounds on {_ESTIMATES[key]} must be above zero, the lower one first.")
        bounds[key] = (low, high) if flags[key] else (values[key], values[key])
    if penalty and flags["b1_over_k"]:
        lines.number = penalty_line
        lines.note("the penalty on B1 > K is not supported. Set its weight to 0, or fix B1/K.")
    lines.numbers("the random number seed")
    return {
        "b1_over_k": None if flags["b1_over_k"] else values["b1_over_k"],
        "q": None if flags["q"] else values["q"],
        "timing": "mean",
        "bounds": bounds,
        "guess": {key: value for key, value in values.items() if key != "q"},
        "max_f": max_f,
    }


def _read_series(lines: _Lines) -> tuple[pd.Series, pd.Series]:
    count = lines.numbers("the number of years")[0]
    if count < 1 or not count.is_integer():
        raise lines.fatal(f"the number of years must be a whole number from 1 up, not {count:g}.")
    lines.text("the series' title")
    kind = lines.words("the series type")[0].upper()
    if kind not in ("CC", "CE"):
        raise lines.fatal(f"the series type {quoted(kind)} is not supported. Use CC or CE.")
    measure = "CPUE" if kind == "CC" else "effort"
    rows: list[tuple[int, float, float]] = []
    for row in range(int(count)):
        year, value, catch = lines.numbers(
            f"year, {measure} and catch (row {row + 1} of {count:g})", 3
        )
        if not year.is_integer() or not 0 <= year <= 9999 or (rows and year != rows[-1][0] + 1):
            raise lines.fatal(
                f"the year is {year:g}, but years must be whole and follow one another."
            )
        if catch < 0:
            lines.note(f"the catch of {year:g} is missing or negative. Every year needs its catch.")
        closed = kind == "CE" and value == catch == 0
        if not closed and (value == 0 or (kind == "CE" and value > 0 and catch == 0)):
            lines.note(f"{year:g} has no CPUE above zero. Put -1 for a missing {measure}.")
        cpue = float("nan") if value <= 0 else value if kind == "CC" else catch / value
        rows.append((int(year), catch, cpue))
    if lines.left and lines.left[0][1].replace(",", " ").split()[:1] == [str(rows[-1][0] + 1)]:
        lines.text("the next row")
        lines.note(f"the data go on past the {count:g} years declared. Raise the number of years.")
    table = pd.DataFrame(rows, columns=["year", "catch", "index"]).set_index("year")
    return table["catch"], table["index"]
