"""Where each data file came from, as a data folder's ``sources.yml`` records it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from menhaden.errors import InputError
from menhaden.inputs.params.explain import explain
from menhaden.inputs.params.schema import Section
from menhaden.inputs.params.yaml_text import Document, read_yaml

Kind = Literal["published", "derived", "simulated", "user"]


class SourceEntry(Section):
    """One file's entry. A file with none is the user's own."""

    citation: str = ""
    units: str = ""
    kind: Kind = "user"


@dataclass(frozen=True)
class Source:
    """A file that was read. ``file`` is its path within the report's data folder."""

    file: str
    citation: str
    units: str
    kind: Kind
    sha256: str


def read_sources(path: Path, label: str) -> tuple[dict[str, SourceEntry], list[str]]:
    """The sound entries by file name, and what is wrong with the others."""
    if not path.exists():
        # Left unread, a misnamed file would let simulated data pass as the user's own.
        beside = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
        misnamed = [other.name for other in beside if other.name.lower().startswith("sources.y")]
        return {}, [f"{label}: is named {name}. Rename it." for name in misnamed[:1]]
    try:
        document = read_yaml(path, label)
    except InputError as error:
        return {}, list(error.problems)
    entries, problems = {}, [message for _, message in document.duplicates]
    for file in document.values:
        try:
            entries[str(file)] = _entry(document, file)
        except InputError as error:
            problems += error.problems
    return entries, problems


def _entry(document: Document, file: object) -> SourceEntry:
    values, name = document.values[file], str(file)
    if not isinstance(values, dict):
        place = document.place((name,))
        raise InputError(f"{place}: '{name}' must hold indented citation, units and kind lines.")
    try:
        return SourceEntry.model_validate(values)
    except ValidationError as error:
        problems = explain(error, SourceEntry, values, lambda path: document.place((name, *path)))
        raise InputError(*problems) from None
