"""Searched beam tables and cancelling, the first against the released engine."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from engine import Cancelled, save_design, synthesize
from engine.common.interruption import abandoned
from tests.benchmarks.engine_speed import masked
from tests.benchmarks.released import released_source
from tests.support import ROOT, SIX_BITS, design, sector, uniform

_SWEEP = {"from_deg": 70, "to_deg": 95, "step_deg": 5}
_TIMED_TABLE = """
import json, sys, time, engine
job = engine.load_design(sys.argv[1])
engine.synthesize(job, draft=True)
started = time.perf_counter()
beams = engine.beam_table(job).beams
print(json.dumps([(time.perf_counter() - started) / len(beams), [beam.metrics.mask_margin_db for beam in beams]]))
"""


def _table(source, path):
    done = subprocess.run([sys.executable, "-c", _TIMED_TABLE, path], cwd=source, check=True, capture_output=True)
    return json.loads(done.stdout)


def beams():
    with released_source() as folder:
        for count in (16, 32, 64):
            save_design(masked(count, 10, hardware=SIX_BITS, sweep=_SWEEP), path := Path(folder) / "job.toml")
            (ours, margins), (peer, theirs) = _table(ROOT, path), _table(folder, path)
            gains = np.subtract(margins, theirs)
            yield (
                f"{count} elements: {ours:.2f} s a beam against {peer:.2f} s, {peer / ours:.1f} times; "
                f"margins {gains.mean():+.2f} dB ({gains.min():+.2f} to {gains.max():+.2f})"
            )


def _delay(job, after):
    """Seconds from the wish to cancel until the call has returned."""
    wished = time.perf_counter() + after

    def progress(fraction, stage):
        if time.perf_counter() > wished:
            raise Cancelled

    try:
        synthesize(job, progress=progress)
    except Cancelled:
        delay = time.perf_counter() - wished
        for thread in abandoned():
            thread.join()
        return delay
    return 0.0


def cancel():
    target, errors = {"shape": "chebyshev", "nulls": [sector(120, 121, -60)]}, {"phase_deg": 2, "trials": 20_000}
    jobs = {name: design(uniform(2048), target, name) for name in ("sls", "eigen", "cf", "qp")}
    jobs |= {"optimal": masked(512, 0), "trials": design(uniform(2048), target, tolerance=errors)}
    for name, job in jobs.items():
        yield f"{name}: {max(_delay(job, after) for after in (0.3, 2)) * 1e3:.0f} ms"
