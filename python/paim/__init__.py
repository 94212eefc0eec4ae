"""PAIM from Python. The work is done by the `paim` command, which this package finds and talks to."""

from .episodes import Result, simulate
from .policy import Candidate, View, serve
from .process import InputError, PaimError

__all__ = ["Candidate", "InputError", "PaimError", "Result", "View", "serve", "simulate"]
