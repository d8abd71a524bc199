"""The pencil-beam programme in CVXPY: the reference for the tests, and the peer in the benchmark."""

import cvxpy as cp
import numpy as np

from engine.design.target import limit_ends


def mask_samples(design, samples, with_edges=True):
    rows = [(row.from_deg, row.to_deg, row.max_db) for row in design.target.mask]
    rows += [(null.from_deg, null.to_deg, null.level_db) for null in design.target.nulls if null.level_db]
    theta = np.linspace(0, 180, samples)
    if with_edges:
        theta = np.union1d(theta, [np.linspace(*row[:2], 40) for row in rows])
    limit = np.full(len(theta), np.inf)
    for start, stop, level in rows:
        inside = (theta >= start) & (theta <= stop)
        limit[inside] = np.minimum(limit[inside], np.interp(theta[inside], (start, stop), limit_ends(level)))
    return theta[np.isfinite(limit)], 10 ** (limit[np.isfinite(limit)] / 20)


def best_db(design, samples, is_strict=True):
    """The largest margin, directivity or efficiency, by the design's goal, with the peak at the look angle.

    `is_strict` adds the ends of each limit to the samples, and keeps the main lobe under its value at the look angle.
    """
    positions, method = design.array.wavelengths(), design.method
    positions = positions - positions.mean()

    def rows(theta):
        return np.exp(2j * np.pi * np.outer(np.cos(np.radians(theta)), positions))

    theta, limit = mask_samples(design, samples, is_strict)
    w, t, beam = cp.Variable(len(positions), complex=True), cp.Variable(), rows([design.look_deg])[0]
    constraints = [beam @ w == 1, cp.real(1j * positions * beam @ w) == 0]
    constraints += [rows([null.at_deg]) @ w == 0 for null in design.target.nulls if null.at_deg is not None]
    constraints.append(cp.abs(rows(theta) / limit[:, None] @ w) <= (t if method.goal == "margin" else 1))
    if is_strict:
        main_lobe = np.linspace(design.target.mask[0].to_deg, design.target.mask[1].from_deg, 150)
        constraints.append(cp.abs(rows(main_lobe) @ w) <= 1.00002)
    if method.min_efficiency:
        constraints.append(cp.norm(w) <= (len(positions) * method.min_efficiency) ** -0.5)
    if method.goal == "directivity":
        values, vectors = np.linalg.eigh(np.sinc(2 * np.subtract.outer(positions, positions)))
        constraints.append(cp.norm((vectors * np.sqrt(values.clip(0))).T @ w) <= t)
    if method.goal == "efficiency":
        constraints.append(cp.norm(w) * len(positions) ** 0.5 <= t)
    cp.Problem(cp.Minimize(t), constraints).solve(solver="CLARABEL")
    return -20 * np.log10(t.value)
