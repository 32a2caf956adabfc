"""Pydantic's errors, retold with the file, line, key and remedy."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from menhaden.inputs.hints import nearest, quoted, suggest
from menhaden.inputs.params.layers import matching_key
from menhaden.inputs.params.schema import all_keys, valid_keys
from menhaden.inputs.params.yaml_text import ODD_SPACE, RETYPE, KeyPath
from menhaden.words import listing

# What a value must be, by the first word of pydantic's name for a wrong type.
_TYPES = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "path": "a file name",
    "date": "a date written as YYYY-MM-DD",
    **dict.fromkeys(("list", "tuple", "set", "frozen", "sequence"), "a list such as [a, b]"),
    **dict.fromkeys(("dict", "mapping", "model"), "a group of 'key: value' lines"),
}
_LIMITS = {
    "greater_than": "more than {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
    "multiple_of": "a multiple of {multiple_of}",
    "finite_number": "a finite number",
    "int_from_float": "a whole number",
    "too_short": "a list of {min_length} or more",
    "too_long": "a list of {max_length} or fewer",
    "string_too_short": "text of {min_length} or more characters",
    "string_too_long": "text of {max_length} or fewer characters",
    "string_pattern_mismatch": "text of the form {pattern}",
    "literal_error": "{expected}",
    "enum": "{expected}",
}
_UNKNOWN_KEY = ("extra_forbidden", "invalid_key")


@dataclass(frozen=True)
class _Fault:
    """One of pydantic's errors, located in the user's own values.

    Attributes:
        union: Where a key allows several forms, the path of that key.
    """

    error: ErrorDetails
    path: KeyPath
    label: str
    union: KeyPath | None

    @property
    def wrong_type(self) -> bool:
        kind = self.error["type"]
        return kind not in _LIMITS and kind.split("_")[0] in _TYPES

    @property
    def wanted(self) -> str | None:
        """What the value must be, where that can be said in a phrase."""
        kind = self.error["type"]
        if kind in _LIMITS:
            context = {key: _number(value) for key, value in self.error.get("ctx", {}).items()}
            return _LIMITS[kind].format(**context)
        return _TYPES.get(kind.split("_")[0])


def explain(
    error: ValidationError, model: type[BaseModel], values: Any, place: Callable[[KeyPath], str]
) -> list[str]:
    """One message for each thing wrong with ``values``. ``place`` says where a key was set."""
    faults = [_locate(details, values) for details in error.errors()]
    groups: dict[KeyPath, list[_Fault]] = {}
    for fault in faults:
        if not _is_noise(fault, faults, model):
            groups.setdefault(fault.path, []).append(fault)
    return [f"{place(path)}: {_sentence(group, model)}" for path, group in groups.items()]


def _locate(error: ErrorDetails, values: Any) -> _Fault:
    """Follow pydantic's location through the values, leaving out its names for a union's forms."""
    path: KeyPath = ()
    label, union = "", None
    for step, part in enumerate(error["loc"], start=1):
        absent = error["type"] == "missing" and step == len(error["loc"])
        if isinstance(values, list) and isinstance(part, int):
            values = values[part] if part < len(values) else None
            label += f"[item {part + 1}]"
        elif isinstance(values, dict) and (absent or matching_key(values, part) in values):
            values = values.get(matching_key(values, part))
            label += f".{part}" if label else str(part)
        else:
            union = path if union is None and part != "[key]" else union
            continue
        path += (str(part),)
    return _Fault(error, path, label, union)


def _is_noise(fault: _Fault, faults: list[_Fault], model: type[BaseModel]) -> bool:
    """Whether the fault only echoes another, which names the real cause."""
    inside = (other for other in faults if other.path[: len(fault.path)] == fault.path)
    if fault.error["type"] == "too_short":  # Pydantic counts only the items that were sound.
        return any(other.path != fault.path for other in inside)
    if fault.error["type"] == "missing":
        keys = valid_keys(model, fault.path[:-1])
        return any(
            other.error["type"] in _UNKNOWN_KEY
            and other.path[:-1] == fault.path[:-1]
            and nearest(other.path[-1], keys) == fault.path[-1]
            for other in faults
        )
    if fault.union is None:
        return False
    # Of a key's several forms, speak only of the one that the user was evidently writing.
    if fault.wrong_type:
        return any(other.path != fault.path or not _is_form(other) for other in inside)
    return _is_form(fault) and any(not _is_form(other) for other in inside)


def _is_form(fault: _Fault) -> bool:
    return fault.wrong_type or fault.error["type"] == "literal_error"


def _sentence(group: list[_Fault], model: type[BaseModel]) -> str:
    fault = group[0]
    kind, given = fault.error["type"], fault.error["input"]
    if kind in _UNKNOWN_KEY:
        return f"'{fault.label}' is not a known key. {_key_hint(fault.path, model)}"
    if kind == "missing":
        return f"'{fault.label}' is missing. Add it."
    wanted = list(dict.fromkeys(each.wanted for each in group if each.wanted))
    subject = f"'{fault.label}'"
    if fault.error["loc"][-1:] == ("[key]",):
        subject = f"the key {subject}"
    if wanted:
        must = f"{subject} must be {listing(wanted, 'or', most=8)}"
        return f"{must}, not {_shown(given)}. {_value_hint(group)}".strip()
    # A report's own validator has worded the fault.
    message = re.sub(r"^(Value error|Assertion failed), |\.$", "", fault.error["msg"])
    if not fault.label:
        return f"{message}."
    if not message.startswith("must "):
        return f"{subject}: {message}."
    found = "" if isinstance(given, dict) else f" It is {_shown(given)}."
    return f"{subject} {message}.{found} {_value_hint(group)}".strip()


def _key_hint(path: KeyPath, model: type[BaseModel]) -> str:
    """The nearest key at this level, or the level where this very key belongs."""
    if re.search(ODD_SPACE, path[-1]):
        return RETYPE
    if path[-1].isdigit():
        return "Between braces a comma ends a value: write decimals with a point, and lists in [ ]."
    keys = valid_keys(model, path[:-1])
    homes = [home for home in all_keys(model) if home[-1] == path[-1] and home != path]
    if homes and not nearest(path[-1], keys, cutoff=0.8):
        return f"Did you mean '{'.'.join(homes[0])}'? It belongs at another level."
    if re.search(r":\S|=", path[-1]):
        return "Write 'key: value', with a space after the colon."
    longer = [key for key in keys if path[-1].casefold() in key.split("_")]
    if len(longer) == 1 and not nearest(path[-1], keys, cutoff=0.8):
        return f"Did you mean '{longer[0]}'?"
    return suggest(path[-1], keys, "keys")


def _value_hint(group: list[_Fault]) -> str:
    given = group[0].error["input"]
    kinds = {fault.error["type"] for fault in group}
    if kinds == {"string_type"} and not isinstance(given, dict | list | None):
        return "Put it in quotes."
    if "string_type" in kinds and isinstance(given, dict) and len(given) == 1:
        return "If it is text with a colon in it, put it in quotes."
    if kinds <= {"list_type", "tuple_type"} and not isinstance(given, dict):
        return "Put even one item in square brackets, and write [] for none."
    if not isinstance(given, str):
        return ""
    if kinds & {"float_parsing", "int_parsing", "value_error"}:
        if re.fullmatch(r"[-+]?\d+(,\d+)+", given):
            return "Write decimals with a point, and thousands with no comma."
        if re.fullmatch(r"[\d.]+ ?%", given):
            return "Leave out the % sign, and check whether the key takes a share from 0 to 1."
        if given.casefold() in ("none", "na", "nil"):
            return "Where a key may have no value, write null."
    expected = " ".join(str(fault.error.get("ctx", {}).get("expected", "")) for fault in group)
    match = nearest(given, re.findall(r"'([^']*)'", expected))
    return f"Did you mean '{match}'?" if match else ""


def _shown(value: Any) -> str:
    """A value as the user wrote it."""
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, dict):
        return "a group of keys"
    return "empty" if value is None else _number(value).lower()


def _number(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
