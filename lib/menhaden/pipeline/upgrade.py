"""``menhaden upgrade``: brings a workspace's unedited files up to the installed release.

Sections and loaders are not public API, so a notebook and those that it uses move together or not
at all. The library's promise keeps whatever stays behind working.
"""

import os
import shlex
import shutil
from pathlib import Path

from menhaden.errors import InputError
from menhaden.pipeline import manifest
from menhaden.pipeline.imports import Imports
from menhaden.pipeline.interrupts import uninterrupted
from menhaden.pipeline.original_hashes import (
    RECORD,
    digest,
    files_in,
    first_release,
    given_to,
    offered,
)
from menhaden.pipeline.staging import aside, move_in
from menhaden.words import plural
from menhaden.workspace import Workspace

_MODULES = ("notebooks/loaders/", "notebooks/sections/")


def upgrade(root: Path) -> list[str]:
    """Upgrade the workspace at ``root``, and return lines that say what was done and left."""
    bundled = Workspace.bundled().notebooks.parent
    if root.resolve() == bundled.resolve():
        raise InputError(f"{root} is menhaden's own copy of the workspace. Upgrade one of yours.")
    if (root / "notebooks").is_symlink():
        raise InputError(f"{root / 'notebooks'} is a link. Upgrade the workspace that it leads to.")
    changes = _Changes(root.resolve(), bundled)
    changes.apply()
    return changes.account()


class _Changes:
    """What an upgrade does to each file, by its path from the root.

    Attributes:
        due: What becomes of a file: "Replaced", "Added" or "Removed".
        edited: Files that the user has changed, or linked to somewhere else.
        held: For a file that would be due, the one of the user's that keeps it back.
    """

    def __init__(self, root: Path, bundled: Path) -> None:
        self.root, self.bundled = root, bundled
        self.given, self.new = given_to(root), offered(bundled)
        self.due: dict[str, str] = {}
        self.edited: list[str] = []
        self.held: dict[str, str] = {}
        for name in sorted(self.given | self.new):
            if name.startswith("params/"):
                self._place_parameters(name)
            elif name == "Makefile" or name.startswith("notebooks/"):
                self._place(name)
        self._hold_back()

    def _place_parameters(self, name: str) -> None:
        path = self.root / name
        # A workspace with no params/published reads the bundled one, which a new folder would hide.
        has_home = path.parent.is_dir() or path.parent.name != "published"
        if name not in self.given and has_home and not os.path.lexists(path):
            self.due[name] = "Added"

    def _place(self, name: str) -> None:
        path = self.root / name
        now = digest(path) if path.is_file() else None
        if now == self.new.get(name):
            return
        if os.path.realpath(path) != str(path):
            self.edited.append(name)
        elif not path.exists():
            # What the user deleted stays so, but a new notebook may need any module.
            if name not in self.given or name.startswith(_MODULES):
                self.due[name] = "Added"
        elif now and now in (self.given.get(name), first_release().get(name)):
            self.due[name] = "Replaced" if name in self.new else "Removed"
        else:
            self.edited.append(name)

    def _hold_back(self) -> None:
        """Keep what the user's files import, and then whatever would import those."""
        old, new = Imports(self.root), Imports(self.bundled)
        present = [p.relative_to(self.root).as_posix() for p in files_in(self.root / "notebooks")]
        own = [
            n for n in present if n.endswith((".py", ".ipynb")) and n not in self.given | self.new
        ]
        waiting = [(name, name) for name in (*self.edited, *own)]
        while waiting:
            name, cause = waiting.pop(0)
            # An edit of a file that this release has not changed fits the release's other files.
            fits = name in self.new and self.given.get(name) == self.new[name]
            kinds = ("Removed",) if fits else ("Removed", "Replaced")
            tied = [module for module in old.needed_by(name) if self.due.get(module) in kinds]
            if not fits:
                tied += [other for other in self.due if name in new.needed_by(other)]
            for other in sorted(set(tied)):
                del self.due[other]
                self.held[other] = cause
                waiting.append((other, cause))

    def apply(self) -> None:
        """Copy aside, then rename into place. If it is killed, running it again finishes it."""
        removed = [name for name, change in self.due.items() if change == "Removed"]
        left = {*self.edited, *self.held}
        record = self.given | {name: new for name, new in self.new.items() if name not in left}
        with aside(self.root) as scratch:
            for name in self.due.keys() - removed:
                (scratch / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(self.bundled / name, scratch / "new" / name)
            manifest.write_json(scratch / "record", record)
            with uninterrupted():
                move_in(scratch / "new", self.root, removed, backup=scratch / "backup")
                (scratch / "record").replace(self.root / RECORD)

    def account(self) -> list[str]:
        lines = [
            f"{change} {_shortly(names)}."
            for change in ("Replaced", "Added", "Removed")
            if (names := [name for name in self.due if self.due[name] == change])
        ] or ["There is nothing to replace or add."]
        for name in self.edited:
            if name not in self.new:
                lines.append(f"Kept {name}: you edited it, and this release no longer has it.")
                continue
            path = self.root / name
            why = "you edited it" if os.path.realpath(path) == str(path) else "it is a link"
            lines.append(f"Kept {name}: {why}. To compare it with this release's:")
            lines.append(f"  {shlex.join(['diff', '-u', str(path), str(self.bundled / name)])}")
        for cause in dict.fromkeys(self.held.values()):
            names = sorted(name for name in self.held if self.held[name] == cause)
            lines.append(f"Held back, to stay in step with your {cause}: {_shortly(names)}.")
        if self.edited:
            lines.append(
                "To take a new file: move yours out of notebooks/, copy the new one in, upgrade "
                "again, and then repeat your edit."
            )
        return [*lines, "Your data and parameter values were not touched."]


def _shortly(names: list[str]) -> str:
    """Every name, but only a count where there are many sections or loaders."""
    for folder in _MODULES:
        within = [name for name in names if name.startswith(folder)]
        if len(within) > 5:
            others = [name for name in names if name not in within]
            names = [*others, f"{plural(len(within), 'file')} in {folder}"]
    return ", ".join(names)
