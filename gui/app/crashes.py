"""An unexpected exception is logged and shown, and the window lives on."""

import logging
import sys
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from gui.dialogs import tell
from gui.window import data_folder

_LOG_BYTES = 1_000_000
_log = logging.getLogger(__name__)


def log_path() -> Path:
    return data_folder() / "lobesmith.log"


class CrashReporter(QObject):
    _caught = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        # Queued, because the exception may have come from inside a paint.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        with suppress(OSError):  # With nowhere to log, the message still shows.
            log_path().parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(log_path(), maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8")
            logging.basicConfig(handlers=[handler], format="%(asctime)s %(levelname)s %(message)s", force=True)
        sys.excepthook = self._catch

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        _log.error("Unexpected error", exc_info=(kind, error, trace))
        place = "".join(traceback.format_tb(trace, limit=-1))
        if place not in self._seen:
            self._seen.add(place)
            self._caught.emit(f"{kind.__name__}: {error}")

    def _show(self, summary: str) -> None:
        advice = f"Your design is safe, and you can go on. The details are in\n{log_path()}"
        tell(self._window, "Unexpected error", f"{summary[:500]}\n\n{advice}")
