"""Values that a notebook tries in place of its parameter files'."""

from collections.abc import Iterator, Mapping
from typing import Any

from menhaden.inputs.params.layers import Override
from menhaden.inputs.params.schema import ReportParams
from menhaden.report.reproduction import setting


def as_overrides(report: str, changes: Mapping[str, Any]) -> list[Override]:
    """Changes by dotted key, as the top layer of a report's parameters."""
    return [
        Override(f"report.assume({key}=...)", report, tuple(key.split(".")), value)
        for key, value in changes.items()
    ]


def assumed(given: ReportParams, used: ReportParams) -> list[dict[str, str]]:
    """Each ``key`` whose ``used`` value is not the ``given`` one, with both in words."""
    before, after = (params.model_dump(mode="json", by_alias=True) for params in (given, used))
    return list(_differences(before, after, ()))


def _differences(given: Any, used: Any, path: tuple[str, ...]) -> Iterator[dict[str, str]]:
    if isinstance(given, dict) and isinstance(used, dict):
        for key in given | used:
            yield from _differences(given.get(key), used.get(key), (*path, key))
    elif given != used:
        yield {"key": ".".join(path), "given": setting(given), "used": setting(used)}
