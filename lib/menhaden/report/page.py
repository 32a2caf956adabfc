"""``Report``: how a notebook gets its inputs, and shows its results on the page."""

import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import IPython
import pandas as pd

from menhaden.errors import MenhadenError, NothingToReportError
from menhaden.inputs import handover
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.loading import Loaded, load_report
from menhaden.inputs.params.layers import Override
from menhaden.inputs.registry import is_stock, report_key
from menhaden.models.result import Check, Result
from menhaden.plots.theme import use_theme
from menhaden.report import assumptions, closing, comparison, live, reproduction, stored, tables
from menhaden.report.badge import DISAGREE, badge
from menhaden.report.exhibits import Exhibits, show, slug, with_contents
from menhaden.report.markup import fill, markdown, plain
from menhaden.report.methods import by_stock
from menhaden.report.record import (
    TONES,
    Caution,
    KeyNumber,
    Record,
    advice_record,
    simulated_share,
    trend_lines,
)
from menhaden.report.record import vintage as vintage_line
from menhaden.report.reproduction import Values
from menhaden.report.templating import part, styles
from menhaden.words import is_defined, listing, plural
from menhaden.workspace import Workspace

if TYPE_CHECKING:
    from menhaden.models.advice.catch_limit import Advice
    from menhaden.models.advice.verdict import Verdict
    from menhaden.report.earlier import Earlier


class Report:
    """One page of a report: its parameters and data, and everything that it shows.

    ``data_dir`` and ``params_dir`` default to the workspace's own. With no ``out_dir``, as in
    JupyterLab, nothing is written. ``name`` may be a stock's. ``page`` names a second notebook.
    """

    def __init__(
        self,
        name: str,
        year: int,
        data_dir: str | Path | None = None,
        params_dir: str | Path | None = None,
        out_dir: str | Path | None = None,
        page: str | None = None,
    ) -> None:
        self.name, self.year, self.page = name, year, page or name
        self._workspace = Workspace.find(Path.cwd(), data=data_dir, params=params_dir)
        self._out_dir = None if out_dir is None else Path(out_dir)
        self._key = report_key(name, self._workspace.data, self._workspace.params)
        self._given = self._loaded = self._load(name)
        self._handed_out = False
        self._others: dict[str, Loaded] = {}
        self._summary_display: Any = None
        self._grounds: tuple[Verdict | None, str, list[str], bool] = None, "neutral", [], False
        self._record = Record(self.page, name, year)
        self._exhibits = Exhibits(self._record, self._out_dir)
        self._use(self._given)
        if out_dir is None:
            _follow_sections()
        elif shell := IPython.get_ipython():
            live.take_cores()
            shell.events.register("pre_run_cell", live.take_cores)
        use_theme()
        show(styles("content"), f"Report {self.page}, {year}", role="style")

    def __repr__(self) -> str:
        return f"Report({self.name!r}, {self.year})"

    @property
    def params(self) -> Any:
        """The parameters in use."""
        return self._inputs().params

    @params.setter
    def params(self, params: Any) -> None:
        self._use(replace(self._loaded, params=params))

    @property
    def data(self) -> Any:
        """The checked data up to the report's year; for a report with no loader, its ``folder``."""
        return self._inputs().data

    @data.setter
    def data(self, data: Any) -> None:
        self._use(replace(self._loaded, data=data))

    @property
    def folder(self) -> DataFolder:
        """The report's data folder, which records each file that is read through it."""
        return self._inputs().folder

    def assume(self, nested: Mapping[str, Any] | None = None, /, **changes: Any) -> Any:
        """The parameters, with these changes laid over the files and ``--set``.

        A nested key is ``vpa={"terminal_f": 0.8}`` or ``{"vpa.terminal_f": 0.8}``. Changes are
        checked like any parameter, and the page and the manifest record them. Make them all in one
        call, before ``params`` or ``data`` is read, so that no result rests on the old value.
        """
        overrides = assumptions.as_overrides(self.name, {**(nested or {}), **changes})
        if self._handed_out and self._out_dir is not None:
            if overrides:
                raise MenhadenError(
                    "The parameters or data are already in use, so this change would not reach "
                    "every result. Put it in the notebook's first report.assume(...)."
                )
        else:  # In Jupyter, a cell that is run again starts afresh.
            loaded = self._load(self.name, overrides) if overrides else self._given
            if self._out_dir is not None and (new := _recipes(loaded) - _recipes(self._given)):
                raise MenhadenError(
                    f"The build has no record of the tows of {listing(sorted(new))}. Name the "
                    "recipe in the stock's parameter file, or with --set."
                )
            self._use(loaded)
        return self.params

    def other(self, name: str) -> Loaded | None:
        """Another report's inputs for this year, or None where it has none.

        For a stock that names survey recipes, "surveys" holds just those, as ``data`` by recipe.
        """
        if name in self._loaded.borrowed:
            return self._loaded.borrowed[name]
        try:
            loaded = self._load(name)
        except NothingToReportError:
            return None
        return self._others.setdefault(name, loaded)

    def earlier(self, reports: str | Path | None = None) -> "Earlier":
        """The stock's earlier report that ``bridge_from`` names, to make a bridge from.

        ``reports`` is the folder of every year's reports: a build's output folder, or in JupyterLab
        the workspace's ``reports``. A build takes no other, as it would have no record of it.
        """
        from menhaden.report.earlier import read_earlier

        if not is_stock(self._key):
            raise MenhadenError(f"Only a stock has a bridge, and {self.name} is not one.")
        built, given = os.environ.get(stored.VARIABLE), self._given.params
        if built and (reports or self.params.bridge_from not in (None, vars(given)["bridge_from"])):
            raise MenhadenError(
                "The build has no record of that report. Set bridge_from in the stock's parameter "
                "file or with --set, and the folder with --out."
            )
        beside = (
            self._out_dir.parent if self._out_dir else self._workspace.notebooks.parent / "reports"
        )
        return read_earlier(Path(built or reports or beside), self._inputs(), self.year)

    def progress(self, label: str) -> Callable[[int, int], None]:
        """A callback ``(done, total)`` for a long step, such as ``report.progress("refits")``.

        Its counts show on the console during a build, and as a bar in JupyterLab.
        """
        return live.counter(self.page, label, interactive=self._out_dir is None)

    def text(self, template: str, /, **values: Any) -> None:
        """Show Markdown. Its ``{name}`` and ``{name:.2f}`` fields are filled as plain text."""
        html = fill(template, values)
        show(html, plain(html))

    def note(self, template: str, /, tone: str = "info", **values: Any) -> None:
        """Show Markdown in a box whose tone is "info", "caution" or "bad"."""
        _require_tone(tone, ("info", "caution", "bad"))
        html = fill(template, values)
        show(part("note", html=html, tone=tone), plain(html))

    def absent(self, file: str, what: str) -> None:
        """Say, in the appendix, that a section is left out because its optional file is absent."""
        html = part("absent", file=file, what=what.rstrip("."))
        show(html, plain(html), "absent")

    def figure(
        self,
        name: str,
        fig: Any,
        frame: pd.DataFrame | pd.Series | None = None,
        caption: str = "",
        alt: str | None = None,
        simulated: bool | None = None,
    ) -> None:
        """Show a numbered figure, and write the data behind it to ``NAME.csv``.

        Args:
            fig: A matplotlib figure or axes, or a seaborn grid.
            frame: The data. A figure from ``plot`` brings its own.
            caption: Plain text.
            alt: The figure in words. One from ``plot`` brings its own; any other is described by
                its axis labels and caption.
            simulated: Defaults to the data folder's state.
        """
        fig, frame, alt = with_contents(name, fig, frame, caption, alt)
        self._exhibits.figure(name, fig, frame, caption, alt, self._is_simulated(simulated))

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        digits: tables.Digits = None,
        formats: tables.Formats | None = None,
        missing: str = "–",
        fold: bool | None = None,
        csv: pd.DataFrame | None = None,
        simulated: bool | None = None,
        labels: Mapping[Any, str] | None = None,
    ) -> None:
        """Show a numbered table, and write it (or ``csv``) at full precision to ``NAME.csv``.

        Args:
            frame: Its index heads the rows, unless it is unnamed row numbers.
            digits: Decimal places, for all columns or by column; else three significant digits.
            formats: By column, a function from a value to its text.
            fold: Whether it goes to the appendix, with its rows hidden. Long tables do by default.
            labels: By column, a heading for the page and the saved key; the CSV keeps its name.
        """
        grid = tables.grid(tables.as_frame(frame), digits, formats, labels, missing)
        written = frame if csv is None else csv
        marked = self._is_simulated(simulated)
        self._exhibits.table(name, grid, written, caption, marked, fold, labels=labels)

    def check(self, checks: Result | Check | Iterable[Result | Check], label: str) -> None:
        """Record checks under a label. Failed ones show here and on the first screen."""
        rows = [
            {"label": label, **asdict(check), "consequence": check.consequence}
            for check in _each_check(checks)
        ]
        self._record.checks = self._merged(self._record.checks, rows, "label", "id")
        if failed := [row for row in rows if not row["passed"]]:
            html = part("failed_checks", checks=failed)
            show(html, plain(html))

    def method(
        self,
        *,
        stock: str,
        method: str,
        year: int | None,
        f_ratio: float | None = None,
        biomass_ratio: float | None = None,
        basis: str = "",
        overfishing: bool | None = None,
        depleted: bool | None = None,
        failed: bool = False,
        simulated: bool | None = None,
    ) -> None:
        """Give the index page one method's verdict on a stock, to set beside the others.

        The ratios are to the reference points that ``basis`` names. None means no verdict.
        """
        row = {
            "stock": stock,
            "method": method,
            "year": int(year) if is_defined(year) else None,
            "f_ratio": float(f_ratio) if is_defined(f_ratio) else None,
            "biomass_ratio": float(biomass_ratio) if is_defined(biomass_ratio) else None,
            "basis": basis,
            "overfishing": bool(overfishing) if is_defined(overfishing) else None,
            "depleted": bool(depleted) if is_defined(depleted) else None,
            "failed": bool(failed),
            "simulated": self._is_simulated(simulated),
        }
        self._record.methods = self._merged(self._record.methods, [row], "stock", "method")

    def summary(
        self,
        status: str,
        tone: str = "neutral",
        text: str | Sequence[str] = (),
        numbers: Iterable[KeyNumber] = (),
        figure: str | None = None,
        vintage: str | None = None,
        *,
        verdict: "Verdict | None" = None,
        adopted: bool = False,
        cautions: Iterable[str] = (),
        advice: str = "",
        trend: pd.DataFrame | None = None,
        catch: "Advice | None" = None,
        unit: str = "",
        doubts: Iterable[Caution] = (),
    ) -> None:
        """Set the page's first screen, from anywhere in the notebook.

        Args:
            status: The conclusion in a few plain words.
            tone: "good", "caution", "bad" or "neutral", for a page with no ``verdict``.
            text: A paragraph of plain text, or several.
            figure: The name of a figure to repeat there.
            vintage: A sentence to replace the one on the last year of data.
            verdict: A stock's status. It sets the colour, by the rule in ``report.badge``.
            adopted: Whether a manager has adopted the verdict's limits.
            cautions: Clauses such as "overfishing is a close call", shown beside the colour.
            advice: What to do, which leads the page and goes on the index.
            trend: For the index's small figures, series by year as multiples of their thresholds.
            catch: The number behind ``advice``, in ``unit``, for other programs to read.
            doubts: What could make the advice wrong, the gravest first. Any rules out green.
        """
        _require_tone(tone, TONES)
        listed = [asdict(doubt) for doubt in doubts]
        if listed and catch:
            cautions = [*cautions, f"{plural(len(listed), 'thing')} could make the advice wrong"]
        self._record.advice = advice_record(catch, unit)
        self._record.vintage = vintage or vintage_line(self._record.last_year, self.year)
        self._grounds = verdict, tone, list(cautions), adopted
        self._record.summary = {
            "status": status,
            "advice": advice,
            "doubts": listed,
            "trend": trend_lines(trend),
            "text": [line for line in ([text] if isinstance(text, str) else text) if line],
            "numbers": [asdict(key) | {"value": tables.cell(key.value)} for key in numbers],
            "figure": figure and slug(figure),
        }
        self._summary_display = show(self._first_screen(), status, "summary", display_id=True)

    def compare(
        self,
        values: Values | Callable[[], Values] | None = None,
        data: Mapping[str, pd.DataFrame | None] | None = None,
        unless: str | None = None,
        simulated_ids: Collection[str] = (),
        arithmetic: Values | None = None,
    ) -> None:
        """Show the paper's published values against ours, from ``params/published/PAGE.*``.

        Args:
            values: Our value by id, or a function that gives them. They are used only where
                the data and settings are the paper's.
            data: The tables that they rest on, under the labels of the paper's fingerprints.
            unless: Says what the notebook's code changed, so that the comparison does not apply.
                It reaches the first screen.
            simulated_ids: Rows from a simulated example, which never count as reproduced.
            arithmetic: Our values for the rows that follow from printed estimates alone.
        """
        paper = reproduction.read_paper(self._workspace.published, self.page)
        reasons = reproduction.differences(paper, self.params.model_dump(mode="json"), data or {})
        reasons += [unless] if unless else []
        self._record.edited = unless or None
        ours = None if reasons else values or {}
        rows = reproduction.judge(paper, ours, arithmetic or {}, simulated_ids)
        self._record.reproduction = rows
        comparison.show_comparison(self._exhibits, paper.citation, rows, reasons)

    def finish(self, unused: Collection[str] = ()) -> None:
        """Show the checks, data sources, parameters and software, and write the page's record.

        ``unused`` holds the dotted keys of parameters that played no part, and are not listed.
        """
        record = self._record
        figure = record.summary and record.summary["figure"]
        if figure and not self._exhibits.has_figure(str(figure)):
            raise MenhadenError(f"The summary names the figure {figure}, which was never shown.")
        record.software = closing.software()
        first_screen = self._first_screen()
        if self._summary_display is not None:
            shown, status = self._summary_display.display_id, (record.summary or {})["status"]
            show(first_screen, status, "summary", display_id=shown, update=True)
        closing.show_closing(self._exhibits, record, self.params.model_dump(mode="json"), unused)
        if self._out_dir is not None:
            self._out_dir.mkdir(parents=True, exist_ok=True)
            text = json.dumps(asdict(record), indent=1, allow_nan=False)
            (self._out_dir / f"{self.page}.json").write_bytes(f"{text}\n".encode())

    def _load(self, name: str, overrides: Sequence[Override] = ()) -> Loaded:
        workspace = self._workspace
        checked = None if overrides else handover.collect(name, self.year, workspace)
        return checked or load_report(
            name, self.year, workspace.data, workspace.params, overrides, workspace.notebooks
        )

    def _use(self, loaded: Loaded) -> None:
        self._loaded, record = loaded, self._record
        last = getattr(loaded.data, "last_year", None)
        record.last_year = None if last is None else int(last)
        record.vintage = vintage_line(record.last_year, self.year)
        if self.page == self.name and is_stock(self._key):
            record.title = getattr(loaded.params, "title", None)
            record.eggs = getattr(loaded.data, "eggs", None)
        record.commentary = loaded.params.commentary
        record.parameters = loaded.params.model_dump(mode="json", by_alias=True)
        record.assumed = assumptions.assumed(self._given.params, loaded.params)

    def _inputs(self) -> Loaded:
        self._handed_out = True
        return self._loaded

    def _first_screen(self) -> str:
        """Bring the record up to date with the files read so far, and draw it."""
        record = self._record
        record.sources = [asdict(source) for source in self.folder.sources] + [
            asdict(source) | {"file": f"{name}/{source.file}"}
            for name, other in (self._loaded.borrowed | self._others).items()
            for source in other.folder.sources
        ]
        marked = self._exhibits.any_simulated or any(row["simulated"] for row in record.methods)
        record.simulated = simulated_share([s["kind"] for s in record.sources], marked)
        doubts = (record.summary or {}).get("doubts", ())
        record.cautions = [
            *({"id": c["id"], "sentence": c["detail"]} for c in record.checks if not c["passed"]),
            *({"id": doubt["id"], "sentence": doubt["sentence"]} for doubt in doubts),
        ]
        if record.summary:
            verdict, tone, cautions, adopted = self._grounds
            disputed = any(stock.disagree for stock in by_stock(record.methods))
            cautions = [*cautions, DISAGREE * disputed]
            record.summary["tone"], record.summary["reasons"] = badge(
                verdict, tone=tone, cautions=cautions, adopted=adopted, checks=record.checks
            )
        return part("summary", record=asdict(record), commentary=markdown(record.commentary or ""))

    def _is_simulated(self, stated: bool | None) -> bool:
        return self.folder.is_simulated() if stated is None else bool(stated)

    def _merged(self, old: list[Any], new: list[Any], *key: str) -> list[Any]:
        """Add rows. In Jupyter, a cell that is run again replaces the rows that it gave before."""
        if self._out_dir is None:
            again = {tuple(row[name] for name in key) for row in new}
            old = [row for row in old if tuple(row[name] for name in key) not in again]
        return old + [row for row in new if row not in old]


def _recipes(loaded: Loaded) -> set[str]:
    return {name for part in loaded.borrowed.values() for name in part.data}


def _follow_sections() -> None:
    """In Jupyter, make a saved edit to a section show on the next run of its cell."""
    shell = IPython.get_ipython()
    if shell and "sections" in sys.modules and "autoreload" not in shell.extension_manager.loaded:
        shell.extension_manager.load_extension("autoreload")
        # IPython 9 would patch single functions, and miss what a module computes from them.
        shell.run_line_magic("autoreload", "2 --full" if IPython.version_info >= (9,) else "2")


def _each_check(checks: Any) -> list[Check]:
    if isinstance(checks, Check):
        return [checks]
    items = getattr(checks, "checks", checks)
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise MenhadenError(f"check() needs a fit or Checks, not {type(checks).__name__}.")
    return [check for item in items for check in _each_check(item)]


def _require_tone(tone: str, tones: Sequence[str]) -> None:
    if tone not in tones:
        raise MenhadenError(f"tone must be {listing(tones, 'or')}, not {tone!r}.")
