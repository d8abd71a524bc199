"""The power that a planar or conformal array radiates."""

from functools import lru_cache

import numpy as np

from engine.common import Complexes, Indices, Reals, blocks, cosd, from_az_el

# Beyond this many elements the kernel is read from a table with this many entries a wavelength, which is good to 1e-6.
_EXACT_ELEMENTS, _TABLE_DENSITY = 600, 2500


def overlap(distances: Reals, exponent: float | None) -> Reals:
    """The mean over the sphere of g²·exp(j2π·r̂·d) for two elements of a flat array, isotropic or cosine.

    For g = cos^q in front it is Γ(ν)·(2/x)^ν·J_ν(x)/4, with ν = q + ½ and x = 2π·d (Sonine's integral).
    """
    if exponent is None:
        return np.sinc(2 * distances)
    from scipy.special import hyp0f1

    return hyp0f1(exponent + 1.5, -((np.pi * distances) ** 2)) / (4 * exponent + 2)


def distances_between(first: Reals, second: Reals) -> Reals:
    return np.sqrt(sum(np.subtract.outer(first[:, axis], second[:, axis]) ** 2 for axis in range(3)))


def pair_power(positions: Reals, currents: Complexes, exponent: float | None) -> float:
    if len(positions) <= _EXACT_ELEMENTS:
        return float(np.vdot(currents, overlap(distances_between(positions, positions), exponent) @ currents).real)
    reach = 2 * np.linalg.norm(positions, axis=1).max() + 1
    table, total = overlap(np.arange(int(reach * _TABLE_DENSITY)) / _TABLE_DENSITY, exponent), 0.0
    slopes, parts, squares = (
        np.diff(table),
        np.ascontiguousarray(currents, complex).view(float).reshape(-1, 2),
        (positions**2).sum(axis=1),
    )
    # Each pair is taken once, in blocks that fit the cache.
    for part in blocks(len(positions), 16 * len(positions)):
        later = slice(part.start, None)
        places = (
            np.sqrt(np.abs(squares[part, None] + squares[later] - 2 * positions[part] @ positions[later].T))
            * _TABLE_DENSITY
        )
        index = places.astype(int)
        kernel = table.take(index) + slopes.take(index) * (places - index)
        kernel[:, : part.stop - part.start] /= 2
        total += 2 * np.vdot(parts[part], kernel @ parts[later])
    return float(total)


@lru_cache(maxsize=4)
def _lag_kernel(shape: tuple[int, ...], steps: tuple[float, ...], exponent: float | None) -> Reals:
    """The spectrum of the overlap at every lag of a lattice."""
    up, across = (np.fft.fftfreq(count) * count * step for count, step in zip(shape, steps, strict=True))
    return np.fft.fft2(overlap(np.hypot(up[:, None], across), exponent)).real / np.prod(shape)


def lattice_power(table: Complexes, steps: tuple[tuple[Indices, float], ...], exponent: float | None) -> float:
    """On a lattice the double sum is a correlation, and so a product of spectra."""
    padded = np.zeros([2 * counts.max() + 2 for counts, _ in steps], complex)
    padded[np.ix_(*(counts for counts, _ in steps))] = table
    kernel = _lag_kernel(padded.shape, tuple(step for _, step in steps), exponent)
    return float(np.sum(kernel * np.abs(np.fft.fft2(padded)) ** 2))


@lru_cache(maxsize=8)
def sphere_rule(elevations: int, azimuths: int, is_front: bool) -> tuple[Reals, Reals]:
    """Gauss-Legendre in elevation by the midpoint rule in azimuth. Over the whole sphere the weights sum to 1."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(elevations)
    az = (np.arange(azimuths) + 0.5) * 360 / azimuths - 180
    az = az[np.abs(az) < 90] if is_front else az
    shares = weights * cosd(90 * nodes) * np.pi / 4 / azimuths
    return from_az_el(az, 90 * nodes[:, None]).reshape(-1, 3), shares.repeat(len(az))
