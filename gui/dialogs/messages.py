"""Message boxes that show their text as it is, and the file choosers."""

from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

Button = QMessageBox.StandardButton


def _box(parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    box = _box(parent, title, text, icon)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, title: str, text: str, *buttons: Button, labels: dict[Button, str] | None = None) -> Button:
    """The button that was pressed; the first is the default."""
    box = _box(parent, title, text, QMessageBox.Icon.Question)
    for each in buttons:
        added = box.addButton(each)
        added.setText((labels or {}).get(each, added.text()))
    box.setDefaultButton(buttons[0])
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def _choose(parent: QWidget, title: str, filters: str, mode: QFileDialog.FileMode, name: str = "") -> list[Path]:
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", str(Path.home()))), filters)
    dialog.setFileMode(mode)
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.selectFile(name)
    paths = [Path(each) for each in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        QSettings().setValue("folder", str(paths[0].parent))
    return paths


def choose_file(parent: QWidget, title: str, filters: str = "All files (*)") -> Path | None:
    return next(iter(_choose(parent, title, filters, QFileDialog.FileMode.ExistingFile)), None)


def choose_files(parent: QWidget, title: str) -> list[Path]:
    return _choose(parent, title, "All files (*)", QFileDialog.FileMode.ExistingFiles)


def choose_destination(parent: QWidget, title: str, name: str) -> Path | None:
    suffix = Path(name).suffix
    filters = f"{suffix[1:].upper()} files (*{suffix});;All files (*)"
    return next(iter(_choose(parent, title, filters, QFileDialog.FileMode.AnyFile, name)), None)
