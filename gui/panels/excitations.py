"""The excitations, as a table that copies into a spreadsheet and as amplitude and phase plots."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QSplitter

from engine.formats.contents import Contents
from engine.formats.csv_file import delimited
from engine.methods.base import Chart, Series
from gui.panels.result_view import ResultView
from gui.plots.chart import ChartPlot
from gui.session import Session
from gui.theme import Theme
from gui.widgets.labels import Label
from gui.widgets.layout import button, row_of, stack
from gui.widgets.tables import TableView

# Each column's header and number format.
COLUMNS = {
    "element": ("Element", "d"),
    "channel": ("Channel", "d"),
    "attenuator_code": ("Attenuator\ncode", "d"),
    "gain_code": ("Gain\ncode", "d"),
    "phase_code": ("Phase\ncode", "d"),
    "amplitude": ("Amplitude", "z.6f"),
    "amplitude_db": ("Amplitude\n(dB)", "z.3f"),
    "phase_deg": ("Phase\n(°)", "z.3f"),
}


class ExcitationsPanel(ResultView):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session)
        self.table, self._caption = TableView("Excitation table"), Label(tone="muted", wrap=False)
        self.amplitude_plot, self.phase_plot = ChartPlot(theme, "Amplitudes"), ChartPlot(theme, "Phases")
        self.phase_plot.getAxis("left").setTickSpacing(levels=[(90, 0)])
        parts = QSplitter()
        for part in (self.table, self.amplitude_plot, self.phase_plot):
            parts.addWidget(part)
        parts.setSizes([520, 240, 240])
        copy = button("Copy table", self._copy, "Copy every column, with all its digits, for a spreadsheet.")
        stack(self, parts, row_of(copy, self._caption), margin=4, grow=parts)

    def _copy(self) -> None:
        if self.session.result:
            QGuiApplication.clipboard().setText(delimited(Contents(self.session.result).columns(), "\t"))

    def refresh(self) -> None:
        result = self.session.result
        if result is None:
            return
        contents = Contents(result)
        columns = contents.columns()
        names = [name for name in COLUMNS if name in columns]

        def cell(row: int, column: int) -> str:
            return format(columns[names[column]][row], COLUMNS[names[column]][1])

        self.table.cells.fill([COLUMNS[name][0] for name in names], len(result.weights), cell)
        self.table.fit_columns()
        stale = self.session.is_stale and not self.session.document.is_dragging
        self._caption.setText("Stale: these belong to an earlier design." if stale else "Ideal excitations.")
        for plot, name, label, limits in (
            (self.amplitude_plot, "amplitude", "Amplitude", (0, 1)),
            (self.phase_plot, "phase_deg", "Phase (°)", (-180, 180)),
        ):
            plot.display(Chart("", "Element", label, (Series("", columns["element"], columns[name], True),)), limits)
