"""A worker process, and the handle that talks to it through its standard streams.

Unlike multiprocessing's spawn, it never imports the user's script, and ends with its parent.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any

from rclife.execution.cores import ONE_BLAS_THREAD
from rclife.execution.memory import keep_freed_memory
from rclife.probability.problem import Arrays

# Ctrl-C reaches the whole process group, and is the parent's business.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from rclife.execution.cores import collect_seldom; collect_seldom(); "
    "from rclife.execution.worker import serve; serve()"
)
_PIPE_BYTES = 1 << 20


class WorkerLostError(Exception):
    """The process ended, or cannot be reached."""


class Worker:
    """One process that runs a task on item after item."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_BLAS_THREAD,
        )
        self._loaded = b""

    def load(self, work: bytes) -> bool:
        """Give it a pickled (task, subject); return whether it could read them."""
        if work != self._loaded:
            self._loaded = work if self._ask("load", work) else b""
        return bool(self._loaded)

    def run(self, item: bytes) -> Arrays | None:
        """Return the task's answer for a pickled item, or None if the task raised."""
        return self._ask("run", item)

    def kill(self) -> None:
        """End the process at once."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """End the process and release its pipes."""
        self.kill()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    def _ask(self, order: str, payload: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((order, payload), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise WorkerLostError from error


def serve() -> None:
    """Answer the parent until it goes away."""
    keep_freed_memory()
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not enter a reply
    if sys.platform == "linux":
        import fcntl

        # A reply that fits the pipe is read at once; each further piece waits for the parent's GIL.
        with suppress(OSError):
            fcntl.fcntl(replies, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            order, payload = pickle.load(sys.stdin.buffer)
            reply: Any = None
            # The parent does a failed item itself, and so meets the error with its traceback.
            with suppress(Exception):
                if order == "load":
                    task, subject = pickle.loads(payload)
                    reply = True
                else:
                    reply = task(subject, pickle.loads(payload))
            pickle.dump(reply, replies)
            replies.flush()
    os._exit(0)
