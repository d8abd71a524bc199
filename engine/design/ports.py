"""What a simulator or an analyser calls each element."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field, model_validator

from engine.common import InputError
from engine.design.base import Section, Whole

_Index = Annotated[Whole, Field(ge=0, lt=2**31)]


class Port(Section):
    """`number` orders the ports of a Touchstone file. `name` is a source's name; `tag` and `segment` are NEC's."""

    number: _Index | None = None
    name: Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")] = ""
    tag: _Index | None = None
    segment: Annotated[_Index, Field(ge=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_bare(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else {"number": value} if isinstance(value, int) else value

    @property
    def label(self) -> str:
        """Such as `tag 3, segment 6`, `A[1,2]1:1` or `port 4`."""
        if self.tag is not None:
            return f"tag {self.tag}" + f", segment {self.segment}" * (self.segment is not None)
        return self.name or f"port {self.number}"

    @property
    def mark(self) -> str:
        """The shortest way to tell it from its neighbours."""
        return str(self.tag or self.number)


@lru_cache(maxsize=8)
def _plain(count: int) -> tuple[Port, ...]:
    return tuple(Port(number=number) for number in range(1, count + 1))


def _rank(port: Port) -> tuple[int, ...]:
    if port.tag is not None:
        return port.tag, port.segment or 0
    return tuple(map(int, re.findall(r"[0-9]{1,18}", port.name)))


def numbered(ports: Sequence[Port], count: int) -> tuple[Port, ...]:
    """A port for every element, with a number from 1: by its tag or the digits in its name, else by its place.

    Numbers that count from 0 are raised by one, as no simulator or analyser has a port 0.
    """
    numbers = [port.number for port in ports if port.number is not None]
    if len(numbers) == len(ports) and 0 not in numbers:
        return tuple(ports) or _plain(count)
    if len(numbers) == len(ports):
        return tuple(port.model_copy(update={"number": n + 1}) for port, n in zip(ports, numbers, strict=True))
    keys = list(map(_rank, ports))
    order = sorted(range(count), key=keys.__getitem__) if all(keys) else range(count)
    places = {element: number for number, element in enumerate(order, 1)}
    return tuple(port.model_copy(update={"number": places[element]}) for element, port in enumerate(ports))


def are_plain(ports: Sequence[Port]) -> bool:
    """Whether they say no more than 1, 2, 3, … along the array."""
    return all(
        port.number in (None, element) and not port.name and port.tag is None and port.segment is None
        for element, port in enumerate(ports, 1)
    )


def check_ports(ports: Sequence[Port], count: int) -> None:
    if len(ports) != count:
        raise InputError(f"the array has {count}, and this list {len(ports)}", "ports")
    if len({port.number is None for port in ports}) > 1:
        raise InputError("give every port a number, or none", "ports")
    keys: dict[str, list[Any]] = {
        "number": [port.number for port in ports if port.number is not None],
        "name": [port.name for port in ports if port.name],
        "tag and segment": [(port.tag, port.segment) for port in ports if port.tag is not None],
    }
    for what, values in keys.items():
        if len(set(values)) < len(values):
            raise InputError(f"two elements have the same {what}", "ports")
