"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shutil

import menhaden
from pipeline import tiny
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL)


def test_the_api_example_gives_the_papers_f(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks("api.md", "python")[0], {})
    assert "Full F in 2000 is 1.11" in capsys.readouterr().out


def test_the_manual_lists_every_public_function_and_no_other():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    functions = {name for name in menhaden.__all__ if name.islower()}
    assert functions - set(re.findall(r"`(\w+)[`(]", text)) == set()
    models = text[text.index("| Files") : text.index("Names with a capital")]
    assert set(re.findall(r"`(\w+)`", models)) - functions == set()


def test_a_report_added_as_the_manual_says_builds(tmp_path):
    metadata = json.loads(blocks("new_report.md", "json")[0])["menhaden"]
    _, notebook, loader = blocks("new_report.md", "python")
    tiny.write_notebook(tmp_path, "herring", [notebook], **metadata)
    tiny.write(tmp_path / "params/herring.yml", blocks("new_report.md", "yaml")[0])
    (tmp_path / "data/herring").mkdir(parents=True)
    shutil.copy(ROOT / "data/gulf/catch_at_age.csv", tmp_path / "data/herring")
    done = tiny.menhaden(tmp_path, "report", 2007, "--only", "herring")
    assert done.returncode == 0, done.stderr
    assert "Full F was 0.40 in 1997" in done.text()

    tiny.write(tmp_path / "notebooks/loaders/herring.py", loader)
    assert "No problems" in tiny.menhaden(tmp_path, "check").stdout
    assert tiny.menhaden(tmp_path, "check", "--set", "herring.terminal_f=4").returncode == 2


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = target.partition("#")
            path = page.parent / file if file else page
            if not path.exists() or (anchor and anchor not in _anchors(path)):
                broken.append(f"{page.name}: {target}")
    assert broken == []


def _anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
