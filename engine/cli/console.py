"""Output for a console whose code page lacks the symbols."""

import codecs
import io
import sys
import unicodedata

_SPELT = {"−": "-", "—": "-", "·": "*", "×": "x", "°": " deg", "…": "...", "Ω": "ohm", "“": '"', "”": '"', "→": "->"}


def _spelt(character: str) -> str:
    name = unicodedata.name(character, "")
    if character in _SPELT or name.startswith("GREEK"):
        return _SPELT.get(character) or name.split()[-1].lower().replace("lamda", "lambda")
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or ascii(character)[1:-1]


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def spell_out_missing_symbols() -> None:
    """θ becomes `theta`, and not `?`."""
    codecs.register_error("lobesmith", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="lobesmith")
