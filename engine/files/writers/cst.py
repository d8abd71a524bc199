"""CST's array definition file: tab-separated, in the order of the ports."""

from datetime import date

from engine.files.writers.contents import Contents
from engine.version import __version__

_HEADER = ("Element", "X", "Y", "Z", "Magnitude", "Phase", "Phi", "Theta", "Gamma")


def write(contents: Contents) -> bytes:
    rows, frequency = contents.layout()
    lines = [
        f"# Created by Lobesmith {__version__}",
        f"# On {date.today().isoformat()}",
        "# unit: meters",
        f"# design frequency: {frequency} Hz",
        "# " + "\t".join(_HEADER),
        *map("\t".join, rows),
    ]
    return "".join(line + "\n" for line in lines).encode()
