"""A page's title, numbered sections and table of contents."""

import re
from dataclasses import dataclass, field

from menhaden.report.markup import plain

_HEADING = re.compile(r"<h([1-6])>(.*?)</h\1>", re.DOTALL)
_RESERVED = {"summary", "contents", "main", "show-code", "appendix", "print-appendix"}


@dataclass(frozen=True)
class Section:
    """A line of the table of contents. ``html`` is its heading."""

    number: str
    id: str
    html: str
    parts: list["Section"] = field(default_factory=list)


@dataclass
class Outline:
    """Gathers the headings of a page, one piece of HTML after another."""

    title: str | None = None
    sections: list[Section] = field(default_factory=list)
    appendix: list[Section] = field(default_factory=list)
    _in_appendix: bool = False
    _ids: set[str] = field(default_factory=lambda: set(_RESERVED))

    def begin_appendix(self) -> None:
        """Number the sections from here on A1, A2 and so on."""
        self._in_appendix = True

    def numbered(self, html: str) -> str:
        """``html`` with its headings numbered. The first top heading is taken out, as the title."""
        return _HEADING.sub(lambda match: self._heading(int(match[1]), match[2]), html)

    def _heading(self, level: int, html: str) -> str:
        if level == 1 and self.title is None:
            self.title = html
            return ""
        top = self.appendix if self._in_appendix else self.sections
        if level <= 2 or not top:
            level, siblings, prefix = 2, top, "A" * self._in_appendix
        elif level == 3 or not top[-1].parts:
            level, siblings, prefix = 3, top[-1].parts, f"{top[-1].number}."
        else:
            return f"<h4>{html}</h4>"
        # The contents link to each heading, and links cannot nest.
        label = re.sub(r"</?a\b[^>]*>", "", html)
        section = Section(f"{prefix}{len(siblings) + 1}", self._id(html), label)
        siblings.append(section)
        number = f'<span class="mh-number">{section.number}</span>'
        return f'<h{level} id="{section.id}">{number} {html}</h{level}>'

    def _id(self, html: str) -> str:
        stem = re.sub(r"[^a-z0-9]+", "-", plain(html).lower()).strip("-") or "section"
        name, copy = stem, 1
        while name in self._ids:
            copy += 1
            name = f"{stem}-{copy}"
        self._ids.add(name)
        return name
