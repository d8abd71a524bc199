"""Starting the application, its self-test, and living through a crash."""

from gui.app.launch import open_window, prepare_application
