"""A progress bar on a terminal. It appears only once the work has taken a while, and leaves nothing behind."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from engine.progress import Progress, silent

_QUIET_SECONDS = 0.5
_LAYOUT = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    with tqdm(total=1.0, delay=_QUIET_SECONDS, leave=False, miniters=0, bar_format=_LAYOUT) as bar:

        def report(fraction: float, stage: str) -> None:
            bar.set_description_str("".join(filter(str.isprintable, stage)), refresh=False)
            bar.update(min(max(fraction, bar.n), 0.999) - bar.n)

        yield report
