"""Panels of real size, and every kind of job at its limit. Times are of the whole command, under a cap of 4 GB."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from engine import save_design
from tests.benchmarks.engine_speed import fastest, masked
from tests.sky import at, grid, rings, scattered
from tests.support import ROOT, SIX_BITS, design, sector, uniform

_CAP_BYTES = 4 * 2**30
_ERRORS = {"amplitude_db": 0.3, "phase_deg": 3}


def unit_seconds():
    """Of one 4,096 × 4,096 Cholesky factorisation."""
    matrix = np.random.default_rng(0).random((4096, 4096))
    matrix = matrix + matrix.T + 4096 * np.eye(4096)
    return fastest(lambda: np.linalg.cholesky(matrix), 3)


def command(job, *arguments, source=ROOT):
    """Seconds, peak megabytes, and the result, or else the message."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        save_design(job, path := Path(folder) / "job.toml")
        name, *options = arguments or ("synth", "--json")
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, Path(source) / "main.py", name, path, *options],
            cwd=folder,
            stdout=output,
            stderr=output,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (_CAP_BYTES, _CAP_BYTES)),
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds, text = time.perf_counter() - started, (output.seek(0), output.read().decode())[1]
    answer = text.strip()[-200:] if process.returncode else {} if arguments else json.loads(text)
    return seconds, usage.ru_maxrss / 1024, answer


def panel(side, method="optimal", array=None, **sections):
    target = {
        "look": {"u": 0.3, "v": 0.15},
        "mask": [{"radius_uv": 3.3 / side, "outside": True, "max_db": -28}],
        "nulls": [{"at": {"u": -0.5, "v": 0}, "radius_uv": 0.045, "level_db": -55}],
    }
    target |= {"shape": "taylor", "sidelobe_db": -35} if method == "taper" else {}
    return design((array or grid(side)) | {"element": "cosine", "frequency_hz": 1e10}, target, method, **sections)


def footprint(side):
    mask = [{"radius_uv": 0.2, "min_db": -1.5}, {"radius_uv": 0.2 + 3.4 / side, "outside": True, "max_db": -20}]
    return panel(side).edited({"target.mask": mask, "target.nulls": []})


def _figures(answer):
    if isinstance(answer, str):
        return f"; FAILED: {answer}"
    margin, gap = answer.get("metrics", {}).get("mask_margin_db"), answer.get("details", {}).get("optimality_gap_db")
    words = "" if margin is None else f"; margin {margin:+.2f} dB"
    words += "" if gap is None else f", proven within {gap:.3f} dB"
    if (bench := answer.get("bench")) and margin is not None:
        rounded, built = (bench[key]["mask_margin_db"] for key in ("rounded_metrics", "metrics"))
        words += f", rounded {rounded:+.2f} dB, {bench['quantise']} {built:+.2f} dB"
    return words


def _lines(jobs):
    unit = unit_seconds()
    yield f"a unit: {unit:.2f} s"
    for name, (job, *arguments) in jobs:
        seconds, megabytes, answer = command(job, *arguments)
        yield f"{name}: {seconds:.1f} s, {seconds / unit:.1f} units, {megabytes:.0f} MB{_figures(answer)}"


TABLE = "export", "--beams", "--format", "csv", "-o", "beams.csv"
SWEEP = {"az_deg": [-20, 20], "el_deg": [-20, 20], "step_deg": 10}


def panels():
    jobs = {
        "optimal, 32 × 32": [panel(32)],
        "optimal, 64 × 64": [panel(64)],
        "codes, 32 × 32": [panel(32, hardware=SIX_BITS)],
        "200 trials, 64 × 64": [panel(64, "taper", tolerance=_ERRORS | {"trials": 200})],
        "with position errors": [panel(64, "taper", tolerance=_ERRORS | {"trials": 200, "position": 0.01})],
        "25 optimal beams, 16 × 16": [panel(16, sweep=SWEEP), *TABLE],
        "footprint, 12 × 12": [footprint(12)],
    }
    return _lines(jobs.items())


def _sized(share):
    """Each kind of job, with this share of the most elements or trials that it takes."""

    def side(count):
        return round((count * share) ** 0.5)

    def line(count):
        return uniform(round(count * share), frequency_hz=1e10)

    failed, ellipse = grid(side(4096), failed=[7, 300]), grid(side(5184))
    ellipse["grid"]["outline"] = "ellipse"
    chebyshev = {"shape": "chebyshev", "nulls": [sector(120, 121, -60)]}
    band, plain = {"low_hz": 9.9e9, "high_hz": 10.1e9}, {"shape": "taylor", "look": at(20, 10)}
    tiled, wide = grid(side(4096), subarray_size=[2, 4]), {"az_deg": [-31, 31], "el_deg": [-31, 31], "step_deg": 2}
    thinned = panel(side(4096), "taper", layout={"vary": "thinning", "keep": round(2500 * share)})
    return {
        "taper, grid": [panel(side(16_384), "taper")],
        "taper, rings": [design(rings(round(73 * share**0.5)), plain)],
        "taper, 200 λ wide": [design(grid(side(16_384), step=200 / 127), plain)],
        "sls, grid": [panel(side(2025), "sls")],
        "eigen, grid": [panel(side(2025), "eigen")],
        "qp, grid": [panel(side(2025), "qp")],
        "optimal, line": [masked(round(512 * share), 0)],
        "optimal, scattered": [panel(side(512), array=scattered(round(512 * share), 14 * share**0.5, gap=0.42))],
        "optimal, dual ports": [panel(side(484), array=grid(side(484), element_polarisation="dual"))],
        "optimal, subarrays": [panel(side(4096), array=tiled).edited({"target.look": at(1, 1)})],
        "optimal, phase only": [panel(side(1024), {"name": "optimal", "phase_only": True})],
        "optimal, ellipse": [panel(side(5184), array=ellipse)],
        "optimal, failed elements": [panel(side(4096), array=failed)],
        "optimal, footprint": [footprint(side(4096))],
        "optimal, over a band": [panel(side(3136), band=band | {"hold": True})],
        "codes, grid": [panel(side(4096), "taper", failed, hardware=SIX_BITS)],
        "codes, line": [design(line(1024), chebyshev, "ls", hardware=SIX_BITS)],
        "codes, rings": [panel(side(1024), "taper", rings(round(17 * share**0.5)), hardware=SIX_BITS)],
        "tolerance, line": [design(line(2048), chebyshev, tolerance=_ERRORS | {"trials": 20_000})],
        "tolerance, grid": [panel(side(16_384), "taper", tolerance=_ERRORS | {"trials": 2500})],
        "band, line": [design(line(2048), chebyshev, band=band)],
        "band, grid": [panel(side(16_384), "taper", band=band)],
        "1,024 beams": [panel(side(1024), "taper", sweep=wide), *TABLE],
        "thinning": [thinned.edited({"target.shape": "uniform"}), "layout", "-o", "chosen.toml"],
        "lab sheet": [panel(side(16_384), "taper"), "report", "-o", "sheet.pdf"],
    }


def limits():
    tenth, whole = _sized(0.1), _sized(1)
    return _lines(pair for name in whole for pair in ((f"{name}, a tenth", tenth[name]), (name, whole[name])))
