"""The values that the hardware can give each element."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.design.bench import Hardware
from engine.numeric import Complexes, Indices, Reals, from_db
from engine.readers.element_tables import CALIBRATION_HEADERS, calibration_from
from engine.readers.state_tables import ATTENUATOR_HEADERS, PHASE_HEADERS, states_from
from engine.readers.table import table_of

Choice = tuple[Indices, Indices]


@dataclass(frozen=True, eq=False)
class States:
    """Element n gets gains[a]·phases[p]·calibration[n]. Gains rise in size and phases in angle, whatever the codes."""

    gain_codes: Indices
    gains: Complexes
    phase_codes: Indices
    phases: Complexes
    channels: Indices
    calibration: Complexes
    is_linear: bool

    @cached_property
    def _gain_steps(self) -> Reals:
        """The boundaries between gain states: half-way in volts for a linear code, else in dB."""
        sizes = np.abs(self.gains)
        return (sizes[1:] + sizes[:-1]) / 2 if self.is_linear else np.sqrt(sizes[1:] * sizes[:-1])

    @cached_property
    def _angles(self) -> Reals:
        return np.angle(self.phases)

    @cached_property
    def _phase_loss(self) -> float:
        return float(np.abs(self.phases).mean())

    @property
    def strongest(self) -> float:
        return abs(self.gains[-1]) * self._phase_loss

    def values(self, choice: Choice) -> Complexes:
        return self.gains[choice[0]] * self.phases[choice[1]]

    def _phases_round(self, wanted: Complexes, gain: Indices) -> Choice:
        after = np.searchsorted(self._angles, np.angle(wanted * self.gains[gain].conj()))
        return (after - 1) % len(self.phases), after % len(self.phases)

    def nearest(self, wanted: Complexes) -> Choice:
        """Each value rounded on its own. The passes settle how measured gains and phases pull on one another."""
        sizes = np.abs(wanted) / self._phase_loss
        for _ in range(3):
            gain = np.searchsorted(self._gain_steps, sizes)
            before, after = self._phases_round(wanted, gain)
            misses = [np.abs(np.angle(wanted * self.values((gain, each)).conj())) for each in (before, after)]
            phase = np.where(misses[0] < misses[1], before, after)
            sizes = np.abs(wanted / self.phases[phase])
        return gain, phase

    def corners(self, wanted: Complexes) -> Choice:
        """The states that surround each value, along a new first axis."""
        above = np.searchsorted(np.abs(self.gains), np.abs(wanted) / self._phase_loss)
        above = above.clip(min(1, len(self.gains) - 1), len(self.gains) - 1)
        gain = np.array([above - 1, above] if len(self.gains) > 1 else [above])
        return np.concatenate([gain, gain]), np.concatenate(self._phases_round(wanted, gain))


def _gain_states(hardware: Hardware) -> tuple[Indices, Complexes]:
    if hardware.attenuator_table:
        return states_from(table_of(hardware.attenuator_table, ATTENUATOR_HEADERS), is_phase_shifter=False)
    codes = np.arange(hardware.gain_states or hardware.attenuator_states or 1)
    # The floor keeps the geometric mean of two very deep states from vanishing.
    gains = (
        codes / codes[-1] if hardware.gain_states else from_db((-codes * (hardware.attenuator_step_db or 0)).clip(-600))
    )
    return codes[::-1] if hardware.invert_attenuator else codes, gains.astype(complex)


def _phase_states(hardware: Hardware) -> tuple[Indices, Complexes]:
    if hardware.phase_table:
        codes, phases = states_from(table_of(hardware.phase_table, PHASE_HEADERS), is_phase_shifter=True)
    else:
        codes = np.arange(2 ** (hardware.phase_bits or 0))
        phases = np.exp(2j * np.pi * codes / len(codes))
    return codes, phases.conj() if hardware.invert_phase else phases


def states_of(hardware: Hardware, count: int) -> States:
    (gain_codes, gains), (phase_codes, phases) = _gain_states(hardware), _phase_states(hardware)
    by_size, by_angle = np.argsort(np.abs(gains), kind="stable"), np.argsort(np.angle(phases), kind="stable")
    channels = np.array(hardware.channels or range(1, count + 1))[:: -1 if hardware.reverse_order else 1]
    calibration = np.ones(count)
    if hardware.calibration:
        calibration = calibration_from(table_of(hardware.calibration, CALIBRATION_HEADERS), count)
    return States(
        gain_codes[by_size],
        gains[by_size],
        phase_codes[by_angle],
        phases[by_angle],
        channels,
        calibration[channels - 1].astype(complex),
        hardware.gain_states is not None,
    )
