"""An executed notebook as one self-contained HTML page."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from threading import Lock
from typing import Any

from nbconvert import TemplateExporter
from nbformat import NotebookNode, v4
from pygments import highlight  # type: ignore[import-untyped]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from pygments.lexers import PythonLexer  # type: ignore[import-untyped]

from menhaden.report.caption import Caption
from menhaden.report.local_paths import without_paths
from menhaden.report.markup import markdown, plain
from menhaden.report.outline import Outline
from menhaden.report.outputs import plain_output
from menhaden.report.record import Record
from menhaden.report.running_order import APPENDIX, PLACES, Piece, arrange
from menhaden.report.templating import TEMPLATES, part, styles

# These cells hold this machine's paths, or defaults that the run replaced.
_HIDDEN_TAGS = {"parameters", "injected-parameters"}
_ONE_AT_A_TIME = Lock()  # pages share one exporter and one Markdown parser


def render(notebook: NotebookNode, record: dict[str, Any]) -> str:
    """The page for a notebook, given the record that its ``Report.finish`` wrote."""
    with _ONE_AT_A_TIME:
        return _page(notebook, asdict(Record("", "", 0)) | record)


def _page(notebook: NotebookNode, record: dict[str, Any]) -> str:
    outline, pieces = Outline(), arrange(_pieces(notebook))
    cells = [_cell(piece, outline) for piece in pieces if piece.place != APPENDIX]
    outline.begin_appendix()
    if appendix := [_cell(piece, outline) for piece in pieces if piece.place == APPENDIX]:
        cells += [v4.new_markdown_cell(part("appendix")), *appendix, v4.new_markdown_cell("</div>")]
    commentary = re.sub(r"<(/?)h[1-6]>", r"<\1h4>", markdown(record["commentary"] or ""))
    figure = _repeated_figure(pieces, (record["summary"] or {}).get("figure"))
    title = record["title"] or plain(outline.title or "") or record["page"]
    page = {
        "record": record,
        "title": None if record["title"] else outline.title,
        "plain_title": title,
        "contents": part("contents", sections=outline.sections),
        "appendix": part("contents", sections=outline.appendix) if appendix else "",
        "summary": part("summary", record=record, commentary=commentary, figure=figure),
        "styles": styles("page", "content", "print"),
        "running_title": _css_string(f"{title}, {record['year']}"),
    }
    html, _ = _exporter().from_notebook_node(v4.new_notebook(cells=cells), {"page": page})
    return html


@cache
def _exporter() -> TemplateExporter:
    # HTMLExporter would parse the finished page again, at a second a page, to add stock alt text.
    return TemplateExporter(
        template_name="basic",
        template_file="report.html.j2",
        extra_template_paths=[str(TEMPLATES)],
        default_preprocessors=[],
        filters={"highlight_code": _highlighted},
    )


def _highlighted(code: str) -> str:
    return str(highlight(code, PythonLexer(), HtmlFormatter(nowrap=True)))


def _pieces(notebook: NotebookNode) -> Iterator[Piece]:
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", ()))
        if cell.cell_type == "markdown" and not tags & _HIDDEN_TAGS:
            place = next((place for place in PLACES if place in tags), "")
            yield Piece(markdown(cell.source, cell.get("attachments")), "prose", place)
        elif cell.cell_type == "code" and not tags & _HIDDEN_TAGS:
            yield Piece(without_paths(cell.source), "code")
            yield from map(_output, cell.outputs)


def _cell(piece: Piece, outline: Outline) -> NotebookNode:
    """Code, or finished HTML with its headings numbered."""
    cell: NotebookNode
    if piece.role == "code":
        cell = v4.new_code_cell(piece.html)
    else:
        cell = v4.new_markdown_cell(outline.numbered(str(piece.html)))
    return cell


def _output(output: NotebookNode) -> Piece:
    about = output.get("metadata", {}).get("menhaden")
    if about is None:
        return Piece(plain_output(output))
    # The page has its own style sheet, and draws the summary from the finished record.
    html = "" if about["role"] in ("style", "summary") else str(output.data["text/html"])
    caption = Caption(**about["caption"]) if about.get("caption") else None
    if caption and caption.kind == "figure":
        html = _enlargeable(html)
    return Piece(html, about["role"], caption=caption)


def _enlargeable(figure: str) -> str:
    """A figure with the switch that, on a phone, shows it at full size."""
    return re.sub(r"<img [^>]*>", lambda img: part("enlargeable", image=img[0]), figure, count=1)


def _css_string(text: str) -> str:
    return '"' + re.sub(r"[^A-Za-z0-9]", lambda sign: f"\\{ord(sign[0]):06x}", text) + '"'


def _repeated_figure(pieces: list[Piece], name: str | None) -> str:
    for piece in pieces:
        if (caption := piece.caption) and (caption.kind, caption.name) == ("figure", name):
            html = piece.html.replace(f' id="{caption.id}"', "", 1)
            return html.replace(part("label", caption=caption), part("repeat", caption=caption))
    return ""
