"""Planar arrays. The peer is CVXPY with Clarabel, on eight samples a lobe."""

from functools import partial

import numpy as np

from engine import load_design, synthesize
from engine.antenna.sphere.model import SkyModel
from tests.benchmarks.engine_speed import fastest, in_new_process
from tests.sky import at, cone, cylinder, grid, manifold, peer_margin_db, rings, scattered
from tests.support import ROOT, design, sector, uniform

_LOOK = {"theta_deg": 20, "phi_deg": 30}


def _null(level):
    return {"at": {"theta_deg": 40, "phi_deg": 160}, "radius_deg": 5, "level_db": level}


def on_grid(side):
    target = {"look": _LOOK, "mask": [{"radius_uv": 3.2 / side, "outside": True, "max_db": -25}], "nulls": [_null(-50)]}
    return design(grid(side), target, {"name": "optimal", "min_efficiency": 0.5})


def _scattered(count):
    width = 4 * (count / 48) ** 0.5
    target = {
        "look": _LOOK,
        "mask": [{"radius_deg": 80 / width, "outside": True, "max_db": -15}],
        "nulls": [_null(-40)],
    }
    return design(scattered(count, width, gap=0.42), target, {"name": "optimal", "min_efficiency": 0.3})


def _front(count):
    u, v = (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, count)] * 2))
    return np.column_stack([u, v, np.sqrt(np.maximum(1 - u * u - v * v, 0))])


def _peer(job):
    points = _front(2 * 8 * 4 + 1)
    return peer_margin_db(job, points[points[:, 2] > 0], 80)


def _moved(job, turn):
    """A little, so that nothing of an earlier solve's regions is kept."""
    null = job.target.nulls[0]
    return job.edited(
        {"target.look.phi_deg": 30 + turn / 100, "target.nulls": [dict(null) | {"radius_deg": 5 + turn / 1000}]}
    )


def planar():
    synthesize(on_grid(6))
    peers = []
    for name, job in (("8 × 8 grid", on_grid(8)), ("48 scattered", _scattered(48))):
        turns = [
            [
                np.median([fastest(partial(synthesize, _moved(job, 7 * turn + at)), 1) for at in range(7)]),
                fastest(partial(_peer, job), 1),
            ]
            for turn in range(3)
        ]
        ours, peer = np.median(turns, axis=0)
        peers.append(peer)
        yield f"{name}: {ours * 1e3:.0f} ms against {peer:.1f} s, {peer / ours:.0f} times"
    seconds, megabytes = in_new_process(_scattered(512))
    yield f"512 scattered: {seconds:.1f} s, {megabytes:.0f} MB, {seconds / peers[0]:.2f} of the peer's time for 8 × 8"
    job, steps = design(grid(64)), np.linspace(-1, 1, 256)
    model, weights = SkyModel.of(job.array), np.random.default_rng(0).normal(size=(4096, 2)) @ [1, 1j]
    ours = fastest(lambda: model.uv_field(weights, steps, steps), 9)
    plain = fastest(lambda: [manifold(job, part) @ weights for part in np.split(_front(256), 256)], 1)
    yield f"256 × 256 map of 64 × 64: {ours * 1e3:.1f} ms against {plain:.1f} s, {plain / ours:.0f} times"
    for name, array in (("128 × 128 grid", grid(128)), ("16,207 on rings", rings(73))):
        seconds, megabytes = in_new_process(design(array, {"shape": "taylor", "look": _LOOK}))
        yield f"taper, {name}: {seconds:.1f} s and {megabytes:.0f} MB"


def products():
    """Each method over the sphere, and the product of its two line solutions, on 16 × 16 with one null."""
    for name in ("ls", "sls", "eigen", "cf", "qp"):
        null = {"az_deg": [-36, -30], "el_deg": [-3, 3], "level_db": -55}
        job = design(grid(16), {"shape": "chebyshev", "look": {"az_deg": 15, "el_deg": 0}, "nulls": [null]}, name)
        across = design(uniform(16), {"shape": "chebyshev", "look_deg": 75, "nulls": [sector(120, 126, -55)]}, name)
        weights = np.outer(
            *(synthesize(each).weights for each in (design(uniform(16), {"shape": "chebyshev"}, name), across))
        ).ravel()
        typed = {
            "name": "manual",
            "excitations": np.column_stack([np.abs(weights), np.degrees(np.angle(weights))]).tolist(),
        }
        for kind, each in (("sphere", job), ("product", job.edited({"method": typed}))):
            found = synthesize(each).metrics
            levels = f"sidelobe {found.peak_sidelobe_db:.1f}, null {found.null_levels_db[0]:.1f} dB"
            yield f"{name}, {kind}: {levels}, {found.directivity_dbi:.2f} dBi"


def polarised():
    """A total-field solve against that of the same array with scalar elements."""
    dome = load_design(ROOT / "resources/examples/8-Planar and conformal/8-dome.toml").edited(
        {"target.polarisation": None, "array.element": "cosine"}
    )
    mask = [{"radius_deg": 25, "outside": True, "max_db": -15}]
    target = {"look": at(20, 5), "mask": mask, "nulls": [cone(-30, 0, 4, -35)]}
    rolls = [37 * n % 20 for n in range(91)]
    jobs = {
        "dome, 48": dome.edited({"array.element_polarisation": "x"}),
        "cylinder, 12 × 6": design(cylinder(12, 6) | {"element_polarisation": "x"}, target, "optimal"),
        "panel, 10 × 10, alike": design(grid(10, element="cosine", element_polarisation="x"), target, "optimal"),
        "rings, 91, each rolled": design(
            rings(5) | {"element": "cosine", "element_polarisation": "x", "roll_deg": rolls}, target, "optimal"
        ),
        "line, 32, each rolled": design(
            uniform(32) | {"element": "cosine", "element_polarisation": "x", "roll_deg": rolls[:32]},
            {"shape": "chebyshev", "sidelobe_db": -20, "look_deg": 70, "nulls": [sector(120, 126, -45)]},
            "optimal",
        ),
    }
    for name, job in jobs.items():
        scalar = job.edited({"array.element_polarisation": None, "array.roll_deg": None})
        theirs, ours = (min(synthesize(each).seconds for _ in range(3)) for each in (scalar, job))
        yield f"{name}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.1f} times"
