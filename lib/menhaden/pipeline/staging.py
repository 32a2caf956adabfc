"""A private folder to build in, and the renames that move its files into the output folder."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from menhaden.errors import InputError
from menhaden.pipeline import manifest
from menhaden.pipeline.interrupts import uninterrupted

# Inside the output folder, so that renames never cross a file system. Also marks it as ours.
_PRIVATE = ".menhaden"


def check_destination(folder: Path, pages: Iterable[str]) -> None:
    """Refuse an output folder that cannot be made, or where we would overwrite others' files."""
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"Cannot write to {folder}: {existing} is a file. Choose another --out.")
    found = manifest.read_json(folder / manifest.FILE)
    ours = found.get("generator") == manifest.GENERATOR
    if ours and found.get("format") != manifest.FORMAT:
        raise InputError(
            f"{folder} was written by a later menhaden. Upgrade, or choose another --out."
        )
    if ours or (folder / _PRIVATE).is_dir():
        return
    names = ["index.html", "reproduction.csv", manifest.FILE]
    for page in pages:
        names += [f"{page}.html", f"{page}.ipynb", f"{page}.json", f"tables/{page}"]
    if in_the_way := [name for name in names if (folder / name).exists()]:
        raise InputError(
            f"{folder} holds {', '.join(in_the_way)}, which menhaden did not write and would "
            "replace. Move them, or choose another --out."
        )


def folder_lock(folder: Path) -> FileLock:
    """Held by whichever run is changing the output folder."""
    return FileLock(folder / _PRIVATE / "lock")


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    """An empty folder for one run, removed afterwards along with any that a killed run left."""
    private = folder / _PRIVATE
    private.mkdir(parents=True, exist_ok=True)
    with folder_lock(folder):
        for abandoned in private.glob("staging-*"):
            _remove_unless_in_use(abandoned)
        staging = Path(tempfile.mkdtemp(prefix="staging-", dir=private))
        in_use = FileLock(staging / "lock")
        in_use.acquire()
    try:
        yield staging
    finally:
        with uninterrupted():
            in_use.release()
            shutil.rmtree(staging, ignore_errors=True)


def _remove_unless_in_use(staging: Path) -> None:
    with suppress(Timeout, OSError):
        with FileLock(staging / "lock", timeout=0):
            pass
        shutil.rmtree(staging, ignore_errors=True)


def move_in(source: Path, folder: Path, remove: Iterable[str], backup: Path) -> None:
    """Move the files of ``source`` into ``folder`` and delete ``remove``: all of it, or none.

    A rename can fail half way through, as when Excel holds a table open on Windows.
    """
    new = [path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()]
    new.sort(key=lambda name: (name == manifest.FILE, name == "index.html", "/" not in name, name))
    old = [name for name in remove if name not in new and (folder / name).is_file()]
    for name in (*old, *new):
        if (folder / name).is_file():
            (backup / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, backup / name)
    changed: list[str] = []
    try:
        for name in old:
            (folder / name).unlink()
            changed.append(name)
        for name in new:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).replace(folder / name)
            changed.append(name)
    except OSError:
        for name in changed:
            if (backup / name).exists():
                (backup / name).replace(folder / name)
            else:
                (folder / name).unlink()
        raise
