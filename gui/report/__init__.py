"""The lab sheet."""

from gui.report.plots import recorded_plots
from gui.report.sheet import save_lab_sheet
