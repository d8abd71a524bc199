"""The main window: its parts, menus and tool bar, files in and out, and recovery."""

from gui.window.main_window import MainWindow
from gui.window.recovery import data_folder
