"""A kernel is used as soon as it can be heard, and one that never can is reported."""

import time
from functools import partial

import papermill
import pytest
from jupyter_client import LocalProvisioner
from nbformat.v4 import new_code_cell, new_notebook

from menhaden.pipeline import kernels, warm
from menhaden.pipeline.execute import execute


def run(folder, started=None):
    notebook = new_notebook(cells=[new_code_cell("print('first')")])
    return execute(notebook, {}, kernels.Kernels(folder, {}, started), lambda: None)


def test_the_first_output_is_never_missed(tmp_path):
    with warm.warming() as started:
        outputs = [run(tmp_path, started).notebook.cells[-1].outputs for _ in range(5)]
    assert [output.text for [output] in outputs] == ["first\n"] * 5


@pytest.mark.parametrize(
    ("code", "cause", "timeout"),
    [
        ("raise SystemExit('No room.')", "The kernel died as it started. No room.", 60),
        ("import time; time.sleep(60)", "The kernel did not start in 1 s.", 1),
    ],
)
def test_a_kernel_that_does_not_start_says_why(tmp_path, monkeypatch, code, cause, timeout):
    monkeypatch.setattr(kernels, "_LAUNCHER", ("python", "-c", code))
    impatient = partial(papermill.execute_notebook, start_timeout=timeout)
    monkeypatch.setattr(papermill, "execute_notebook", impatient)
    # A slow kill gives the kernel time to answer an interrupt, which is no part of the cause.
    kill = LocalProvisioner.kill
    monkeypatch.setattr(LocalProvisioner, "kill", lambda *given: time.sleep(0.2) or kill(*given))
    assert run(tmp_path).failure.cause == cause
