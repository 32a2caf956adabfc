"""Working in JupyterLab."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from pipeline.tiny import add_report, menhaden, write


def test_a_notebook_is_saved_without_outputs_unless_it_is_a_built_one(tmp_path, monkeypatch):
    labapp = pytest.importorskip("jupyterlab.labapp")
    from jupyter_server.serverapp import ServerApp
    from jupyter_server.services.contents.filemanager import FileContentsManager

    add_report(tmp_path, "cod")
    (tmp_path / "reports").mkdir()
    server = ServerApp()
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(labapp, "main", lambda argv: server.parse_command_line(argv))
    assert menhaden(tmp_path / "data", "lab", "--port", "9123").returncode == 0
    assert server.port == 9123
    files = FileContentsManager(config=server.config, root_dir=str(tmp_path))
    for path, outputs in (("notebooks/cod.ipynb", 0), ("reports/cod.ipynb", 1)):
        cell = new_code_cell("print(1)", outputs=[new_output("stream", text="1")])
        files.save({"type": "notebook", "content": new_notebook(cells=[cell])}, path)
        [saved] = nbformat.read(tmp_path / path, as_version=4).cells
        assert (saved.source, len(saved.outputs)) == ("print(1)", outputs)


def test_lab_says_what_it_lacks(tmp_path, monkeypatch):
    assert "menhaden init" in menhaden(tmp_path, "lab").stderr
    add_report(tmp_path, "cod")
    monkeypatch.setitem(sys.modules, "jupyterlab", None)
    done = menhaden(tmp_path, "lab")
    assert (done.returncode, "pip install jupyterlab" in done.stderr) == (2, True)


def test_an_edit_to_a_section_shows_on_the_next_run_of_its_cell(tmp_path):
    add_report(tmp_path, "cod")
    write(tmp_path / "notebooks/sections/__init__.py", "from .words import caption\n")
    write(tmp_path / "notebooks/sections/words.py", "def caption():\n    return 'Landings'\n")
    cells = [
        "import pathlib, menhaden, sections; report = menhaden.Report('cod', 2007)",
        "path = pathlib.Path('sections/words.py')",
        "path.write_text(path.read_text().replace('Landings', 'Catch'))",
        "print('Caption:', sections.caption())",
    ]
    code = f"import IPython; [*map(IPython.InteractiveShell.instance().run_cell, {cells})]"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path / "notebooks", capture_output=True, text=True
    )
    assert "Caption: Catch" in done.stdout, done.stderr
