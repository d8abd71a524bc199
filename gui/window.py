"""The main window: it makes the parts and lays them out."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget, QWidget

import resources
from engine import Design
from gui.document import Document, Example
from gui.files import DesignFiles
from gui.menus import Menus
from gui.panels.array import ArrayPanel
from gui.panels.band import BandPanel
from gui.panels.beams import BeamsPanel
from gui.panels.bench import BenchPanel
from gui.panels.compare import ComparePanel
from gui.panels.example import ExamplePanel
from gui.panels.excitations import ExcitationsPanel
from gui.panels.markers import MarkersPanel
from gui.panels.measured import MeasuredPanel
from gui.panels.method import MethodPanel
from gui.panels.patterns import PatternsPanel
from gui.panels.real_array import RealArrayPanel
from gui.panels.status import StatusPanel
from gui.panels.target import TargetPanel
from gui.panels.tolerance import TolerancePanel
from gui.pins import Pins
from gui.plots.geometry import GeometryView
from gui.recovery import Recovery
from gui.session import Session
from gui.theme import Theme
from gui.transfers import Transfers
from gui.widgets.labels import ErrorLabel
from gui.widgets.layout import scrolling, stack

_ROOMY, _LAPTOP, _FRAME = QSize(1700, 1000), QSize(1366, 730), QSize(16, 48)
# On a screen narrower than this the polar plot starts folded away.
_NARROW = 1150


def _splitter(orientation: Qt.Orientation, parts: dict[QWidget, tuple[int, int]]) -> QSplitter:
    """Each part has its first size and its share of any further room."""
    splitter = QSplitter(orientation)
    for index, (part, (_, stretch)) in enumerate(parts.items()):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for size, _ in parts.values()])
    return splitter


class MainWindow(QMainWindow):
    def __init__(self, design: Design, path: Path | None = None, example: Example | None = None) -> None:
        super().__init__()
        self._is_closed = False
        self.setWindowIcon(QIcon(str(resources.ICON)))
        self.theme = Theme(self)
        self.theme.changed.connect(self._restyle)
        self.theme.choose(str(QSettings().value("theme", "system")))
        self.document = Document(design, self)
        self.document.replace(design, path, example=example)
        self.session = Session(self.document, self)
        self.session.solve()
        self.pins = Pins(self.session)
        self.files = DesignFiles(self.document, self)
        self.transfers = Transfers(self.session, self.files, self.theme, self)
        self.recovery = Recovery(self.document, self)
        self.setAcceptDrops(True)
        self._make_panels()
        self._lay_out()
        self.menus = Menus(self)
        self._connect()
        self._restore_layout()
        self.patterns.cartesian.setFocus()
        self._show_title()
        self._show_example()

    def _make_panels(self) -> None:
        document, session, theme = self.document, self.session, self.theme
        self.array_panel, self.target_panel = ArrayPanel(document), TargetPanel(document)
        self.patterns, self.drawing = PatternsPanel(session, self.pins, theme), GeometryView(document, theme)
        self.compare, self.excitations = ComparePanel(session, self.pins, theme), ExcitationsPanel(session, theme)
        self.method_panel = MethodPanel(session, self.pins, theme)
        self.markers, self.example = MarkersPanel(session, self.patterns.cartesian), ExamplePanel(session)
        importer = self.transfers.import_file
        self.bench, self.real_array = BenchPanel(document, self.files, importer), RealArrayPanel(session, importer)
        self.tolerance, self.beams = TolerancePanel(session, theme), BeamsPanel(session, theme)
        self.band, self.measured = BandPanel(session, theme), MeasuredPanel(session, self.files, importer)
        self.status = StatusPanel(session)

    def _lay_out(self) -> None:
        self.views, self.side = QTabWidget(documentMode=True), QTabWidget(documentMode=True)
        for name in ("compare", "excitations", "markers", "tolerance", "beams", "band", "measured", "example"):
            self.views.addTab(getattr(self, name), name.capitalize())
        for panel, title in ((self.method_panel, "Method"), (self.bench, "Bench"), (self.real_array, "Real array")):
            self.side.addTab(scrolling(panel), title)
        left = scrolling(stack(QWidget(), self.array_panel, self.target_panel, margin=8, grow=self.target_panel))
        plots = stack(QWidget(), self.patterns, self.drawing, grow=self.patterns)
        centre = _splitter(Qt.Orientation.Vertical, {plots: (470, 3), self.views: (180, 1)})
        side = self.fontMetrics().horizontalAdvance("0") * 38
        columns = _splitter(Qt.Orientation.Horizontal, {left: (side, 0), centre: (760, 1), self.side: (side, 0)})
        self.views.setMinimumSize(side, 10 * self.fontMetrics().height())
        centre.setCollapsible(0, False)
        columns.setCollapsible(1, False)
        self._splitters = {"columns": columns, "centre": centre, "plots": self.patterns}
        self._first_states = {name: splitter.saveState() for name, splitter in self._splitters.items()}
        self.setCentralWidget(stack(QWidget(), columns, self.status, grow=columns))

    def _connect(self) -> None:
        for refused in (
            self.document.drag_refused,
            self.pins.refused,
            self.document.markers.refused,
            *(plot.refused for plot in self.patterns.plots),
        ):
            refused.connect(self.status.flash)
        self.session.result_arrived.connect(self._show_ports)
        self.recovery.failed.connect(self.status.flash)
        self.beams.browsed.connect(self.patterns.show_beam)
        self.beams.export_requested.connect(self.transfers.export)
        self.transfers.imported.connect(self._reveal)
        for section in (self.bench.tolerance, self.real_array.band):
            section.switch.clicked.connect(partial(self._reveal, section.switch.objectName()))
        self.files.reported.connect(self._report_written)
        self.patterns.read_out.connect(self.status.read_out.setText)
        self.document.renamed.connect(self._show_title)
        self.document.changed.connect(self._show_title)
        self.document.replaced.connect(self._show_example)
        self.compare.room_wanted.connect(self._give_room)
        self.document.undo_stack.cleanChanged.connect(self._show_title)

    def _report_written(self, words: str) -> None:
        if any(label.isVisible() for label in self.findChildren(ErrorLabel)):
            self.status.flash(f"{words}, without the values that are marked ✕.", "warning")
        else:
            self.status.flash(words, "good")

    def _show_example(self) -> None:
        self.example.refresh()
        if self.example.printed:
            self.views.setCurrentWidget(self.example)
        elif self.views.currentWidget() is self.example:
            self.views.setCurrentWidget(self.compare)
        self.views.setTabVisible(self.views.indexOf(self.example), self.document.example is not None)

    def _give_room(self, pixels: int) -> None:
        """Let the comparison grow, at the plots' cost, up to half the height."""
        above, below = self._splitters["centre"].sizes()
        more = max(min(pixels, (above - below) // 2), 0)
        self._splitters["centre"].setSizes([above - more, below + more])

    def _show_ports(self) -> None:
        self.drawing.show_ports(self.session.result.problem.model.ports if self.session.result else ())

    def _reveal(self, key: str, is_on: bool = True) -> None:
        """Bring forward the view of a part of the design that has just been added."""
        views = {
            "tolerance": self.tolerance,
            "band": self.band,
            "measurement.cut": self.measured,
            "array.coupling": self.excitations,
        }
        if key.startswith("hardware."):
            self.side.setCurrentIndex(1)
        if is_on and key in views:
            self.views.setCurrentWidget(views[key])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # After the drop has ended, so that a question does not freeze the program that it came from.
        QTimer.singleShot(0, self, partial(self.transfers.import_paths, paths))

    def _restyle(self) -> None:
        self.setStyleSheet(self.theme.style_sheet)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] — Lobesmith")
        self.setWindowModified(self.document.is_modified)

    def _restore_layout(self) -> None:
        settings, screen = QSettings(), self.screen().availableGeometry()
        # The offscreen platform, which the self-test may use, has a small screen that nobody looks at.
        has_screen = QGuiApplication.platformName() != "offscreen"
        self.resize(_ROOMY.boundedTo(screen.size() - _FRAME) if has_screen else _LAPTOP)
        if isinstance(geometry := settings.value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        elif has_screen and screen.width() < _ROOMY.width():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if has_screen and screen.width() < _NARROW:
            self.patterns.setSizes([1, 0])
        for name, splitter in self._splitters.items():
            if isinstance(state := settings.value(f"layout/{name}"), QByteArray):
                splitter.restoreState(state)

    def reset_layout(self) -> None:
        for name, splitter in self._splitters.items():
            splitter.restoreState(self._first_states[name])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if self.transfers.delays_closing() or not self.files.may_discard():
            event.ignore()
            return
        settings = QSettings()
        settings.setValue("layout/window", self.saveGeometry())
        for name, splitter in self._splitters.items():
            settings.setValue(f"layout/{name}", splitter.saveState())
        self.hide()
        self.session.worker.stop()
        self.recovery.close()
        self._is_closed = True
        self.document.undo_stack.cleanChanged.disconnect(self._show_title)
        event.accept()
