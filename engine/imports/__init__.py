"""Importing files into a design: what they can be used as, the edit that each use makes, and a preview."""

from engine.imports.choices import with_choice, with_role
from engine.imports.elements import with_positions
from engine.imports.uses import USES, Import, prepare_import

__all__ = ["USES", "Import", "prepare_import", "with_choice", "with_positions", "with_role"]
