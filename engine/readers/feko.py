"""FEKO's `.ffe` far field: a block of `#Key: value` lines and rows for each frequency and configuration."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from engine.progress import Progress
from engine.readers.lines import Lines
from engine.readers.reading import Cut, Reading
from engine.readers.sphere import FarField, cut_of

_NEEDED = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


@dataclass
class _Block:
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    start: int = 0
    rows: int = 0

    def number(self, lines: Lines, key: str) -> float:
        if key not in self.keys:
            raise lines.fault(self.start, f"the block has no #{key} line")
        return lines.number(*self.keys[key])


def _blocks(lines: Lines) -> list[_Block]:
    blocks, block, index = [], _Block(), 0
    while index < len(lines):
        text = lines.texts[index].strip()
        if text.startswith("#") and '"' in text and ":" not in text:
            block.columns = block.columns or re.findall(r'"([^"]*)"', text.lower())
        elif text.startswith("#") and not text.startswith("##"):
            key, _, value = text[1:].partition(":")
            block.keys[key.strip().lower()] = index, value.strip()
        elif not text.startswith(("##", "**")):
            block.start = index
            if any(name not in block.columns for name in _NEEDED):
                raise lines.fault(index, "a row without a header of θ, φ and the complex Eθ and Eφ, or one too many")
            counts = [lines.count(index, block.number(lines, f"no. of {angle} samples")) for angle in ("theta", "phi")]
            block.rows = counts[0] * counts[1]
            lines.require(index, block.rows)
            blocks.append(block)
            index, block = index + block.rows - 1, _Block()
        index += 1
    if not blocks or block.keys:
        raise lines.fault(len(lines), "the file ends before its rows")
    return blocks


def read_ffe(path: Path, lines: Lines, reading: Reading, progress: Progress) -> list[Cut]:
    """Blocks at the same frequency are one configuration, and so one element, each."""
    blocks = _blocks(lines)
    frequencies = [block.number(lines, "frequency") for block in blocks]
    wanted, cuts = frequencies[reading.frequency_index(frequencies, lines.name)], []
    for block in (block for block, frequency in zip(blocks, frequencies, strict=True) if frequency == wanted):
        values = lines.block(block.start, block.rows, len(block.columns), progress)
        theta, phi, *parts = (values[:, block.columns.index(name)] for name in _NEEDED)
        name = block.keys.get("configuration name", (0, lines.name))[1]
        cuts.append(cut_of(FarField(name, theta, phi, parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]), reading))
    return cuts
