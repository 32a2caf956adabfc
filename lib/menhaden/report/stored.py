"""Finds the earlier report that a stock's page is set beside. It loads no scientific package."""

import json
from pathlib import Path
from typing import Any

from menhaden.hashing import sha256

VARIABLE = "MENHADEN_REPORTS"  # by which a build tells its kernels the folder of every year
TABLES = ("history", "numbers", "f")


def files(name: str, year: int) -> list[str]:
    """What is read of a stock's report: its record, then its ``TABLES``."""
    return [f"{year}/{name}.json", *(f"{year}/tables/{name}/{table}.csv" for table in TABLES)]


def find(reports: Path, name: str, before: int, wanted: object) -> int | None:
    """The year that ``bridge_from`` means, if it is earlier and has the stock with a status."""
    years = [int(path.name) for path in reports.glob("[0-9]" * 4)]
    found = (x for x in sorted(years, reverse=True) if x < before and wanted in ("last", x))
    return next((year for year in found if _has_results(reports, name, year)), None)


def hashes(reports: Path, name: str, before: int, wanted: object) -> dict[str, str]:
    """Of that report's ``files``; empty if there is none."""
    year = find(reports, name, before, wanted)
    return {} if year is None else {file: sha256(reports / file) for file in files(name, year)}


def record(reports: Path, name: str, year: int) -> Any:
    """The content of its ``NAME.json``."""
    return json.loads((reports / files(name, year)[0]).read_bytes())


def _has_results(reports: Path, name: str, year: int) -> bool:
    try:
        failed = record(reports, name, year)["methods"][0]["failed"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
    return not failed and all((reports / file).is_file() for file in files(name, year))
