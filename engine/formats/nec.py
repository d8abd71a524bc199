"""NEC-2 excitation cards: a voltage source on one segment of each element's wire, with tags from 1."""

from engine.errors import InputError
from engine.formats.contents import Contents

# NEC reads a source of 0 V as 1 V, so an element that is off gets this.
_OFF_VOLTS = 1e-15


def write(contents: Contents) -> bytes:
    if contents.segment < 1:
        raise InputError(f"segments count from 1, so {contents.segment} is none of them")
    volts = [weight if abs(weight) > _OFF_VOLTS else complex(_OFF_VOLTS) for weight in contents.weights]
    cards = (f"EX 0 {tag} {contents.segment} 0 {v.real:z.10E} {v.imag:z.10E}\n" for tag, v in enumerate(volts, 1))
    return "".join(cards).encode()
