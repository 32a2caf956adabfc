"""Imports the modules in a workspace's ``notebooks/loaders``.

The folder becomes a package below this module, whose name spells out its path and a hash of its
code. So two workspaces never share a module, an edit is a new module, and a kernel or worker can
import the classes that a pickle names.
"""

import hashlib
import os
import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from menhaden.errors import InputError, MenhadenError
from menhaden.hashing import module_hashes

FOLDER = "loaders"
_PACKAGE = re.compile(rf"{__name__}\.\w+")

__path__: list[str] = []


def import_loader(notebooks: Path, name: str) -> ModuleType:
    """The module ``name`` of ``notebooks/loaders``, as it is now."""
    folder = (notebooks / FOLDER).resolve()
    code = hashlib.sha256(repr(module_hashes(folder)).encode()).hexdigest()[:16]
    return import_module(f"{__name__}.{code}_{os.fsencode(folder).hex()}.{name}")


@contextmanager
def faults_located(notebooks: Path | None) -> Iterator[None]:
    """Turn a fault in the code of a workspace's loader into an InputError that names its line."""
    try:
        yield
    except MenhadenError:
        raise
    except Exception as error:
        if notebooks is None:
            raise
        folder = (notebooks / FOLDER).resolve()
        places = [(at.filename, at.lineno) for at in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename:
            places.append((error.filename, error.lineno))
        for file, line in reversed(places):
            if Path(file).is_relative_to(folder):
                where = f"notebooks/{FOLDER}/{Path(file).relative_to(folder).as_posix()}"
                what = _PACKAGE.sub("", f"{type(error).__name__}: {error}")
                raise InputError(f"{where}, line {line}: {what}") from error
        raise


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{__name__}."):
            return None
        parent, _, last = name.rpartition(".")
        if parent == __name__:
            package = ModuleSpec(name, None, is_package=True)
            folder = os.fsdecode(bytes.fromhex(last.partition("_")[2]))
            package.submodule_search_locations = [folder]
            PathFinder.invalidate_caches()  # A file may be new since the folder was last listed.
            return package
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Uncached(name, spec.origin)
        return spec


class _Uncached(SourceFileLoader):
    """Python's cache would miss an edit that keeps a file's size, within a second of the last."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


sys.meta_path.insert(0, _Finder)
