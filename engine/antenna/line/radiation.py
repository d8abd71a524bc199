"""The power that imported elements radiate, from far fields that cover the sphere.

An array's own pattern can be finer than the file's samples, so it is never summed over them. The elements' smooth
fields are expanded in Legendre polynomials of u = cos θ, against which the array's phases integrate exactly.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from engine.antenna.coverage import Sphere
from engine.antenna.exponentials import phases
from engine.common import Complexes, Reals, blocks, cosd

_MOST_RING_DEGREE = 90
# Two elements that are far apart share little power, and the first terms hold nearly all of it. Each costs N².
_FAR_DEGREES, _FAR_EFFORT = (16, 48), 60_000


def _degree(sphere: Sphere) -> int:
    """The finest detail that the samples resolve."""
    return int(np.pi / sphere.grid.step + 1e-6)


def finest_step_needed(sphere: Sphere, aperture: float) -> float | None:
    """The step, in degrees, that follows the ripple which coupling over an aperture can cause; None if it has that."""
    needed = 1.5 * 180 / (2 * np.pi * max(aperture, 1))
    return needed if np.degrees(sphere.grid.step) > needed else None


def ring_power(sphere: Sphere, along: Reals, scale: float) -> Callable[[Reals], Reals]:
    """|field / scale|², averaged around the axis, against the angle from it."""
    u, weighted, degree = along @ sphere.grid.directions, sphere.power * sphere.grid.shares, _degree(sphere)
    degree = min(degree, _MOST_RING_DEGREE)
    terms = sum(weighted[part] @ legendre.legvander(u[part], degree) for part in blocks(len(u), degree))
    terms = terms * (2 * np.arange(degree + 1) + 1) / scale**2
    return lambda theta: legendre.legval(cosd(theta), terms)


def power_matrix(spheres: list[Sphere], along: Reals, positions: Reals, has_common_origin: bool) -> Complexes:
    """The matrix R for which wᴴ·R·w is the array's |field|², averaged over the sphere."""
    from scipy.special import spherical_jn

    grid, degree = spheres[0].grid, _degree(spheres[0])
    u, spans = along @ grid.directions, 2 * np.pi * (positions - positions[:, None])
    is_far = np.abs(spans) > degree
    orders = np.arange(min(degree, int(np.clip(_FAR_EFFORT / spans.size, *_FAR_DEGREES))) + 1 if is_far.any() else 0)
    near, moments = np.zeros(spans.shape, complex), np.zeros((len(orders), *spans.shape), "complex64")
    for part in blocks(len(u), 32 * len(positions)):
        fields = np.stack([sphere.fields[:, part] for sphere in spheres], axis=-1) * np.sqrt(grid.shares[part, None])
        path = phases(u[part], positions)
        whole = (fields if has_common_origin else fields * path).reshape(-1, len(positions))
        near += whole.conj().T @ whole
        own = (fields * path.conj() if has_common_origin else fields).astype("complex64")
        left = own.reshape(whole.shape).conj().T
        for moment, weights in zip(moments, legendre.legvander(u[part], len(orders)).T.astype("float32"), strict=False):
            moment += left @ (own * weights[:, None]).reshape(whole.shape)
    far = sum((2 * n + 1) * (1j * np.sign(spans)) ** n * spherical_jn(n, np.abs(spans)) * moments[n] for n in orders)
    return np.where(is_far, far, near)
