"""Like pieces of work, shared among the cores. Small matrices keep the interpreter busy, so threads would not do.

`multiprocessing` would run a caller's unguarded script again in each process, so the helpers are started directly.
They talk over their own pipes only, and end when those close.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from engine.common.progress import Progress, silent
from engine.common.threads import threads_for

Item = TypeVar("Item")
Value = TypeVar("Value")
# A bundle has no interpreter to start, so its program sets a command that calls `serve`.
helper_command: list[str] = []
# Work that ends sooner than this is not worth a process. All processes together keep within this memory.
_PATIENCE_SECONDS, _ALL_BYTES = 0.1, 4e9
_POLL_SECONDS = 0.01


def _command() -> list[str]:
    if helper_command or getattr(sys, "frozen", False) or not Path(sys.executable).name.lower().startswith("python"):
        return helper_command
    code = "import sys; sys.path[:] = sys.argv[1:]; from engine.common import serve; serve()"
    return [sys.executable, "-P", "-c", code, str(Path(__file__).parents[2]), *filter(None, map(str, sys.path))]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """Answers calls until the caller has gone, even in the middle of one."""
    calls, requests, answers = SimpleQueue[Callable[[], object]](), os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        with threads_for(0):
            while True:
                pickle.dump(calls.get()(), answers)
                answers.flush()
    finally:
        os._exit(1)


class _Helpers:
    """Each takes items while any are waiting. One that fails puts its item back, and ends."""

    def __init__(
        self, work: Callable[..., Any], waiting: deque[tuple[int, Any]], found: dict[int, Any], count: int
    ) -> None:
        self._work, self._waiting, self._found = work, waiting, found
        self._over, self._lock, self._processes = threading.Event(), threading.Lock(), list[subprocess.Popen]()
        self._threads = [threading.Thread(target=self._feed, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def _started(self) -> subprocess.Popen | None:
        self._over.wait(_PATIENCE_SECONDS)
        with self._lock:
            if self._over.is_set() or not self._waiting:
                return None
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
            self._processes.append(subprocess.Popen(_command(), env=environment, creationflags=flags, **pipes))
            return self._processes[-1]

    def _feed(self) -> None:
        taken = None
        with suppress(Exception):
            if process := self._started():
                with process:
                    # It takes nothing until it has started, which may be after the others have done all.
                    asked(process, int)
                    while taken := self._waiting.popleft():
                        self._found[taken[0]], taken = asked(process, partial(self._work, taken[1], silent)), None
        if taken:
            self._waiting.append(taken)

    def end(self) -> None:
        with self._lock:
            self._over.set()
        for process in self._processes:
            process.kill()
        for thread in self._threads:
            thread.join()


def asked(process: subprocess.Popen, call: Callable[[], Value]) -> Value:
    assert process.stdin and process.stdout
    process.stdin.write(pickle.dumps(call))
    process.stdin.flush()
    return pickle.load(process.stdout)


def shared_out(
    work: Callable[[Item, Progress], Value], items: Sequence[Item], bytes_each: float, progress: Progress, label: str
) -> list[Value]:
    """`work` must be fit to pickle, and needs so much memory. This process takes its share, and all if it must."""
    waiting, found, total = deque(enumerate(items)), dict[int, Value](), len(items)
    count = max(min(_cores(), int(_ALL_BYTES / bytes_each), total) - 1, 0) * bool(_command())

    def report(fraction: float, stage: str) -> None:
        progress(len(found) / total, f"{label} {min(len(found) + 1, total)} of {total}")

    helpers = _Helpers(work, waiting, found, count)
    try:
        # With one thread each, a result does not depend on which process found it.
        with threads_for(0) if count else nullcontext():
            while len(found) < total:
                report(0, "")
                try:
                    index, item = waiting.popleft()
                except IndexError:
                    time.sleep(_POLL_SECONDS)
                else:
                    found[index] = work(item, report)
    finally:
        helpers.end()
    return [found[index] for index in range(total)]
