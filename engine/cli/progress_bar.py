"""A progress bar on a terminal. It appears only once the work has taken a while, and leaves nothing behind."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from engine.common import Progress, silent

_QUIET_SECONDS = 0.5
_LAYOUT = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    columns, rows = shutil.get_terminal_size()  # tqdm draws nothing on a terminal that reports no size.
    options = {"delay": _QUIET_SECONDS, "bar_format": _LAYOUT, "ncols": columns - 1, "nrows": rows}
    with tqdm(total=1.0, leave=False, miniters=0, **options) as bar:

        def report(fraction: float, stage: str) -> None:
            bar.set_description_str("".join(filter(str.isprintable, stage)), refresh=False)
            bar.update(min(max(fraction, bar.n), 0.999) - bar.n)

        yield report
