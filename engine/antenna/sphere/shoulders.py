"""Sidelobes that are no local maxima: ridges that run beside the beam, and rise until they merge with it.

A curved array's beam has them away from its principal planes, and a cut from the peak shows each as a lobe. So one
counts as far up as that cut still has a dip before it, and at most half a lobe beyond the end of its own valley. A fan
beam's ridge and skirts can curve across a cut too, but no valley parts them from higher ground.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.common import Indices, Patch, Reals, frame_at

if TYPE_CHECKING:
    from engine.antenna.sphere.pattern import SkyPattern

HIGHER_DB = 1.0
_DIP_DB = 0.04
_RAYS, _ROUGH_SAMPLES, _CLOSE_SAMPLES = 72, 56, 240
_FAN, _MOST_FANS, _NARROWINGS = np.linspace(-1, 1, 9), 12, 3
_ROUND = np.exp(2j * np.pi * np.arange(16) / 16)
# In lobes: the steps towards higher ground, and the distances to either side, at which a valley is sought.
_ACROSS, _ASIDE = np.arange(-0.4, 1, 0.04), np.array([-0.5, -0.25, 0, 0.25, 0.5])
_BATCH = 24


def _reached(frame: Reals, steps: Any) -> Reals:
    """The directions at complex angles, in radians, from a frame's own."""
    sines = np.sinc(np.abs(steps) / np.pi) * steps
    return np.stack([sines.real, sines.imag, np.cos(np.abs(steps))], axis=-1) @ frame


def _are_on_ridges(pattern: "SkyPattern", points: Reals) -> Indices:
    frames, every = frame_at(points), np.arange(len(points))

    def levels(steps: Any) -> Reals:
        return pattern.level_db(_reached(frames, steps.reshape(len(points), -1)).reshape(-1, 3)).reshape(steps.shape)

    nudged = _reached(frames, np.tile(1e-3 * _ROUND, (len(points), 1))) - points[:, None]
    ways = _ROUND / np.maximum(pattern.model.view.lobes(nudged) * 1e3, 1.0)
    uphill = levels(0.5 * ways).argmax(axis=1)
    across, aside = ways[every, uphill], ways[every, (uphill + len(_ROUND) // 4) % len(_ROUND)]
    lines = levels(across[:, None, None] * _ACROSS + aside[:, None, None] * _ASIDE[:, None])
    ahead = np.maximum.accumulate(lines[..., ::-1], axis=-1)[..., ::-1]
    behind = np.maximum.accumulate(lines, axis=-1)
    is_crest = (lines[..., 1:-1] >= behind[..., :-2]) & (lines[..., 1:-1] > lines[..., 2:])
    return np.count_nonzero(is_crest & (ahead > lines + HIGHER_DB)[..., 1:-1], axis=(1, 2)) > 0


def _highest_on(pattern: "SkyPattern", frame: Reals, ends: Any, samples: int, region: Patch, over_db: float) -> Any:
    """The level, direction and ray of the highest shoulder on the rays to some ends; None if none is over a level."""
    points = _reached(frame, np.outer(ends, np.linspace(0, 1, samples)))
    levels = pattern.level_db(points.reshape(-1, 3)).reshape(len(ends), samples)
    before, here, after = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    is_parted = here > np.minimum.accumulate(before, axis=1) + _DIP_DB * (samples == _CLOSE_SAMPLES)
    rays, places = np.nonzero((here >= before) & (here > after) & is_parted & (here > over_db))
    is_counted = region.covers(points[rays, places + 1]) & region.covers(points[rays, places + 2])
    rays, places = rays[is_counted], places[is_counted]
    order = np.argsort(-here[rays, places])
    for part in np.split(order, range(_BATCH, len(order), _BATCH)) if len(order) else ():
        for index in part[_are_on_ridges(pattern, points[rays[part], places[part] + 1])]:
            return here[rays[index], places[index]], points[rays[index], places[index] + 1], rays[index]
    return None


def _ray_ends(frame: Reals, lit: Reals) -> Any:
    """A little beyond the farthest of some directions, each way round. They lie closest along a fan."""
    own = lit @ frame.T
    places = np.arccos(own[:, 2].clip(-1, 1)) * np.exp(1j * np.arctan2(own[:, 1], own[:, 0]))
    pairs = places.view(float).reshape(-1, 2)
    shape = np.linalg.cholesky(pairs.T @ pairs / len(pairs) + 1e-10 * np.eye(2))
    rounded = np.linalg.solve(shape, pairs.T).T @ [1, 1j]
    reach = np.zeros(_RAYS)
    np.maximum.at(reach, np.rint(np.angle(rounded) / (2 * np.pi) * _RAYS).astype(int) % _RAYS, np.abs(rounded))
    reach = np.max([np.roll(reach, shift) for shift in range(-3, 4)], axis=0).clip(2)
    ends = 1.25 * reach * np.exp(2j * np.pi * np.arange(_RAYS) / _RAYS)
    return ends.view(float).reshape(-1, 2) @ shape.T @ [1, 1j]


def highest_shoulder(pattern: "SkyPattern", top: Reals, region: Patch, over_db: float) -> tuple[float, Reals] | None:
    """The level and the direction of the highest one in a region, if it stands over a level."""
    lit, frame = pattern.above(over_db - 1), frame_at(top)
    if len(lit := lit[region.covers(lit) & (lit @ top > 0)]) < 3:
        return None
    ends = _ray_ends(frame, lit)
    if (rough := _highest_on(pattern, frame, ends, _ROUGH_SAMPLES, region, over_db - 0.5)) is None:
        return None
    best, middle, spread, narrowings = None, float(rough[2]), 2.0, 0
    for _ in range(_MOST_FANS):
        rays = middle + spread * _FAN
        fan = np.interp(rays, np.arange(_RAYS), ends, period=_RAYS)
        if (found := _highest_on(pattern, frame, fan, _CLOSE_SAMPLES, region, over_db - 6)) is None:
            break
        best, middle = found, rays[found[2]]
        if 0 < found[2] < len(_FAN) - 1:
            spread, narrowings = spread / 4, narrowings + 1
        if narrowings > _NARROWINGS:
            break
    return (float(best[0]), best[1]) if best and best[0] > over_db + 0.005 else None
