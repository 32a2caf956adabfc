"""Check every HTML page under a folder against WCAG 2.2 A and AA, with axe-core.

    npm install --prefix SOMEWHERE axe-core
    python scripts/check_accessibility.py reports SOMEWHERE/node_modules/axe-core/axe.min.js

Each page is checked offline at desktop and phone width, with its tables unfolded and its code
shown. Exits with 1 if any rule is violated.
"""

import argparse
import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

SIZES = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 375, "height": 667}}
TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
UNFOLD = """
document.querySelectorAll("details").forEach(fold => fold.open = true);
document.querySelectorAll("input[type=checkbox]").forEach(box => box.checked = true);
// axe does not judge contrast over a gradient, which the shadow at a table's edge is.
document.querySelectorAll(".mh-scroll").forEach(table => table.style.background = "none");
"""
RUN = "tags => axe.run({runOnly: tags, resultTypes: ['violations']}).then(run => run.violations)"


def violations(browser, path, size, axe):
    """axe-core's violations for one page at one size."""
    with browser.new_context(viewport=size, offline=True) as context:
        page = context.new_page()
        page.goto(path.resolve().as_uri())
        page.evaluate(UNFOLD)
        page.evaluate(axe)
        return page.evaluate(RUN, TAGS)


def arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="built reports, such as reports/2007")
    parser.add_argument("axe", type=Path, help="axe-core's axe.min.js")
    parser.add_argument(
        "--browser",
        default=os.environ.get("MENHADEN_BROWSER", "chromium"),
        help="Chromium or Chrome (default: MENHADEN_BROWSER, or chromium on PATH)",
    )
    args = parser.parse_args()
    if not any(args.folder.rglob("*.html")):
        parser.error(f"there are no HTML pages under {args.folder}")
    if not args.axe.is_file():
        parser.error(f"{args.axe} is not a file: give the path of axe.min.js")
    if not shutil.which(args.browser):
        parser.error(f"{args.browser} is not a program: name Chromium or Chrome with --browser")
    return args


def main():
    args = arguments()
    axe, pages = args.axe.read_text(encoding="utf-8"), sorted(args.folder.rglob("*.html"))
    total = 0
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which(args.browser)) as browser,
    ):
        for path in pages:
            for name, size in SIZES.items():
                found = violations(browser, path, size, axe)
                total += len(found)
                print(f"{path}, {name}: {'FAILED' if found else 'passed'}", flush=True)
                for rule in found:
                    print(f"  {rule['id']}: {rule['help']} (elements: {len(rule['nodes'])})")
                    print(f"    {rule['nodes'][0]['html'][:200]}")
    print(f"Pages: {len(pages)}. Violations: {total}.")
    return 1 if total else 0


if __name__ == "__main__":
    sys.exit(main())
