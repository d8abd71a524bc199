import pytest

from engine.common.progress import silent
from engine.design.source import Source
from engine.files.readers.kinds import read_patterns
from engine.files.readers.reading import Reading


@pytest.fixture
def read(tmp_path):
    """Saves a pattern file, and reads it."""

    def read(name, text, encoding="utf-8", design_hz=None, purpose="any", **choices):
        (tmp_path / name).write_bytes(text.encode(encoding))
        source = Source(files=(str(tmp_path / name),), **choices)
        return read_patterns(Reading(source, design_hz, purpose=purpose), silent)

    return read
