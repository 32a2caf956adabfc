"""One report's data folder: finds files, gathers their problems and records what was read."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, TypeVar

import pandas as pd

from menhaden.errors import InputError
from menhaden.hashing import sha256
from menhaden.inputs.files.catch_at_age import read_catch_at_age
from menhaden.inputs.files.grid import SUFFIXES
from menhaden.inputs.files.sheet import read_sheet
from menhaden.inputs.files.sources import Source, SourceEntry, read_sources
from menhaden.inputs.files.table import Column, plain_heading, read_table
from menhaden.inputs.formats.lowestoft_catch import in_millions
from menhaden.inputs.hints import nearest
from menhaden.words import listing

__all__ = ["DataFolder", "Source"]

# Tables that cannot be read. Such a file is reported, so that it does not pass for absent.
_UNREADABLE = (".xlsb", ".rdata", ".rda", ".numbers", ".zip", ".csv.zip")
# Where Windows hides extensions, saving under a full name doubles them.
_DOUBLED = (".csv.csv", ".csv.txt", ".csv.xlsx", ".xlsx.xlsx", ".dat.txt")
_NOT_DATA = re.compile(
    r"^sources\.yml$|\.md$|(?:^|/)(?:\.|~\$|(?:readme|notes?|thumbs|desktop)(?:\.\w+)?$)",
    re.IGNORECASE,
)
_SEASON = re.compile(r"(\d{4})/")
_SLIP = 0.9  # File names this alike differ by about one letter in ten.

_Read = TypeVar("_Read")


class DataFolder:
    """Reads a report's files, collecting problems until ``finish`` raises them all.

    Files are named by stem, without the extension and in any letter case. A stem may hold a
    subfolder, as in ``"2007/landings"``.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._read: dict[str, Source] = {}
        self._asked: dict[str, str] = {}
        self._whole_names: set[str] = set()
        self._converted: dict[str, str] = {}
        self._collecting = True
        entries, self._problems = read_sources(
            self.path / "sources.yml", self._label("sources.yml")
        )
        self._entries = {_identity(file): entry for file, entry in entries.items()}
        self._listed = {_posix(file).casefold() for file in entries}
        self._in_files = list(self._problems)

    def __repr__(self) -> str:
        return f"DataFolder({self.path.name!r})"

    def find(self, stem: str) -> Path | None:
        """The file with this stem, or None if there is none."""
        if PureWindowsPath(stem).anchor or ".." in PureWindowsPath(stem).parts:
            self._add(f"{self._label(stem)}: is outside the data folder. Copy the file into it.")
            return None
        self._asked[_identity(stem)] = stem
        files = [file for file in self._beside(stem) if _identity(file) == _identity(stem)]
        if _identity(stem) in self._whole_names or _stem(stem) == stem:
            whole = [file for file in files if file.casefold() == _posix(stem).casefold()]
            if whole and PurePosixPath(whole[0]).suffix:
                return self.path / whole[0]
        readable = [file for file in files if file.casefold().endswith(SUFFIXES)]
        if len(readable) > 1:
            self._add(f"{self._label(listing(readable))}: are the same table. Keep only one.")
        elif files and not readable:
            self._add(
                f"{self._label(files[0])}: this kind of file cannot be read. "
                f"Save it as 'CSV UTF-8' or .xlsx, under the same name."
            )
        return self.path / readable[0] if readable else None

    def table(
        self,
        stem: str,
        columns: Sequence[Column],
        *,
        required: bool = True,
        key: str | Sequence[str] = (),
        consecutive: str | None = None,
        extra: Column | None = None,
        numbered: bool = False,
    ) -> pd.DataFrame | None:
        """A table, as ``read_table`` gives it; None if the file is absent or bad."""

        def reader(path: Path, label: str) -> pd.DataFrame:
            rules: dict[str, Any] = {"key": key, "consecutive": consecutive, "extra": extra}
            table = read_table(path, columns, label=label, numbered=numbered, **rules)
            return self._noting_conversion(table, path)

        return self._load(stem, required, reader)

    def catch_at_age(self, stem: str, *, required: bool = True) -> pd.DataFrame | None:
        """Years by ages, as ``read_catch_at_age`` gives it; None if the file is absent or bad.

        It is turned into millions, from the units in a table's headings, or in a Lowestoft
        file's title or sources.yml.
        """

        def reader(path: Path, label: str) -> pd.DataFrame:
            catch, file = read_catch_at_age(path, label=label, unit="millions"), self._file(path)
            if "title" in catch.attrs:
                catch, self._converted[file] = in_millions(
                    catch, label, self._entry(file).units, binding=file.casefold() in self._listed
                )
            return self._noting_conversion(catch, path)

        return self._load(stem, required, reader)

    def read(
        self, filename: str, reader: Callable[[Path, str], _Read], *, required: bool = True
    ) -> _Read | None:
        """A file that is not a table, such as ``aspic.inp``; None if it is absent or bad.

        Args:
            filename: Its name with the extension, in any letter case.
            reader: Called with the path and the name for messages. Raises InputError.
            required: Whether its absence is a problem.
        """
        self._whole_names.add(_identity(filename))
        return self._load(filename, required, reader)

    def is_header_alone(self, stem: str, columns: Sequence[Column]) -> bool:
        """Whether a file has the headings of these columns, and nothing else."""
        path, needed = self.find(stem), {column.name for column in columns if column.required}
        if path is None:
            return False
        try:
            sheet = read_sheet(path, None, lambda row: len(needed & set(map(plain_heading, row))))
        except InputError:  # Reading it as a table reports this with the folder's other problems.
            return False
        headings = set(map(plain_heading, sheet.header.values()))
        return needed <= headings and not len(sheet.body) and not len(sheet.above)

    def problem(self, stem: str, message: str) -> None:
        """Record something wrong with a file, such as a disagreement with another."""
        path = self.find(stem)
        file = self._file(path) if path else self._expected(stem)
        self._add(f"{self._label(file)}: {message}")

    def finish(self) -> None:
        """Raise an InputError with every problem so far, if there are any."""
        if self._problems:
            raise InputError(*self.problems)

    def stop_collecting(self) -> None:
        """Finish, and raise later problems at once: a notebook must not go on with a bad file."""
        for stem in list(self._asked.values()):
            self._check_misnamed(stem)
        self.finish()
        self._collecting = False

    @property
    def problems(self) -> list[str]:
        """What has been found wrong so far."""
        return list(dict.fromkeys(self._problems))

    @property
    def problems_within_files(self) -> list[str]:
        """The problems that come from reading a file, rather than from comparing it."""
        return list(dict.fromkeys(self._in_files))

    @property
    def sources(self) -> list[Source]:
        """The files that were read, in that order."""
        return list(self._read.values())

    @property
    def unread(self) -> list[str]:
        """The files that nothing asked for, apart from notes, hidden files and other seasons'."""
        seasons = {PurePosixPath(stem).parts[0] for stem in self._asked if "/" in stem}
        files = sorted(self._file(path) for path in self.path.rglob("*") if path.is_file())
        return [
            file
            for file in files
            if _identity(file) not in self._asked and not _NOT_DATA.search(file)
            if not (season := _SEASON.match(file)) or season[1] in seasons
        ]

    def is_simulated(self, *stems: str) -> bool:
        """Whether any of these files is simulated; with no stem, any file that was read."""
        if not stems:
            return any(source.kind == "simulated" for source in self.sources)
        return any(self._entry(stem).kind == "simulated" and self.find(stem) for stem in stems)

    def _load(
        self, stem: str, required: bool, reader: Callable[[Path, str], _Read]
    ) -> _Read | None:
        known = len(self._problems)
        path = self.find(stem)
        if path is None:
            if required and len(self._problems) == known:
                self._report_missing(stem)
            return None
        file = self._file(path)
        self._check_entry(file)
        try:
            content = reader(path, self._label(file))
        except InputError as error:
            self._in_files += error.problems
            self._add(*error.problems)
            return None
        entry = self._entry(file)
        units = self._converted.get(file, entry.units)
        self._read[file] = Source(file, entry.citation, units, entry.kind, sha256(path))
        return content

    def _noting_conversion(self, table: pd.DataFrame, path: Path) -> pd.DataFrame:
        if how := table.attrs.pop("converted", None):
            file = self._file(path)
            self._converted[file] = "; ".join(filter(None, (self._entry(file).units, how)))
        return table

    def _report_missing(self, stem: str) -> None:
        wanted = self._expected(stem)
        match = nearest(wanted, self._unclaimed(stem), cutoff=0.8)
        remedy = f"If {match} is that file, rename it." if match else "Add it."
        self._add(f"{self._label(wanted)}: this file is needed, but is missing. {remedy}")

    def _check_misnamed(self, stem: str) -> None:
        """An optional file with a slip in its name must not pass for absent."""
        unclaimed = {_identity(file): file for file in self._unclaimed(stem)}
        match = _slip(_identity(stem), unclaimed)
        if match and self.find(stem) is None:
            self._add(
                f"{self._label(unclaimed[match])}: would be ignored, but looks like "
                f"{self._expected(stem)}. Rename it to that, or else to something less alike."
            )

    def _unclaimed(self, stem: str) -> list[str]:
        """Tables beside ``stem`` that were not asked for and are not in sources.yml."""
        claimed = {*self._asked, *self._entries}
        return [file for file in self._beside(stem) if _identity(file) not in claimed]

    def _check_entry(self, file: str) -> None:
        """A slip in sources.yml must not let simulated data pass as the user's own."""
        if _identity(file) in self._entries:
            return
        present = {_identity(other) for other in self._beside(file)}
        orphans = [
            name
            for name, entry in self._entries.items()
            if entry.kind == "simulated" and name not in present
        ]
        if match := _slip(_identity(file), orphans):
            self._add(
                f"{self._label('sources.yml')}: marks '{match}' as simulated, but the file here "
                f"is {file}. Correct the entry's name, or remove it."
            )

    def _beside(self, stem: str) -> list[str]:
        """The files in the subfolder that a stem names: tables, and those of its own kind."""
        folder = self.path / PurePosixPath(_stem(stem)).parent
        files = sorted(folder.iterdir()) if folder.is_dir() else []
        kind = PurePosixPath(stem).suffix.casefold()
        return [
            self._file(path)
            for path in files
            if _stem(path.name) != path.name or (kind and path.suffix.casefold() == kind)
            if not path.name.startswith(("~$", "."))  # Left by Excel and macOS.
        ]

    def _expected(self, stem: str) -> str:
        return stem if _identity(stem) in self._whole_names else f"{_stem(stem)}.csv"

    def _entry(self, name: str) -> SourceEntry:
        return self._entries.get(_identity(name), SourceEntry())

    def _file(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    def _label(self, file: str) -> str:
        # Messages can reach a published page, so they hold no path of this machine.
        return f"{self.path.name}/{file}"

    def _add(self, *problems: str) -> None:
        if not self._collecting:
            raise InputError(*problems)
        self._problems += problems


def _slip(name: str, others: Iterable[str]) -> str | None:
    """Another name that is this one mistyped. Names that differ in a year or number are not."""
    digits = re.findall(r"\d+", name)
    return nearest(name, (each for each in others if re.findall(r"\d+", each) == digits), _SLIP)


def _posix(name: str) -> str:
    return PureWindowsPath(name).as_posix()


def _stem(name: str) -> str:
    """A file's name without its extension, if that is a table's."""
    name = _posix(name)
    endings = [
        suffix for suffix in SUFFIXES + _UNREADABLE + _DOUBLED if name.lower().endswith(suffix)
    ]
    return name[: -max(map(len, endings))] if endings else name


def _identity(name: str) -> str:
    """What stays the same when a table is saved in another format or letter case."""
    return _stem(name).casefold()
