"""What the console shows while notebooks run."""

import sys
import textwrap
import threading
from collections.abc import Iterable

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar:24}| {elapsed}  {desc}"


class Progress:
    """A line for each page as it ends, and on a terminal a bar that counts cells."""

    def __init__(self, names: Iterable[str], cells: dict[str, int]) -> None:
        self._width = max(map(len, names))
        self._left = dict(cells)
        self._running: list[str] = []
        self._lock = threading.RLock()
        total = sum(cells.values())
        self._bar = tqdm(total=total, bar_format=_BAR, leave=False, disable=None if total else True)

    def start(self, name: str) -> None:
        with self._lock:
            self._running.append(name)
            self._bar.set_description_str(", ".join(self._running))
            if self._bar.disable:
                self.say(name, "running")

    def step(self, name: str) -> None:
        with self._lock:
            self._left[name] -= 1
            self._bar.update()

    def end(self, name: str) -> None:
        with self._lock:
            self._running.remove(name)
            self._bar.update(self._left.pop(name))
            self._bar.set_description_str(", ".join(self._running))

    def say(self, name: str, text: str, *, error: bool = False) -> None:
        first, _, rest = text.partition("\n")
        lines = [f"  {name:{self._width}}  {first}", textwrap.indent(rest, " " * (self._width + 4))]
        with self._lock:
            tqdm.write("\n".join(lines).rstrip(), file=sys.stderr if error else sys.stdout)

    def close(self) -> None:
        self._bar.close()
