"""SHA-256 of files, each read once in a process unless it changes."""

import hashlib
import time
from pathlib import Path

# The coarsest file systems keep times to two seconds, so a newer file could change unnoticed.
_SETTLED_NS = 2_000_000_000
_known: dict[tuple[object, ...], str] = {}


def sha256(path: Path) -> str:
    """The hash of a file's content."""
    status = path.stat()
    times = (status.st_mtime_ns, status.st_ctime_ns)
    state = (path.resolve(), status.st_ino, status.st_size, *times)
    if state in _known:
        return _known[state]
    settled = time.time_ns() - max(times) > _SETTLED_NS
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    if settled:
        _known[state] = digest
    return digest


def module_hashes(folder: Path) -> dict[str, str]:
    """The hash of each Python module at or under a folder, by its path from there."""
    modules = sorted([*folder.glob("*.py"), *folder.glob("[!.]*/**/*.py")])
    names = [path.relative_to(folder).as_posix() for path in modules]
    # JupyterLab keeps a copy of each module that it saves, in .ipynb_checkpoints.
    return {name: sha256(folder / name) for name in names if "/." not in f"/{name}"}
