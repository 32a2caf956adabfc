"""Runs one notebook through papermill, and says where and why it stopped if it did."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import nbformat
import papermill
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from menhaden.pipeline.kernels import Kernels
from menhaden.report.local_paths import LocalPaths
from menhaden.report.outputs import COLOURS

_START_ATTEMPTS = 3
_INJECTED = "injected-parameters"

# Failures are reported once, by us.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Failure:
    """Why a notebook stopped. ``place`` is empty if no cell had started."""

    place: str
    error: str
    cause: str

    def __str__(self) -> str:
        what = ": ".join(filter(None, (self.error, self.cause)))
        return f"{self.place}: {what}" if self.place else what


@dataclass(frozen=True)
class Execution:
    """A notebook with its outputs as far as it ran."""

    notebook: NotebookNode
    failure: Failure | None = None

    @property
    def warnings(self) -> int:
        outputs = (output for cell in self.notebook.cells for output in cell.get("outputs", ()))
        return sum(output.get("name") == "stderr" for output in outputs)


class _Watcher:
    """Follows papermill's own copy of the notebook, which it does not return after a failure."""

    def __init__(self, notebook: NotebookNode, on_cell: Callable[[], None]) -> None:
        self.notebook = notebook
        self.cells = list(notebook.cells)
        self.index: int | None = None
        self._on_cell = on_cell

    def notebook_started(self, notebook: NotebookNode) -> None:
        self.notebook, self.cells = notebook, list(notebook.cells)

    def cell_started(self, cell: NotebookNode, cell_index: int) -> None:
        self.index = cell_index
        if not _is_injected(cell):
            self._on_cell()


def read_notebook(path: Path) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    return notebook


def execute(
    notebook: NotebookNode,
    parameters: dict[str, Any],
    kernels: Kernels,
    on_cell: Callable[[], None],
) -> Execution:
    """Run the notebook. A kernel that fails to start, as in a clash of ports, is tried again."""
    ensure_event_loop(prefer_selector_loop=True)  # On Windows, pyzmq warns of the default kind.
    for _ in range(_START_ATTEMPTS):
        watcher = _Watcher(notebook, on_cell)
        failure = _attempt(watcher, parameters, kernels)
        if watcher.index is not None or kernels.stopped:
            break
    return Execution(watcher.notebook, failure)


def _attempt(watcher: _Watcher, parameters: dict[str, Any], kernels: Kernels) -> Failure | None:
    with NamedTemporaryFile() as log, kernels.manager(log) as manager:
        try:
            # No path goes in as a path: papermill would read its braces as format fields.
            papermill.execute_notebook(
                watcher.notebook,
                None,
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=manager,
                shutdown_kernel="immediate",
                record_timing=False,
                on_notebook_start=watcher.notebook_started,
                on_cell_start=watcher.cell_started,
            )
        except papermill.PapermillExecutionError as error:
            watcher.notebook.cells = watcher.cells  # Without those that papermill adds to say so.
            return Failure(_place(watcher), error.ename, COLOURS.sub("", error.evalue))
        except DeadKernelError:
            return Failure(_place(watcher), "", "the kernel died, perhaps for lack of memory")
        except (RuntimeError, OSError) as error:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().splitlines()[-1:]
            return Failure(
                _place(watcher), type(error).__name__, " ".join([str(error), *last_words])
            )
    if any(cell.metadata.papermill.exception for cell in watcher.notebook.cells):
        return Failure(_place(watcher), "SystemExit", "the notebook exited before its last cell")
    return None


def _place(watcher: _Watcher) -> str:
    """The current cell as JupyterLab counts it, with its section and first line."""
    if watcher.index is None:
        return ""
    cells = [cell for cell in watcher.notebook.cells[: watcher.index + 1] if not _is_injected(cell)]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    headings = re.findall(r"^#+ +(.+?) *$", prose, flags=re.MULTILINE)
    section = f', under "{headings[-1]}"' if headings else ""
    first_line = cells[-1].source.strip().partition("\n")[0]
    return f"cell {len(cells)}{section} ({first_line})"


def for_publication(
    notebook: NotebookNode, shown: dict[str, Any], paths: LocalPaths
) -> NotebookNode:
    """The executed notebook with only the ``shown`` parameters, and no local paths or timings."""
    lines = ["# manifest.json has the data and parameters of this run."]
    lines += [f"{name} = {value!r}" for name, value in shown.items()]
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if _is_injected(cell):
            cell.id = _INJECTED
            cell.source = "\n".join(lines)
        for output in cell.get("outputs", ()):
            if "traceback" in output:
                output.traceback = [COLOURS.sub("", line) for line in output.traceback]
        if "outputs" in cell:
            cell.outputs = paths.remove(cell.outputs)
    return notebook


def _is_injected(cell: NotebookNode) -> bool:
    return _INJECTED in cell.metadata.get("tags", ())
