"""The ``menhaden`` command. Heavy imports wait inside the commands, so that help is instant."""

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path

from menhaden.errors import InputError, MenhadenError
from menhaden.pipeline.interrupts import raising_interrupts
from menhaden.pipeline.request import Request
from menhaden.workspace import Workspace

BUILT, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_MOST_YEARS = 200


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    # JupyterLab installs this. jsonschema would take seconds to load it, and never use it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    gc.set_threshold(50_000)  # Imports and tables make many objects, and little garbage.
    parser = _parser()
    options, unknown = parser.parse_known_args(arguments)
    if unknown and options.run is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.for_jupyter = unknown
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
    from menhaden.pipeline.build import build_years

    request = replace(_request(options), force=options.force)
    out = options.out or _default_out(request)
    entries = build_years(request, [*chain(*options.years)], out, options.jobs)
    return FAILED if any(entry.state == "failed" for entry in entries) else BUILT


def _check(options: argparse.Namespace) -> int:
    from menhaden.pipeline.plan import every_problem
    from menhaden.pipeline.preflight import check_inputs

    request, years = _request(options), [*chain(*options.years)]
    with every_problem(request, years):
        print(*check_inputs(request, years), sep="\n")
    return BUILT


def _init(options: argparse.Namespace) -> int:
    from menhaden.pipeline.new_workspace import create_workspace

    create_workspace(options.folder)
    print(
        f"Made a workspace in {options.folder}\n"
        "  data/       the papers' data and examples: add to them, or put in your own\n"
        "  params/     each report's assumptions\n"
        "  notebooks/  the analyses\n"
        "In that folder, run 'menhaden check', and then 'menhaden report YEAR'."
    )
    return BUILT


def _upgrade(options: argparse.Namespace) -> int:
    from menhaden.pipeline.upgrade import upgrade

    print(*upgrade(_own_root(options.folder or Path.cwd())), sep="\n")
    return BUILT


def _import(options: argparse.Namespace) -> int:
    from menhaden.pipeline.new_stock import import_stock

    print(*import_stock(options.source, options.name, _own_workspace(options)), sep="\n")
    return BUILT


def _data(options: argparse.Namespace) -> int:
    from menhaden.pipeline.public_data import add_public_stocks

    for line in add_public_stocks(_own_workspace(options), options.mirror):
        print(line)
    return BUILT


def _own_workspace(options: argparse.Namespace) -> Workspace:
    """The folders to add a stock to, which are never those inside the installed package."""
    if options.data is None or options.params is None:
        _own_root(Path.cwd())
    return Workspace.find(Path.cwd(), data=options.data, params=options.params)


def _lab(options: argparse.Namespace) -> int:
    from menhaden.pipeline.lab import open_lab

    open_lab(_own_root(Path.cwd()), options.for_jupyter)
    return BUILT


def _own_root(start: Path) -> Path:
    """The root of the workspace that ``start`` is in, for commands that change its files."""
    root = Workspace.find(start).notebooks.parent
    if not start.is_dir() or not start.resolve().is_relative_to(root):
        raise InputError(f"{start} is not in a workspace. Make one with: menhaden init DIR")
    return root


def _verify(options: argparse.Namespace) -> int:
    from menhaden.pipeline.verify import verify

    verdicts = verify(options.folder, options.jobs, options.data)
    print(*verdicts, sep="\n")
    return FAILED if any(verdict.differences for verdict in verdicts) else BUILT


def _request(options: argparse.Namespace) -> Request:
    return Request(
        workspace=Workspace.find(Path.cwd(), data=options.data, params=options.params),
        only=tuple(options.only),
        overrides=tuple(options.overrides),
        as_of=options.as_of,
    )


def _default_out(request: Request) -> Path:
    """``reports`` in the workspace that we are inside, or else in the current folder."""
    root, here = request.workspace.notebooks.resolve().parent, Path.cwd().resolve()
    return (root if here.is_relative_to(root) else here) / "reports"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="menhaden",
        description="Build menhaden stock-assessment reports from data, parameters and notebooks.",
        epilog="Exit status: 0 done, 1 a notebook failed or numbers disagree, 2 bad input or "
        "usage, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    report = command("report", "Build the reports for a year.")
    report.set_defaults(run=_report)
    report.add_argument(
        "years",
        metavar="YEAR",
        type=_years,
        nargs="+",
        help="last year of data a report may see, or a run such as 1990-2000",
    )
    _add_input_options(report)
    report.add_argument(
        "--out", metavar="DIR", type=_path, help="write to DIR/YEAR (default: reports)"
    )
    _add_jobs(report)
    report.add_argument("--force", action="store_true", help="rebuild even what has not changed")

    check = command("check", "Check data and parameters without running anything.")
    check.set_defaults(run=_check)
    check.add_argument(
        "years",
        metavar="YEAR",
        type=_years,
        nargs="*",
        help="check as for this year (default: all)",
    )
    _add_input_options(check)

    init = command("init", "Copy the notebooks, parameters and data into a folder of your own.")
    init.set_defaults(run=_init)
    init.add_argument("folder", metavar="DIR", type=_path, help="nothing in it is overwritten")

    imports = command("import", "Add a stock from Beaufort, ASAP3 or Lowestoft files.")
    imports.set_defaults(run=_import)
    imports.add_argument(
        "source",
        metavar="SOURCE",
        type=_path,
        help="a Beaufort .rdat or .RData, an ASAP3 .dat, or a folder of Lowestoft files",
    )
    imports.add_argument("--name", required=True, help="of the stock's folder and page")
    _add_folders(imports)

    data = command("data", "Download the two public menhaden assessments, and add them as stocks.")
    data.set_defaults(run=_data)
    data.add_argument("--mirror", metavar="URL", help="get the files from URL, and not from GitHub")
    _add_folders(data)

    upgrade = command("upgrade", "Bring the notebooks that you have not edited up to this release.")
    upgrade.set_defaults(run=_upgrade)
    upgrade.add_argument(
        "folder", metavar="DIR", type=_path, nargs="?", help="the workspace (default: this one)"
    )

    lab = command("lab", "Open the workspace in JupyterLab, to which any options are passed.")
    lab.set_defaults(run=_lab)

    verify = command("verify", "Rebuild a year from its manifest, and say if the numbers agree.")
    verify.set_defaults(run=_verify)
    verify.add_argument("folder", metavar="DIR", type=_path, help="such as reports/2007")
    verify.add_argument("--data", metavar="DIR", type=_path, help="where the data are now")
    _add_jobs(verify)
    return parser


def _add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", metavar="N", type=_jobs, default=_cores(), help="cores to use (default: all)"
    )


def _add_folders(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="DIR", type=_path, help="use DIR in place of data/")
    parser.add_argument("--params", metavar="DIR", type=_path, help="use DIR in place of params/")


def _add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        metavar="NAME",
        type=_names,
        action="extend",
        default=[],
        help="just this report or page; repeat it, or separate names with commas",
    )
    _add_folders(parser)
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
        from menhaden.pipeline.manifest import own_version

        print(f"menhaden {own_version()}")
        parser.exit()


def _years(text: str) -> range:
    found = re.fullmatch(r"([12][0-9]{3})(?:[-–]([12][0-9]{3}))?", text)
    if not found:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a year; give four digits, such as 2007, or a run such as 1990-2000"
        )
    years = range(int(found[1]), int(found[2] or found[1]) + 1)
    if not 0 < len(years) <= _MOST_YEARS:
        raise argparse.ArgumentTypeError(
            f"{text!r} must run forwards, and over no more than {_MOST_YEARS} years"
        )
    return years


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
        raise argparse.ArgumentTypeError("give a path")
    # make passes DATA=~/x on unexpanded. Unlike Path's, this leaves an unknown ~name alone.
    return Path(os.path.expanduser(text)).resolve()  # noqa: PTH111


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
