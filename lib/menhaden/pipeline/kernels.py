"""Jupyter kernels that run this interpreter, ignore the user's set-up, and always end."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

_THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
# macOS allows 104 bytes in a socket's path, and Jupyter adds a suffix.
_LONGEST_SOCKET_PATH = 95


class Kernels:
    """The kernels of one run. They start in ``folder``, with ``variables`` in their environment."""

    def __init__(self, folder: Path, variables: dict[str, str]) -> None:
        self._folder = folder
        self._variables = variables
        self._running: set[psutil.Process] = set()
        self._lock = threading.Lock()
        self.stopped = False

    def stop(self) -> None:
        """End every kernel now, and any that is still starting as soon as it has."""
        with self._lock:
            self.stopped = True
            for process in self._running:
                _kill(process)

    @contextmanager
    def manager(self, log: IO[bytes]) -> Iterator[type[AsyncKernelManager]]:
        """A manager class for papermill. What it starts does not outlive the block."""
        started: list[psutil.Process] = []
        with TemporaryDirectory(prefix="menhaden-", ignore_cleanup_errors=True) as scratch:
            try:
                yield self._manager_class(Path(scratch), log, started)
            finally:
                with self._lock:
                    self._running.difference_update(started)
                for process in started:
                    _kill(process)

    def _manager_class(
        self, scratch: Path, log: IO[bytes], started: list[psutil.Process]
    ) -> type[AsyncKernelManager]:
        launch = {"cwd": str(self._folder), "env": self._environment(scratch)}
        watch = self._watch

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                super().__init__(**options, **_connection(scratch))

            @property
            def kernel_spec(self) -> KernelSpec:
                # Jupyter reads a bare "python" as this interpreter.
                command = ["python", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
                return KernelSpec(argv=command, language="python", display_name="menhaden")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(**options | launch, stdout=log, stderr=log)
                started.append(watch(self.provisioner.pid))  # type: ignore[union-attr]

        return Manager

    def _watch(self, pid: int) -> psutil.Process:
        process = psutil.Process(pid)
        with self._lock:
            self._running.add(process)
            if self.stopped:
                _kill(process)
        return process

    def _environment(self, scratch: Path) -> dict[str, str]:
        personal = ("MPLBACKEND", "PYTHONSAFEPATH", "PYTHONSTARTUP")
        return {
            **{name: value for name, value in os.environ.items() if name not in personal},
            **dict.fromkeys(_THREAD_LIMITS, "1"),
            **self._variables,
            "IPYTHONDIR": str(scratch),
            "PYTHONHASHSEED": "0",
        }


def _connection(scratch: Path) -> dict[str, Any]:
    """Socket files where they exist, as they cannot clash; else ports that no sibling has."""
    file = {"connection_file": str(scratch / "kernel.json")}
    socket = str(scratch / "socket")
    if sys.platform == "win32" or not socket.isascii() or len(socket) > _LONGEST_SOCKET_PATH:
        return {**file, "cache_ports": True}
    return {**file, "transport": "ipc", "ip": socket}


def _kill(kernel: psutil.Process) -> None:
    """Kill a kernel and the workers that it started."""
    with suppress(psutil.Error):
        for process in [kernel, *kernel.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()
    if sys.platform != "win32":
        # A kernel leads its own process group, which still holds its workers after a crash.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(kernel.pid, signal.SIGKILL)
