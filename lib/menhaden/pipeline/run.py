"""Turns one year's notebooks into pages in a staging folder, side by side."""

import errno
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from menhaden.errors import NothingToReportError
from menhaden.hashing import sha256
from menhaden.inputs import handover
from menhaden.inputs.params.reading import dump_params
from menhaden.pipeline import cache, manifest
from menhaden.pipeline.catalog import PageSpec
from menhaden.pipeline.execute import Failure, execute, for_publication, read_notebook
from menhaden.pipeline.kernels import Kernels
from menhaden.pipeline.plan import Plan, reports_of
from menhaden.pipeline.progress import Progress
from menhaden.pipeline.publish import Outcome, failed_notebook
from menhaden.pipeline.staging import stage_params
from menhaden.pipeline.warm import Warm
from menhaden.report import live, stored
from menhaden.report.local_paths import LocalPaths
from menhaden.report.record import notice
from menhaden.report.render import render


class Run:
    """One year's build. Threads only wait on kernels and render; the kernels do the work."""

    def __init__(
        self, plan: Plan, folder: Path, staging: Path, jobs: int, warm: Warm | None
    ) -> None:
        self._plan, self._folder, self._staging = plan, folder, staging
        self._workspace = workspace = plan.request.workspace
        self._provenance = {
            page.name: plan.provenance(page, folder.parent) for page in plan.runnable
        }
        self._reused = {p.name: reused for p in plan.runnable if (reused := self._reuse(p))}
        self._due = [page for page in plan.runnable if page.name not in self._reused]
        self._side_by_side = max(1, min(jobs, len(self._due)))
        self._jobs, self._channel = jobs, live.Channel(staging / "live")
        variables = {
            live.JOBS: str(jobs // self._side_by_side),
            live.VARIABLE: str(self._channel.folder),
            handover.VARIABLE: str(staging / "checked"),
            stored.VARIABLE: str(folder.parent.resolve()),
        }
        self._kernels = Kernels(workspace.notebooks, variables, warm)
        self._notebooks = {page.name: read_notebook(page.notebook) for page in self._due}
        self._paths = LocalPaths(
            {
                workspace.notebooks.parent: ".",
                workspace.data: "data",
                workspace.params: "params",
                folder: ".",
                staging / "params": "params",
                **{self._files(page): "." for page in plan.runnable},
            }
        )
        cells = {name: len(notebook.cells) for name, notebook in self._notebooks.items()}
        self._progress = Progress([page.name for page in plan.pages], cells, self._channel.counts)

    def outcomes(self) -> list[Outcome]:
        """What became of each page. No kernel is left, however this ends."""
        skipped = [self._skip(page) for page in self._plan.pages if page not in self._plan.runnable]
        for outcome in self._reused.values():
            self._announce(outcome, "unchanged")
        self._write_params()
        self._hand_over()
        with ThreadPoolExecutor(self._side_by_side) as pool:
            try:
                slowest_first = sorted(self._due, key=lambda page: -page.seconds)
                futures = [pool.submit(self._build, page) for page in slowest_first]
                return [*self._results(futures), *self._reused.values(), *skipped]
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
                self._kernels.stop()
                self._progress.close()

    def _results(self, futures: list[Future[Outcome]]) -> list[Outcome]:
        left = len(futures)
        # Short waits, since Windows delivers Ctrl-C only between them.
        while running := wait(futures, timeout=0.2).not_done:
            self._progress.listen()
            if len(running) < left:
                left = len(running)
                self._channel.offer_cores(self._jobs // min(left, self._side_by_side))
        return [future.result() for future in futures]

    def _reuse(self, page: PageSpec) -> Outcome | None:
        if self._plan.request.force:
            return None
        files = self._files(page)
        earlier = cache.reuse(page.name, self._provenance[page.name], self._folder, files)
        if earlier is None:
            return None
        details = self._details(page) | {"built": earlier.get("built")}
        return Outcome(page, "built", files=files, details=details)

    def _skip(self, page: PageSpec) -> Outcome:
        reason = self._plan.skipped[page.report]
        self._progress.say(page.name, f"skipped: {reason}")
        return Outcome(page, "skipped", self._paths.remove(reason))

    def _write_params(self) -> None:
        """The notebooks read the parameters that were checked, with every layer applied."""
        files = {name: dump_params(params) for name, params in self._plan.params.items()}
        stage_params(self._staging / "params", files, self._workspace)

    def _hand_over(self) -> None:
        staged = replace(self._workspace, params=self._staging / "params")
        for name in self._plan.loaded.keys() & reports_of(self._due):
            loaded = self._plan.loaded[name]
            handover.leave(self._staging / "checked", loaded, self._plan.year, staged)

    def _files(self, page: PageSpec) -> Path:
        return self._staging / "pages" / page.name

    def _build(self, page: PageSpec) -> Outcome:
        started = time.monotonic()
        self._progress.start(page.name)
        self._files(page).mkdir(parents=True)
        shown = {"year": self._plan.year, **({"stock": page.stock} if page.stock else {})}
        parameters = shown | {
            "data_dir": str(self._workspace.data.resolve()),
            "params_dir": str(self._staging / "params"),
            "out_dir": str(self._files(page)),
        }
        execution = execute(
            self._notebooks[page.name],
            parameters,
            self._kernels,
            on_cell=lambda: self._progress.step(page.name),
        )
        if self._kernels.stopped:
            return Outcome(page, "failed", "Interrupted.")
        notebook = for_publication(execution.notebook, shown, self._paths)
        failure = execution.failure or self._check_inputs(page) or self._write_page(page, notebook)
        self._progress.end(page.name)
        if failure:
            return self._not_built(page, notebook, failure)
        note = f", with warnings that {page.name}.ipynb shows" if execution.warnings else ""
        outcome = Outcome(page, "built", files=self._files(page), details=self._details(page))
        self._announce(outcome, f"built in {time.monotonic() - started:.0f} s{note}")
        return outcome

    def _announce(self, outcome: Outcome, state: str) -> None:
        self._progress.say(outcome.page.name, f"{state}\n{notice(outcome.details)}")

    def _check_inputs(self, page: PageSpec) -> Failure | None:
        """The manifest must describe the data that the notebook really read."""
        provenance = self._provenance[page.name]
        before = provenance["inputs"] | provenance["earlier"]
        after = manifest.inputs_now(self._workspace.data, provenance, page.uses)
        after |= stored.hashes(
            self._folder.parent, page.name, self._plan.year, provenance["bridge_from"]
        )
        if changed := sorted({name for name, _ in before.items() ^ after.items()}):
            return Failure("", "", f"{', '.join(changed)} changed during the build. Build again.")
        return None

    def _write_page(self, page: PageSpec, notebook: NotebookNode) -> Failure | None:
        files = self._files(page)
        record = self._paths.remove(manifest.read_json(files / f"{page.name}.json"))
        if not record:
            cause = f"no record of page {page.name!r} was written. The notebook must end with "
            return Failure("", "", f"{cause}report.finish(), on a Report with page={page.name!r}.")
        try:
            html = render(notebook, record)
        except Exception as error:  # A page that cannot be shown must not stop the others.
            return Failure("making the HTML", type(error).__name__, str(error))
        (files / f"{page.name}.html").write_text(html, encoding="utf-8", newline="\n")
        _write_notebook(notebook, files / f"{page.name}.ipynb")
        manifest.write_json(files / f"{page.name}.json", record)
        return None

    def _not_built(self, page: PageSpec, notebook: NotebookNode, failure: Failure) -> Outcome:
        if failure.error == NothingToReportError.__name__:
            self._progress.say(page.name, f"skipped: {failure.cause}")
            return Outcome(page, "skipped", self._paths.remove(failure.cause))
        if failure.error == "OSError" and f"[Errno {errno.ENOSPC}]" in failure.cause:
            raise OSError(errno.ENOSPC, failure.cause)  # No fault of the page: the old one stands.
        files = self._staging / "failed" / page.name
        files.mkdir(parents=True)
        _write_notebook(notebook, files / failed_notebook(page.name))
        message = f"{page.notebook.name}{', ' if failure.place else ': '}{failure}"
        self._progress.say(page.name, f"FAILED: {message}", error=True)
        return Outcome(page, "failed", self._paths.remove(message), files)

    def _details(self, page: PageSpec) -> manifest.Json:
        provenance, files, plan = self._provenance[page.name], self._files(page), self._plan
        record = manifest.read_json(files / f"{page.name}.json")
        used = {
            name: params.model_dump(mode="json", by_alias=True)
            for name, params in plan.params_of(page).items()
        }
        if record.get("assumed"):
            used[page.report] = record["parameters"]
        return {
            "built": datetime.now(UTC).isoformat(timespec="seconds"),
            **{
                f"{role}_folder": manifest.relative_folder(path, self._folder)
                for role, path in vars(self._workspace).items()
            },
            **provenance,
            "overrides": list(plan.overrides[page.report]),
            "parameters": used,
            "seed": used[page.report]["seed"],
            "assumed": record.get("assumed", []),
            "edited": record.get("edited"),
            "files": {name: sha256(files / name) for name in cache.own_files(page.name)},
            "tables": manifest.folder_hashes(files / "tables" / page.name),
        }


def _write_notebook(notebook: NotebookNode, path: Path) -> None:
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
