"""Write the reference of public names and parameter keys. Usage: write_reference.py FILE"""

import inspect
import json
import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, get_origin

import yaml

import menhaden as mh
from menhaden.inputs.registry import loader_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = {  # The manual's pages that explain a report's keys, besides its parameter file.
    "stocks/example": ["inputs/stocks.md", "methods/harvest_rules.md", "methods/state_space.md"],
    "surveys": ["inputs/surveys.md"],
}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def entries(name: str, thing: Any) -> Iterator[str]:
    """A name with its signature and docstring, and then each of its public members."""
    signed = inspect.isfunction(getattr(thing, "__init__", None)) and inspect.isclass(thing)
    signed = signed or inspect.isfunction(thing) or inspect.ismethod(thing)
    signature = inspect.signature(thing) if signed else ""
    constant = isinstance(thing, Collection) or get_origin(thing)
    text = repr(thing) if constant else inspect.getdoc(thing) or ""
    yield f"\n## `{name}`\n\n```text\n{name}{signature}\n\n{text}\n```"
    if inspect.ismodule(thing) or inspect.isclass(thing):
        for part, member in inspect.getmembers(thing):
            source = getattr(member, "fget", None) or getattr(member, "func", member)
            ours = str(getattr(source, "__module__", "")).startswith("menhaden")
            if part in getattr(thing, "__all__", ()) or (ours and not part.startswith("_")):
                yield from entries(f"{name}.{part}", member)


def kind(schema: dict[str, Any]) -> str:
    """A JSON schema's type in words."""
    if options := schema.get("anyOf"):
        return " or ".join(dict.fromkeys(map(kind, options)))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return " or ".join(f"`{value}`" for value in values)
    if inner := schema.get("items") or schema.get("additionalProperties"):
        return f"{schema['type']} of ({kind(inner) if isinstance(inner, dict) else 'any'})"
    bounds = [f"{sign} {schema[key]}" for key, sign in BOUNDS.items() if key in schema]
    return " ".join([schema.get("format") or schema.get("type", "object"), *bounds])


def keys(schema: Any, shared: dict[str, Any], path: str = "") -> Iterator[tuple[str, str, str]]:
    """The dotted path, type and default of each key. NAME stands for one that the user chooses."""
    if not isinstance(schema, dict):
        return
    schema = shared[schema["$ref"].split("/")[-1]] if "$ref" in schema else schema
    for key, field in schema.get("properties", {}).items():
        inner = list(keys(field, shared, f"{path}{key}."))
        default = f"`{json.dumps(field['default'])}`" if "default" in field and not inner else ""
        yield path + key, kind(field), "required" if key in schema.get("required", ()) else default
        yield from inner
    for option in (*schema.get("anyOf", ()), schema.get("items")):
        yield from keys(option, shared, path)
    yield from keys(schema.get("additionalProperties"), shared, f"{path}NAME.")


def comments(text: str, node: yaml.Node | None, path: str = "") -> Iterator[tuple[str, str]]:
    """Each key of a YAML text, with the comment that stands above it or beside it."""
    if isinstance(node, yaml.MappingNode) and not node.flow_style:
        for key, value in node.value:
            above = re.search(r"(^ *#.*\n)* *\Z", text[: key.start_mark.index], re.MULTILINE)
            lines = (above[0] if above else "") + text[key.start_mark.index :].split("\n")[0]
            yield path + key.value, " ".join(re.findall(r"(?:^| )# (.*)", lines, re.MULTILINE))
            yield from comments(text, value, f"{path}{key.value}.")


def parameters(report: str) -> Iterator[str]:
    """A table of one report's keys."""
    pages = [f"docs/{page}" for page in ("parameters.md", *PAGES.get(report, ()))]
    manual = "".join((ROOT / page).read_text("utf-8") for page in pages)
    texts = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    texts.append((ROOT / f"params/{report}.yml").read_text("utf-8"))
    said = [pair for text in texts for pair in comments(text, yaml.compose(text)) if pair[1]]
    loader = loader_of(report, ROOT / "notebooks")
    assert loader, f"{report} has no loader"
    schema = loader.Params.model_json_schema()
    yield f"\n## `params/{report}.yml`\n\nThat file says more, as does {' and '.join(pages)}.\n"
    yield "| Key | Type | Default | Comment |\n|---|---|---|---|"
    for path, of, default in dict.fromkeys(keys(schema, schema.get("$defs", {}))):
        pattern = re.escape(path).replace("NAME", "[^.]+")
        comment = next((words for key, words in said if re.fullmatch(pattern, key)), "")
        yield f"| `{path}` | {of} | {default} | {comment} |"


if __name__ == "__main__":
    reports = ["stocks/example", *sorted(path.stem for path in ROOT.glob("params/*.yml"))]
    lines = [line for report in reports for line in parameters(report)]
    lines += [text for name in dir(mh) for text in entries(f"mh.{name}", getattr(mh, name))]
    Path(sys.argv[1]).write_text("\n".join(["# Reference", *lines]), encoding="utf-8")
