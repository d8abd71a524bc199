"""The manual, read from the pages that ship with the application."""

import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextCursor, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

import resources


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Lobesmith manual")
        index = (resources.MANUAL / "index.md").read_text(encoding="utf-8")
        self._pages = {file: title for title, file in re.findall(r"\[([^]]+)\]\(([\w-]+\.md)\)", index)}
        self.contents, self.browser = QListWidget(), QTextBrowser(openExternalLinks=True)
        self.contents.addItems(list(self._pages.values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.browser)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.browser.sourceChanged.connect(self._follow)
        self.contents.setCurrentRow(0)
        self.resize(1040, 680)

    def _turn_to(self, row: int) -> None:
        name = list(self._pages)[row]
        if self.browser.source().fileName() != name:
            self.browser.setSource(QUrl.fromLocalFile(str(resources.MANUAL / name)))

    def _follow(self, source: QUrl) -> None:
        if source.fileName() in self._pages:
            self.contents.setCurrentRow(list(self._pages).index(source.fileName()))
        self._add_breathing_room()

    def _add_breathing_room(self) -> None:
        """Qt sets Markdown with no space round headings, and with heavy table borders."""
        document = self.browser.document()
        document.setDocumentMargin(16)
        for number in range(1, document.blockCount()):
            block = document.findBlockByNumber(number)
            if (style := block.blockFormat()).headingLevel():
                style.setTopMargin(18)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                table = frame.format()
                table.setBorderCollapse(True)
                table.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                table.setBorderBrush(self.palette().mid())
                table.setBorder(1)
                table.setCellPadding(4)
                table.setMargin(6)
                frame.setFormat(table)
