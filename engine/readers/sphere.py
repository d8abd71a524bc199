"""A simulator's far field, and the cut through it that holds the array's axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.numeric import Complexes, Indices, Reals
from engine.readers.reading import Cut, Reading, tidy_cut

DIRECTIONS = {sign + name: (-1.0 if sign else 1.0) * np.eye(3)[i] for sign in ("", "-") for i, name in enumerate("xyz")}
_IN_PLANE = 1e-6
_POLARISATIONS = {
    "in-plane": (1, 0),
    "normal": (0, 1),
    "rhcp": (0.5**0.5, 0.5**0.5 * 1j),
    "lhcp": (0.5**0.5, -(0.5**0.5) * 1j),
}


@dataclass(frozen=True, eq=False)
class FarField:
    """Samples in any order. Angles are in degrees, and θ may be signed. `position` is the element's, in metres."""

    name: str
    theta: Reals
    phi: Reals
    e_theta: Complexes
    e_phi: Complexes
    position: Reals | None = None

    @cached_property
    def _directions(self) -> Reals:
        theta, phi = np.radians(self.theta), np.radians(self.phi)
        return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])

    def half_plane(self, axis: str, broadside: str) -> tuple[Indices, Reals]:
        """The samples on the half-plane from the axis through broadside, and their angles from the axis."""
        along, front = DIRECTIONS[axis] @ self._directions, DIRECTIONS[broadside] @ self._directions
        across = np.cross(DIRECTIONS[axis], DIRECTIONS[broadside]) @ self._directions
        rows = np.flatnonzero((np.abs(across) < _IN_PLANE) & (front > -_IN_PLANE))
        return rows, np.degrees(np.arctan2(np.abs(front[rows]), along[rows]))

    def components(self, axis: str, broadside: str) -> tuple[Reals, Complexes, Complexes]:
        """Angles, the field along the cut, and the field normal to it.

        Going through x, y and z keeps the sign right where θ̂ and φ̂ flip, at the pole and for signed θ.
        """
        rows, angles = self.half_plane(axis, broadside)
        theta, phi, turn = np.radians(self.theta[rows]), np.radians(self.phi[rows]), np.radians(angles)
        field = self.e_theta[rows] * np.array(
            [np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)]
        )
        field += self.e_phi[rows] * np.array([-np.sin(phi), np.cos(phi), np.zeros(len(rows))])
        along, front = DIRECTIONS[axis], DIRECTIONS[broadside]
        return angles, front @ field * np.cos(turn) - along @ field * np.sin(turn), np.cross(along, front) @ field


def line_direction(positions: Reals, name: str) -> str:
    """The coordinate axis along which some points lie."""
    spreads = np.ptp(positions, axis=0)
    if np.sort(spreads)[1] > 1e-3 * spreads.max():
        raise InputError(f"{name}: these elements do not form one line along x, y or z")
    return "xyz"[int(np.argmax(spreads))]


def _best_plane(field: FarField, axis: str | None, broadside: str | None) -> tuple[str, str]:
    """The cut that covers the most angles and, among those, is strongest at broadside."""
    strength = np.hypot(np.abs(field.e_theta), np.abs(field.e_phi))
    scores = {}
    for along in [axis] if axis else "xyz":
        for front in [broadside] if broadside else ("z", "y", "x", "-z", "-y", "-x"):
            if along[-1] == front[-1]:
                continue
            rows, angles = field.half_plane(along, front)
            if len(np.unique(angles.round(4))) >= 3:
                at_broadside = strength[rows[np.argmin(np.abs(angles - 90))]] / max(strength.max(), 1e-300)
                scores[along, front] = round(np.ptp(angles) / 90) + round(at_broadside, 1) - 0.5 * front.startswith("-")
    if not scores:
        raise InputError(
            f"{field.name}: no cut lies in a plane through the array axis ({axis or 'x, y or z'}) and broadside "
            f"({broadside or 'any'}); choose other directions, or export that cut"
        )
    return max(scores, key=lambda plane: scores[plane])


def cut_of(field: FarField, reading: Reading) -> Cut:
    axis, broadside = _best_plane(field, reading.given("axis"), reading.given("broadside"))
    reading.choose("axis", axis, f"The array is taken to lie along {axis}.", is_doubt=True)
    reading.choose("broadside", broadside, f"The cut runs from the axis through broadside along {broadside}.")
    angles, in_plane, normal = field.components(axis, broadside)
    fields = {name: first * in_plane + second * normal for name, (first, second) in _POLARISATIONS.items()}
    shares = {name: np.linalg.norm(values) for name, values in fields.items()}
    # A linear polarisation is preferred unless a circular one is clearly stronger.
    strongest = max(shares, key=lambda name: shares[name] * (0.9 if name.endswith("cp") else 1))
    polarisation = reading.choose("polarisation", strongest, f"The strongest polarisation is used: {strongest}.")
    if shares[polarisation] < 1e-9 * shares[strongest]:
        raise InputError(f"{field.name}: there is no {polarisation} field in this cut; try {strongest}")
    place = None if field.position is None else float(DIRECTIONS[axis] @ field.position)
    return tidy_cut(field.name, angles, fields[polarisation], True, place)
