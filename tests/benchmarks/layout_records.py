"""Equal amplitudes against the best published levels, and against differential evolution with ten times our time.

Every level is measured here by brute force, beyond the stated distance from the beam, and every gap is checked.
"""

import time
from functools import partial

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.spatial.distance import pdist

from engine import choose_layout
from tests.support import design, pencil, uniform

# The count, the length, the u from which sidelobes count, the least gap, and the published level.
LINES = [
    (10, 4.5, np.sin(np.radians(11.7)), 0.25, -19.71),
    (17, 9.744, np.sin(np.radians(5.71)), 0.5, -19.90),
    (37, 21.996, np.sin(np.radians(2.71)), 0.5, -21.08),
    (78, 73, 0.0202, 0.5, -25.66),
    (132, 90.5, 0.015, 0.5, -25.81),
]
DISCS = [(100, 4.5, 0.18, 0.5, -28.97), (200, 5.5, 0.147, 0.5, -33.22)]
_MEMBERS = 60


def _sizes(points, k):
    return np.concatenate(
        [np.abs(np.exp(2j * np.pi * part @ points.T).mean(axis=1)) for part in np.array_split(k, len(k) // 4000 + 1)]
    )


def line_db(places, start):
    return 20 * np.log10(_sizes(places[:, None], np.linspace(start, 1, 200_001)[:, None]).max())


def disc_db(points, start):
    """On a polar mesh, whose highest samples are then climbed within the ring."""

    def ring(polar):
        return (polar[..., :1] * np.concatenate([np.cos(polar[..., 1:]), np.sin(polar[..., 1:])], axis=-1)).reshape(
            -1, 2
        )

    mesh = np.stack(np.meshgrid(np.linspace(start, 1, 400), np.linspace(0, np.pi, 1500)), axis=-1).reshape(-1, 2)
    highest = mesh[np.argsort(-_sizes(points, ring(mesh)))[:400:2]]
    tops = (
        minimize(lambda at: -1e3 * _sizes(points, ring(at))[0], each, bounds=[(start, 1), (None, None)]).fun
        for each in highest
    )
    return 20 * np.log10(-min(tops) / 1e3)


def _evolved(cost, members, bounds, seconds):
    deadline = time.perf_counter() + seconds
    options = {"maxiter": 10**9, "tol": 0, "polish": False, "seed": 0, "init": members}
    return differential_evolution(cost, bounds, callback=lambda *_, **__: time.perf_counter() > deadline, **options).x


def _rough(turns):
    return (2 * np.pi * turns).astype("float32")


def _evolved_line(count, length, start, gap, seconds):
    u = np.linspace(start, 1, int(12 * length) + 100)

    def places(shares):
        return np.r_[0, np.cumsum(gap + (length - gap * (count - 1)) * shares / shares.sum())]

    def cost(shares):
        angles = _rough(np.outer(u, places(shares)))
        return np.hypot(np.cos(angles).sum(axis=1), np.sin(angles).sum(axis=1)).max()

    return places(
        _evolved(cost, np.random.default_rng(0).random((_MEMBERS, count - 1)), [(0, 1)] * (count - 1), seconds)
    )


def _evolved_disc(count, radius, start, gap, seconds):
    """It starts from subsets of a lattice, which keep the gap, and a breach costs more than any lobe."""
    u, random = np.linspace(-1, 1, int(24 * radius) + 1), np.random.default_rng(0)
    is_held = (np.hypot(u, (v := u[len(u) // 2 :])[:, None]) >= start) & (np.hypot(u, v[:, None]) <= 1)
    sites = (np.add.outer(np.arange(-20, 21), np.arange(-20, 21) * np.exp(1j * np.pi / 3)) * gap * 1.15).ravel()
    sites = sites[np.abs(sites) < radius]
    members = [np.sort(random.choice(sites, count, replace=False)).view(float) for _ in range(_MEMBERS)]

    def cost(x):
        points = x.reshape(-1, 2)
        breach = np.maximum(gap - pdist(points), 0).sum() + np.maximum(np.hypot(*points.T) - radius, 0).sum()
        across, up = (
            np.cos(angles) + 1j * np.sin(angles)
            for angles in (_rough(np.outer(u, points[:, 0])), _rough(np.outer(v, points[:, 1])))
        )
        return np.abs(up @ across.T)[is_held].max() + count * (breach + (breach > 0))

    return _evolved(cost, np.array(members), [(-radius, radius)] * (2 * count), seconds).reshape(-1, 2)


def _ours(job):
    started = time.perf_counter()
    return choose_layout(job).design.array.wavelengths(), time.perf_counter() - started


def _beam(points):
    """The u of the first null and the half-power width in degrees; in a disc, each at its widest."""
    u, found = np.linspace(0, 0.4, 8001), []
    for turn in np.linspace(0, np.pi, 36 if points.shape[1] > 1 else 1, endpoint=False):
        sizes = _sizes(points, np.outer(u, [np.cos(turn), np.sin(turn)][: points.shape[1]]))
        found.append((u[np.argmax(np.diff(sizes) > 0)], 2 * np.degrees(np.arcsin(u[np.argmax(sizes < 0.5**0.5)]))))
    return np.max(found, axis=0)


def _line(count, length, gap, start):
    mask = pencil(90, float(np.degrees(np.arcsin(start))), -20)
    places, seconds = _ours(design(uniform(count, length / (count - 1)), mask, layout={"min_gap": gap}))
    assert len(places) == count and np.diff(places).min() >= gap and abs(np.ptp(places) - length) < 1e-9
    return places[:, None], line_db(places, start), seconds


def _disc(count, radius, gap, start):
    mask = {"mask": [{"radius_uv": float(start), "outside": True, "max_db": -20}]}
    points, seconds = _ours(design({"rings": [{"count": count, "radius": radius}]}, mask, layout={"min_gap": gap}))
    assert len(points) == count and pdist(points).min() >= gap and np.linalg.norm(points, axis=1).max() <= radius
    return points[:, :2], disc_db(points[:, :2], start), seconds


def _with_null_at(search, edge, first_null):
    """The level once the mask has been narrowed until the first null lies within the edge."""
    start = edge
    for _ in range(5):
        start *= min(edge / first_null, 0.99)
        points, level, _ = search(start)
        if (first_null := _beam(points)[0]) <= edge:
            return f"{level:.2f} dB with it at {first_null:.4f}"
    return "not reached"


def records():
    for rows, search, evolved, level_of in (
        (LINES, _line, _evolved_line, line_db),
        (DISCS, _disc, _evolved_disc, disc_db),
    ):
        for count, size, start, gap, record in rows:
            points, ours, seconds = search(count, size, gap, start)
            peer = level_of(evolved(count, size, start, gap, 10 * seconds), start)
            first_null, width = _beam(points)
            yield (
                f"{count} in {size} λ from u = {start:.4f}: {ours:.2f} dB in {seconds:.0f} s; record {record}; "
                f"evolution {peer:.2f}; half-power width {width:.2f}°; first null {first_null:.4f}; "
                f"{_with_null_at(partial(search, count, size, gap), start, first_null)}"
            )
