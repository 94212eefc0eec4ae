"""PAIM from Python. The work is done by the `paim` command, which this package finds and talks to."""

from .process import InputError, PaimError

__all__ = ["InputError", "PaimError"]
