import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from engine import synthesize
from engine.analysis.judges import problem_of
from engine.antenna.line.model import LineModel
from engine.common.progress import silent
from engine.common.threads import threads_for
from engine.files.loading.data import load_data
from engine.methods.base import method_named
from tests.support import SIX_BITS, design, field, irregular, pencil, sector, uniform


def fastest(work, repeats):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def pattern():
    positions, theta = np.arange(1024) / 2, np.linspace(0, 180, 16_385)
    weights = np.random.default_rng(0).normal(size=(1024, 2)) @ [1, 1j]
    ours = fastest(lambda: LineModel.ideal(positions).field(weights)(theta), 9)
    plain = fastest(lambda: field(positions, weights, theta), 3)
    yield f"1,024 elements, 16,385 angles: {ours * 1e3:.1f} ms against {plain * 1e3:.0f} ms, {plain / ours:.0f} times"


def masked(count, seed, **sections):
    array = irregular(count, seed)
    target = pencil(78, float(np.degrees(1.8 / array["positions"][-1])), -25, nulls=[sector(120, 128, -60)])
    return design(array, target, "optimal", **sections)


def _cold_solve(job):
    with threads_for(job.array.size):
        return method_named("optimal").solve(problem_of(job, load_data(job).model), silent)


def optimal():
    from tests.reference import best_db

    best_db(masked(8, 0), 128)
    for count, seeds in ((32, 6), (64, 4), (128, 2)):
        rows = []
        for job in (masked(count, seed) for seed in range(seeds)):
            works = partial(_cold_solve, job), partial(synthesize, job, draft=True)
            peer = partial(best_db, job, 16 * count, is_strict=False)
            # In turns, so that a change in the machine's load meets both sides.
            turns = [[*(fastest(work, 3) for work in works), fastest(peer, 1)] for _ in range(256 // count // 2)]
            rows.append(np.median(turns, axis=0))
        ours, whole, peer = np.array(rows).T
        yield (
            f"{count} elements: {ours.mean() * 1e3:.1f} ms ({whole.mean() * 1e3:.1f} with metrics) against "
            f"{peer.mean() * 1e3:.0f} ms, {peer.sum() / whole.sum():.0f} times (least {(peer / whole).min():.0f})"
        )


def codes():
    for count in (16, 32, 64):
        results = [synthesize(masked(count, seed, hardware=SIX_BITS)) for seed in range(4)]
        figures = [(r.metrics, r.bench.rounded_metrics, r.bench.metrics) for r in results]
        ideal, rounded, searched = np.mean([[each.mask_margin_db for each in row] for row in figures], axis=0)
        seconds = np.mean([result.seconds for result in results])
        yield f"{count} elements: ideal {ideal:+.1f}, rounded {rounded:+.1f}, found {searched:+.1f} dB, {seconds:.1f} s"


def tolerance():
    errors = {"amplitude_db": 0.3, "phase_deg": 3, "position": 0.005, "failure_rate": 0.01}
    job = masked(32, 0, tolerance=errors)
    positions, weights, theta = job.array.wavelengths(), synthesize(job).weights, np.linspace(0, 180, 1441)
    ours, plain = fastest(lambda: synthesize(job), 3), 2000 * fastest(lambda: field(positions, weights, theta), 20)
    yield f"2,000 trials, 32 elements: {ours:.2f} s against {plain:.1f} s for plain sums, {plain / ours:.0f} times"


def _timed(job):
    return synthesize(job, draft=True).seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def in_new_process(job):
    """Seconds and peak megabytes (on Linux)."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_timed, job).result()


def largest():
    target = {"shape": "chebyshev", "nulls": [sector(120, 121, -60)]}
    jobs = [
        design(uniform(2048, gap), target, name) for gap in (0.5, 2) for name in ("taper", "sls", "eigen", "cf", "qp")
    ]
    jobs += [masked(512, 0), design(uniform(512), {"shape": "flat-top"}, "optimal")]
    for job in jobs:
        seconds, megabytes = in_new_process(job)
        size = f"{job.array.size} elements over {np.ptp(job.array.wavelengths()):.0f} λ"
        yield f"{job.method.name}, {job.target.shape}, {size}: {seconds:.1f} s, {megabytes:.0f} MB"
