"""What a command asks for. It loads no data, so that a run with nothing to do stays quick."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from menhaden.pipeline.catalog import PageSpec
from menhaden.workspace import Workspace


@dataclass(frozen=True)
class Request:
    """The choices on the command line that decide what the reports say.

    ``force`` rebuilds pages even if nothing that they rest on has changed.
    """

    workspace: Workspace
    only: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    as_of: date | None = None
    force: bool = False

    def chosen(self, catalog: Iterable[PageSpec]) -> list[PageSpec]:
        """The pages that ``only`` names, or whose report or notebook it does; else all."""
        return [page for page in catalog if not self.only or set(page.names) & set(self.only)]
