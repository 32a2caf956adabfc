"""What the console shows while notebooks run."""

import sys
import textwrap
import threading
from collections.abc import Callable, Iterable

from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar:24}| {elapsed}  {desc}"


class Progress:
    """A line for each page as it ends, and on a terminal a bar that counts cells.

    ``counts`` gives what a page has lately said of a long step. That shows beside the bar, or with
    no terminal as a line for each quarter.
    """

    def __init__(
        self,
        names: Iterable[str],
        cells: dict[str, int],
        counts: Callable[[str], list[tuple[str, int, int]]],
    ) -> None:
        self._width = max(map(len, names))
        self._counts = counts
        self._quarters: dict[tuple[str, str], int] = {}
        self._left = dict(cells)
        self._running: dict[str, str] = {}
        self._lock = threading.RLock()
        total = sum(cells.values())
        self._bar = tqdm(total=total, bar_format=_BAR, leave=False, disable=None if total else True)

    def start(self, name: str) -> None:
        with self._lock:
            self._running[name] = name
            self._describe()
            if self._bar.disable:
                self.say(name, "running")

    def step(self, name: str) -> None:
        with self._lock:
            self._left[name] -= 1
            self._bar.update()

    def listen(self) -> None:
        with self._lock:
            for name in self._running:
                for label, done, total in self._counts(name):
                    count, quarter = f"{label} {done:,} of {total:,}", 4 * done // total
                    self._running[name] = f"{name} ({count})" if done < total else name
                    if self._bar.disable and quarter != self._quarters.get((name, label), 0):
                        self.say(name, count)
                    self._quarters[name, label] = quarter
            self._describe()

    def end(self, name: str) -> None:
        with self._lock:
            self.listen()
            del self._running[name]
            self._bar.update(self._left.pop(name))
            self._describe()

    def say(self, name: str, text: str, *, error: bool = False) -> None:
        first, _, rest = text.partition("\n")
        lines = [f"  {name:{self._width}}  {first}", textwrap.indent(rest, " " * (self._width + 4))]
        with self._lock:
            tqdm.write("\n".join(lines).rstrip(), file=sys.stderr if error else sys.stdout)

    def close(self) -> None:
        self._bar.close()

    def _describe(self) -> None:
        self._bar.set_description_str(", ".join(self._running.values()))
