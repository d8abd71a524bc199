"""NEC-2 excitation cards: a voltage source on each element's own tag and segment."""

from collections import Counter

from engine.common import InputError
from engine.files.writers.contents import Contents

# NEC reads a source of 0 V as 1 V, so an element that is off gets this.
_OFF_VOLTS = 1e-15


def write(contents: Contents) -> bytes:
    if contents.segment is not None and contents.segment < 1:
        raise InputError(f"segments count from 1, so {contents.segment} is none of them")
    cards, tags = [], Counter(port.tag for port in contents.ports)
    for element in contents.port_order:
        port, weight = contents.ports[element], contents.weights[element]
        volts, tag = (
            weight if abs(weight) > _OFF_VOLTS else complex(_OFF_VOLTS),
            port.number if port.tag is None else port.tag,
        )
        # Without a tag of its own, or on a wire that it shares, an element is known by its segment alone.
        is_by_segment = tag == 0 or tags[tag] > 1
        segment = (port.segment if is_by_segment else contents.segment) or port.segment or 1
        cards.append(f"EX 0 {tag} {segment} 0 {volts.real:z.10E} {volts.imag:z.10E}\n")
    return "".join(cards).encode()
