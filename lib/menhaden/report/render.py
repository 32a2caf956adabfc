"""An executed notebook as one self-contained HTML page."""

import re
from dataclasses import asdict
from functools import cache
from threading import Lock
from typing import Any

from nbconvert import TemplateExporter
from nbformat import NotebookNode, v4
from pygments import highlight  # type: ignore[import-untyped]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from pygments.lexers import PythonLexer  # type: ignore[import-untyped]

from menhaden.report.local_paths import without_paths
from menhaden.report.markup import markdown, plain
from menhaden.report.outline import Outline
from menhaden.report.outputs import plain_output
from menhaden.report.record import Record
from menhaden.report.templating import TEMPLATES, part, styles

# These cells hold this machine's paths, or defaults that the run replaced.
_HIDDEN_TAGS = {"parameters", "injected-parameters"}
_ONE_AT_A_TIME = Lock()  # pages share one exporter and one Markdown parser


def render(notebook: NotebookNode, record: dict[str, Any]) -> str:
    """The page for a notebook, given the record that its ``Report.finish`` wrote."""
    with _ONE_AT_A_TIME:
        return _page(notebook, asdict(Record("", "", 0)) | record)


def _page(notebook: NotebookNode, record: dict[str, Any]) -> str:
    outline = Outline()
    cells = [
        _prepared(cell, outline)
        for cell in notebook.cells
        if cell.cell_type != "raw" and not _HIDDEN_TAGS & set(cell.metadata.get("tags", ()))
    ]
    commentary = re.sub(r"<(/?)h[1-6]>", r"<\1h4>", markdown(record["commentary"] or ""))
    figure = _repeated_figure(notebook, (record["summary"] or {}).get("figure"))
    title = record["title"] or plain(outline.title or "") or record["page"]
    page = {
        "record": record,
        "title": None if record["title"] else outline.title,
        "plain_title": title,
        "contents": part("contents", sections=outline.sections),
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


def _prepared(cell: NotebookNode, outline: Outline) -> NotebookNode:
    """A new cell whose prose or outputs are finished HTML, with their headings numbered."""
    prepared: NotebookNode
    if cell.cell_type == "markdown":
        html = outline.numbered(markdown(cell.source, cell.get("attachments")))
        prepared = v4.new_markdown_cell(html)
    else:
        pieces = [outline.numbered(_output_html(output)) for output in cell.outputs]
        output = v4.new_output("display_data", {"text/html": "\n".join(pieces)})
        prepared = v4.new_code_cell(without_paths(cell.source), outputs=[output])
    return prepared


def _role(output: NotebookNode) -> str | None:
    role: str | None = output.get("metadata", {}).get("menhaden", {}).get("role")
    return role


def _output_html(output: NotebookNode) -> str:
    role = _role(output)
    if role is None:
        return plain_output(output)
    # The page has its own style sheet, and draws the summary from the finished record.
    html = "" if role in ("style", "summary") else str(output.data["text/html"])
    return _enlargeable(html) if role.startswith("figure-") else html


def _enlargeable(figure: str) -> str:
    """A figure with the switch that, on a phone, shows it at full size."""
    return re.sub(r"<img [^>]*>", lambda img: part("enlargeable", image=img[0]), figure, count=1)


def _css_string(text: str) -> str:
    return '"' + re.sub(r"[^A-Za-z0-9]", lambda sign: f"\\{ord(sign[0]):06x}", text) + '"'


def _repeated_figure(notebook: NotebookNode, name: str | None) -> str:
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if name and _role(output) == f"figure-{name}":
                html = _output_html(output).replace(f' id="figure-{name}"', "", 1)
                link = rf'<b><a href="#figure-{name}">\1</a>, repeated.</b>'
                return re.sub(r"<b>(Figure \d+)\.</b>", link, html, count=1)
    return ""
