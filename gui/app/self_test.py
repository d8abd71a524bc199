"""`lobesmith --self-test`: the real window must get a result from its worker and paint it."""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QEventLoop, QTimer
from PySide6.QtGui import QImage

import resources
from engine import load_design
from engine.files import read_bytes, write_atomically
from gui.window import MainWindow

_PATIENCE_SECONDS = 600
_LEAST_CURVE_PIXELS = 100


def _pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _curve_pixels(window: MainWindow) -> int:
    """How many pixels of the Cartesian plot, or of a map's cut, change when its curves are hidden."""
    plot, cut, pictures = window.patterns.cartesian, window.sky.cartesian, []
    for curves, scene in (([], replace(cut.shown, curves=[])), (plot.curves, cut.shown)):
        plot.curves = curves
        cut.display(scene)
        image = (plot if window.document.design.array.is_line else cut).grab().toImage()
        image.convertTo(QImage.Format.Format_RGB32)
        pictures.append(np.array(image.constBits()).view(np.uint32))
    return int(np.sum(pictures[0] != pictures[1]))


def _check_resources() -> None:
    """An installation that has lost its examples, profiles or manual is broken too."""
    for path in resources.EXAMPLES.glob("*/*.toml"):
        load_design(path)
    for path in (resources.ICON, resources.MANUAL / "index.md", resources.HARDWARE / "adar1000.toml"):
        read_bytes(path)


def run_self_test(window: MainWindow, screenshot: Path | None) -> int:
    session, deadline = window.session, time.monotonic() + _PATIENCE_SECONDS
    session.changed.disconnect(window.transfers.ask_for_missing_file)  # Nobody is there to answer.
    window.show()
    try:
        while not (session.final_result or session.error) and time.monotonic() < deadline:
            _pause(5)
        if session.error:
            raise session.error
        if session.final_result is None or _curve_pixels(window) < _LEAST_CURVE_PIXELS:
            print("lobesmith: self-test failed: no curve was painted", file=sys.stderr)
            return 1
        print("The worker solved the design, and the window painted it.", flush=True)
        if screenshot:
            while session.worker.is_busy and time.monotonic() < deadline:
                _pause(20)
            _pause(100)
            buffer = QBuffer()
            window.grab().save(buffer, "PNG")
            write_atomically(screenshot, bytes(buffer.data().data()))
        _check_resources()
        print("Self-test passed.")
        return 0
    finally:
        window.close()
