"""The page above the years' folders: every year built, and how status compares among them.

No year links back to it, because a year's folder is often passed on by itself.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from menhaden.errors import InputError
from menhaden.pipeline import manifest
from menhaden.report.entry import CURRENT
from menhaden.report.index import replace_file
from menhaden.report.templating import environment

_MARK = '<meta name="generator" content="menhaden">'


@dataclass(frozen=True)
class YearOfPage:
    """How one page stood in one year. ``record`` is empty unless it was built, on ``built``."""

    year: int
    state: str
    record: dict[str, Any]
    built: str

    @property
    def method(self) -> dict[str, Any] | None:
        """The row of the page's first method, which is the one that sets its status."""
        return next(iter(self.record.get("methods", ())), None)


def has_years_page(out: Path) -> bool:
    """Whether ``out`` holds a page of years that we wrote."""
    page = out / "index.html"
    return page.is_file() and _MARK in page.read_text(encoding="utf-8", errors="replace")


def check_years_page(out: Path) -> None:
    """Refuse to write the page of years over someone else's."""
    if (out / "index.html").exists() and not has_years_page(out):
        raise InputError(
            f"{out} holds index.html, which is not menhaden's page of years and would be "
            "replaced. Move it, or choose another --out."
        )


def write_years_page(out: Path) -> Path:
    """Write ``out/index.html`` from the manifests of all the years in ``out``."""
    (out / ".menhaden").mkdir(exist_ok=True)
    with FileLock(out / ".menhaden" / "lock"):
        titles: dict[str, str] = {}
        rows: dict[str, list[YearOfPage]] = {}
        for folder in sorted(out.glob("[12][0-9][0-9][0-9]")):
            for name, page in manifest.read_pages(folder).items() if folder.is_dir() else ():
                current = page["state"] in CURRENT
                record = manifest.read_json(folder / f"{name}.json") if current else {}
                titles[name] = page["title"]
                built = str(page.get("built", ""))[:10] if current else ""
                rows.setdefault(name, []).append(
                    YearOfPage(int(folder.name), page["state"], record, built)
                )
        shown = {n: found for n, found in rows.items() if any(r.state != "skipped" for r in found)}
        html = (
            environment()
            .get_template("years.html.j2")
            .render(
                years=sorted({row.year for found in rows.values() for row in found}),
                titles=titles,
                pages=shown,
            )
        )
        replace_file(out / "index.html", html)
    return out / "index.html"
