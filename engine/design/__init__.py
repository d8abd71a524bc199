"""The frozen, validated description of a job, and edits that keep it valid."""

from engine.design.angle_edits import steered, with_convention
from engine.design.array import MAX_ELEMENTS, Array
from engine.design.array_edits import NO_GEOMETRY, tidy, with_changes, with_count, with_places, with_unit
from engine.design.base import Convention, explain
from engine.design.bench import Band, Hardware, Tolerance, Word
from engine.design.edits import as_excitations, with_excitations, with_shape
from engine.design.layout_edits import with_layout, with_points
from engine.design.layouts import MAX_POINTS, closest_pair
from engine.design.method import METHODS, Method
from engine.design.model import MAX_MARKERS, MAX_PINS, Design, SavedPin
from engine.design.ports import Port, are_plain, numbered
from engine.design.regions import Bearing, SkyNull
from engine.design.source import Role, Source
from engine.design.target import CURVE_SHAPES, DIFFERENCE_SHAPES, LEVELLED_SHAPES, MaskSegment, Null, limit_ends
