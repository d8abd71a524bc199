"""The noise on a measured pattern: how much there is, and the smooth pattern under it."""

import numpy as np

from engine.common import Complexes, Reals, to_db

# Less than this is the rounding of a file with many digits. More is no noise, but lobes between the samples.
_LEAST_DB, _MOST_DB = 1e-3, 2.5
# A lobe must rise this many standard deviations of the data's noise above the dip that parts it from its neighbour.
CLEARANCE = 4.0
_STRONG_DB = -15.0
_ROUGH = 0.12
_LEAST_WINDOWS = 6
_LEAST_IN_BEAM = 6
# Ripple that turns faster than this, in radians a sample, cannot be told from noise.
_FASTEST_RIPPLE = 1.2
_MOST_PATTERNS = 16
# Sixth and eighth differences are as large as fourth ones for noise, and far smaller for anything smooth.
_WHITENESS = 0.55
# Under this level a pattern's own samples are kept, so that smoothing fills no null and deepens none.
_SMOOTH_DB, _RAW_DB = -18.0, -24.0


def _scatter(theta: Reals, values: Complexes, order: int) -> float:
    """The relative standard deviation that would give these divided differences, in the strong part of the pattern."""
    if len(theta) < order + _LEAST_WINDOWS:
        return 0.0
    places, windows = (np.lib.stride_tricks.sliding_window_view(each, order + 1, axis=0) for each in (theta, values))
    gaps = (places[:, :, None] - places[:, None, :]) / np.ptp(places, axis=1)[:, None, None]
    terms = windows / np.prod(gaps + np.eye(order + 1), axis=2)[:, None, :]
    sizes = np.abs(windows) ** (1 if np.iscomplexobj(values) else 0.5)
    is_strong = to_db(sizes.mean(axis=2) / sizes.max()) > _STRONG_DB
    if is_strong.sum() < _LEAST_WINDOWS:
        return 0.0
    ratios = np.sort(np.abs(terms[is_strong].sum(axis=1)) / np.linalg.norm(terms[is_strong], axis=1))
    # The largest tenth may be a null or an edge. Leaving it out of a normal sample takes off a fifth.
    return float(np.sqrt(np.mean(ratios[: len(ratios) * 9 // 10] ** 2)) / 0.79)


def _is_fine(theta: Reals, aperture: float) -> bool:
    return bool(2 * np.pi * (aperture + 1) * np.radians(np.median(np.diff(theta))) < _FASTEST_RIPPLE)


def _is_resolved(theta: Reals, values: Complexes, aperture: float) -> bool:
    """Whether the samples are so close that no true lobe or ripple could pass for noise."""
    sizes = np.mean(np.abs(values) ** (2 if np.iscomplexobj(values) else 1), axis=1)
    # A median of five keeps a beam that is wide enough, and no single spike or dip of the noise.
    sizes = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(sizes, 2, "edge"), 5), axis=1)
    low, peak = np.flatnonzero(sizes < sizes.max() / 2), np.argmax(sizes)
    in_beam = low[low > peak].min(initial=len(sizes)) - low[low < peak].max(initial=-1) - 1
    return bool(in_beam >= _LEAST_IN_BEAM) and _is_fine(theta, aperture)


def noise_db(theta: Reals, values: Complexes, aperture: float = 0.0) -> float:
    """The standard deviation, in dB, of what changes at random from one sample to the next; 0 for clean data.

    `values` have a column for each pattern: complex fields, or powers, which unlike levels are smooth at a null.
    """
    values = values[:, :: values.shape[1] // _MOST_PATTERNS + 1]
    if not _is_resolved(theta, values, aperture):
        return 0.0
    fourth, sixth, eighth = (_scatter(theta, values, order) for order in (4, 6, 8))
    found = sixth * 10 / np.log(10) * (np.sqrt(2) if np.iscomplexobj(values) else 1)
    return float(found) if eighth > _WHITENESS * fourth and _LEAST_DB < found < _MOST_DB else 0.0


def roughness_doubts(theta: Reals, sizes: Reals, aperture: float = 0.0) -> tuple[str, ...]:
    """For a pattern in which `noise_db` found none: whether it jumps about all the same."""
    fourth, eighth = (_scatter(theta, (sizes[:, None] / sizes.max()) ** 2, order) for order in (4, 8))
    if not _is_fine(theta, aperture) or eighth < max(_WHITENESS * fourth, _ROUGH):
        return ()
    return ("The levels jump from sample to sample, and each jump counts as a lobe; if that is noise, set noise_db.",)


def _penalised_spline(theta: Reals, values: Complexes, sizes: Reals, scatter: float, pieces: int) -> Complexes:
    """The stiffest spline that the noise allows, by the Bayesian information criterion (Eilers and Marx's P-spline)."""
    from scipy.interpolate import BSpline
    from scipy.linalg import eigh

    knots = theta[0] + np.ptp(theta) * np.arange(-3, pieces + 4) / pieces
    basis = BSpline.design_matrix(theta.clip(knots[3], knots[-4]), knots, 3).toarray() / sizes[:, None]
    roughness, gram = np.diff(np.eye(pieces + 3), 3, axis=0), basis.T @ basis
    balance = np.trace(gram) / len(gram)
    # In these modes the fit and the penalty are both diagonal, so every stiffness can be tried at once.
    fit, modes = eigh(gram, gram + balance * (roughness.T @ roughness + 1e-12 * np.eye(pieces + 3)))
    fit = fit.clip(1e-12, 1)
    parts = modes.T @ basis.T @ (values / sizes[:, None])
    stiffness = np.logspace(-4, 10, 71)[:, None]
    kept = fit / (fit + stiffness * (1 - fit))
    misfit = (1 - kept) ** 2 @ (np.mean(np.abs(parts) ** 2, axis=1) / fit) / scatter**2
    best = kept[np.argmin(misfit + np.log(len(theta)) * kept.sum(axis=1))]
    return sizes[:, None] * (basis @ (modes @ (parts * (best / fit)[:, None])))


def smooth_sizes(theta: Reals, sizes: Reals, noise: float) -> Reals:
    """One pattern's magnitude without its noise."""
    power = fitted = (sizes / sizes.max()) ** 2
    for _ in range(2):  # The noise is a share of the level, which the first round finds.
        levels, pieces = np.maximum(fitted, 10 ** (_SMOOTH_DB / 10)), int(np.clip(len(theta) // 2, 4, 120))
        fitted = _penalised_spline(theta, power[:, None], levels, noise * np.log(10) / 10, pieces)[:, 0]
    share = np.interp(to_db(np.sqrt(fitted.clip(0))), [_RAW_DB, _SMOOTH_DB], [0, 1])
    return sizes.max() * np.sqrt(share * fitted.clip(0) + (1 - share) * power)


def smooth_fields(theta: Reals, fields: Complexes, noise: float, aperture: float) -> Complexes:
    """Embedded patterns without their noise. Coupling may ripple them as fast as the whole aperture allows."""
    sizes = np.sqrt(np.mean(np.abs(fields) ** 2, axis=1))
    pieces = int(np.clip(len(theta) // 2, 4, np.clip(20 * aperture, 120, 600)))
    scatter = noise * np.log(10) / 20 * np.sqrt(2)
    return _penalised_spline(theta, fields, np.maximum(sizes, sizes.max() * 10 ** (_SMOOTH_DB / 20)), scatter, pieces)
