"""Where the notebooks, parameters and data of a run are."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from menhaden.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
_REPORT_KEY = re.compile(rb'"menhaden"\s*:\s*\{')


@dataclass(frozen=True)
class Workspace:
    """The three folders that reports are built from."""

    notebooks: Path
    params: Path
    data: Path

    @classmethod
    def at(cls, root: Path) -> "Workspace":
        """The workspace whose three folders are directly under ``root``."""
        return cls(root / "notebooks", root / "params", root / "data")

    @classmethod
    def bundled(cls) -> "Workspace":
        """The workspace that ships in the wheel, or the checkout for an editable install."""
        inside = _PACKAGE / "bundled"
        return cls.at(inside if inside.is_dir() else _PACKAGE.parents[1])

    @classmethod
    def find(
        cls, start: str | Path, data: str | Path | None = None, params: str | Path | None = None
    ) -> "Workspace":
        """The nearest workspace at or above ``start``, or else the bundled one.

        ``data`` and ``params`` each replace that folder whole, and must exist.
        """
        here = Path(start).resolve()
        root = next((folder for folder in (here, *here.parents) if _is_workspace(folder)), None)
        found = cls.bundled() if root is None else cls.at(root)
        given = {"data": data, "params": params}
        chosen = {role: Path(path).expanduser() for role, path in given.items() if path is not None}
        problems = [
            f"The {role} folder {path} {'is a file' if path.exists() else 'does not exist'}. "
            f"Give a folder laid out like {role}/."
            for role, path in chosen.items()
            if not path.is_dir()
        ]
        if problems:
            raise InputError(*problems)
        return replace(found, **{role: path.resolve() for role, path in chosen.items()})

    @property
    def published(self) -> Path:
        """The folder of the papers' published values: this workspace's, or else the bundled one."""
        own = self.params / "published"
        return own if own.is_dir() else self.bundled().params / "published"


def declares_report(notebook: Path) -> bool:
    """Whether a notebook has the ``menhaden`` metadata key, even if it is otherwise damaged."""
    try:
        return _REPORT_KEY.search(notebook.read_bytes()) is not None
    except OSError:
        return False


def _is_workspace(folder: Path) -> bool:
    # Many unrelated projects have notebooks/ and params/, so look for a report too.
    try:
        notebooks = (folder / "notebooks").glob("*.ipynb")
        return (folder / "params").is_dir() and any(map(declares_report, notebooks))
    except OSError:
        return False
