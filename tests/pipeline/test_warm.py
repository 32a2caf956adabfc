"""A warm kernel must be as good as a new one."""

import sys

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from menhaden.pipeline import warm
from menhaden.pipeline.execute import execute
from menhaden.pipeline.kernels import Kernels

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its kernels")

CODE = """
import os, sys
was_warm = "seaborn" in sys.modules
import matplotlib.pyplot as plt, numpy as np, neighbour
print(was_warm, hasattr(np, "left_behind"), os.environ["GIVEN"], np.random.random())
np.left_behind = True
plt.plot([1, 2]);
"""


def run(folder, started):
    (folder / "neighbour.py").touch()
    notebook = new_notebook(cells=[new_code_cell(CODE)])
    done = execute(notebook, {}, Kernels(folder, {"GIVEN": "yes"}, started), lambda: None)
    assert done.failure is None
    printed, figure = done.notebook.cells[-1].outputs
    assert "image/png" in figure.data
    return printed.text.split()


def test_pages_share_their_imports_and_nothing_else(tmp_path):
    with warm.warming() as started:
        first, second = run(tmp_path, started), run(tmp_path, started)
    assert first[:3] == second[:3] == ["True", "False", "yes"]
    assert first[3] != second[3]


def test_if_warming_fails_a_kernel_starts_cold(tmp_path, monkeypatch):
    monkeypatch.setattr(warm, "_SERVE", "raise SystemExit(1)")
    with warm.warming() as started:
        assert run(tmp_path, started)[:3] == ["False", "False", "yes"]
