"""What became of one page in a run: a line of the index page."""

from dataclasses import dataclass
from typing import Any, Literal

State = Literal["built", "failed", "skipped", "kept"]
# The states in which a page's files and results still stand.
CURRENT = ("built", "kept")


@dataclass(frozen=True)
class Entry:
    """One page's outcome.

    ``kept`` is an earlier run's page that this run did not rebuild. ``message`` says why a page
    failed or was skipped, and ``record`` is what its notebook wrote to ``NAME.json``.
    """

    name: str
    title: str
    state: State
    message: str = ""
    record: dict[str, Any] | None = None
    is_stock: bool = False
