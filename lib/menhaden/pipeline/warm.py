"""Kernels that start warm, as forks of one process that has imported the scientific stack.

Those imports would otherwise be repeated for every page of every year. The process runs no notebook
itself, so pages share no state. Only Linux is safe to fork with these libraries loaded.
"""

import gc
import json
import os
import pkgutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import psutil

_THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_IMPORTS = (
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "menhaden.report.page",
    "seaborn",
    "statsmodels.regression.linear_model",
)
_PACKAGES = ("inputs", "models", "plots")  # Every module of these is imported too.
_SERVE = f"import sys; del sys.path[0]; from {__name__} import serve; serve()"


def environment() -> dict[str, str]:
    """What every kernel starts with, warm or not: nothing personal, and one thread."""
    personal = ("PYTHONSAFEPATH", "PYTHONSTARTUP")
    return {
        **{name: value for name, value in os.environ.items() if name not in personal},
        **dict.fromkeys(_THREAD_LIMITS, "1"),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONHASHSEED": "0",
    }


class Fork(psutil.Process):
    """A warm kernel, with as much of ``Popen`` as Jupyter asks for."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0

    def send_signal(self, sig: int) -> None:
        with suppress(psutil.NoSuchProcess):
            super().send_signal(sig)


class Warm:
    """The build's end of the process."""

    def __init__(self, server: "subprocess.Popen[bytes]") -> None:
        self._server, self._lock = server, threading.Lock()

    def fork(self, arguments: list[str], cwd: str, env: dict[str, str], log: str) -> Fork | None:
        """Start a kernel. None if the process has failed, so that a cold start can say why."""
        assert self._server.stdin and self._server.stdout
        with self._lock, suppress(OSError, ValueError, psutil.Error):
            self._server.stdin.write(json.dumps([arguments, cwd, env, log]).encode() + b"\n")
            return Fork(int(self._server.stdout.readline()))
        return None


@contextmanager
def warming() -> Iterator[Warm | None]:
    """Begin the imports now, beside whatever the build does first."""
    if sys.platform != "linux":
        yield None
        return
    with subprocess.Popen(
        [sys.executable, "-c", _SERVE],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment(),
        start_new_session=True,
    ) as server:
        try:
            yield Warm(server)
        finally:
            server.kill()


def serve() -> None:
    """Fork a kernel for each line of input, which ends when the build does."""
    gc.set_threshold(50_000)  # Imports, figures and draws make many objects, and little garbage.
    _warm_up()
    gc.freeze()  # The collector need never look through the imports again.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
        else:
            _become_kernel(*json.loads(line))
            return


def _warm_up() -> None:
    for name in _IMPORTS:
        import_module(name)
    for name in _PACKAGES:
        package = import_module(f"menhaden.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    import_module("menhaden.report.templating").environment().get_template("parts.html.j2")


def _become_kernel(arguments: list[str], cwd: str, env: dict[str, str], log: str) -> None:
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 1)
    os.dup2(1, 2)
    os.chdir(cwd)
    os.environ.update(env)
    import_module("numpy.random").seed()  # Or unseeded draws would be the same on every page.
    import_module("ipykernel.kernelapp").launch_new_instance(arguments)
