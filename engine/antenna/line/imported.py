"""Imported cuts as element patterns that can be evaluated at any angle."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.antenna.cut import Cut
from engine.antenna.exponentials import phases
from engine.antenna.line.elements import Element
from engine.antenna.line.noise import noise_db, smooth_fields, smooth_sizes
from engine.antenna.line.radiation import power_matrix, ring_power
from engine.common import Complexes, InputError, Reals, blocks, cosd

_OFFSET_STEP = 0.125
_OFFSET_SAMPLES = 3
_SLIGHT_RADIANS = 1.5
# Coupling ripples an embedded pattern, which a coarser sphere would miss.
_COARSEST_SPHERE = np.radians(15.01)


@dataclass(frozen=True)
class Treatment:
    """`along` is the array's axis in the files' frame. A `noise_db` of None is found from the data."""

    along: Reals
    noise_db: float | None
    has_common_origin: bool


def spline(theta: Reals, values: Complexes) -> Callable[[Reals], Complexes]:
    from scipy.interpolate import CubicSpline

    curve = CubicSpline(theta, values)
    return lambda angles: curve(np.clip(angles, theta[0], theta[-1]))


def shared_element(cut: Cut, how: Treatment) -> Element:
    """One pattern for all elements. Its phase is common to them all, so it changes no level and is left out."""
    from scipy.interpolate import PchipInterpolator

    scale, span = float(np.abs(cut.values).max()), (float(cut.theta[0]), float(cut.theta[-1]))
    sizes, phase = np.abs(cut.values) / scale, np.unwrap(np.angle(cut.values))
    noise = noise_db(cut.theta, sizes[:, None] ** 2) if how.noise_db is None else how.noise_db
    # Measured levels are irregular, and this interpolant does not overshoot them.
    size = PchipInterpolator(cut.theta, smooth_sizes(cut.theta, sizes, noise) if noise else sizes)
    return Element(
        lambda theta: size(np.clip(theta, *span)),
        ring_power(cut.sphere, how.along, scale) if cut.sphere else None,
        span,
        removed_phase=lambda theta: np.interp(theta, cut.theta, phase),
        isotropic_power=np.array([cut.isotropic_power / scale**2]) if cut.isotropic_power else None,
        noise_db=noise,
    )


def _origin_offset(cuts: list[Cut], positions: Reals) -> tuple[float, bool]:
    """The array's centre, along the axis from the files' origin: the shift that leaves the phases flattest.

    It is exact where the origin proves to be the centre or an end of the array.
    """
    reach = 1.5 * np.ptp(positions) + 10
    places = [cut.place for cut in cuts if cut.place is not None]
    if len(places) > 1 and np.ptp(places) > 0:
        reach += np.abs(places).max() * np.ptp(positions) / np.ptp(places)
    offsets = np.arange(-reach, reach, _OFFSET_STEP)
    scores = np.zeros(len(offsets))
    for index in np.linspace(0, len(cuts) - 1, _OFFSET_SAMPLES).astype(int):
        cut = cuts[index]
        u, parts = cosd(cut.theta), blocks(len(offsets), len(cut.theta))
        weighted = (cut.values * np.gradient(u) / np.abs(cut.values).max()).astype("complex64")
        scores += np.concatenate(
            [np.abs(phases(-offsets[part] - positions[index], u, True) @ weighted) for part in parts]
        )
    found = float(offsets[np.argmax(scores)])
    usual = min((0.0, positions[0], positions[-1]), key=lambda offset: abs(offset - found))
    return (float(usual), True) if abs(usual - found) <= _OFFSET_STEP else (found, False)


def _origin_phase(theta: Reals, common: Complexes, is_exact: bool) -> Callable[[Reals], Reals]:
    """The part of the elements' common phase that an origin away from the array's centre explains.

    Slight terms are left in, as they belong to the elements and their coupling, which the weights can undo.
    """

    def terms(angles: Reals) -> Reals:
        return np.column_stack([cosd(angles), cosd(90 - angles)])

    # Unwrapping the doubled phase passes smoothly through a change of sign.
    phase, sizes = np.unwrap(2 * np.angle(common)) / 2, np.abs(common)
    rows = np.column_stack([terms(theta), np.ones(len(theta))])
    slopes = np.linalg.lstsq(rows * sizes[:, None], phase * sizes, rcond=1e-3)[0][:2]
    slopes[np.abs(slopes) < (_SLIGHT_RADIANS if is_exact else 0, _SLIGHT_RADIANS)] = 0
    constant = np.angle(np.sum(common * sizes * np.exp(-1j * terms(theta) @ slopes)))
    return lambda angles: terms(angles) @ slopes + constant


def _radiated(cuts: list[Cut], positions: Reals, how: Treatment, scale: float) -> Callable[[], Complexes] | None:
    """The power matrix, worked out when it is first asked for, where all patterns cover the sphere alike."""
    spheres = [cut.sphere for cut in cuts if cut.sphere]
    if len(spheres) < len(cuts) or spheres[0].grid.step > _COARSEST_SPHERE:
        return None
    first = spheres[0]
    if not all(
        s.fields.shape == first.fields.shape
        and (s.grid is first.grid or np.allclose(s.grid.directions, first.grid.directions, atol=1e-4))
        for s in spheres
    ):
        return None
    return cache(lambda: power_matrix(spheres, how.along, positions, how.has_common_origin) / scale**2)


def _without_paths(cuts: list[Cut], places: Reals) -> tuple[Reals, Complexes]:
    """The angles that all patterns cover, and the patterns there without the phases of their places."""
    low, high = max(cut.theta[0] for cut in cuts), min(cut.theta[-1] for cut in cuts)
    theta = cuts[0].theta[(cuts[0].theta >= low) & (cuts[0].theta <= high)]
    if len(theta) < 3:
        raise InputError("the patterns have no range of angles in common")
    if all(np.array_equal(cut.theta, theta) for cut in cuts):
        return theta, np.array([cut.values for cut in cuts]).T * phases(-cosd(theta), places)
    own = (cut.values * np.exp(-2j * np.pi * cosd(cut.theta) * x) for cut, x in zip(cuts, places, strict=True))
    return theta, np.array([spline(cut.theta, values)(theta) for cut, values in zip(cuts, own, strict=True)]).T


def embedded_element(cuts: list[Cut], positions: Reals, how: Treatment) -> tuple[Element, float]:
    """Each element's own pattern, and how alike they are (0 to 1) once their positions' phases are taken out.

    What is left then varies slowly, so it can be interpolated. The phase of an origin off the array is taken out too,
    since the templates that methods fit are referred to the array's centre.
    """
    offset, is_exact = _origin_offset(cuts, positions) if how.has_common_origin else (0.0, True)
    theta, gains = _without_paths(cuts, (positions + offset) * how.has_common_origin)
    gains /= (scale := float(np.abs(gains).max()))
    left, strengths, _ = np.linalg.svd(gains, full_matrices=False)
    removed = _origin_phase(theta, left[:, 0] * np.exp(1j * np.angle((left[:, 0].conj() @ gains).sum())), is_exact)
    gains *= np.exp(-1j * removed(theta))[:, None]
    aperture = float(np.ptp(positions))
    noise = noise_db(theta, gains, aperture) if how.noise_db is None else how.noise_db
    powers = [cut.isotropic_power for cut in cuts if cut.isotropic_power]
    element = Element(
        spline(theta, smooth_fields(theta, gains, noise, aperture) if noise else gains),
        span=(float(theta[0]), float(theta[-1])),
        is_embedded=True,
        removed_phase=removed,
        power_matrix=_radiated(cuts, positions, how, scale),
        isotropic_power=np.array(powers) / scale**2 if len(powers) == len(cuts) else None,
        noise_db=noise,
    )
    return element, float(strengths[0] ** 2 / np.sum(strengths**2))


def phase_centres(cuts: list[Cut]) -> Reals | None:
    """Each pattern's place along the axis, in wavelengths, from the slope of its phase against the strongest one's.

    None where the samples are too far apart to follow that slope.
    """
    theta, gains = _without_paths(cuts, np.zeros(len(cuts)))
    relative = gains * gains[:, [np.argmax(np.linalg.norm(gains, axis=0))]].conj()
    steps, du = relative[1:] * relative[:-1].conj(), np.diff(cosd(theta))[:, None]
    weights = np.sqrt(np.abs(steps))
    places = np.sum(weights * np.angle(steps) * du, axis=0) / np.maximum(np.sum(weights * du**2, axis=0), 1e-300)
    return places / (2 * np.pi) if np.abs(places).max() * np.abs(du).max() < 2 else None
