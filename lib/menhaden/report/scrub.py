"""Keeps the paths of the machine that built a page out of that page."""

import re

_PART = r"[^\s/\\'\"<>:]+"
# A folder name may hold spaces ("Jo Smith") where a further separator shows that the path goes on.
_FOLDER = rf"{_PART}(?: [A-Z]{_PART})*[/\\]+"
_PATH = re.compile(rf"(?<![\w:/.)\]%])(?:~?/|[A-Za-z]:[/\\]+|\\\\)(?:{_FOLDER})+({_PART})")


def without_paths(text: str) -> str:
    """``text`` with each absolute path cut down to its last name."""
    return _PATH.sub(r"\1", text)
