"""Text as comments in generated source, where it must stay a comment whatever a user has typed."""

import re
import textwrap
from collections.abc import Iterable

from engine.files.writers.contents import Contents
from engine.results import conventions

_ASCII = str.maketrans({"−": "-", "·": " x ", "°": " deg", "θ": "theta", "λ": "lambda", "×": "x"})


def commented(texts: Iterable[str], mark: str) -> list[str]:
    """Only characters that cannot end a comment, splice a line or form a trigraph."""
    plain = (re.sub(r"[^\w .,:;'%()\[\]+=/-]", " ", text.translate(_ASCII), flags=re.ASCII) for text in texts)
    return [f"{mark} {line}" for text in plain for line in textwrap.wrap(text, 100)]


def preamble(contents: Contents, *topics: str) -> list[str]:
    """The title, some of the conventions, and the warnings. The title is third, where Python reads no encoding."""
    meaning = conventions(contents.design)
    lines = ["Written by Lobesmith.", "Nothing here has been tried on real hardware.", contents.design.title]
    return [*lines, *(f"{topic.capitalize()}: {meaning[topic]}." for topic in topics), *contents.warning_lines]
