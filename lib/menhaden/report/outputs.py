"""What a cell shows without going through ``Report``, made fit for the page."""

import re
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from typing import Any

from bs4 import BeautifulSoup
from bs4.element import NavigableString, Tag

from menhaden.report.local_paths import without_paths
from menhaden.report.markup import markdown

_TAGS = {
    *("p", "div", "span", "b", "strong", "i", "em", "sub", "sup", "code", "pre"),
    *("ul", "ol", "li", "table", "caption", "thead", "tbody", "tfoot", "tr", "th", "td"),
}
COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# The name of an object, such as "<Axes: >" or "[<matplotlib.lines.Line2D at 0x7f>]".
_BARE_OBJECT = re.compile(r"\[?<.*>\]?", re.DOTALL)
_NO_ALT = "A figure drawn in the notebook, with no description."


def plain_output(output: Mapping[str, Any]) -> str:
    """An output as HTML that runs and fetches nothing. Warnings and errors give nothing."""
    if output["output_type"] == "stream":
        return _printed(output["text"]) if output["name"] == "stdout" else ""
    data = output.get("data", {})
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if kind in data:
            content = b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
            alt = output.get("metadata", {}).get(kind, {}).get("alt", _NO_ALT)
            return f'<p><img src="data:{kind};base64,{escape(content)}" alt="{escape(alt)}"></p>'
    if "text/html" in data:
        html = _inert(BeautifulSoup(data["text/html"], "html.parser"))
        return f'<div class="mh-scroll mh-plain" tabindex="0">{html}</div>'
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return markdown(without_paths(data[kind]))
    text = data.get("text/plain", "")
    return "" if _BARE_OBJECT.fullmatch(text) else _printed(text)


def _inert(node: object) -> str:
    """HTML written out afresh, with only its words, tables and plain formatting."""
    if not isinstance(node, Tag):
        # Comments and scripts are subclasses of the class for text.
        return escape(without_paths(node)) if type(node) is NavigableString else ""
    inside = "".join(map(_inert, node.children))
    if node.name not in _TAGS:
        return "<br>" if node.name == "br" else inside
    name = "td" if node.name == "th" and not inside.strip() else node.name
    spans = [
        f' {key}="{escape(str(node[key]))}"' for key in ("colspan", "rowspan") if node.get(key)
    ]
    return f"<{name}{''.join(spans)}>{inside}</{name}>"


def _printed(text: str) -> str:
    text = without_paths(COLOURS.sub("", text)).rstrip()
    return f'<pre class="mh-printed">{escape(text)}</pre>' if text else ""
