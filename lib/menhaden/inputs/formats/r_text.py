"""The text that R's ``dput`` and ADMB2R write. It is parsed as data, and never evaluated."""

import re
from dataclasses import dataclass, field
from math import nan
from typing import Any

from menhaden.errors import InputError
from menhaden.inputs.hints import quoted

# At least three times what the largest of nine Beaufort runs has.
DEEPEST, MOST_VALUES, MOST_ITEMS = 30, 2_000_000, 200_000

_NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_TOKEN = re.compile(
    rf"""(?:\s++|\#[^\n]*+)*+(?:
        (?P<number>{_NUMBER})L?
        | (?P<text>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*`)
        | c\((?P<vector>(?:\s*+(?:{_NUMBER}L?|NA)\s*+(?:,(?!\s*+\))|(?=\))))++)\)
        | (?P<word>-?[A-Za-z.][\w.]*)
        | (?P<sign><-|.|\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CONSTANTS: dict[str, Any] = {
    **dict.fromkeys(("NA", "NA_real_", "NA_integer_", "NA_character_"), nan),
    **{word: float(word) for word in ("NaN", "nan", "-nan", "Inf", "-Inf", "inf", "-inf")},
    **{"TRUE": 1.0, "T": 1.0, "FALSE": 0.0, "F": 0.0},
}
_EMPTY = ("numeric", "integer", "character", "logical")
_OLD_NAMES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames", ".Label": "levels"}


@dataclass
class Vector:
    """An R vector of numbers or text; or, if ``is_list``, of other vectors."""

    values: list[Any]
    attributes: dict[str, "Vector"] = field(default_factory=dict)
    is_list: bool = False


class Allowance:
    """Counts what a file holds, to refuse one past the limits before it takes long to read.

    An item is anything read on its own: a vector, a list, a piece of text.
    """

    def __init__(self, label: str) -> None:
        self._label, self._values, self._items = label, 0.0, 0

    def spend(self, values: float = 0, items: int = 0, depth: int = 0) -> None:
        """Raise ``InputError`` if these take it past a limit."""
        self._values += abs(values)
        self._items += items
        if not (self._values <= MOST_VALUES and self._items <= MOST_ITEMS and depth <= DEEPEST):
            raise InputError(
                f"{self._label}: is past the limit of {MOST_VALUES:,} numbers and {MOST_ITEMS:,} "
                f"items, nested {DEEPEST} deep. Save the one run to import in a file of its own."
            )


def parse_r(text: str, label: str) -> Vector:
    """The one object in a text, with or without ``name <-`` before it."""
    return _Parser(text, label).whole()


class _Parser:
    def __init__(self, text: str, label: str) -> None:
        self._text, self._label, self._spend = text, label, Allowance(label).spend
        Allowance(label).spend(text.count(","))  # A glance, before any of it is parsed.
        self._tokens = _TOKEN.finditer(text)
        self._now = next(self._tokens)
        self._next = next(self._tokens, self._now)

    def whole(self) -> Vector:
        if self._next["sign"] == "<-":
            self._take()
            self._take()
        found = self._value(0)
        self._expect("", "the end of the file")
        return found

    def _take(self) -> str:
        taken, self._now = self._now, self._next
        self._next = next(self._tokens, self._now)
        return taken[taken.lastgroup or 0]

    def _refusal(self, problem: str) -> InputError:
        line = self._text.count("\n", 0, self._now.end()) + 1
        return InputError(f"{self._label}, line {line}: {problem}")

    def _unexpected(self, wanted: str) -> InputError:
        if self._now["sign"] == "":
            return self._refusal("the file ends in the middle of its data. Copy it again, whole.")
        found = quoted(self._now[self._now.lastgroup or 0])
        return self._refusal(f"has {found} where R's data need {wanted}. No R code is run.")

    def _expect(self, sign: str, wanted: str) -> None:
        if self._now["sign"] != sign:
            raise self._unexpected(wanted)
        self._take()

    def _value(self, depth: int) -> Vector:
        kind, word = self._now.lastgroup, self._now["word"]
        self._spend(items=1, depth=depth)
        if kind == "vector":
            self._spend(self._now["vector"].count(",") + 1)
            return Vector(
                [*map(float, self._take().replace("L", "").replace("NA", "nan").split(","))]
            )
        if kind == "number":
            return self._numbers()
        if kind == "text":
            return Vector([self._string()])
        if word in _CONSTANTS or word == "NULL":
            return Vector([] if self._take() == "NULL" else [_CONSTANTS[word]])
        if word not in ("c", "list", "structure", *_EMPTY):
            raise self._unexpected("a number, text, c(), list() or structure()")
        self._take()
        return self._call(word, self._arguments(depth + 1))

    def _numbers(self) -> Vector:
        first = float(self._take())
        if self._now["sign"] != ":":
            return Vector([first])
        self._take()
        if not self._now["number"] or not first.is_integer():
            raise self._unexpected("a whole number on each side of the colon")
        gap = float(self._take()) - first
        self._spend(gap)
        return Vector([first + (n if gap > 0 else -n) for n in range(int(abs(gap)) + 1)])

    def _string(self) -> str:
        quotation = self._now["text"]
        taken = self._take()
        if not quotation:
            return taken
        return re.sub(r"\\(.)", lambda m: " " if m[1] in "nrt" else m[1], taken[1:-1])

    def _arguments(self, depth: int) -> list[tuple[str, Vector]]:
        self._expect("(", "a bracket")
        found: list[tuple[str, Vector]] = []
        while self._now["sign"] != ")":
            if found:
                self._expect(",", "a comma or a closing bracket")
            name = ""
            if self._next["sign"] == "=" and self._now.lastgroup in ("word", "text"):
                name = self._string()
                self._take()
            found.append((name, self._value(depth)))
        self._take()
        return found

    def _call(self, function: str, arguments: list[tuple[str, Vector]]) -> Vector:
        if function in _EMPTY:
            return Vector([])
        if function == "structure":
            found = arguments[0][1] if arguments else Vector([])
            found.attributes |= {_OLD_NAMES.get(name, name): x for name, x in arguments[1:]}
            return found
        if function == "list":
            items = arguments
        elif any(x.is_list for _, x in arguments):
            raise self._refusal("has a list inside c(), which R does not write.")
        else:
            items = [(name, value) for name, x in arguments for value in x.values]
            self._spend(len(items))
        names = [name for name, _ in items]
        named = {"names": Vector(names)} if any(names) else {}
        return Vector([x for _, x in items], named, is_list=function == "list")
