"""YAML as people mean it, with the line of every key.

PyYAML follows YAML 1.1, in which ``1e-6`` is text, ``010`` is eight, ``1:30`` is ninety, ``NO`` is
false and the second of two equal keys silently wins. None of that holds here. A stock YAML 1.2
reader would not serve: ruamel.yaml takes the season ``2007_08`` for 200708, and stops at the first
repeated key or impossible date, where every problem should be listed with its line.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from menhaden.errors import InputError

KeyPath = tuple[str, ...]

_MOST_BYTES = 1_000_000
# These two count an alias afresh at each use, since a few lines of aliases can stand for billions.
_MOST_VALUES, _MOST_CHARACTERS = 100_000, 10_000_000
ODD_SPACE = "[\u00a0\u2007\u202f]"
RETYPE = "It has a non-breaking space, as pasted text may. Type an ordinary space there."
_MERGE = "tag:yaml.org,2002:merge"
_INTEGER = r"[-+]?[0-9]{1,40}(?:_[0-9]{3})*"
_PLAIN_FORMS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": _INTEGER,
    "float": rf"(?:{_INTEGER}(?:\.[0-9]*)?|[-+]?\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)",
    "timestamp": r"[0-9]{4}-[0-9]{2}-[0-9]{2}",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):
    """Reads plain values by the forms above."""


class _Dumper(yaml.SafeDumper):
    """Quotes any text that the loader, or any other YAML reader, would take for something else."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def _date_or_text(_: yaml.SafeLoader, node: yaml.Node) -> date | str:
    """A day that does not exist stays text, so that it is refused under its own key."""
    with suppress(ValueError):
        return date.fromisoformat(node.value)
    return str(node.value)


_Loader.yaml_implicit_resolvers = {}
for _kind, _form in _PLAIN_FORMS.items():
    for _class in (_Loader, _Dumper):
        _class.add_implicit_resolver(
            f"tag:yaml.org,2002:{_kind}", re.compile(rf"(?:{_form})\Z"), None
        )
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _date_or_text)


@dataclass
class Document:
    """The keys and values of one YAML text.

    Attributes:
        label: How messages name the file.
        lines: The line of each key and list item.
        duplicates: A message for each key that is given twice.
    """

    label: str
    values: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    duplicates: list[tuple[KeyPath, str]] = field(default_factory=list)

    def place(self, path: KeyPath) -> str:
        """The file and line of a key, or of the nearest key that holds it."""
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.label}, line {self.lines[path]}" if path else self.label


def read_yaml(path: Path, label: str | None = None) -> Document:
    """Read a file of ``key: value`` lines. An empty file has no keys."""
    label = label or path.name
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
        if len(raw) > _MOST_BYTES:
            raise InputError(
                f"{label}: is over {_MOST_BYTES / 1e6:g} MB, the limit for a YAML file. "
                "Keep tables in data files."
            )
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}).") from error
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label}, line {line}: this is not UTF-8. Save it as UTF-8.") from error
    document = parse_yaml(text, label)
    if document.values is None:
        document.values = {}
    if not isinstance(document.values, dict):
        raise InputError(f"{label}: must be lines of 'key: value', with a space after the colon.")
    return document


def parse_yaml(text: str, label: str) -> Document:
    """Parse YAML, turning every fault of syntax into an InputError."""
    document = Document(label)
    try:
        loader = _Loader(text)
        if (root := loader.get_single_node()) is not None:
            _check_size(root, label)
            _index(root, (), document)
            document.values = _unshared(loader.construct_document(root))
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, label)) from error
    except InputError:
        raise
    except RecursionError as error:
        raise InputError(f"{label}: a value holds itself, or is nested too deeply.") from error
    except (yaml.YAMLError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{label}: is not valid YAML ({str(error).splitlines()[0]}).") from error
    return document


def plain_value(text: str) -> Any:
    """What unquoted text stands for: a number, date, true, false or null, or else itself."""
    forms = (form for kind, form in _PLAIN_FORMS.items() if kind != "merge")
    if any(re.fullmatch(form, text) for form in forms):
        return parse_yaml(text, text).values
    return text


def write_yaml(values: Any) -> str:
    """YAML that ``parse_yaml`` reads back equal."""
    options: dict[str, Any] = {"sort_keys": False, "default_flow_style": False, "width": 100}
    text: str = yaml.dump(values, Dumper=_Dumper, allow_unicode=True, **options)
    if parse_yaml(text, "parameters").values != values:  # Unicode line breaks need escapes.
        text = yaml.dump(values, Dumper=_Dumper, **options)
    return text


def _check_size(root: yaml.Node, label: str) -> None:
    """Refuse a text that is too large once its aliases are written out, without doing so."""

    @cache
    def size(node: yaml.Node) -> tuple[int, int]:
        if isinstance(node, yaml.ScalarNode):
            return 0, len(node.value)
        inner = chain(*node.value) if isinstance(node, yaml.MappingNode) else node.value
        sizes = list(map(size, inner))
        return len(node.value) + sum(n for n, _ in sizes), sum(n for _, n in sizes)

    values, characters = size(root)
    if values > _MOST_VALUES or characters > _MOST_CHARACTERS:
        raise InputError(
            f"{label}: holds more than {_MOST_VALUES:,} values or {_MOST_CHARACTERS:,} characters, "
            "counting each use of an alias."
        )


def _index(node: yaml.Node, path: KeyPath, document: Document) -> None:
    """Record the line of everything under ``node``, and the keys that are repeated."""
    if isinstance(node, yaml.SequenceNode):
        for position, item in enumerate(node.value):
            document.lines[(*path, str(position))] = item.start_mark.line + 1
            _index(item, (*path, str(position)), document)
    elif isinstance(node, yaml.MappingNode):
        seen: dict[Any, int] = {}
        for key, value in node.value:
            name, line = plain_value(str(key.value)), key.start_mark.line + 1
            here = (*path, str(name))
            document.lines[here] = line
            if name in seen and key.tag != _MERGE:
                message = f"'{'.'.join(here)}' is already set on line {seen[name]}. Keep only one."
                document.duplicates.append((here, f"{document.place(here)}: {message}"))
            seen.setdefault(name, line)
            _index(value, here, document)


def _unshared(value: Any) -> Any:
    """A copy in which changing one use of a YAML anchor leaves the others alone."""
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    return [_unshared(item) for item in value] if isinstance(value, list) else value


def _syntax_message(error: yaml.MarkedYAMLError, text: str, label: str) -> str:
    context, problem = error.context or "", error.problem or ""
    # An unclosed bracket or quote, or a key with no colon, is noticed lines after it begins.
    began_earlier = any(word in context for word in ("flow", "quoted", "simple key"))
    mark = error.context_mark if began_earlier else error.problem_mark
    remedies = {
        "'\\t'": "Indent with spaces, not tabs.",
        "flow": "Close the bracket, and put commas between its items.",
        "escape": "Put text that holds a backslash in single quotes.",
        "quoted": "Close the quotation marks.",
        "simple key": "Write 'key: value', with a space after the colon.",
        "mapping values": "Check the indentation, and that this line and the one above have a "
        "space after the colon. Put text that holds a colon in quotes.",
        "single document": "Remove the '---' line.",
        "block": "Line up keys of one level, and put text that starts with a symbol in quotes.",
    }
    remedy = next(
        (remedy for sign, remedy in remedies.items() if sign in f"{context} {problem}"),
        "Put text that starts with a symbol in quotes.",
    )
    # A key that lacks its space is often noticed on the next line.
    for line, near in enumerate(text.splitlines()[: mark.line + 1] if mark else (), start=1):
        if mark and line >= mark.line and re.match(rf" *(?:-|[^:]*:)?{ODD_SPACE}", near):
            return f"{label}, line {line}: this is not valid YAML. {RETYPE}"
    place = f"{label}, line {mark.line + 1}" if mark and "\n" in text else label
    return f"{place}: this is not valid YAML ({problem}). {remedy}"
