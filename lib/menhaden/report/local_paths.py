"""Takes this machine's paths out of what is published.

``LocalPaths`` renames the folders that it knows, and is safe on a whole notebook, HTML included.
``without_paths`` cuts anything that looks like a path, so it is for plain text.
"""

import re
import site
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")

# The file that a warning names when it comes from a cell.
_CELL_FILE = re.compile(r"temp[/\\]ipykernel_\d+[/\\]\d+\.py")
_PART = r"[^\s/\\'\"<>:]+"
# A folder name may hold spaces ("Jo Smith") where a further separator shows that the path goes on.
_FOLDER = rf"{_PART}(?: [A-Z]{_PART})*[/\\]+"
_PATH = re.compile(rf"(?<![\w:/.)\]%])(?:~?/|[A-Za-z]:[/\\]+|\\\\)(?:{_FOLDER})+({_PART})")


def without_paths(text: str) -> str:
    """``text`` with each absolute path cut down to its last name."""
    return _PATH.sub(r"\1", text)


class LocalPaths:
    """Replaces each folder in ``labels``, and Python's and the user's own, with a short name."""

    def __init__(self, labels: Mapping[Path, str]) -> None:
        self._labels = {
            spelling: label
            for folder, label in {**_usual_folders(), **labels}.items()
            for path in (folder.absolute(), folder.resolve())
            if path != path.parent
            for spelling in (str(path), path.as_posix(), repr(str(path))[1:-1])
        }
        longest_first = sorted(self._labels, key=len, reverse=True)
        # Whole paths only: the same letters inside a URL or an encoded image are left alone.
        self._pattern = re.compile(
            rf"(?<![\w+/.<])(?:{'|'.join(map(re.escape, longest_first))})(?![\w-])"
        )

    def remove(self, value: T) -> T:
        """A copy of a string, or of nested lists and dictionaries, without local paths."""
        return cast(T, self._remove(value))

    def _remove(self, value: Any) -> Any:
        if isinstance(value, str):
            if not any(spelling in value for spelling in self._labels):
                return value
            labelled = self._pattern.sub(lambda match: self._labels[match.group()], value)
            return _CELL_FILE.sub("this cell", labelled)
        if isinstance(value, list):
            return [self._remove(item) for item in value]
        if isinstance(value, dict):
            return type(value)(
                (key, item if str(key).startswith("image/") else self._remove(item))
                for key, item in value.items()
            )
        return value


def _usual_folders() -> dict[Path, str]:
    folders = {Path(tempfile.gettempdir()): "temp"}
    with suppress(RuntimeError):
        folders[Path.home()] = "home"
    folders |= {Path(prefix): "python" for prefix in (sys.base_prefix, sys.prefix)}
    folders |= {Path(folder): "site-packages" for folder in site.getsitepackages()}
    return folders | {Path(__file__).parents[1]: "menhaden"}
