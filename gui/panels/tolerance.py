"""What random errors do: the yield, the null depths to expect, and the spread of the margin."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from engine.common import Chart, Series
from engine.results import tolerance_lines
from gui.look import Label, Theme
from gui.panels.result_view import ResultView
from gui.plots import ChartPlot
from gui.state import Session
from gui.widgets import stack


class TolerancePanel(ResultView):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session)
        self.figures, self.plot = Label(), ChartPlot(theme, "Yield against margin")
        self.figures.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.figures.setMargin(4)
        parts = QSplitter()
        parts.addWidget(self.figures)
        parts.addWidget(self.plot)
        parts.setSizes([500, 500])
        stack(self, parts, margin=4, grow=parts)

    def refresh(self) -> None:
        result = self.session.final_result
        if result is None or result.tolerance is None:
            is_on = self.session.document.design.tolerance is not None
            self.figures.say("Waiting for the result…" if is_on else "Switch on Tolerance, on the Bench tab.", "muted")
            self.plot.hide()
            return
        lines = [f"{label}: {value}" for label, value in tolerance_lines(result)[:10]]
        self.figures.say("\n".join([f"Errors on the {'as-built' if result.bench else 'ideal'} array", *lines]), "")
        margins = np.sort(result.tolerance.margins_db)
        self.plot.setVisible(len(margins) > 1)
        if len(margins) > 1:
            series = Series("", margins, np.linspace(100, 0, len(margins)), role="built" if result.bench else "result")
            self.plot.display(Chart("", "Mask margin (dB)", "Arrays above (%)", (series,), marker=0))
