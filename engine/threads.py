"""How many threads the linear algebra may use."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache

from threadpoolctl import ThreadpoolController

# Up to here, waking a second BLAS thread costs more than it gives, and takes a core from the window.
_SINGLE_THREAD_ELEMENTS = 512


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def threads_for(elements: int) -> AbstractContextManager:
    return _controller().limit(limits=1) if elements <= _SINGLE_THREAD_ELEMENTS else nullcontext()
