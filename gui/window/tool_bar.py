"""The tool bar: the commonest commands, and the choice of the plot's axes."""

from collections.abc import Mapping
from typing import Any, cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent, QStandardItemModel
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from gui.look import ICON_SIZE, Theme, icon
from gui.widgets import ChoiceEditor

_GROUPS = (("Open", "Save"), ("Undo", "Redo"), ("Pin", "Run all methods", "Marker"), ("Import", "Export", "Lab sheet"))
_LEAST_DIGITS = 135
_WORDLESS = ("Open", "Save", "Undo", "Redo")


class ToolBar(QToolBar):
    def __init__(self, commands: Mapping[str, QAction], theme: Theme) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(ICON_SIZE, ICON_SIZE))
        self._commands, self._theme = commands, theme
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for group in _GROUPS:
            if self.actions():
                self.addSeparator()
            self.addActions([commands[name] for name in group])
        for name in _WORDLESS:
            commands[name].setPriority(QAction.Priority.LowPriority)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        theme.changed.connect(self._draw_icons)
        self._draw_icons()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a narrow screen the words give way, so that the boxes stay in view."""
        is_narrow, styles = self.width() < _LEAST_DIGITS * self.fontMetrics().horizontalAdvance("0"), Qt.ToolButtonStyle
        self.setToolButtonStyle(styles.ToolButtonIconOnly if is_narrow else styles.ToolButtonTextBesideIcon)
        super().resizeEvent(event)

    def _draw_icons(self) -> None:
        for name in (name for group in _GROUPS for name in group):
            self._commands[name].setIcon(icon(name, self._theme.colours))

    def add_choice(self, name: str, actions: Mapping[Any, QAction], labels: dict[Any, str]) -> QAction:
        """A box that mirrors a menu's exclusive actions. The first stands in for a checked one that is disabled."""
        box = ChoiceEditor(labels)
        box.setObjectName(name)
        box.setAccessibleName(name)
        box.setToolTip(name)
        box.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        box.committed.connect(lambda: actions[box.value()].trigger())

        def follow() -> None:
            usable = (value for value, action in actions.items() if action.isChecked() and action.isEnabled())
            box.display(next(usable, next(iter(labels))))
            for row, value in enumerate(labels):
                item, action = cast(QStandardItemModel, box.model()).item(row), actions[value]
                item.setEnabled(action.isEnabled())
                item.setToolTip("" if action.isEnabled() else action.toolTip())

        for action in actions.values():
            action.changed.connect(follow)
        follow()
        return self.addWidget(box)
