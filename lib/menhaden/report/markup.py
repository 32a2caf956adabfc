"""Markdown and TeX to HTML and MathML that need no script and fetch nothing."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from html import escape, unescape
from inspect import cleandoc
from string import Formatter
from typing import Any
from xml.etree.ElementTree import tostring

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from menhaden.errors import MenhadenError
from menhaden.words import NOT_DEFINED, is_defined, number

# Values wait behind private-use characters until the Markdown is parsed, so none is read as markup.
_SLOT = re.compile("\ue000(\\d+)\ue001")
_MATH = re.compile(r"((?<!\\)\$\$.+?\$\$|(?<![\\\d])\$(?!\s)[^$]+?(?<![\s\\])\$(?!\d))", re.DOTALL)
_FIELD_IN_MATH = re.compile(r"(?<![A-Za-z{}])\{(\w+)(?::([^{}]*))?\}")
_FUNCTION = re.compile(r"(\\(?:ln|log|exp|sin|cos))\b(?=\s*(?:[A-Za-z]|\\(?!left)[A-Za-z]))")
_ALIGNED = re.compile(r"(\\(?:begin|end))\{aligned\}")


def markdown(source: str, attachments: Mapping[str, Mapping[str, str]] | None = None) -> str:
    """Markdown with ``$TeX$`` as HTML. Raw HTML is shown as text, and outside images as links."""
    return str(_parser().render(source, {"attachments": attachments or {}}))


def fill(template: str, values: Mapping[str, Any]) -> str:
    """A Markdown template as HTML, with its ``{name}`` fields filled by values as plain text.

    Between dollar signs, braces belong to TeX unless they hold the name of a value.
    """
    filled: list[str] = []

    def slot(text: str) -> str:
        filled.append(escape(text))
        return f"\ue000{len(filled) - 1}\ue001"

    def in_math(match: re.Match[str]) -> str:
        if match[1] not in values:
            return match[0]
        text = re.sub(r"[\\{}$]", "", _format(values[match[1]], match[2] or ""))
        return rf"{{\text{{{text}}}}}"

    source = ""
    for position, piece in enumerate(_MATH.split(cleandoc(template))):
        if position % 2:
            source += _FIELD_IN_MATH.sub(in_math, piece)
            continue
        for literal, field, spec, conversion in Formatter().parse(piece):
            source += literal
            if field is not None:
                source += slot(_format(_look_up(field, conversion, values), spec or ""))
    return _SLOT.sub(lambda match: filled[int(match[1])], markdown(source))


def mathml(tex: str, block: bool = False) -> str:
    """TeX as MathML, or as its own source where it cannot be read."""
    from latex2mathml.converter import convert_to_element

    # The converter does not know "aligned", and would run "ln" into its argument.
    source = _FUNCTION.sub(r"\1\\,", _ALIGNED.sub(r"\1{align*}", tex))
    try:
        root = convert_to_element(source, display="block" if block else "inline")
    except Exception:  # latex2mathml's errors share no base class
        return f"<code>{escape(tex)}</code>"
    del root.attrib["xmlns"]
    for element in root.iter():
        # The converter writes its own character references, and escapes nothing else.
        element.text = element.text and unescape(element.text)
        for name in ("href", "style", "class", "id", "src"):
            element.attrib.pop(name, None)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def plain(html: str) -> str:
    """The words of a piece of HTML."""
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html)).split())


def _look_up(field: str, conversion: str | None, values: Mapping[str, Any]) -> Any:
    try:
        value, _ = Formatter().get_field(field, (), values)
    except (KeyError, IndexError):
        given = ", ".join(values) or "none"
        raise MenhadenError(f"The text has no value for {{{field}}}; given: {given}.") from None
    return Formatter().convert_field(value, conversion)


def _format(value: Any, spec: str) -> str:
    if isinstance(value, str):
        return format(value, spec)
    if value is None or (isinstance(value, float) and not is_defined(value)):
        return NOT_DEFINED
    if isinstance(value, float) and not spec:
        # A setting such as 0.45 reads as typed; an estimate does not run to 16 digits.
        return f"{value:g}".replace("-", "−") if _is_short(value) else number(value)
    return re.sub(r"^-(?=\d)", "−", format(value, spec))


def _is_short(value: float) -> bool:
    return float(f"{value:.4g}") == value and (value == 0 or 1e-4 <= abs(value) < 1e4)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False, "typographer": True})
    parser.enable(["table", "smartquotes"])
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    rules = {
        "math_inline": lambda _, tokens, i, *rest: mathml(tokens[i].content),
        "math_inline_double": _equation,
        "math_block": _equation,
        "math_block_label": _equation,
        "image": _image,
        "table_open": lambda *_: '<div class="mh-scroll" tabindex="0"><table class="mh-prose">',
        "table_close": lambda *_: "</table></div>",
    }
    for name, rule in rules.items():
        parser.add_render_rule(name, rule)
    return parser


def _equation(_renderer: Any, tokens: Sequence[Token], i: int, *_: Any) -> str:
    """A displayed line. Equations that \\qquad sets side by side wrap on a narrow screen."""
    tex = tokens[i].content
    pieces = tex.split(r"\qquad")
    if r"\begin" in tex or not all(map(_is_whole, pieces)):
        pieces = [tex]
    html = "".join(mathml(piece, block=True) for piece in pieces)
    return f'<span class="mh-equation" tabindex="0">{html}</span>'


def _is_whole(tex: str) -> bool:
    balanced = tex.count("{") == tex.count("}") and tex.count(r"\left") == tex.count(r"\right")
    return balanced and bool(tex.strip())


def _image(_renderer: Any, tokens: Sequence[Token], i: int, _options: Any, env: Any) -> str:
    source, alt = str(tokens[i].attrs["src"]), escape(tokens[i].content)
    for kind, content in env["attachments"].get(source.removeprefix("attachment:"), {}).items():
        source = f"data:{kind};base64,{content}"
    if source.startswith("data:image/"):
        return f'<img src="{escape(source)}" alt="{alt}">'
    return f'<a href="{escape(source)}">{alt or "image"}</a>'
