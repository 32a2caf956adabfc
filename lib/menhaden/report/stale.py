"""Marks a page that a later run could not rebuild, so that it cannot pass as new."""

import re
from html import escape
from pathlib import Path

from menhaden.report.index import replace_file
from menhaden.report.local_paths import without_paths

_BANNER = re.compile(r"<!--stale-->.*?<!--/stale-->", re.DOTALL)
_BODY = re.compile(r"<body\b[^>]*>", re.IGNORECASE)
# Inline, so that it also shows on a page from another version; the border survives printing.
_STYLE = (
    "padding:1rem 1.5rem;border:6px solid #a32910;background:#fdeee9;color:#5c1606;"
    "font:1.1rem/1.45 system-ui,sans-serif;overflow-wrap:anywhere"
)


def mark_stale(html_path: Path, reason: str) -> None:
    """Put a banner at the top of a page, in place of any earlier one."""
    html = _BANNER.sub("", html_path.read_bytes().decode("utf-8", errors="replace"))
    banner = (
        f'<!--stale--><section class="mh-stale" aria-label="Out of date" style="{_STYLE}">'
        "<strong>Out of date: this page is from an earlier run. Do not rely on it.</strong> "
        f"{escape(without_paths(reason))}</section><!--/stale-->"
    )
    body = _BODY.search(html)
    start = body.end() if body else 0
    replace_file(html_path, html[:start] + banner + html[start:])
