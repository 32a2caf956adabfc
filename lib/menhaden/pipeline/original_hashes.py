"""What a workspace was given, as hashes, so that ``upgrade`` can tell what has been edited."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from menhaden.pipeline import manifest

RECORD = "notebooks/.given.json"
# Release 1.0 left no record in its workspaces.
_FIRST_RELEASE = Path(__file__).with_name("original_hashes_1_0.json")


def files_in(path: Path) -> list[Path]:
    """The files at or under a path, but for hidden ones and caches."""
    if path.name.startswith((".", "__pycache__")):
        return []
    if path.is_dir() and not path.is_symlink():
        return [file for child in sorted(path.iterdir()) for file in files_in(child)]
    return [path] if path.is_file() else []


def offered(root: Path) -> dict[str, str]:
    """The digest of each file that ``upgrade`` may bring from the bundled workspace at ``root``.

    A year's file is not among them: it would change the values of reports that the user has.
    Nor is a stock's, which is of no use without its data.
    """
    files = [file for part in ("notebooks", "params", "Makefile") for file in files_in(root / part)]
    names = [file.relative_to(root).as_posix() for file in files]
    kept_back = ("params/years/", "params/stocks/")
    return {name: digest(root / name) for name in names if not name.startswith(kept_back)}


def given_to(root: Path) -> dict[str, str]:
    """The digest of each file as the workspace last received it."""
    return first_release() | manifest.read_json(root / RECORD)


def first_release() -> dict[str, str]:
    return manifest.read_json(_FIRST_RELEASE)


def digest(path: Path) -> str:
    """A hash that line endings do not change, nor running and saving a notebook.

    Workspaces store these, so what goes into one must stay as it is.
    """
    content = path.read_bytes().replace(b"\r\n", b"\n")
    if path.suffix == ".ipynb":
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            notebook = json.loads(content)
            cells = [
                [cell["cell_type"], source, cell["metadata"].get("tags", [])]
                for cell in notebook["cells"]
                if (source := "".join(cell["source"]).replace("\r\n", "\n").rstrip())
            ]
            written = [notebook["metadata"].get("menhaden"), cells]
            content = json.dumps(written, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()
