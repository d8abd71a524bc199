"""The wanted pattern of a design, computed for the ideal array, with its phase referred to the array's centre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.antenna import Field
from engine.antenna.line import LineModel
from engine.common import Complexes, Reals, acosd, blocks, cosd, from_db, quadrature
from engine.design import CURVE_SHAPES, DIFFERENCE_SHAPES, Design
from engine.intent.line.curves import Curve, curve_of
from engine.intent.tapers.classical import FIXED_ALPHA, broadside_taper
from engine.intent.tapers.polynomial import scale_factor


def _cell_widths(positions: Reals) -> Reals:
    return np.gradient(positions) if len(positions) > 1 else np.ones(1)


@dataclass(frozen=True, eq=False)
class LineTemplate:
    design: Design
    ideal: LineModel

    @property
    def look(self) -> float:
        return self.design.convert(self.design.look_deg)

    @cached_property
    def curve(self) -> Curve | None:
        return curve_of(self.design, self.ideal.aperture) if self.design.target.shape in CURVE_SHAPES else None

    @cached_property
    def prototype(self) -> LineModel:
        """The array that the shape is defined on: a uniform one of the same aperture, free of grating lobes."""
        ideal = self.ideal
        if ideal.spacing is not None or self.design.target.shape in ("uniform", "difference"):
            return ideal
        return LineModel.ideal(np.linspace(0, ideal.aperture, max(ideal.size, int(2 * ideal.aperture) + 1)))

    @property
    def sidelobe_levels(self) -> tuple[float, float]:
        """The levels asked for between the beam and θ = 0°, and beyond the beam."""
        target = self.design.target
        if target.shape != "asymmetric":
            return target.sidelobe_db, target.sidelobe_db
        left, right = target.sidelobe_db, target.right_sidelobe_db
        return (right, left) if self.design.angles == "broadside" else (left, right)

    @cached_property
    def _taper(self) -> Complexes:
        target, levels = self.design.target, self.sidelobe_levels
        if target.shape == "difference" and self.ideal.spacing is None:
            return np.sign(np.round(self.ideal.positions, 9))
        return broadside_taper(target.shape, self.prototype.size, levels[0], target.alpha, target.nbar, levels[1])

    def _steering(self, array: LineModel) -> Complexes:
        target = self.design.target
        if target.shape == "dual" and target.second_look_deg is not None:
            return array.steering(self.look) + array.steering(self.design.convert(target.second_look_deg))
        return array.steering(self.look)

    @cached_property
    def _difference_offset(self) -> float:
        """How far, in cos θ, each lobe of a difference beam lies from its null."""
        offsets = np.linspace(0, 3 / max(self.ideal.aperture, 3), 3001)
        return float(offsets[np.argmax(np.abs(self.prototype.field(self._taper)(acosd(offsets))))])

    @cached_property
    def beams(self) -> tuple[float, ...]:
        """The angles of the lobes that the shape asks for."""
        target = self.design.target
        if target.shape in DIFFERENCE_SHAPES:
            return tuple(map(float, acosd(cosd(self.look) + np.array([1, -1]) * self._difference_offset)))
        if target.shape == "dual" and target.second_look_deg is not None:
            return self.look, self.design.convert(target.second_look_deg)
        if self.curve and target.shape == "custom":
            return ((self.curve.start + self.curve.stop) / 2,)
        return (self.look,)

    @cached_property
    def _pattern(self) -> tuple[Field, complex]:
        field = self.prototype.field(self._taper * self._steering(self.prototype))
        tops = field(np.array(self.beams))
        return field, tops[np.argmax(np.abs(tops).round(9))]

    def field(self, theta: Reals) -> Complexes:
        """The wanted field, 1 at its beam."""
        if self.curve:
            return self.curve.magnitude(theta).astype(complex)
        field, top = self._pattern
        return field(theta) / top

    def magnitude(self, theta: Reals) -> Reals:
        """The wanted magnitude. A drawn shape stands on a pedestal, as methods that divide by it need."""
        level = np.abs(self.field(theta))
        if self.design.target.shape in ("flat-top", "cosecant"):
            return np.maximum(level, from_db(self.design.target.sidelobe_db))
        return level

    def classical_weights(self) -> Complexes:
        """The shape's own weights. A non-uniform array samples them; a drawn shape takes its Fourier transform."""
        positions = self.ideal.positions
        if self.curve:
            theta, weights = quadrature(0, 180, self.ideal.aperture + 100)
            wanted = self.field(theta) * weights * np.sin(np.radians(theta))
            parts = blocks(len(theta), len(positions))
            return _cell_widths(positions) * np.conj(sum(wanted[p] @ self.ideal.manifold(theta[p]) for p in parts))
        taper = self._taper
        if self.prototype is not self.ideal:
            taper = np.interp(positions, self.prototype.positions, taper) * _cell_widths(positions)
        return taper * self._steering(self.ideal)

    def details(self) -> dict[str, float]:
        target = self.design.target
        if target.shape not in ("chebyshev", "legendre", "gegenbauer"):
            return {}
        return {"u": scale_factor(self.prototype.size, FIXED_ALPHA.get(target.shape, target.alpha), target.sidelobe_db)}
