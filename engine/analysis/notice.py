"""A warning, and how closely a limit counts as met."""

from dataclasses import dataclass

MARGIN_SLACK_DB = 0.005


@dataclass(frozen=True)
class Notice:
    code: str
    message: str
