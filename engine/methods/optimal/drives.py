"""Limits on each channel's drive, as linear cuts on the weights and on one more unknown, the largest drive U.

|w| ≤ U is the limit of its tangents, which are added where they are needed. A least drive is not convex, but
Re(w·e^(−jψ)) ≥ U/range is, for a reference phase ψ, and implies it.
"""

import numpy as np

from engine.common import Complexes, Indices, Reals, from_db
from engine.methods.optimal.specification import Specification
from engine.methods.optimal.unknowns import Unknowns
from engine.solvers import Cones

# The first tangents lie at each reference phase and this far to either side, in radians.
_FIRST_TANGENTS = (0.0, 0.9, -0.9)
# The cuts keep this far inside the range, which the solver's tolerance may then use up.
_SPARE_DB = 0.02


class DriveCuts:
    """`most` is a drive that no answer can reach. With `is_aim`, t is U in units of the drive of equal channels."""

    def __init__(self, spec: Specification, unknowns: Unknowns, most: float, is_aim: bool) -> None:
        model, drive = spec.problem.model, spec.problem.drive
        live = np.flatnonzero(model.live)
        self._chosen = live[np.unique(model.channel_of[live], return_index=True)[1]]
        gains = np.broadcast_to(drive.gains if drive else model.feed_sizes, model.size)
        # A channel's power is shared among its elements, so at full drive a larger subarray has smaller weights.
        shares = model.feed_shares if is_aim else np.ones(model.size)
        gains, self._shares = gains * shares, shares[self._chosen]
        self._gains, self.most, self._unknowns = gains[self._chosen], most / gains.min(), unknowns
        row = model.by_channel(model.beam_row(spec.beam) * model.fed / model.feed_sizes * gains)
        self._full_field = float(np.abs(row).sum()) * is_aim
        phases = model.spread(row.conj()) if spec.references is None else spec.references
        self._phases = np.angle(phases[self._chosen])
        has_range = drive is not None and spec.references is not None
        self._least_share = float(from_db(-max(drive.range_db - _SPARE_DB, 0))) if drive and has_range else 0.0

    def _along(self, channels: Indices, phases: Reals, sign: float, on_largest: Reals | float) -> Cones:
        """sign·Re(drive·e^(−j·phase)) + on_largest·U ≥ 0, as the interval up to a value that it cannot reach."""
        turns, half = sign * np.exp(-1j * phases) / self._gains[channels], np.full(len(channels), self.most)
        rows, offset = self._unknowns.drives(self._chosen[channels], turns, on_largest)
        return Cones(rows, offset - half, np.zeros(len(half)), half)

    def first(self) -> Cones:
        every = np.arange(len(self._chosen))
        parts = [self._along(every, self._phases + turn, -1, 1) for turn in _FIRST_TANGENTS]
        if self._least_share:
            parts.append(self._along(every, self._phases, 1, -self._least_share / self._shares))
        if self._full_field:
            largest = self._unknowns.drives(self._chosen[:1], np.zeros(1), self._full_field)
            parts.append(Cones(*largest, np.ones(1), np.zeros(1)))
        return Cones.joined(parts)

    def _drives(self, weights: Complexes) -> Complexes:
        return weights[self._chosen] / self._gains

    def value(self, weights: Complexes) -> float:
        return float(np.abs(self._drives(weights)).max() * self._full_field)

    def breach(self, weights: Complexes) -> float:
        sizes = np.abs(self._drives(weights)) * self._shares
        return float(min(sizes.max() * self._least_share / max(sizes.min(), 1e-300) - 1, 1.0))

    def cuts(self, weights: Complexes, largest: float) -> list[Cones]:
        drives = self._drives(weights)
        over = np.flatnonzero(np.abs(drives) > largest)
        return [self._along(over, np.angle(drives[over]), -1, 1)] if len(over) else []
