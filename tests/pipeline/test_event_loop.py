"""Windows' default event loop makes pyzmq warn. Its choice of loop is imitated here."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import jupyter_core.utils
from nbformat.v4 import new_code_cell, new_notebook

from menhaden.pipeline.execute import execute
from menhaden.pipeline.kernels import Kernels


class SelectorLoop(asyncio.SelectorEventLoop):
    """Told apart from the default loop, which on Linux is a selector too."""


def test_on_windows_a_kernel_is_driven_from_a_selector_loop(tmp_path, monkeypatch):
    windows = SimpleNamespace(platform="win32", version_info=sys.version_info)
    policy = SimpleNamespace(new_event_loop=SelectorLoop)
    monkeypatch.setattr(jupyter_core.utils, "sys", windows)
    monkeypatch.setattr(asyncio, "WindowsSelectorEventLoopPolicy", lambda: policy, raising=False)
    notebook, loops = new_notebook(cells=[new_code_cell("pass")]), []

    def note_loop():
        loops.append(type(asyncio.get_running_loop()))

    with ThreadPoolExecutor(1) as pool:  # As in a build, the thread has no loop yet.
        done = pool.submit(execute, notebook, {}, Kernels(tmp_path, {}), note_loop).result()
    assert (done.failure, loops) == (None, [SelectorLoop])
