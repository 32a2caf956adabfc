"""What a running notebook and its build tell each other: counts one way, free cores the other.

They meet in a private folder of the build, which the kernel's environment names.
"""

import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

VARIABLE = "MENHADEN_LIVE"
JOBS = "MENHADEN_JOBS"

Callback = Callable[[int, int], None]


def counter(page: str, label: str, *, interactive: bool) -> Callback:
    """A callback that takes ``(done, total)`` to the build's console, or to a bar in Jupyter."""
    if folder := os.environ.get(VARIABLE):
        return _to_build(Path(folder, f"{page}.counts"), label)
    return _to_bar(label) if interactive else lambda done, total: None


def take_cores(*_: object) -> None:
    """In a build, bring ``MENHADEN_JOBS`` up to date: it grows as the other pages finish."""
    with suppress(KeyError, OSError, ValueError):
        os.environ[JOBS] = str(int(Path(os.environ[VARIABLE], "cores").read_bytes()))


class Channel:
    """The build's end."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._heard: dict[str, int] = {}
        folder.mkdir()

    def offer_cores(self, cores: int) -> None:
        with suppress(OSError):  # A kernel that misses this keeps the share that it had.
            (self.folder / "cores").write_text(str(cores), encoding="ascii")

    def counts(self, page: str) -> list[tuple[str, int, int]]:
        """Each label, count and total that a page has sent since it was last asked."""
        try:
            lines = (self.folder / f"{page}.counts").read_bytes().split(b"\n")[:-1]
        except OSError:
            return []
        heard, self._heard[page] = self._heard.get(page, 0), len(lines)
        return [tuple(json.loads(line)) for line in lines[heard:]]


def _to_build(path: Path, label: str) -> Callback:
    sent = None

    def send(done: int, total: int) -> None:
        nonlocal sent
        if total > 0 and (percent := 100 * done // total) != sent:
            sent = percent
            with suppress(OSError), path.open("a", encoding="ascii") as file:
                file.write(json.dumps([label, int(done), int(total)]) + "\n")
            take_cores()

    return send


def _to_bar(label: str) -> Callback:
    from tqdm import tqdm

    bar = None

    def draw(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            bar = tqdm(desc=label, total=total, file=sys.stdout)
        bar.total = total
        bar.update(done - bar.n)
        if done >= total:
            bar.close()
            bar = None

    return draw
