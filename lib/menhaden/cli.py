"""The ``menhaden`` command. Heavy imports wait inside the commands, so that help is instant."""

import argparse
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from menhaden.errors import InputError, MenhadenError
from menhaden.report.interrupts import raising_interrupts

if TYPE_CHECKING:
    from menhaden.report.plan import Request

BUILT, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    options = _parser().parse_args(arguments)
    try:
        with raising_interrupts():
            status: int = options.run(options)
            return status
    except KeyboardInterrupt:
        print("\nInterrupted. No report was left half written.", file=sys.stderr)
        return INTERRUPTED
    except (MenhadenError, OSError) as error:
        print(_explain(error), file=sys.stderr)
        return BAD_INPUT


def _explain(error: Exception) -> str:
    if isinstance(error, InputError) and len(error.problems) > 1:
        lines = [f"  - {problem}" for problem in error.problems]
        return "\n".join([f"menhaden: {len(lines)} problems:", *lines])
    if isinstance(error, OSError) and error.filename:
        return f"menhaden: cannot use {error.filename2 or error.filename}: {error.strerror}."
    return f"menhaden: {error}"


def _report(options: argparse.Namespace) -> int:
    from menhaden.report.build import build_years

    request = _request(options)
    out = options.out or _default_out(request)
    with _every_problem(request, options.years):
        entries = build_years(request, options.years, out, options.jobs)
    return FAILED if any(entry.state == "failed" for entry in entries) else BUILT


def _check(options: argparse.Namespace) -> int:
    from menhaden.report.preflight import check_inputs

    request = _request(options)
    with _every_problem(request, options.years):
        print(*check_inputs(request, options.years), sep="\n")
    return BUILT


def _init(options: argparse.Namespace) -> int:
    from menhaden.new_workspace import create_workspace

    create_workspace(options.folder)
    print(
        f"Made a workspace in {options.folder}\n"
        "  data/       the papers' data and examples: add to them, or put in your own\n"
        "  params/     each report's assumptions\n"
        "  notebooks/  the analyses\n"
        "In that folder, run 'menhaden check', and then 'menhaden report YEAR'."
    )
    return BUILT


@contextmanager
def _every_problem(request: "Request", years: Sequence[int]) -> Iterator[None]:
    """Add to an InputError the faults in data that faulty parameters kept from being read."""
    from menhaden.catalog import pages
    from menhaden.inputs.loading import problems_behind_params
    from menhaden.report.plan import reports_of

    try:
        yield
    except InputError as error:
        problems, workspace, only = list(error.problems), request.workspace, set(request.only)
        chosen = [page for page in pages(workspace) if not only or only & {page.name, page.report}]
        for name in reports_of(chosen):
            problems += problems_behind_params(name, years, workspace, request.overrides)
        raise InputError(*dict.fromkeys(problems)) from None


def _request(options: argparse.Namespace) -> "Request":
    from menhaden.report.plan import Request
    from menhaden.workspace import Workspace

    return Request(
        workspace=Workspace.find(Path.cwd(), data=options.data, params=options.params),
        only=tuple(options.only),
        overrides=tuple(options.overrides),
        as_of=options.as_of,
    )


def _default_out(request: "Request") -> Path:
    """``reports`` in the workspace that we are inside, or else in the current folder."""
    root, here = request.workspace.notebooks.resolve().parent, Path.cwd().resolve()
    return (root if here.is_relative_to(root) else here) / "reports"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="menhaden",
        description="Build menhaden stock-assessment reports from data, parameters and notebooks.",
        epilog="Exit status: 0 done, 1 a notebook failed, 2 bad input or usage, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    report = command("report", "Build the reports for a year.")
    report.set_defaults(run=_report)
    report.add_argument(
        "years", metavar="YEAR", type=_year, nargs="+", help="last year of data a report may see"
    )
    _add_input_options(report)
    report.add_argument(
        "--out", metavar="DIR", type=_path, help="write to DIR/YEAR (default: reports)"
    )
    report.add_argument(
        "--jobs", metavar="N", type=_jobs, default=_cores(), help="cores to use (default: all)"
    )

    check = command("check", "Check data and parameters without running anything.")
    check.set_defaults(run=_check)
    check.add_argument(
        "years", metavar="YEAR", type=_year, nargs="*", help="check as for this year (default: all)"
    )
    _add_input_options(check)

    init = command("init", "Copy the notebooks, parameters and data into a folder of your own.")
    init.set_defaults(run=_init)
    init.add_argument("folder", metavar="DIR", type=_path, help="nothing in it is overwritten")
    return parser


def _add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        metavar="NAME",
        type=_names,
        action="extend",
        default=[],
        help="just this report or page; repeat it, or separate names with commas",
    )
    parser.add_argument("--data", metavar="DIR", type=_path, help="use DIR in place of data/")
    parser.add_argument("--params", metavar="DIR", type=_path, help="use DIR in place of params/")
    parser.add_argument(
        "--set",
        metavar="NAME.key=value",
        dest="overrides",
        action="append",
        default=[],
        help="change one parameter; bootstrap=50 and seed=1 apply to every report",
    )
    parser.add_argument(
        "--as-of", metavar="DATE", type=_date, help="last day of data an in-season report may see"
    )


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from menhaden.report.manifest import own_version

        print(f"menhaden {own_version()}")
        parser.exit()


def _year(text: str) -> int:
    if not re.fullmatch(r"[12][0-9]{3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a year; give four digits, such as 2007")
    return int(text)


def _jobs(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,4}", text) or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 9999")
    return int(text)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2007-07-15") from None


def _names(text: str) -> list[str]:
    names = text.replace(",", " ").split()
    if not names:
        raise argparse.ArgumentTypeError("give the name of a report or page")
    return names


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("give the path of a folder")
    # make passes DATA=~/x on unexpanded. Unlike Path's, this leaves an unknown ~name alone.
    return Path(os.path.expanduser(text)).resolve()  # noqa: PTH111


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
