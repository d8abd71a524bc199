"""How many threads the linear algebra may use."""

import threading
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

# Up to here, waking a second BLAS thread costs more than it gives, and takes a core from the window.
_SINGLE_THREAD_ELEMENTS = 512
_HEAP_BYTES = 16_000_000


@cache
def _controller() -> ThreadpoolController:
    # Freeing one large block makes glibc keep its heap, rather than fault fresh pages in for every small matrix.
    np.empty(_HEAP_BYTES, "uint8")
    return ThreadpoolController()


class _SingleThread:
    """The limit is the whole process's, and cancelled work may overlap new work, so its users are counted."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit.enter_context(_controller().limit(limits=1))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


_single_thread = _SingleThread()


def threads_for(elements: int) -> AbstractContextManager:
    return _single_thread if elements <= _SINGLE_THREAD_ELEMENTS else nullcontext()


def scipy_on_one_thread() -> AbstractContextManager:
    """NumPy and SciPy each bring a BLAS. Called in turn, one's idle threads spin on the cores that the other needs."""
    own = [each.filepath for each in _controller().lib_controllers if "numpy" not in each.filepath]
    return _controller().select(filepath=own).limit(limits=1)
