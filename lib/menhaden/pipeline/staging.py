"""A private folder to build in, and the renames that move its files into the output folder."""

import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from menhaden.errors import InputError
from menhaden.inputs.registry import STOCKS
from menhaden.pipeline import manifest
from menhaden.pipeline.interrupts import uninterrupted
from menhaden.workspace import Workspace

# Inside the output folder, so that renames never cross a file system. Also marks it as ours.
_PRIVATE = ".menhaden"
# Stands in the output folder while its files are being replaced, and lists them.
UNFINISHED = "UNFINISHED.txt"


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
        staging = _new_folder(private, "staging")
        in_use = FileLock(staging / "lock")
        in_use.acquire()
    try:
        yield staging
    finally:
        with uninterrupted():
            in_use.release()
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def aside(parent: Path) -> Iterator[Path]:
    """A hidden folder in ``parent``, for files that will be renamed out of it."""
    folder = _new_folder(parent, _PRIVATE)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _new_folder(parent: Path, prefix: str) -> Path:
    # Not mkdtemp: on Windows, what is made in its folder stays private wherever it is moved to.
    folder = parent / f"{prefix}-{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def stage_params(folder: Path, files: Mapping[str, str], workspace: Workspace) -> None:
    """Make a folder of these parameter files, by report, and the workspace's published values."""
    for part in (STOCKS, "published"):
        (folder / part).mkdir(parents=True)
    for report, text in files.items():
        (folder / f"{report}.yml").write_text(text, encoding="utf-8")
    for path in workspace.published.glob("*.*"):
        if path.is_file():
            shutil.copyfile(path, folder / "published" / path.name)


def _remove_unless_in_use(staging: Path) -> None:
    with suppress(Timeout, OSError):
        with FileLock(staging / "lock", timeout=0):
            pass
        shutil.rmtree(staging, ignore_errors=True)


def files_under(folder: Path) -> list[str]:
    """Each file's path, in the order to publish them: a page comes after all that it describes."""
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    return sorted(
        names,
        key=lambda n: (n == manifest.FILE, n == "index.html", n.endswith(".html"), n != UNFINISHED),
    )


def move(source: Path, name: str, folder: Path) -> None:
    """Rename a file into the same place under another folder."""
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).replace(folder / name)


def move_in(
    source: Path, folder: Path, remove: Iterable[str], backup: Path, notices: Path | None = None
) -> None:
    """Move the files of ``source`` into ``folder`` and delete ``remove``: all of it, or none.

    A rename can fail half way through, as when Excel holds a table open on Windows. Nothing can
    undo a kill, so the files of ``notices`` go in first, and are replaced or deleted last.
    """
    new, first = files_under(source), files_under(notices) if notices else []
    old = [name for name in dict.fromkeys(remove) if name not in new and (folder / name).is_file()]
    steps = [(notices, name) for name in first] + [(None, name) for name in old]
    steps += [(source, name) for name in new] + [(None, name) for name in first if name not in new]
    for name in {name for _, name in steps if (folder / name).is_file()}:
        (backup / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, backup / name)
    changed: dict[str, None] = {}
    try:
        for origin, name in steps:
            if origin is None:
                (folder / name).unlink()
            else:
                move(origin, name, folder)
            changed[name] = None
    except OSError:
        for name in reversed(changed):
            if (backup / name).exists():
                move(backup, name, folder)
            else:
                (folder / name).unlink()
        raise
