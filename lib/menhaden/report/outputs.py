"""What a cell shows without going through ``Report``, made fit for the page."""

import re
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from typing import Any

import bleach  # type: ignore[import-untyped]

from menhaden.report.markup import markdown
from menhaden.report.scrub import without_paths

_TAGS = {
    *("p", "div", "span", "br", "b", "strong", "i", "em", "sub", "sup", "code", "pre"),
    *("ul", "ol", "li", "table", "caption", "thead", "tbody", "tfoot", "tr", "th", "td"),
}
_UNSEEN = re.compile(r"<(script|style)\b.*?</\1\s*>", re.DOTALL | re.IGNORECASE)
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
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
        html = _UNSEEN.sub("", data["text/html"])
        html = bleach.clean(html, _TAGS, ["colspan", "rowspan"], strip=True)
        html = without_paths(re.sub(r"<th([^>]*)>\s*</th>", r"<td\1></td>", html))
        return f'<div class="mh-scroll mh-plain" tabindex="0">{html}</div>'
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return markdown(without_paths(data[kind]))
    text = data.get("text/plain", "")
    return "" if _BARE_OBJECT.fullmatch(text) else _printed(text)


def _printed(text: str) -> str:
    text = without_paths(_COLOURS.sub("", text)).rstrip()
    return f'<pre class="mh-printed">{escape(text)}</pre>' if text else ""
