"""SPI writes for ADAR1000 chips: one beam into the working registers, or a beam table into the beam memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.common import InputError
from engine.design import ChipChannel, Hardware, chip_channels_of, stated_addresses
from engine.files.writers.comments import commented, preamble
from engine.files.writers.contents import Contents
from engine.results import Beam

MOST_BEAMS = 121
_LATCH, _MEMORY_CONTROL = 0x028, 0x038
# The bias always bypasses its own memory, which is not written here.
_BYPASS_BEAM_MEMORY, _BYPASS_BIAS_MEMORY = 0x40, 0x20
# Channels 1 to 4 are bits 6 to 3. The same byte enables the amplifier, the modulator and the gain control.
_FIRST_CHANNEL_ON, _STAGES_ON = 0x40, 0x07
_FETCH = 0x80
# A chip select and an address.
Chip = tuple[int, int]
# The chip, a register, its byte, and what that does.
Write = tuple[Chip, int, int, str]


@dataclass(frozen=True)
class _Side:
    name: str
    gain: int
    phase: int
    latch: int
    memory: int
    enables: int
    position: int


@dataclass(frozen=True, order=True)
class _Setting:
    """`data` are the gain, I and Q bytes."""

    place: ChipChannel
    data: tuple[int, ...]
    name: str
    is_on: bool

    @property
    def chip(self) -> Chip:
        return self.place.select, self.place.address


_SIDES = {
    "adar1000-receive": _Side("RX", 0x010, 0x014, 0x01, 0x1000, 0x02E, 0x039),
    "adar1000-transmit": _Side("TX", 0x01C, 0x020, 0x02, 0x1800, 0x02F, 0x03A),
}


def chip_hardware(contents: Contents, profile: str) -> Hardware:
    """The design's hardware, if its codes are an ADAR1000's."""
    hardware = contents.design.hardware
    if hardware is None or hardware.chip is None:
        raise InputError(f"this export needs the codes of an ADAR1000; load the {profile} profile", "hardware.chip")
    bits = [word and word.bits for word in (hardware.gain_word, hardware.phase_word)]
    has_gain = hardware.gain_states == 128 or hardware.attenuator_table
    if bits != [8, 16] or hardware.phase_bits not in (7, None) or not has_gain:
        words = "an ADAR1000 has 7 phase bits, 128 gain states, an 8-bit gain_word and a 16-bit phase_word"
        raise InputError(f"{words}; load the {profile} profile", "hardware.chip")
    return hardware


def _settings(contents: Contents, beam: Beam, hardware: Hardware) -> list[_Setting]:
    """For each channel, in the order of the chips."""
    array, order, words = contents.design.array, contents.channel_order, contents.words(beam)
    is_on, places, settings = array.channel_is_on(), chip_channels_of(hardware, len(order)), []
    for index, place, name in zip(order.tolist(), places, contents.channel_names, strict=True):
        data = int(words["attenuator_word"][index]), *divmod(int(words["phase_word"][index]), 256)
        settings.append(_Setting(place, data, name + " (off)" * (not is_on[index]), bool(is_on[index])))
    return sorted(settings)


def _chips(settings: list[_Setting]) -> list[Chip]:
    return sorted({setting.chip for setting in settings})


def _power_writes(settings: list[_Setting], hardware: Hardware, side: _Side) -> Iterator[Write]:
    """Every chip of the board gets one, since an unused channel adds to the beam and a used one may be down."""
    powered: dict[Chip, list[int]] = {chip: [] for chip in (*_chips(settings), *stated_addresses(hardware))}
    for setting in settings:
        powered[setting.chip] += [setting.place.channel] * setting.is_on
    for chip, channels in sorted(powered.items()):
        byte = _STAGES_ON | sum(_FIRST_CHANNEL_ON >> (channel - 1) for channel in channels)
        names = " ".join(f"{side.name}{channel}" for channel in channels)
        meaning = f"power {names}" + " only" * (len(channels) < 4) if channels else f"power every {side.name} down"
        yield chip, side.enables, byte, meaning


def _working_writes(contents: Contents, hardware: Hardware, side: _Side) -> Iterator[Write]:
    settings = _settings(contents, contents.beams[0], hardware)
    for chip in _chips(settings):
        yield chip, _MEMORY_CONTROL, _BYPASS_BEAM_MEMORY | _BYPASS_BIAS_MEMORY, "use the registers and not the memory"
    for setting in settings:
        at = setting.place.channel - 1
        registers = side.gain + at, side.phase + 2 * at, side.phase + 2 * at + 1
        for register, byte, part in zip(registers, setting.data, ("gain", "I", "Q"), strict=True):
            yield setting.chip, register, byte, f"{side.name}{at + 1} {part} for {setting.name}"
    yield from _power_writes(settings, hardware, side)
    yield from ((chip, _LATCH, side.latch, "latch") for chip in _chips(settings))


def _memory_writes(contents: Contents, hardware: Hardware, side: _Side) -> Iterator[Write]:
    if len(contents.beams) > MOST_BEAMS:
        raise InputError(f"the beam memory holds {MOST_BEAMS} beams, and this table has {len(contents.beams)}", "sweep")
    for position, beam in enumerate(contents.beams):
        angles = " ".join(f"{angle:g}" for angle in np.ravel(beam.look_deg)) + " deg" + " UNUSABLE" * bool(beam.fault)
        for setting in (settings := _settings(contents, beam, hardware)):
            at = setting.place.channel - 1
            for offset, (byte, part) in enumerate(zip(setting.data, ("gain", "I", "Q"), strict=True)):
                meaning = f"position {position} ({angles}) {side.name}{at + 1} {part} for {setting.name}"
                yield setting.chip, side.memory + 16 * position + 4 * at + offset, byte, meaning
    yield from _power_writes(settings, hardware, side)
    for chip in _chips(settings):
        yield chip, _MEMORY_CONTROL, _BYPASS_BIAS_MEMORY, "take beams from the memory and the bias from the registers"


def write(contents: Contents) -> bytes:
    hardware = chip_hardware(contents, "ADAR1000")
    side = _SIDES[str(hardware.chip)]
    about = [
        *preamble(contents, "codes", "angles"),
        "Each write is 24 bits: 0, the chip's address, the register, the byte.",
        "Set the chips' supplies, bias and mode first: these writes power the channels in use up, and the others down.",
    ]
    if contents.is_table:
        about.append(f"To choose a beam, write 0x{_FETCH:X} + its position to 0x{side.position:03X}, and latch.")
    lines = [*commented(about, "#"), "chip_select,write,meaning"]
    writes = (_memory_writes if contents.is_table else _working_writes)(contents, hardware, side)
    for (select, address), register, byte, meaning in writes:
        lines.append(f"{select},0x{address << 21 | register << 8 | byte:06X},address {address}: {meaning}")
    return "".join(line + "\n" for line in lines).encode()
