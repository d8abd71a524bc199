"""One header row and one row an element, with every digit."""

from typing import Any

from engine.formats.contents import Contents


def delimited(columns: dict[str, Any], separator: str = ",") -> str:
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return "".join(separator.join(map(str, row)) + "\n" for row in [tuple(columns), *rows])


def write(contents: Contents) -> bytes:
    return delimited(contents.columns()).encode()
