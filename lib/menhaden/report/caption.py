"""A figure's or table's caption as data, which travels with its output to the renderer."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["figure", "table"]


@dataclass(frozen=True)
class Caption:
    """What stands beside a figure or table. ``number`` is such as "3" or "A2"."""

    kind: Kind
    name: str
    number: str
    text: str
    link: str | None
    simulated: bool

    @property
    def id(self) -> str:
        """Its anchor on the page."""
        return f"{self.kind}-{self.name}"

    @property
    def label(self) -> str:
        """What a reader calls it, such as "Figure 3"."""
        return f"{self.kind.title()} {self.number}"
