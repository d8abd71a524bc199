"""A design turned into what methods work on: a manifold, a template and limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.array.build import build_model
from engine.array.model import ArrayModel
from engine.design.model import Design
from engine.errors import InputError
from engine.numeric import Complexes, Reals, from_db
from engine.progress import Progress, silent
from engine.target.conflicts import conflicts
from engine.target.default_mask import with_intent
from engine.target.intent import Intent, intent_of
from engine.target.limits import Limits, limits_of, lowest_db
from engine.target.template import Template

# The papers fit on whole degrees, which resolves every lobe up to this aperture.
_WHOLE_DEGREE_APERTURE = 20.0
_MOST_FREQUENCIES = 41


@dataclass(frozen=True, eq=False)
class Problem:
    design: Design
    model: ArrayModel
    template: Template
    intent: Intent
    # The design's own, and those with what `optimal` adds to them for the intent.
    own_limits: Limits
    limits: Limits
    # In a drag, the last answer. A method may then start from it, and settle for less.
    near: Complexes | None = None

    @classmethod
    def of(cls, design: Design, progress: Progress = silent) -> "Problem":
        model = build_model(design, progress)
        template = Template(design, ArrayModel.ideal(model.positions))
        limits = limits_of(design, model.span)
        if not limits.floors and not model.span[0] <= template.look <= model.span[1]:
            low, high = sorted(map(design.convert, model.span))
            raise InputError(f"the element data cover {low:g}° to {high:g}° only", "target.look_deg")
        intent = intent_of(template, model.span)
        whole = with_intent(limits, intent, template, model.span) if design.method.name == "optimal" else limits
        return cls(design, model, template, intent, limits, whole)

    @property
    def look(self) -> float:
        return self.template.look

    @cached_property
    def conflicts(self) -> str:
        return conflicts(self.design, self.intent)

    @property
    def follows_shape(self) -> bool:
        """False where the mask, not the shape, is what the method aims at."""
        return self.design.method.name != "optimal"

    @cached_property
    def fit_grid(self) -> Reals:
        """Whole degrees, divided further for a long array. A sector that falls between them gets its own samples."""
        per_degree = max(1, int(np.ceil(self.model.aperture / _WHOLE_DEGREE_APERTURE - 1e-9)))
        grid = np.arange(180 * per_degree + 1) / per_degree
        grid = grid[(grid >= self.model.span[0]) & (grid <= self.model.span[1])]
        missed = [(line.start, line.stop) for line in self.limits.sectors if not line.covers(grid).any()]
        return np.union1d(grid, np.ravel(missed))

    def at_frequency(self, frequency_hz: float, steering: str) -> ArrayModel:
        ratio = frequency_hz / (self.design.array.frequency_hz or frequency_hz)
        return self.model.at_frequency(ratio, self.look if steering == "delay" else None)

    def held_band(self, like: Complexes | None = None) -> list[ArrayModel]:
        """The array at the other frequencies where the limits must hold: a tenth of a lobe apart, or closer.

        `like` is an excitation near the one sought, by which a change of gain across the band is taken out.
        """
        band, centre = self.design.band, self.design.array.frequency_hz
        if band is None or centre is None or not band.hold:
            return []
        lobes = (band.high_hz - band.low_hz) / centre * self.model.aperture * (2 if band.steering == "delay" else 1)
        count = _MOST_FREQUENCIES // 2 + 1 if self.model.changes_with_frequency else 3
        frequencies = np.linspace(band.low_hz, band.high_hz, int(np.clip(3 + 10 * lobes, count, _MOST_FREQUENCIES)))
        views = [self.at_frequency(frequency, band.steering) for frequency in frequencies]
        if not self.model.changes_with_frequency:
            return views
        # Limits are relative to each frequency's own peak, so each is scaled to have the design's.
        weights = self.template.classical_weights() * self.model.live if like is None else like
        grid = np.linspace(*self.model.span, 1801 + 32 * int(self.model.aperture))
        peak, *peaks = (np.abs(view.field(weights)(grid)).max() for view in (self.model, *views))
        return [view.scaled(peak / max(own, 1e-100)) for view, own in zip(views, peaks, strict=True)]

    def sector_ceiling(self, theta: Reals) -> Reals:
        return from_db(lowest_db(self.limits.sectors, theta))

    def wanted_magnitude(self, theta: Reals) -> Reals:
        """The shape's magnitude, lowered to each null sector's level."""
        return np.minimum(self.template.magnitude(theta), self.sector_ceiling(theta))

    def wanted_field(self, theta: Reals) -> Complexes:
        """The shape's complex field, lowered to each null sector's level."""
        field = self.template.field(theta)
        return field * np.minimum(1, self.sector_ceiling(theta) / np.maximum(np.abs(field), 1e-300))
