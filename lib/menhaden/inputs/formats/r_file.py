"""A file of R data, as text or as ``.RData`` or ``.rds``, in plain Python and pandas objects."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.text_file import as_utf8
from menhaden.inputs.formats.imported import source_bytes
from menhaden.inputs.formats.r_text import DEEPEST, Allowance, Vector, parse_r

_SAVED = (b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\0", b"A\n2\n", b"A\n3\n")
_TABLE_ITEMS = 20  # Making a table or vector takes about as long as reading so many items.


def is_saved_by_r(raw: bytes) -> bool:
    """Whether a file, once unpacked, begins as R's ``save`` or ``saveRDS`` writes."""
    return raw.startswith(_SAVED)


def read_r(path: Path) -> Any:
    """A named list as a dict, a data frame or matrix as a DataFrame, and a vector as a Series.

    An ``.RData`` file gives a dict of the objects in it. Labels are text.
    """
    raw, label = source_bytes(path), path.name
    saved = is_saved_by_r(raw)
    found = _saved(raw, label) if saved else parse_r(as_utf8(raw, label).decode(), label)
    return _plain(found, label, Allowance(label))


def _parsed(raw: bytes, allowance: Allowance) -> Any:
    """By rdata's own parsers, which set no limits, and so are made to count as they go."""
    from rdata.parser._ascii import ParserASCII
    from rdata.parser._xdr import ParserXDR

    form, _, body = (raw.partition(b"\n")[2] if raw.startswith(b"RD") else raw).partition(b"\n")
    plain: Any = ParserXDR if form == b"X" else ParserASCII

    class Counting(plain):  # type: ignore[misc]
        def parse_R_object(self, *given: Any, **named: Any) -> Any:
            allowance.spend(items=1)
            return super().parse_R_object(*given, **named)

        def _parse_array_values(self, dtype: Any, length: int) -> Any:
            allowance.spend(length)
            return super()._parse_array_values(dtype, length)

    # Expanded, a few bytes could stand for a sequence of billions.
    parser = Counting(memoryview(body), expand_altrep=False, altrep_constructor_dict={})
    found = parser.parse_all()
    parser.check_complete()
    return found.object


def _saved(raw: bytes, label: str) -> Vector:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Saved(label).vector(_parsed(raw, Allowance(label)), 0)
    except RecursionError as error:
        raise InputError(f"{label}: is nested past the limit of {DEEPEST} deep.") from error
    except InputError:
        raise
    except Exception as error:  # The library raises whatever a damaged file leads it to.
        raise InputError(
            f"{label}: this file of R data is damaged or cut short. Copy or save it again."
        ) from error


class _Saved:
    """Turns rdata's parsed objects into vectors. Functions and the like become empty ones."""

    def __init__(self, label: str) -> None:
        self._spend = Allowance(label).spend

    def vector(self, item: Any, depth: int) -> Vector:
        self._spend(depth=depth)
        kind, value = item.info.type.name, item.value
        if kind == "LIST":
            pairs = self._pairs(item, depth)
            return Vector([*pairs.values()], {"names": Vector([*pairs])}, is_list=True)
        attributes = item.attributes
        if kind == "ALTREP":
            found, attributes = self._compact(value[0], value[1], depth), value[2]
        elif kind == "VEC":
            self._spend(items=_TABLE_ITEMS * len(value))
            found = Vector([self.vector(each, depth + 1) for each in value], is_list=True)
        elif kind == "STR":
            found = Vector([self._text(each) for each in value])
        elif kind in ("REAL", "INT", "LGL"):
            found = Vector(np.ma.filled(value.astype(float), np.nan).tolist())
        else:
            return Vector([])
        found.attributes = self._pairs(attributes, depth) if attributes else {}
        return found

    def _compact(self, info: Any, state: Any, depth: int) -> Vector:
        """R keeps a sequence as its length, start and step, and wraps some other vectors."""
        if self._text(info.value[0]).startswith("compact_"):
            count, start, step = state.value
            self._spend(count)
            return Vector((start + step * np.arange(count)).tolist())
        return self.vector(state.value[0], depth + 1)

    def _pairs(self, item: Any, depth: int) -> dict[str, Vector]:
        found = {}
        while item.info.type.name == "LIST":
            found[self._text(item.tag)] = self.vector(item.value[0], depth + 1)
            item = item.value[1]
        return found

    def _text(self, item: Any) -> str:
        item = item.referenced_object or item
        value = item.value.value if item.info.type.name == "SYM" else item.value
        return str((value or b"").decode(errors="replace"))


def _plain(vector: Vector, place: str, allowance: Allowance) -> Any:
    attributes, count = vector.attributes, len(vector.values)
    names = _labels(attributes.get("names"), count)
    if vector.is_list:
        allowance.spend(items=_TABLE_ITEMS * count)
        items = zip(names, vector.values, strict=True)
        found = {name: _plain(x, f"{place}${name}", allowance) for name, x in items}
        if "data.frame" not in attributes.get("class", Vector([])).values:
            return found
        columns = {name: x.to_numpy() for name, x in found.items() if isinstance(x, pd.Series)}
        if len(lengths := {len(x) for x in columns.values()}) > 1:
            raise InputError(f"{place}: the columns of this data frame differ in length.")
        return pd.DataFrame(columns, _labels(attributes.get("row.names"), max(lengths, default=0)))
    shape = attributes.get("dim", Vector([])).values
    if len(shape) != 2:
        return pd.Series(vector.values, names, dtype=None if count else float)
    whole = all(isinstance(n, float) and n.is_integer() and 0 <= n <= count for n in shape)
    if not count:
        return pd.DataFrame()
    if not whole or shape[0] * shape[1] != count:
        raise InputError(f"{place}: this matrix has {count:,} values, which do not fit its shape.")
    sides = [*attributes.get("dimnames", Vector([])).values, None, None]
    rows, headings = (_labels(side, int(n)) for side, n in zip(sides, shape, strict=False))
    values = pd.Series(vector.values).to_numpy().reshape(len(headings), len(rows))
    return pd.DataFrame(values.T, rows, headings)


def _labels(given: Any, count: int) -> list[str]:
    """As text; or 1, 2, 3 if there is not one for each value."""
    sound = isinstance(given, Vector) and not given.is_list and len(given.values) == count
    values = given.values if sound else range(1, count + 1)
    return [x if isinstance(x, str) else f"{x:.10g}" for x in values]
