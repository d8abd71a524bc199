"""Unequal sidelobes on the two sides of the beam, by moving the pattern's zeros round the unit circle."""

import numpy as np

from engine.common import Complexes, InputError, Reals

MAX_COUNT = 2048


def _log_level(psi: Reals, zeros: Reals) -> Reals:
    return np.log(np.maximum(np.abs(2 * np.sin(np.subtract.outer(psi, zeros) / 2)), 1e-300)).sum(axis=1)


def _lobe_tops(zeros: Reals) -> Reals:
    """The peak between each zero and the next; the last lobe wraps round and is the main one."""
    ends = np.r_[zeros[1:], zeros[0] + 2 * np.pi]
    tops, gaps = (zeros + ends) / 2, ends - zeros
    for _ in range(6):
        cotangent = 1 / np.tan(np.subtract.outer(tops, zeros) / 2)
        step = 2 * cotangent.sum(axis=1) / (1 + cotangent**2).sum(axis=1)
        tops = np.clip(tops + step, zeros + 0.05 * gaps, ends - 0.05 * gaps)
    return tops


def asymmetric_taper(count: int, axis_side_db: float, far_side_db: float) -> Complexes:
    """Equal sidelobes at `axis_side_db` between the beam and θ = 0°, and at `far_side_db` on the other side."""
    if count < 4:
        raise InputError("unequal sidelobes need at least 4 elements", "target.shape")
    if count > MAX_COUNT:
        raise InputError("on a non-uniform array, unequal sidelobes need an aperture under 1,024 λ", "target.shape")
    order = count - 1
    scale = np.cosh(np.arccosh(10 ** (-(axis_side_db + far_side_db) / 40)) / order)
    zeros = 2 * np.arccos(np.cos((np.arange(order) + 0.5) * np.pi / order) / scale)
    wanted = np.where(np.arange(order - 1) < (order - 1) / 2, axis_side_db, far_side_db) * np.log(10) / 20
    for _ in range(80):
        tops = _lobe_tops(zeros)
        levels = _log_level(tops, zeros)
        error = wanted - (levels[:-1] - levels[-1])
        if np.abs(error).max() < 1e-8:
            break
        slopes = -0.5 / np.tan(np.subtract.outer(tops, zeros) / 2)
        step = np.linalg.solve(np.vstack([slopes[:-1] - slopes[-1], np.ones(order)]), np.r_[error, 0])
        closing = -np.diff(np.r_[step, step[0]]) / np.diff(np.r_[zeros, zeros[0] + 2 * np.pi])
        zeros = zeros + step * 0.5 / max(closing.max(), 0.5)
    else:
        raise InputError("no pattern was found with sidelobes this unequal", "target.right_sidelobe_db")
    zeros = zeros - (tops[-1] - 2 * np.pi)
    psi = 2 * np.pi * np.arange(count) / count
    levels = _log_level(psi, zeros)
    samples = np.exp(levels - levels.max()) * (-1.0) ** np.searchsorted(zeros, psi)
    weights = np.fft.fft(samples * np.exp(0.5j * order * psi))
    return weights / np.abs(weights).max()
