"""Which file of a folder of Lowestoft files is which."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from menhaden.errors import InputError
from menhaden.inputs.formats.imported import source_text
from menhaden.inputs.formats.lowestoft import is_lowestoft, kind_of
from menhaden.inputs.formats.lowestoft_tuning import is_tuning
from menhaden.words import listing

MOST_FILES = 200
# Each table's usual names, and the kinds that its line 2 may give, the better first.
ROLES = {
    "catch numbers": (("cn", "canum"), (25, 2)),
    "catch weights": (("cw", "weca"), (26, 3)),
    "stock weights": (("sw", "west"), (4,)),
    "natural mortality": (("nm", "natmor"), (5,)),
    "maturity": (("mo", "matprop"), (6,)),
    "F before spawning": (("pf", "fprop"), (7,)),
    "M before spawning": (("pm", "mprop"), (8,)),
    "landed numbers": (("ln", "lanum"), ()),
    "landed weights": (("lw", "weland"), ()),
    "discarded numbers": (("dn", "dnum", "disnum"), (22,)),
    "discarded weights": (("dw", "dwt", "wedis"), (23,)),
    "total catch": (("caton",), (24, 1)),
    "estimated F": (("harvest",), (12, 27)),
    "estimated numbers": (("stockn",), (13, 28)),
}
_PARTS_OF_CATCH = {"lf", "diston"}
_BACKUP = re.compile(
    r"(?<![a-z])(?:bak|backup|copy|old|orig)(?![a-z])|~$|\([0-9]+\)", re.IGNORECASE
)
_OF_FLEET = re.compile(r"(cn|cw)_([0-9]{5})")  # as SAM writes a stock with several fleets
_TUNING = {"survey", "surveys", "fleet", "tun", "tuning"}
_SUFFIXES = ("", ".dat", ".txt")


@dataclass
class Files:
    """The table in each role, the text of each tuning file, and the names of all the files.

    ``fleets`` holds, by its number, each fleet's own "cn" and "cw".
    """

    tables: dict[str, Path] = field(default_factory=dict)
    fleets: dict[int, dict[str, Path]] = field(default_factory=dict)
    tuning: dict[str, str] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)


def sort_files(folder: Path) -> Files:
    """By their names first, since SAM ignores the kind on line 2 and so it is often wrong.

    An index file, which lists the others, settles which of several is meant.
    """
    paths = sorted(x for x in folder.iterdir() if x.is_file() and not x.name.startswith("."))
    if len(paths) > MOST_FILES:
        raise InputError(f"{folder.name}: has more than {MOST_FILES} files, which is the limit.")
    texts = {path: _text(path) for path in paths if not _BACKUP.search(path.name)}
    # FLR writes a file for every part of a stock, with NA throughout those that it lacks.
    texts = {path: x for path, x in texts.items() if not _is_empty(x)}
    names = {path.name.lower() for path in paths}
    lists = {path: _listed(text) & names for path, text in texts.items()}
    lists = {path: found for path, found in lists.items() if len(found) > 2}
    listed = set().union(*lists.values())
    tuning = [path for path, text in texts.items() if is_tuning(text) or _is_named(path, _TUNING)]
    files = Files(tuning={path.name: texts[path] for path in tuning})
    if wanted := {name: x for name, x in files.tuning.items() if name.lower() in listed}:
        files.tuning = wanted
    for path in [*texts]:
        if (found := _OF_FLEET.fullmatch(path.stem.lower())) and texts.pop(path):
            files.fleets.setdefault(int(found[2]), {})[found[1]] = path
    for role in ROLES:
        claims = {
            path: (path.name.lower() not in listed, rank)
            for path, text in texts.items()
            if path not in tuning and (rank := _rank(path, text, role)) is not None
        }
        best = [path for path, claim in claims.items() if claim == min(claims.values())]
        if len(best) > 1:
            raise InputError(
                f"{folder.name}: {listing(x.name for x in best)} could each be the {role}. Name "
                f"the right one {ROLES[role][0][0]}.dat, or move the others out."
                + " If they are fleets, name them cn_00001.dat and so on."
                * (role == "catch numbers")
            )
        if best:
            files.tables[role] = best[0]
    files.names = [path.name for path in paths if path not in lists]
    return files


def _is_empty(text: str) -> bool:
    return is_lowestoft(text) and set(" ".join(text.split("\n")[5:]).split()) == {"NA"}


def _text(path: Path) -> str:
    """Nothing for a file that is not text, unless its name says that it is needed."""
    try:
        return source_text(path)
    except InputError:
        if _is_named(path, _TUNING.union(*(names for names, _ in ROLES.values()))):
            raise
        return ""


def _listed(text: str) -> set[str]:
    return {re.split(r"[\\/]", line.strip())[-1].lower() for line in text[:5000].split("\n")[2:]}


def _is_named(path: Path, names: set[str]) -> bool:
    return path.stem.lower() in names and path.suffix.lower() in _SUFFIXES


def _rank(path: Path, text: str, role: str) -> int | None:
    """How good a file's claim to a role is, from 0; None if it has none."""
    names, kinds = ROLES[role]
    if _is_named(path, set(names)):
        return 0
    if not is_lowestoft(text):
        return None
    words = set(re.split(r"[^a-z]+", path.stem.lower()))
    if words & set(names):
        return 1
    if words & _PARTS_OF_CATCH.union(*(others for others, _ in ROLES.values())):
        return None
    kind = kind_of(text)
    return 2 + kinds.index(kind) if kind in kinds else None
