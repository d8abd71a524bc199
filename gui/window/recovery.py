"""Autosave, and recovery after the process has been killed.

Each window keeps unsaved changes in a file of its own, under a lock. A file whose lock is stale has lost its window.
"""

import json
import logging
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine import Design, InputError
from engine.files import write_atomically
from gui.dialogs import Button, ask
from gui.state import Document

_DELAY_MS = 1000
_log = logging.getLogger(__name__)


def data_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))


def _lock(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale only when its process is gone, however long it has been held.
    return lock


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window
        self.path = data_folder() / "recovery" / f"{uuid.uuid4().hex}.json"
        with suppress(OSError):  # The first autosave reports it.
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock(self.path)
        self._lock.tryLock(0)
        # Syncing a file can take longer than a frame.
        self._disk = ThreadPoolExecutor(1)
        self._has_failed = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._autosave)
        document.undo_stack.indexChanged.connect(self._schedule)
        document.renamed.connect(self._autosave)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        document = self._document
        self._disk.submit(
            self._store, document.whole if document.is_modified else None, document.path, document.on_disk
        )

    def _store(self, design: Design | None, origin: Path | None, on_disk: str | None = None) -> None:
        try:
            if design is None:
                self.path.unlink(missing_ok=True)
            else:
                saved = {"path": origin and str(origin), "on_disk": on_disk, "design": design.to_dict()}
                write_atomically(self.path, json.dumps(saved).encode())
            self._has_failed = False
        except (InputError, OSError) as error:
            if design is not None and not self._has_failed:
                self._has_failed = True
                self.failed.emit(f"Autosave is not working, so save often. {error}")

    def offer(self) -> bool:
        """Offer what killed windows left, newest first, until one is taken. Says whether one was."""
        for path in sorted(self.path.parent.glob("*.json"), key=lambda each: -each.stat().st_mtime):
            lock = _lock(path)
            if path != self.path and lock.tryLock(0):
                try:
                    if self._offer(path):
                        return True
                finally:
                    lock.unlock()
        return False

    def _offer(self, path: Path) -> bool:
        try:
            saved = json.loads(path.read_bytes())
            design, origin = Design.from_dict(saved["design"]), saved["path"] and Path(saved["path"])
        except (OSError, ValueError, KeyError, TypeError):
            _log.exception("The recovery file %s cannot be read, and is left in place", path)
            return False
        name = origin.name if origin else design.title or "an untitled design"
        question = f"Lobesmith stopped with unsaved changes to {name}. Open them?\n\nCancel keeps them for next time."
        answer = ask(self._window, "Recover your work", question, Button.Open, Button.Discard, Button.Cancel)
        if answer == Button.Open:
            self._document.replace(design, origin, is_saved=False)
            self._document.on_disk = saved.get("on_disk", self._document.on_disk)
            self._disk.submit(self._retire, path)
        elif answer == Button.Discard:
            path.unlink(missing_ok=True)
        return answer == Button.Open

    def _retire(self, old: Path) -> None:
        if self.path.exists():
            old.unlink(missing_ok=True)

    def close(self) -> None:
        """The user has saved the changes, or chosen to discard them."""
        self._timer.stop()
        self._document.undo_stack.indexChanged.disconnect(self._schedule)
        self._disk.submit(self._store, None, None)
        self._disk.shutdown()
        self._lock.unlock()
