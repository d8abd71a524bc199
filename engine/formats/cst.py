"""CST's array definition file: tab-separated, with the array along x."""

from datetime import date

from engine.formats.contents import Contents, decimal, phases_deg
from engine.version import __version__

_HEADER = ("Element", "X", "Y", "Z", "Magnitude", "Phase", "Phi", "Theta", "Gamma")


def write(contents: Contents) -> bytes:
    (places, frequency), weights = contents.metres(), contents.weights
    lines = [
        f"# Created by Lobesmith {__version__}",
        f"# On {date.today().isoformat()}",
        "# unit: meters",
        f"# design frequency: {decimal(frequency)} Hz",
        "# " + "\t".join(_HEADER),
    ]
    for number, (x, weight, phase) in enumerate(zip(places, weights, phases_deg(weights), strict=True), 1):
        lines.append("\t".join(map(decimal, (number, x, 0, 0, abs(weight), phase, 0, 0, 0))))
    return "".join(line + "\n" for line in lines).encode()
