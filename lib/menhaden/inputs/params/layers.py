"""Laying a year's file and ``--set`` over a report's parameters, remembering what set each key."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from menhaden.errors import InputError
from menhaden.inputs.hints import quoted, suggest
from menhaden.inputs.params.yaml_text import Document, KeyPath, parse_yaml, plain_value
from menhaden.words import listing

SHARED_KEYS = ("bootstrap", "seed", "risk")


@dataclass(frozen=True)
class Override:
    """One ``--set``. ``report`` is None where it applies to every report."""

    label: str
    report: str | None
    path: KeyPath
    value: Any


def parse_override(text: str) -> Override:
    """Read ``NAME.key.sub=value``, or one of ``SHARED_KEYS`` alone."""
    label = f"--set {text if len(text) <= 60 and text.isprintable() else quoted(text)}"
    key, equals, value = (part.strip() for part in text.partition("="))
    path = tuple(key.split("."))
    if not equals or not all(path):
        raise InputError(f"{label}: write it as REPORT.key=value, with no spaces round the '='.")
    if len(path) == 1 and key not in SHARED_KEYS:
        raise InputError(
            f"{label}: name the report too, as in REPORT.{key}=value. "
            f"Only {listing(SHARED_KEYS)} can be set for every report at once."
        )
    if not value:
        raise InputError(f"{label}: there is no value after the '='. For none, write {key}=null.")
    if len(path) == 1:
        return Override(label, None, path, _value(value, label))
    return Override(label, path[0], path[1:], _value(value, label))


def _value(text: str, label: str) -> Any:
    """Lists, mappings and quoted text are YAML. Other text is whole, even with a ':' or '#'."""
    if text[0] not in "[{'\"":
        return plain_value(text)
    document = parse_yaml(text, label)
    if document.duplicates:
        repeated = (".".join(path) for path, _ in document.duplicates)
        raise InputError(*(f"{label}: '{key}' is given twice. Keep only one." for key in repeated))
    return document.values


def check_overrides(overrides: Iterable[str], names: Iterable[str]) -> None:
    """Refuse every ``--set`` that is malformed, or is for a report not among ``names``."""
    reports = list(dict.fromkeys(names))
    problems: list[str] = []
    for text in overrides:
        try:
            override = parse_override(text)
        except InputError as error:
            problems += error.problems
            continue
        if override.report is not None and override.report not in reports:
            hint = suggest(override.report, reports, "reports")
            problems.append(f"{override.label}: there is no report '{override.report}'. {hint}")
    if problems:
        raise InputError(*problems)


@dataclass
class Layers:
    """Parameters so far, and where each was set.

    A mapping merges with the one beneath, key by key. Anything else replaces it, as does ``{}``.
    """

    label: str
    values: dict[Any, Any] = field(default_factory=dict)
    _places: list[tuple[KeyPath, str, int]] = field(default_factory=list)
    _depth: int = 0

    def add_file(self, document: Document, section: object = None) -> None:
        """Lay a file, or one top-level section of it, on top."""
        prefix = () if section is None else (str(section),)
        self._depth += 1
        self._places += [
            (path[len(prefix) :], document.place(path), self._depth)
            for path in document.lines
            if path[: len(prefix)] == prefix and path != prefix
        ]
        if top := (document.values if section is None else document.values[section]):
            self.values = _merged(self.values, top)

    def add_override(self, override: Override) -> None:
        """Lay one ``--set`` on top."""
        self.values = _with_value(self.values, override.path, override)
        self._depth += 1
        parents = [override.path[:end] for end in range(1, len(override.path))]
        paths = [*parents, *_paths(override.value, override.path)]
        self._places += [(path, override.label, self._depth) for path in paths]

    def place(self, path: KeyPath) -> str:
        """The file and line, or the ``--set``, that last touched a key or the key that holds it."""
        present = set(_paths(self.values, ()))  # A later layer may have removed the key.
        for end in range(len(path), 0, -1):
            for known, place, _ in reversed(self._places):
                if known == path[:end] and known in present:
                    return place
        return self.label

    def all_places(self) -> str:
        """Every file and ``--set`` that had a say, for a fault that belongs to no one key."""
        labels = {depth: place.split(", line ")[0] for _, place, depth in self._places}
        return " with ".join(dict.fromkeys([self.label, *labels.values()]))


def matching_key(mapping: dict[Any, Any], name: object) -> Any:
    """The key that is written as ``name``, so that age 0 and age '0' are one; else ``name``."""
    return next((key for key in mapping if str(key) == str(name)), name)


def _merged(beneath: Any, top: Any) -> Any:
    if not (isinstance(beneath, dict) and isinstance(top, dict) and top):
        return top
    result = dict(beneath)
    for name, value in top.items():
        key = matching_key(beneath, name)
        result[key] = _merged(beneath.get(key), value)
    return result


def _with_value(holder: Any, path: KeyPath, override: Override) -> Any:
    """A copy of ``holder`` with the override's value at ``path``."""
    if not path:
        return _merged(holder, override.value)
    if holder is None:
        holder = {}
    if not isinstance(holder, dict):
        parent = ".".join(override.path[: -len(path)])
        what = "a list" if isinstance(holder, list) else "a single value"
        raise InputError(
            f"{override.label}: '{parent}' is {what}, so it has no key '{path[0]}'. "
            f"Set it whole, as in {override.report}.{parent}=..."
        )
    key = matching_key(holder, plain_value(path[0]))
    return holder | {key: _with_value(holder.get(key), path[1:], override)}


def _paths(value: Any, path: KeyPath) -> list[KeyPath]:
    """``path``, and the path of everything inside ``value``."""
    if not isinstance(value, dict | list):
        return [path]
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return [path, *(inner for key, item in items for inner in _paths(item, (*path, str(key))))]
