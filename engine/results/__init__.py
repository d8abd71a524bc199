"""The immutable answers to a design, and their figures in words."""

from engine.results.beams import Beam, BeamTable, Look, beam_of, look_columns, look_of, look_words
from engine.results.result import DesignData, LineResult, Result, SkyResult, is_of_line, is_of_sky
from engine.results.scan import ScanFigure, scan_figures
from engine.results.wording import (
    METRIC_LABELS,
    SCALED_METRICS,
    UNUSABLE,
    beam_headers,
    beam_rows,
    conventions,
    figure,
    metric_lines,
    null_name,
    tolerance_lines,
)  # fmt: skip
