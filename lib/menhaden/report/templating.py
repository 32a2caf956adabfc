"""The Jinja templates and style sheets that pages are made from."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from menhaden import words
from menhaden.report import scores
from menhaden.report.record import notice

TEMPLATES = Path(__file__).parent / "templates"


@cache
def environment() -> Environment:
    """Templates that escape every value, and refuse a name that they were not given."""
    env = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    env.globals.update(words=words, scores=scores, notice=notice, styles=styles)
    return env


def part(name: str, /, **values: Any) -> Markup:
    """One macro of ``parts.html.j2``, filled in."""
    macro = getattr(environment().get_template("parts.html.j2").module, name)
    return Markup(macro(**values).strip())


def styles(*names: str) -> Markup:
    """Style sheets as one inline element."""
    sheets = [(TEMPLATES / f"{name}.css").read_text(encoding="utf-8") for name in names]
    return Markup(f"<style>\n{''.join(sheets)}</style>")
