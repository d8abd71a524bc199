"""How many threads the linear algebra may use."""

from contextlib import AbstractContextManager, nullcontext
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


def threads_for(elements: int) -> AbstractContextManager:
    return _controller().limit(limits=1) if elements <= _SINGLE_THREAD_ELEMENTS else nullcontext()
