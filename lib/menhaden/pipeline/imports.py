"""Which of a workspace's modules a notebook or module needs, found without running it."""

import ast
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager


class Imports:
    """The imports among the files of ``root/notebooks``, each named by its path from ``root``."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._direct: dict[str, set[str]] = {}

    def needed_by(self, name: str) -> set[str]:
        """The modules that a file imports or is loaded by, those that they import, and so on."""
        found: set[str] = set()
        waiting = {name}
        while waiting:
            waiting = {module for file in waiting for module in self._imported(file)} - found
            found |= waiting
        return found - {name}

    def _imported(self, name: str) -> set[str]:
        if name not in self._direct:
            self._direct[name] = {
                file
                for parts in _modules(self._root / name, name.split("/")[:-1])
                for end in range(2, len(parts) + 1)
                for ending in (".py", "/__init__.py")
                if (self._root / (file := "/".join(parts[:end]) + ending)).is_file()
            }
        return self._direct[name]


def _modules(path: Path, package: list[str]) -> Iterator[list[str]]:
    if path.suffix == ".ipynb":
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            declared = json.loads(path.read_bytes())["metadata"]["menhaden"]
            for report in (declared.get("report", path.stem), *declared.get("uses", ())):
                yield ["notebooks", "loaders", str(report)]
    for node in (node for tree in _trees(path) for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            yield from (["notebooks", *alias.name.split(".")] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ["notebooks"]
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def _trees(path: Path) -> Iterator[ast.Module]:
    """The code of a module or of each cell. What cannot be parsed cannot import anything."""
    try:
        sources = [path.read_text(encoding="utf-8-sig")]
        if path.suffix == ".ipynb":
            cells = [c for c in json.loads(sources[0])["cells"] if c["cell_type"] == "code"]
            sources = [TransformerManager().transform_cell("".join(c["source"])) for c in cells]
    except (OSError, ValueError, LookupError, TypeError, SyntaxError):
        return
    for source in sources:
        try:
            yield ast.parse(source)
        except (SyntaxError, ValueError):
            continue
