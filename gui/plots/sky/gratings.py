"""The grating-lobe diagram: where a grid repeats its beam, and the steering that keeps every repeat out of view."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from engine.analysis.sphere import grating_diagram
from engine.common import from_az_el
from gui.look import Theme, packed, tint, tooltip
from gui.plots.sky.frame import whole_window, window_mesh
from gui.plots.sky.picture import Picture, image_of
from gui.state import Document

_HALF_HEIGHT, _CELLS = 2.3, 200


class GratingView(Picture):
    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__(theme, "Grating lobes")
        self.document = document
        self.found: Sequence[Sequence[float]] = ()
        self.setToolTip(
            tooltip("The circle is all that is in view, in u and v. A beam in the green has no repeat inside it.")
        )

    @property
    def caption(self) -> str:
        if diagram := grating_diagram(self.document.design.array):
            return diagram.words()
        return "Only a grid repeats its beam exactly. " + (
            "The lobes that nearly do are marked." if self.found else "None comes close here."
        )

    def _placement(self) -> tuple[QRectF, float]:
        area = QRectF(self.rect()).adjusted(0, 0, 0, -2 * self.fontMetrics().height() - 4)
        return area, min(area.width(), area.height()) / 2 / _HALF_HEIGHT

    def pixel_of(self, place: ArrayLike) -> QPointF:
        (area, scale), (u, v) = self._placement(), np.asarray(place)[:2]
        return area.center() + QPointF(u, -v) * scale

    def draw(self, painter: QPainter) -> None:
        design, colours, (area, scale) = self.document.design, self.theme.colours, self._placement()
        if design.array.is_line:
            return
        words = QRectF(4, area.bottom(), self.width() - 8, self.height() - area.bottom())
        painter.drawText(words, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.caption)
        painter.setClipRect(area)
        look, repeats = np.array(design.look[:2]), [from_az_el(*angles)[:2] for angles in self.found]
        if diagram := grating_diagram(design.array):
            points = window_mesh(True, whole_window(True, True), _CELLS)[2]
            is_free = diagram.is_free(points) & (points[..., 2] > 0)
            green = packed(np.array(list(bytes.fromhex(colours.good[1:]))) * 0.3) & 0xFFFFFF | 77 << 24
            painter.drawImage(QRectF(self.pixel_of((-1, 1)), self.pixel_of((1, -1))), image_of(is_free * green))
            painter.setPen(QPen(tint(colours.muted, 90), 0))
            for step in diagram.steps[:200]:
                painter.drawEllipse(self.pixel_of(step), scale, scale)
            repeats = list(look + diagram.steps[:200])
        painter.setPen(QPen(QColor(colours.text), 1.4))
        painter.drawEllipse(area.center(), scale, scale)
        painter.setPen(Qt.PenStyle.NoPen)
        for place in repeats:
            painter.setBrush(QColor(colours.error if np.hypot(*place) <= 1 else colours.warning))
            painter.drawEllipse(self.pixel_of(place), 3.5, 3.5)
        painter.setBrush(QColor(colours.accent))
        painter.drawEllipse(self.pixel_of(look), 4.5, 4.5)
