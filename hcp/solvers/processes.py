"""Child processes, for code that can hang, crash or hold the GIL. None outlives its parent.

A `Server` runs this file as a script, so it imports nothing of ours, and nothing slow to load.
"""

from __future__ import annotations

import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from types import ModuleType
from typing import IO, Any

# The guard leads a new process group, and kills that group when our end of its pipe closes. That
# happens however we die, and it needs no help from a child that may be stuck in foreign code.
_GUARD = ["/bin/sh", "-c", "trap '' HUP; read _; kill -s KILL 0"]
_ERROR_BYTES = 300


class Child:
    """A program in a process group of its own, where it does not hear the terminal's Ctrl-C.

    `errors` holds the last bytes of its standard error. Pass `spawns=False` if it starts no
    processes: that saves the search for its descendants, which takes milliseconds.
    """

    def __init__(self, command: Sequence[str], spawns: bool = True, **popen: Any) -> None:
        self.errors, self._spawns, self._lock = b"", spawns, threading.Lock()
        self._guard: subprocess.Popen[bytes] | None = None
        if os.name == "posix":
            with suppress(FileNotFoundError):  # some containers have no shell
                self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
            popen["process_group"] = self._guard.pid if self._guard else 0
        try:
            self.process = subprocess.Popen(command, stderr=subprocess.PIPE, **popen)
        except BaseException:
            self._kill_group()
            raise
        self._reader = threading.Thread(target=self._read, args=[self.process.stderr], daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self.errors = (self.errors + chunk)[-_ERROR_BYTES:]

    def alive(self) -> bool:
        return self.process.poll() is None

    def _each(self, method: str) -> list[Any]:
        """Call a method of `psutil.Process` on the child and its descendants."""
        import psutil

        results = []
        with suppress(psutil.Error):
            members = [psutil.Process(self.process.pid)] if self.alive() else []
            if members and self._spawns:
                members += members[0].children(recursive=True)
            for member in members:
                with suppress(psutil.Error):
                    results.append(getattr(member, method)())
        return results

    def memory(self) -> int:
        """The resident bytes of the child and its descendants."""
        return sum(info.rss for info in self._each("memory_info"))

    def kill(self) -> None:
        """End the child and its descendants. Any thread may call this, any number of times."""
        with self._lock:
            self._each("kill")  # some may have left the group
            self.process.kill()
            self._kill_group()
            self.process.wait()

    def close(self) -> None:
        """Kill it and close its pipes, which no other thread may be using."""
        self.kill()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _kill_group(self) -> None:
        guard, self._guard = self._guard, None
        if guard is not None:
            with suppress(OSError):  # the group's id stays ours until the guard is waited for
                os.killpg(guard.pid, signal.SIGKILL)
            guard.communicate()

    def ending(self) -> str:
        """Say how a child that is gone has ended, with the last line of its standard error."""
        with suppress(subprocess.TimeoutExpired):  # its pipes close before its exit code is set
            self.process.wait(1)
        self.kill()
        self._reader.join(1)
        code, names = self.process.returncode, {s.value: s.name for s in signal.Signals}
        how = f"was killed by {names.get(-code, f'signal {-code}')}"
        how = f"exited with code {code}" if code >= 0 else how
        how += ", perhaps for want of memory" * (code == -9)
        return ": ".join([how, *self.errors.decode(errors="replace").strip().splitlines()[-1:]])


class Channel:
    """Sends pickled objects to and from another process. Only `receive` notices that it is gone."""

    def __init__(self, incoming: Any, outgoing: Any) -> None:
        self._incoming, self._outgoing, self._sending = incoming, outgoing, threading.Lock()

    def send(self, message: object) -> None:
        with self._sending, suppress(OSError):
            self._outgoing.write(pickle.dumps(message))
            self._outgoing.flush()

    def receive(self) -> Any:
        return pickle.load(self._incoming)


class Server(Child, Channel):
    """A child Python that runs a module's `serve(channel)`, with this one's import path.

    The module's file is run on its own, so the packages around it are not loaded.
    """

    def __init__(self, module: ModuleType, spawns: bool = False) -> None:
        command = [sys.executable, "-P", __file__, str(module.__file__)]
        env, pipe = {"OPENBLAS_NUM_THREADS": "1", **os.environ}, subprocess.PIPE
        Child.__init__(self, command, spawns, stdin=pipe, stdout=pipe, env=env)
        Channel.__init__(self, self.process.stdout, self.process.stdin)
        # A relative entry means the folder that it did when it was first searched.
        finders = [(entry, sys.path_importer_cache.get(entry)) for entry in sys.path]
        self.send([getattr(finder, "path", entry) for entry, finder in finders])

    def receive(self) -> Any:
        """Return the child's next message, or raise `ChildProcessError` if it is gone."""
        try:
            return super().receive()
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ChildProcessError(self.ending()) from None


if __name__ == "__main__":
    # The pipes move to new descriptors, out of reach of C libraries that print and of children.
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.path[:] = channel.receive()
    runpy.run_path(sys.argv[1])["serve"](channel)
