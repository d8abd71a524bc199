"""The window. Qt only; the array mathematics is in `engine`."""

import os

# pyqtgraph would otherwise pick whichever Qt binding it finds first.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
