"""A Python script that sets a beam on the CN0566 Phaser, through pyadi-iio."""

import numpy as np

from engine.bench import hardware_warnings
from engine.common import Indices, InputError
from engine.design import PHASER_WIRING, phaser_wiring_of
from engine.files.writers.adar1000 import chip_hardware
from engine.files.writers.comments import commented, preamble
from engine.files.writers.contents import Contents, decimal
from engine.results import Beam

_ELEMENTS, _PHASE_STEP_DEG = len(PHASER_WIRING), 2.8125
_ABOUT = (
    "The Phaser's own steering has the opposite phase slope: check on which side the beam lands.",
    "Only the two ADAR1000 are written to. Tune the LO and the Pluto with your own program first, and give both of "
    "the Pluto's receivers the same gain.",
)
_OTHER_WIRING = (
    "Warning: the design's profile is not wired as the Phaser is. Its chips are not followed here: channel n goes to "
    "the Phaser's element n."
)
_PROGRAM = '''
INSTALL = """This script needs pyadi-iio, the C library libiio, and the pylibiio of the same major version.
For libiio 0.x, as on Debian 12:
  pip install pyadi-iio pylibiio==0.25
  sudo apt-get install libiio0"""
# The elements on each chip's RX1 to RX4.
WIRING = {"BEAM0": [7, 8, 5, 6], "BEAM1": [3, 4, 1, 2]}
# The receive path from the working registers, with the bias currents that Analog Devices gives this board.
RECEIVING = {
    "sequencer_enable": False,
    "beam_mem_enable": False,
    "bias_mem_enable": False,
    "tr_source": "spi",
    "tr_switch_enable": True,
    "external_tr_polarity": True,
    "lna_bias_out_enable": False,
    "rx_lna_bias_current": 8,
    "rx_vga_vm_bias_current": 22,
    "rx_lna_enable": True,
    "rx_vm_enable": True,
    "rx_vga_enable": True,
    "mode": "rx",
}


def connect(uri):
    try:
        import adi
    except Exception as error:  # A missing or mismatched libiio raises errors of several kinds.
        sys.exit(f"{type(error).__name__}: {error}\\n{INSTALL}")
    try:
        # Making an adi.CN0566 would retune the local oscillator.
        return adi.adar1000_array(
            uri,
            chip_ids=list(WIRING),
            device_map=[[1], [2]],
            element_map=[list(range(1, 9))],
            device_element_map=dict(enumerate(WIRING.values(), 1)),
        )
    except Exception as error:  # pyadi-iio raises nothing narrower.
        sys.exit(f"No Phaser answers at {uri}: {error}")


def set_beam(phaser, look_deg):
    # The codes hold any calibration of the design, so the board's own is not applied on top.
    for number, setting in enumerate(BEAMS[look_deg], 1):
        element = phaser.elements[number]
        element.rx_gain, element.rx_phase = setting or (0, 0.0)
        element.rx_attenuator = setting is None
        element.rx_enable = setting is not None
    phaser.latch_rx_settings()


def main():
    parser = argparse.ArgumentParser(description="Set a beam on the CN0566 Phaser.")
    parser.add_argument("uri", help="the board's address, as pyadi-iio takes it: ip:HOST")
    parser.add_argument("--look", type=float, choices=BEAMS, required=len(BEAMS) > 1, help="the beam's angle")
    options = parser.parse_args()
    if options.uri.strip() in ("", "ip:"):
        parser.error("the address is empty, which would make libiio search the network; give ip:HOST")
    for warning in WARNINGS:
        print(warning, file=sys.stderr)

    phaser = connect(options.uri)
    for chip in phaser.devices.values():
        for name, value in RECEIVING.items():
            setattr(chip, name, value)
    set_beam(phaser, next(iter(BEAMS)) if options.look is None else options.look)


if __name__ == "__main__":
    main()
'''


def _row(beam: Beam, is_on: Indices, elements: list[int]) -> str:
    assert beam.channels is not None and beam.attenuator_codes is not None and beam.phase_codes is not None
    settings: list[tuple[int, float] | None] = [None] * _ELEMENTS
    for index in np.flatnonzero(is_on):
        phase_deg = float(beam.phase_codes[index] * _PHASE_STEP_DEG)
        settings[elements[beam.channels[index] - 1] - 1] = int(beam.attenuator_codes[index]), phase_deg
    return f"    {decimal(np.ravel(beam.look_deg)[0])}: {settings}," + f"  # Unusable: {beam.fault}." * bool(beam.fault)


def write(contents: Contents) -> bytes:
    hardware, array = chip_hardware(contents, "CN0566 Phaser"), contents.design.array
    if hardware.chip != "adar1000-receive":
        raise InputError("the Phaser only receives; load the CN0566 Phaser profile", "hardware.chip")
    if array.channel_count > _ELEMENTS:
        why = " channels, one for each polarisation" * (array.ports_per_element > 1)
        raise InputError(f"the Phaser has {_ELEMENTS} elements, and this array has {array.channel_count}{why}", "array")
    if len(set(contents.looks.get("look_el_deg", ()))) > 1:
        raise InputError("the Phaser steers in azimuth only; sweep one elevation", "sweep.el_deg")
    wiring = phaser_wiring_of(hardware, array.channel_count)
    elements, mismatch = wiring or list(range(1, _ELEMENTS + 1)), [_OTHER_WIRING] * (wiring is None)
    warnings = [f"Warning: {notice.message}" for notice in hardware_warnings(contents.design)] + mismatch
    lines = [*commented([*preamble(contents, "codes", "angles"), *mismatch, *_ABOUT], "#")]
    lines += ["# Install: pip install pyadi-iio pylibiio==0.25, and the C library libiio 0.x (apt: libiio0)."]
    lines += ["", "import argparse", "import sys", ""]
    lines += ["# For each look angle, the board's elements 1 to 8: gain code and degrees, or None to power it down."]
    if array.ports_per_element > 1:
        feeds = sorted(zip(elements, contents.channel_names, strict=False))
        lines += [f"# The board's element {number} is to feed {name}." for number, name in feeds]
    lines += ["BEAMS = {", *(_row(beam, array.channel_is_on(), elements) for beam in contents.beams), "}"]
    lines += ["WARNINGS = [", *(f"    {warning!a}," for warning in warnings), "]" + _PROGRAM]
    return "\n".join(lines).encode()
