"""The manual's examples run, and its links lead somewhere."""

import json
import re
import runpy
import shutil
from typing import get_args

import pytest
import yaml

import menhaden
from building import Build
from in_process import run_notebook
from inputs.formats import made_up
from menhaden.inputs.registry import loader_of
from pipeline import tiny
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICK = {
    "bootstrap": 20,
    "uncertainty": {"jitters": 0, "retrospective_years": 1, "selectivity_forms": []},
}


def read(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", read(page), flags=re.DOTALL)


def test_the_api_example_gives_the_papers_f(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks("api.md", "python")[0], {})
    assert "Full F in 2000 is 1.11" in capsys.readouterr().out


def test_the_api_page_names_only_what_is_public():
    table = re.findall(r"^\|.*", read("api.md"), flags=re.MULTILINE)
    named = set(re.findall(r"`(\w+)`", "".join(table)))
    assert named and named <= set(menhaden.__all__)


def test_the_reference_has_every_public_name_and_key(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["", str(tmp_path / "reference.md")])
    runpy.run_path(ROOT / "scripts/write_reference.py", run_name="__main__")
    text = (tmp_path / "reference.md").read_text(encoding="utf-8")
    parts = dict(part.split("`", 1) for part in text.split("\n## `")[1:])
    names = [*menhaden.__all__, *(f"loaders.{name}" for name in menhaden.loaders.__all__)]
    names += ["words.percent", "Report.table", "Report.data", "StockFit.passed"]
    assert {f"mh.{name}" for name in names} <= set(parts)
    assert "mh.peel(fit" in parts["mh.peel"] and menhaden.peel.__doc__ in parts["mh.peel"]

    for report in ("stocks/example", *(path.stem for path in ROOT.glob("params/*.yml"))):
        listed = re.findall(r"^\| `(.+?)`", parts[f"params/{report}.yml"], flags=re.MULTILINE)
        wanted = keys_of(loader_of(report, ROOT / "notebooks").Params)
        assert {key.replace(".NAME", "") for key in listed} == set(wanted)
    stock = parts["params/stocks/example.yml"]
    assert "| `fleets.NAME.landings_cv` | number > 0 | `0.05` | where landings.csv has" in stock


def keys_of(annotation):
    """Every dotted key, from the classes and not from their JSON schema."""
    for inner in get_args(annotation):
        yield from keys_of(inner)
    if not get_args(annotation):
        for name, field in getattr(annotation, "model_fields", {}).items():
            yield (key := field.alias or name)
            yield from (f"{key}.{inner}" for inner in keys_of(field.annotation))


def follow(page, folder):
    """Do what a page says, in order: its commands, its parameters and its new rows."""
    steps = r"```(sh|yaml)\n(.*?)```|^\| `(\w+\.csv)` \| (`\d.*?) \|$"
    for language, block, file, rows in re.findall(steps, read(page), re.DOTALL | re.MULTILINE):
        if file:
            with (folder / "data/stocks/snapper" / file).open("a", encoding="utf-8") as table:
                table.writelines(f"{row}\n" for row in re.findall("`(.+?)`", rows))
        elif language == "yaml":
            path = folder / "params/stocks/snapper.yml"
            given = yaml.safe_load(path.read_text(encoding="utf-8")) | yaml.safe_load(block)
            tiny.write(path, yaml.safe_dump(given | QUICK, sort_keys=False))
        else:
            for program, *arguments in map(str.split, block.splitlines()):
                if program == "cd":
                    folder /= arguments[0]
                else:
                    done = tiny.menhaden(folder, *arguments)
                    assert (program, done.returncode) == ("menhaden", 0), done.stderr


@pytest.mark.slow
def test_the_worked_path_leads_from_an_agencys_file_to_the_boards_tables(tmp_path):
    tiny.write(tmp_path / "snapper.rdat", made_up.r_text(made_up.beaufort_parts()))
    follow("own_stock.md", tmp_path)
    before, after = (Build(0, "", "", tmp_path / f"assessments/reports/{y}") for y in (2012, 2013))
    promised = re.findall(r"`(\w+)\.csv`", read("own_stock.md").partition("## 5.")[2])
    assert len(promised) == 6 and set(promised) <= set(after.tables("snapper"))
    assert [built.record("snapper")["last_year"] for built in (before, after)] == [2012, 2013]
    assert "the Snapper Board" in after.text("snapper")

    ends = [built.record("snapper")["advice"]["catch"] for built in (before, after)]
    assert after.table("snapper", "bridge")["catch"].iloc[[0, -1]].tolist() == ends
    runs = after.table("snapper", "sensitivity_runs", index_col=0)
    overfishing = runs["F ÷ threshold"]
    assert overfishing["Lower M"] > 1.1 * overfishing["Base"]


def test_a_report_added_as_the_manual_says_runs(tmp_path):
    metadata = json.loads(blocks("new_report.md", "json")[0])["menhaden"]
    _, notebook, loader = blocks("new_report.md", "python")
    tiny.write_notebook(tmp_path, "herring", [notebook], **metadata)
    tiny.write(tmp_path / "params/herring.yml", blocks("new_report.md", "yaml")[0])
    (tmp_path / "data/herring").mkdir(parents=True)
    shutil.copy(ROOT / "data/gulf/catch_at_age.csv", tmp_path / "data/herring")
    done = run_notebook("herring", 2007, tmp_path / "out", root=tmp_path)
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
