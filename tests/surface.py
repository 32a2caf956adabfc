"""What a program can reach from some of the library's names, and what a later library has lost.

Run as a script, it prints that for whichever release is on the path.
"""

import inspect
import json
import re
import sys
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import get_args, get_type_hints

_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_PLAIN = (bool, int, float, str, type(None))


def surface(names):
    """Each "module:name" that exists, and the classes that those return or hold, and so on.

    "module:*" is all of a module's public names.
    """
    roots, classes = {}, {}
    for module, name in (each.split(":") for each in names):
        with suppress(ModuleNotFoundError):
            found = import_module(module)
            for each in _public(found) if name == "*" else [name]:
                if hasattr(found, each):
                    roots[f"{module}:{each}"] = _describe(getattr(found, each), classes)
    return {"roots": roots, "classes": classes}


def losses(old, new):
    """A line for each name, member or argument of ``old`` that ``new`` does not honour."""
    compared = set()

    def compare(path, before, after):
        if after is None:
            yield f"{path} is gone"
            return
        if "arguments" in before:
            yield from (f"{path}: {loss}" for loss in _lost_arguments(before, after))
        for key in before["classes"]:
            name = key.rpartition(".")[2]
            other = _counterpart(name, after["classes"], new["classes"])
            if other and (key, other) not in compared:
                compared.add((key, other))
                for member, was in old["classes"][key].items():
                    yield from compare(f"{name}.{member}", was, new["classes"][other].get(member))

    return [
        loss
        for path, before in old["roots"].items()
        for loss in compare(path, before, new["roots"].get(path))
    ]


def _counterpart(name, annotated, classes):
    """Today's class for an old one. An annotation may name only its base, or it was renamed."""
    for candidates, ending in ((annotated, f".{name}"), (annotated, name), (classes, f".{name}")):
        alike = [key for key in candidates if key.endswith(ending)]
        if len(set(alike)) == 1:
            return alike[0]
    return next(iter(annotated), None)


def _lost_arguments(before, after):
    if "arguments" not in after:
        yield "can no longer be called"
        return
    old, new = before["arguments"], after["arguments"]
    named = {name: (kind, default) for name, kind, default in new}
    kinds = {kind for _, kind, _ in new}
    for at, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"takes no *{name}"
        elif kind == "POSITIONAL_ONLY":
            if at >= len(new) or new[at][1] == "KEYWORD_ONLY":
                yield f"takes no {name} by position"
        elif name not in named:
            if "VAR_KEYWORD" not in kinds:
                yield f"takes no {name}"
        elif named[name][0] == "POSITIONAL_ONLY":
            yield f"takes no {name} by keyword"
        elif kind in _POSITIONAL and (at >= len(new) or new[at][:2] != [name, kind]):
            yield f"{name} has changed its position"
        elif default is not None and named[name][1] != default:
            yield f"the default of {name} was {default}, and is {named[name][1]}"
    known = {name for name, _, _ in old}
    by_position = sum(kind == "POSITIONAL_ONLY" for _, kind, _ in old)
    for name, kind, default in new[by_position:]:
        if name not in known and default is None and not kind.startswith("VAR_"):
            yield f"needs the new argument {name}"


def _public(module):
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    return [name for name in getattr(module, "__all__", own) if not name.startswith("_")]


def _describe(thing, classes, bound=False):
    if isinstance(thing, property | cached_property):
        getter = thing.fget if isinstance(thing, property) else thing.func
        return {"classes": _classes_in(_hints(getter).get("return"), classes)}
    given = thing if inspect.isclass(thing) else _hints(thing).get("return")
    found = {"classes": _classes_in(given, classes)}
    with suppress(TypeError, ValueError):  # It is a constant or a module.
        arguments = list(inspect.signature(thing).parameters.values())[bound:]
        arguments = [each for each in arguments if not each.name.startswith("_")]
        found["arguments"] = [[a.name, a.kind.name, _default(a)] for a in arguments]
    return found


def _default(argument):
    if argument.default is argument.empty:
        return None
    return repr(argument.default) if isinstance(argument.default, _PLAIN) else "..."


def _hints(thing):
    try:
        return get_type_hints(thing)
    except (NameError, TypeError):  # A name that is imported only for the type checker.
        return getattr(thing, "__annotations__", {})


def _classes_in(annotation, classes):
    """The library's classes in an annotation. Their members are added to ``classes``."""
    if arguments := get_args(annotation):
        return [key for each in arguments for key in _classes_in(each, classes)]
    if not (inspect.isclass(annotation) and _is_ours(annotation)):
        return []
    key = f"{annotation.__module__}.{annotation.__name__}"
    if key not in classes:
        classes[key] = {}
        classes[key] |= _members(annotation, classes)
    return [key]


def _is_ours(cls):
    return cls.__module__.startswith("menhaden.")


def _members(cls, classes):
    hints, members = _hints(cls), {}
    for base in filter(_is_ours, reversed(cls.__mro__)):
        for name in (*_set_in_init(base), *vars(base).get("__annotations__", ())):
            members[name] = {"classes": _classes_in(hints.get(name), classes)}
        for name, member in vars(base).items():
            if not name.startswith(("_", "model_")) and name not in hints:
                bound = inspect.isfunction(member)
                members[name] = _describe(getattr(base, name), classes, bound)
    return {name: member for name, member in members.items() if not name.startswith("_")}


def _set_in_init(cls):
    with suppress(KeyError, OSError, TypeError):  # It has none, or a dataclass's.
        return re.findall(r"self\.(\w+)(?=[^=(\n]* = )", inspect.getsource(vars(cls)["__init__"]))
    return []


if __name__ == "__main__":
    json.dump(surface(json.load(sys.stdin)), sys.stdout)
