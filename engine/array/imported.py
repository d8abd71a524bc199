"""Imported cuts as element patterns that can be evaluated at any angle."""

from collections.abc import Callable

import numpy as np

from engine.array.elements import Element
from engine.array.factor import phases
from engine.errors import InputError
from engine.numeric import Complexes, Reals, blocks, cosd
from engine.readers.reading import Cut

_OFFSET_STEP = 0.125
_OFFSET_SAMPLES = 3
_SLIGHT_RADIANS = 1.5


def _spline(theta: Reals, values: Complexes) -> Callable[[Reals], Complexes]:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(theta, values)
    return lambda angles: spline(np.clip(angles, theta[0], theta[-1]))


def shared_element(cut: Cut) -> Element:
    """One pattern for all elements. Its phase is common to them all, so it changes no level and is left out."""
    from scipy.interpolate import PchipInterpolator

    # Measured levels are noisy and irregular; this interpolant does not overshoot them.
    size = PchipInterpolator(cut.theta, np.abs(cut.values) / np.abs(cut.values).max())
    span = (float(cut.theta[0]), float(cut.theta[-1]))
    phase = np.unwrap(np.angle(cut.values))
    return Element(
        lambda theta: size(np.clip(theta, *span)), None, span, False, lambda t: np.interp(t, cut.theta, phase)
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
        weighted = cut.values * np.gradient(u)
        scores += np.concatenate([np.abs(phases(-offsets[part] - positions[index], u) @ weighted) for part in parts])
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


def embedded_element(cuts: list[Cut], positions: Reals, has_common_origin: bool) -> tuple[Element, float]:
    """Each element's own pattern, and how alike they are (0 to 1) once their positions' phases are taken out.

    What is left then varies slowly, so it can be interpolated. The phase of an origin off the array is taken out too,
    since the templates that methods fit are referred to the array's centre.
    """
    low, high = max(cut.theta[0] for cut in cuts), min(cut.theta[-1] for cut in cuts)
    theta = cuts[0].theta[(cuts[0].theta >= low) & (cuts[0].theta <= high)]
    if len(theta) < 3:
        raise InputError("the patterns have no range of angles in common")
    offset, is_exact = _origin_offset(cuts, positions) if has_common_origin else (0.0, True)
    places = (positions + offset) * has_common_origin
    own = [cut.values * phases(-cosd(cut.theta), np.array([x]))[:, 0] for cut, x in zip(cuts, places, strict=True)]
    gains = np.array(
        [
            v if np.array_equal(cut.theta, theta) else _spline(cut.theta, v)(theta)
            for cut, v in zip(cuts, own, strict=True)
        ]
    ).T
    gains /= np.abs(gains).max()
    left, strengths, _ = np.linalg.svd(gains, full_matrices=False)
    removed = _origin_phase(theta, left[:, 0] * np.exp(1j * np.angle((left[:, 0].conj() @ gains).sum())), is_exact)
    spline = _spline(theta, gains * np.exp(-1j * removed(theta))[:, None])
    element = Element(spline, None, (float(theta[0]), float(theta[-1])), True, removed)
    return element, float(strengths[0] ** 2 / np.sum(strengths**2))
