"""Jupyter kernels that run this interpreter, ignore the user's set-up, and always end."""

import asyncio
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty
from tempfile import TemporaryDirectory
from typing import IO, Any

import psutil
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner  # type: ignore[attr-defined]

from menhaden.pipeline.warm import Warm, environment

# Jupyter reads a bare "python" as this interpreter.
_LAUNCHER = ("python", "-m", "ipykernel_launcher")
# macOS allows 104 bytes in a socket's path, and Jupyter adds a suffix.
_LONGEST_SOCKET_PATH = 95
# Its input ends when this process does, however that happens.
_WATCHDOG = "import os, sys; sys.stdin.read(); os.killpg(int(sys.argv[1]), 9)"


class _Client(AsyncKernelClient):
    """Ready as soon as the kernel is. Jupyter's own pauses take longer than a warm start."""

    def start_channels(self, *channels: Any, **named: Any) -> None:
        self.context.reconnect_ivl = 10  # ms
        super().start_channels(*channels, **named)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Ask until something is broadcast, after which no output can be missed."""
        deadline = time.monotonic() + (timeout or math.inf)
        while await self.is_alive():
            self.kernel_info()
            with suppress(Empty):
                await self.get_iopub_msg(timeout=0.1)
                return
            if time.monotonic() > deadline:
                raise RuntimeError(f"The kernel did not start in {timeout} s.")
        raise RuntimeError("The kernel died as it started.")


class Kernels:
    """The kernels of one run. They start in ``folder``, with ``variables`` in their environment."""

    def __init__(self, folder: Path, variables: dict[str, str], warm: Warm | None = None) -> None:
        self._folder, self._warm = folder, warm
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
        with ExitStack() as ending:
            scratch = TemporaryDirectory(prefix="menhaden-", ignore_cleanup_errors=True)
            yield self._manager_class(Path(ending.enter_context(scratch)), log, ending)

    def _manager_class(
        self, scratch: Path, log: IO[bytes], ending: ExitStack
    ) -> type[AsyncKernelManager]:
        cwd, warm, watched = str(self._folder), self._warm, self._watched
        env = environment() | self._variables | {"IPYTHONDIR": str(scratch)}

        class Provisioner(LocalProvisioner):
            async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
                if fork := warm and warm.fork(cmd[len(_LAUNCHER) :], cwd, env, log.name):
                    self.process, self.pid, self.pgid = fork, fork.pid, fork.pid  # type: ignore[assignment]
                else:
                    options |= {"cwd": cwd, "env": env, "stdout": log, "stderr": log}
                    await super().launch_kernel(cmd, **options)
                ending.enter_context(watched(self.pid))  # type: ignore[arg-type]
                return self.connection_info

            async def send_signal(self, signum: int) -> None:
                if signum != signal.SIGINT:  # Its traceback would pass for the kernel's last words.
                    await super().send_signal(signum)

            async def kill(self, restart: bool = False) -> None:
                await super().kill(restart)
                await asyncio.sleep(0.03)  # If it is still there, Jupyter waits far longer.

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                super().__init__(**options, **_connection(scratch), client_factory=_Client)
                self.provisioner = Provisioner(kernel_spec=self.kernel_spec, parent=self)

            @property
            def kernel_spec(self) -> KernelSpec:
                command = [*_LAUNCHER, "-f", "{connection_file}"]
                return KernelSpec(argv=command, language="python", display_name="menhaden")

        return Manager

    @contextmanager
    def _watched(self, pid: int) -> Iterator[None]:
        process = psutil.Process(pid)
        with self._lock:
            self._running.add(process)
            if self.stopped:
                _kill(process)
        with _watchdog(pid):
            try:
                yield
            finally:
                with self._lock:
                    self._running.remove(process)
                _kill(process)


def _connection(scratch: Path) -> dict[str, Any]:
    """Socket files where they exist, as they cannot clash; else ports that no sibling has."""
    file = {"connection_file": str(scratch / "kernel.json")}
    socket = str(scratch / "socket")
    if sys.platform == "win32" or not socket.isascii() or len(socket) > _LONGEST_SOCKET_PATH:
        return {**file, "cache_ports": True}
    return {**file, "transport": "ipc", "ip": socket}


@contextmanager
def _watchdog(pid: int) -> Iterator[None]:
    """Have a kernel and its workers killed if this process is."""
    if sys.platform == "win32":
        yield
        return
    command = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(pid)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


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
