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
