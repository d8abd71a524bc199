"""Colours, icons, and text that stays text."""

from gui.look.icons import ICON_SIZE, icon
from gui.look.labels import ElidedLabel, ErrorLabel, Label, capitalised, menu_text, tooltip
from gui.look.scales import CYCLE, VIRIDIS, colour_table, packed, pixel_table
from gui.look.theme import DASHES, LIGHT, Colours, Theme, tint
from gui.look.wording import name_key, plain, with_labels
