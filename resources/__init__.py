"""The files that ship with the application."""

from pathlib import Path

FOLDER = Path(__file__).parent
ICON = FOLDER / "icon.svg"
EXAMPLES = FOLDER / "examples"
HARDWARE = FOLDER / "hardware"
WELCOME = EXAMPLES / "1-Start here" / "1-beam-and-null.toml"
# A wheel or a bundle carries a copy of docs/; a checkout has the original.
MANUAL = FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parent / "docs"
